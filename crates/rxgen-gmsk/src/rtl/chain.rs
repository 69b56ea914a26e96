use rxgen_dsp::LevelControl;
use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::tracker::Tracker;
use super::{Acquisition, AisDeframer, BitDecoder, CcsdsDeframer, ChannelFilter, Equalisers};
use super::{JointDetector, LockDetector, clocks_per_bit};
use crate::method::{Framing, Method};
use crate::ports::{CARRIER_BANDWIDTH, TIMING_BANDWIDTH};
use rxgen_dsp::EnvelopeMeter;

/// The signal path, from samples to soft bits or bytes. Samples come evenly spaced in enabled clocks.
#[derive(Module)]
pub struct Chain {
    #[flatten]
    ports: ChainPorts,
    /// The level control's gain: now, or for a burst, during it.
    gain: Reg,
    /// With start: the sample at which the frame began. With a soft bit: that of the bit.
    clock: Reg,
    level: LevelControl,
    filter: ChannelFilter,
    envelope: EnvelopeMeter,
    /// Between bursts the level must move fast, so each error counts twice.
    repeated_error: Reg<bool>,
    search: Acquisition,
    window_gain: Reg,
    found_gain: Reg,
    tracker: Tracker,
    lock: LockDetector,
    decoder: BitDecoder,
    /// One of these two, or neither.
    ccsds: Vec<CcsdsDeframer>,
    ais: Vec<AisDeframer>,
    bursts: Const<bool>,
    /// From the PLL's rate to `monitor_cfo`.
    rate_bits: Const,
    /// Places among the further inputs.
    carrier_place: Const,
    timing_place: Const,
}

impl Chain {
    pub fn new(method: Method) -> Self {
        let ccsds = match method.framing {
            Framing::Ccsds { length, derandomise } => vec![CcsdsDeframer::new(length, derandomise)],
            _ => Vec::new(),
        };
        Self {
            ports: ChainPorts::of(&method),
            gain: Reg::data(LevelControl::GAIN),
            clock: Reg::new(unsigned(32)).reset_to(-Self::age(method)),
            level: LevelControl::new(),
            filter: ChannelFilter::new(method),
            envelope: EnvelopeMeter::default(),
            repeated_error: Reg::default(),
            search: Acquisition::new(method),
            window_gain: Reg::data(LevelControl::GAIN),
            found_gain: Reg::data(LevelControl::GAIN),
            tracker: Tracker::new(method),
            lock: LockDetector::new(method),
            decoder: BitDecoder::new(method.precoded),
            ccsds,
            ais: several(method.is_bursty().into(), AisDeframer::default),
            bursts: Const::new(method.is_bursty()),
            carrier_place: Const::count(CARRIER_BANDWIDTH),
            timing_place: Const::count(TIMING_BANDWIDTH),
            rate_bits: Const::count(7 - method.samples_per_bit.ilog2() as usize),
        }
    }

    /// Samples from what a timestamp marks to the moment that it is taken.
    fn age(method: Method) -> i64 {
        let clocks = clocks_per_bit(method) as f64;
        // The bit itself, the matched filter, the equalisers, and about 40 clocks of pipeline.
        let filters =
            1.0 + 1.5 + if Equalisers::are_needed(method) { 2.0 } else { 0.0 } + 40.0 / clocks;
        let framing = match method.framing {
            Framing::None => 0.0,
            Framing::Ccsds { .. } => 31.0 + CcsdsDeframer::START_LATENCY as f64 / clocks,
            // Training, flag, first byte and the HDLC window; then the block and its passes.
            Framing::Ais => {
                48.0 + method.block as f64
                    + (JointDetector::latency(method) as f64 / clocks - 2.0).floor()
            }
        };
        ((filters + framing) * method.samples_per_bit as f64).round() as i64
            + 2
            + method.look_ahead() as i64
    }
}

