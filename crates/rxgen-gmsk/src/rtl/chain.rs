//! The signal path inside the shell.
//!
//! ```text
//!               +--- envelope ---+
//!               v                |
//! samples - level -+- channel filter - search - lock detector
//!                  |                      | rate, timing   ^ U
//!                  +------------------- tracker -----------+- bit decoder - deframer - bytes
//! ```

use rxgen_dsp::{EnvelopeMeter, LevelControl, Nco};
use rxgen_hdl::prelude::*;
use rxgen_link::{Deframer, Framing};
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::acquisition::Acquisition;
use super::bit_decoder::BitDecoder;
use super::channel_filter::ChannelFilter;
use super::formats::{ANGLE, CFO_FRACTION_BITS};
use super::lock_detector::LockDetector;
use super::step_alarm::StepAlarm;
use super::timestamp::lag_samples;
use super::tracker::Tracker;
use crate::method::Method;
use crate::ports::{CARRIER_BANDWIDTH, TIMING_BANDWIDTH};

/// The signal path, from samples to soft bits or bytes. Samples come evenly spaced in enabled clocks.
///
/// Latency: 3 to 6 bits to a soft bit. Frames take about 250 bits, since their loops run behind the
/// search.
#[derive(Module)]
pub struct Chain {
    #[flatten]
    ports: ChainPorts,
    level: LevelControl,
    filter: ChannelFilter,
    envelope: EnvelopeMeter,
    /// Between bursts the level must move fast, so each error counts twice.
    repeated_error: Reg<bool>,
    search: Acquisition,
    lock: LockDetector,
    alarm: Option<StepAlarm>,
    tracker: Tracker,
    decoder: BitDecoder,
    deframer: Option<Deframer>,
    /// The level control's gain on its way to `gain`. For bursts: in the middle of the search's
    /// latest window, and of the latest that held a signal.
    window_gain: Reg,
    found_gain: Reg,
    /// The gain to report. The loops run behind the level control, so for frames it is an earlier one.
    gain: Reg,
    /// With start: the sample at which the frame began. With a soft bit: that of the bit.
    clock: Reg,
    bursts: Const<bool>,
    /// The samples from one step of the gains to the next, less one. Zero for no delay.
    gain_period: Const,
    /// Low bits that the ports drop: of the PLL's rate, of the loops' phases, and of the gain.
    cfo_shift: Const,
    angle_shift: Const,
    rssi_shift: Const,
    /// Places among the further inputs.
    carrier_place: Const,
    timing_place: Const,
}

impl Chain {
    pub fn new(method: Method, ports: ChainPorts) -> Self {
        let (search, lock) = (Acquisition::new(method), LockDetector::new(method));
        let (mut search, lock) = if method.may_overrule() {
            (search.beside_loops(), lock.overrulable())
        } else {
            (search, lock)
        };
        search.least = ports.knobs.first().map(|knob| Input::new(knob.format()));
        let deframer =
            if ports.adjustments().is_some() { Deframer::adjustable } else { Deframer::new };
        // A Reed-Solomon word outlasts the look-ahead.
        let is_long = method.framing.is_some_and(Framing::corrects);
        let gain_delay = if is_long { 0 } else { method.look_ahead() };
        Self {
            level: LevelControl::new(),
            filter: ChannelFilter::new(method),
            envelope: EnvelopeMeter::default(),
            repeated_error: Reg::default(),
            search,
            lock,
            alarm: method.has_alarm().then(|| StepAlarm::new(method)),
            tracker: Tracker::new(method),
            decoder: BitDecoder::new(method.precoded),
            deframer: method.framing.map(deframer),
            window_gain: Reg::data(LevelControl::GAIN),
            found_gain: Reg::data(LevelControl::GAIN),
            gain: Reg::data(LevelControl::GAIN),
            clock: Reg::new(ports.timestamp.format()).reset_to(-(lag_samples(method) as i64)),
            bursts: Const::new(method.is_bursty()),
            gain_period: Const::count((gain_delay / 2).next_power_of_two() - 1),
            cfo_shift: Const::count(Nco::BITS - CFO_FRACTION_BITS - method.sample_bits()),
            angle_shift: Const::count(Nco::BITS - ANGLE.bits()),
            rssi_shift: Const::count(LevelControl::GAIN.bits() - ports.rssi.format().bits()),
            carrier_place: Const::count(CARRIER_BANDWIDTH),
            timing_place: Const::count(TIMING_BANDWIDTH),
            ports,
        }
    }
}

deref_to_ports!(Chain, ChainPorts);

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        let level = &mut self.level;
        let search = &mut self.search;
        let lock = &mut self.lock;
        let tracker = &mut self.tracker;

        // The level control, and the search behind the same filter.
        Stream::join(&mut ports.samples[0], &mut level.samples);
        Stream::join(&mut level.scaled, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.envelope.samples);
        Stream::join(&mut self.filter.filtered, &mut search.samples);
        self.repeated_error.next = self.bursts.val() && self.envelope.error.valid.val();
        level.error.valid.next = self.envelope.error.valid.val() || self.repeated_error.val();
        level.error.data.next = self.envelope.error.data.val();
        if let Some(least) = &mut search.least {
            least.next = ports.knobs[0].val();
        }

        // The loops, which the lock detector starts from the search's estimate.
        Stream::join(&mut level.scaled, &mut tracker.samples);
        Stream::join(&mut tracker.points, &mut lock.points);
        lock.found.next = search.found.val();
        tracker.load.next = lock.load.val();
        tracker.turn.next = if let Some(crossed) = &lock.crossed { crossed.val() } else { false };
        tracker.start_rate.next = search.rate.val();
        tracker.start_timing.next = search.timing.val();
        tracker.tracking.next = lock.locked.val() || lock.closed.val() && !self.bursts.val();
        tracker.carrier_gain.next = ports.controls[self.carrier_place.index()].val();
        tracker.timing_gain.next = ports.controls[self.timing_place.index()].val();

        // A strong estimate overrules loops that are in trouble.
        let alarmed = if let Some(alarm) = &self.alarm { alarm.raised.val() } else { false };
        if let Some(alarm) = &mut self.alarm {
            Stream::join(&mut tracker.points, &mut alarm.points);
        }
        if let Some(followed) = &mut search.followed
            && let Some(is_strong) = &search.is_strong
            && let Some(is_overruling) = &mut lock.is_strong
            && let Some(is_alarmed) = &mut lock.alarmed
        {
            followed.next = if lock.locked.val() { tracker.rate.val() } else { 0 };
            is_overruling.next = is_strong.val();
            is_alarmed.next = alarmed;
        }

        // Frames, or else soft bits.
        Stream::join(&mut tracker.projections, &mut self.decoder.projections);
        if let Some(deframer) = &mut self.deframer {
            deframer.bits.valid.next = self.decoder.bits.valid.val();
            deframer.bits.data.next = self.decoder.one.val();
            deframer.soft_bit.next = self.decoder.bits.data.val();
            // Both at once mean that a strong signal is gone, long before the lock is.
            deframer.found.next = lock.closed.val() && !(lock.fading.val() && alarmed);
            deframer.faded.next = lock.fading.val() || alarmed;
            Stream::join(&mut deframer.frame.bytes, &mut ports.bytes);
            ports.start.next = deframer.frame.start.val();
            ports.last.next = deframer.frame.last.val();
            ports.failed.next = deframer.frame.failed.val();
            if let Some(withdrawn) = &mut ports.withdrawn
                && let Some(corrected) = &mut ports.corrected
            {
                withdrawn.next = deframer.withdrawn.val();
                corrected.next = deframer.corrected.val();
            }
            ports.in_frame.next = deframer.locked.val();
            // The framing's knobs follow the threshold.
            for n in 0..deframer.parameters.len() {
                deframer.parameters[n].next = ports.knobs[1 + n].val();
            }
        } else {
            Stream::join(&mut self.decoder.bits, &mut ports.bytes);
            ports.start.next = false;
            ports.last.next = false;
            ports.failed.next = false;
            ports.in_frame.next = false;
        }
        lock.in_frame.next = ports.in_frame.val();

        // Metadata. The search runs ahead of a burst's bits, so its level is kept from then.
        // For other frames, two steps make up for the look-ahead.
        let (bursts, gain_period) = (self.bursts.val(), self.gain_period.val());
        let is_stepping =
            !bursts && ports.samples[0].valid.val() && (self.clock.val() & gain_period) == 0;
        if is_stepping || bursts && search.halfway.val() {
            self.window_gain.next = level.gain.val();
        }
        if is_stepping || bursts && search.found.val() {
            self.found_gain.next = self.window_gain.val();
        }
        if gain_period == 0 {
            self.gain.next = level.gain.val();
        } else if is_stepping || bursts && lock.load.val() {
            self.gain.next = self.found_gain.val();
        }
        if ports.samples[0].valid.val() {
            self.clock.next = self.clock.val() + 1;
        }
        let cfo = tracker.rate.val() >> self.cfo_shift.val();
        ports.cfo.next = cfo;
        ports.rssi.next = !(self.gain.val() >> self.rssi_shift.val());
        ports.lqi.next = lock.quality.val();
        ports.timestamp.next = self.clock.val();
        ports.settled.next = true;

        // Status and monitor.
        ports.in_preamble.next = lock.closed.val();
        ports.busy.next = lock.locked.val();
        if let Some(monitor) = &mut ports.monitor {
            monitor.valid.next = tracker.points.valid.val();
            monitor.point.next = tracker.points.data.val();
            monitor.phase.next = tracker.phase.val() >> self.angle_shift.val();
            monitor.cfo.next = cfo;
            monitor.timing.next = tracker.instant.val() >> self.angle_shift.val();
            monitor.locked.next = lock.locked.val();
        }
    }
}