deref_to_ports!(Chain, ChainPorts);

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        // Level and frequency search.
        Stream::join(&mut self.ports.samples[0], &mut self.level.samples);
        Stream::join(&mut self.level.scaled, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.envelope.samples);
        Stream::join(&mut self.filter.filtered, &mut self.search.samples);
        self.repeated_error.next = self.bursts.val() && self.envelope.error.valid.val();
        self.level.error.valid.next = self.envelope.error.valid.val() || self.repeated_error.val();
        self.level.error.data.next = self.envelope.error.data.val();
        if self.search.halfway.val() {
            self.window_gain.next = self.level.gain.val();
        }
        if self.search.found.val() {
            self.found_gain.next = self.window_gain.val();
        }
        if !self.bursts.val() {
            self.gain.next = self.level.gain.val();
        } else if self.lock.load.val() {
            self.gain.next = self.found_gain.val();
        }

        // The loops.
        Stream::join(&mut self.level.scaled, &mut self.tracker.samples);
        Stream::join(&mut self.tracker.points, &mut self.lock.points);
        self.lock.found.next = self.search.found.val();
        self.tracker.load.next = self.lock.load.val();
        self.tracker.start_rate.next = self.search.rate.val();
        self.tracker.start_timing.next = self.search.timing.val();
        self.tracker.tracking.next =
            self.lock.locked.val() || self.lock.closed.val() && !self.bursts.val();
        self.tracker.carrier_gain.next = self.ports.controls[self.carrier_place.index()].val();
        self.tracker.timing_gain.next = self.ports.controls[self.timing_place.index()].val();

        // Bits and frames.
        Stream::join(&mut self.tracker.projections, &mut self.decoder.projections);
        Stream::join(&mut self.decoder.bits, &mut self.ports.bytes);
        self.ports.start.next = false;
        self.ports.last.next = false;
        self.ports.failed.next = false;
        self.ports.in_frame.next = false;
        for n in 0..self.ccsds.len() {
            self.ccsds[n].bits.valid.next = self.decoder.bits.valid.val();
            self.ccsds[n].bits.data.next = self.decoder.one.val();
            self.ccsds[n].armed.next = self.lock.closed.val();
            self.ccsds[n].fading.next = self.lock.fading.val();
            Stream::join(&mut self.ccsds[n].bytes, &mut self.ports.bytes);
            self.ports.start.next = self.ccsds[n].start.val();
            self.ports.last.next = self.ccsds[n].last.val();
            self.ports.failed.next = self.ccsds[n].failed.val();
            self.ports.in_frame.next = self.ccsds[n].open.val();
        }
        for n in 0..self.ais.len() {
            self.ais[n].tones.valid.next = self.decoder.bits.valid.val();
            self.ais[n].tones.data.next = self.decoder.one.val();
            self.ais[n].armed.next = self.lock.closed.val();
            Stream::join(&mut self.ais[n].bytes, &mut self.ports.bytes);
            self.ports.start.next = self.ais[n].start.val();
            self.ports.last.next = self.ais[n].last.val();
            self.ports.failed.next = self.ais[n].failed.val();
            self.ports.in_frame.next = self.ais[n].open.val();
        }
        self.lock.in_frame.next = self.ports.in_frame.val();

        let cfo = self.tracker.rate.val() >> self.rate_bits.val();
        if let Some(monitor) = &mut self.ports.monitor {
            monitor.valid.next = self.tracker.points.valid.val();
            monitor.point.next = self.tracker.points.data.val();
            monitor.phase.next = self.tracker.phase.val() >> 12;
            monitor.cfo.next = cfo;
            monitor.timing.next = self.tracker.instant.val() >> 12;
            monitor.locked.next = self.lock.locked.val();
        }
        self.ports.in_preamble.next = self.lock.closed.val();
        self.ports.busy.next = self.lock.locked.val();
        self.ports.cfo.next = cfo;
        self.ports.rssi.next = !(self.gain.val() >> 4);
        self.ports.timestamp.next = self.clock.val();
        self.ports.settled.next = true;
        self.ports.lqi.next = self.lock.quality.val();
        if self.ports.samples[0].valid.val() {
            self.clock.next = self.clock.val() + 1;
        }
    }
}
