//! The signal path inside the shell.
//!
//! ```text
//! samples - channel filter - polar, logarithm -+- acquisition ------ AFC <-------+
//!                                              |                      |          |
//!                                              +- delay - weigher - decider ----+- deframer - bytes
//!                                                                   |   ^      |     ^
//!                                                                bit clock     +- fade detector
//! ```

use rxgen_dsp::{Cordic, Delay, Logarithm};
use rxgen_front_end::rtl::Resampler;
use rxgen_hdl::prelude::*;
use rxgen_link::{Deframer, Framing};
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::acquisition::Acquisition;
use super::afc::Afc;
use super::bit_clock::BitClock;
use super::decider::Decider;
use super::fade::FadeDetector;
use super::formats::{CLOCKS_PER_SAMPLE, COHERENCE, FREQUENCY, LEVEL, PHASE};
use super::scatter::ScatterMeter;
use super::weigher::Weigher;
use crate::channel_filter;
use crate::method::{Filtering, Method};

/// As many as fit between two samples.
const CORDIC_STEPS: usize = CLOCKS_PER_SAMPLE - 1;
/// A sample in polar form: its level in the high bits, and its phase in the low ones.
const POLAR: Format = unsigned(LEVEL.bits() + PHASE.bits());
/// The monitor's phase and timing are in 1/2^12 of a turn and of a bit.
const MONITOR_BITS: usize = 12;
/// The most from a sync word's last bit to its match.
const SYNC_CLOCKS: usize = 2;

/// The FSK signal path, for a sample on every eighth clock.
///
/// Latency: the detector runs 8 to 24 bits behind the channel filter, so that the acquisition has seen
/// each sample first. Decisions take up to 7 bits more, and then the deframer its own time.
#[derive(Module)]
pub struct Chain<D: Decider> {
    #[flatten]
    ports: ChainPorts,
    channel_filter: Option<Resampler>,
    polar: Cordic,
    logarithm: Logarithm,
    /// The sample's phase, as late as its level.
    phase: Reg,
    /// Runs through 1 to 15, and is added to the acquisition's phases. A channel filter takes away much
    /// of the noise that would otherwise even out the rounding of its small phasors.
    dither: Option<Reg>,
    acquisition: Acquisition,
    afc: Afc,
    /// Holds samples back until the acquisition has seen them. Each is a level, then a phase.
    behind: Delay,
    /// The sample that has just left it.
    late: Reg,
    late_valid: Reg<bool>,
    weigher: Weigher,
    scatter: ScatterMeter,
    decider: D,
    bit_clock: BitClock,
    fade: FadeDetector,
    deframer: Deframer,
    was_tracking: Reg<bool>,
    /// With registers, bit n: a bit came n + 1 clocks ago, and may yet turn out to end a sync word.
    recent_bits: Option<Reg>,
    /// The frequency midway between the two tones' filters.
    tracked: Reg,
    /// With start: the sample at which the sync word or the flag began.
    clock: Reg,
    /// Where the time from the sync word to start varies: `clock` as it was at the word.
    stamp: Option<Reg>,
    /// Otherwise any signal engages the loops.
    has_preamble: Const<bool>,
    /// The offset of a packet is the one measured on its preamble.
    reports_centre: Const<bool>,
    /// A transmission may go on after a frame.
    has_trains: Const<bool>,
    is_sudden: Const<bool>,
    adapts_early: Const<bool>,
    /// The bit clock never narrows.
    is_off_grid: Const<bool>,
    phase_bits: Const,
    /// To the scales of the ports: from the coherence, a phase, a count of samples, and the bit
    /// clock's phase.
    lqi_shift: Const,
    phase_shift: Const,
    sample_shift: Const,
    timing_shift: Const,
}

impl<D: Decider> Chain<D> {
    pub fn new(method: Method, mut ports: ChainPorts) -> Self {
        let is_adjustable = ports.adjustments().is_some();
        // Between G3RUH frames, flags keep the deframer locked.
        ports.needs_knobs =
            (is_adjustable && method.framing != Framing::G3ruh).then(Output::default);
        let polar = Cordic::new(ports.samples[0].data.format(), PHASE.bits(), CORDIC_STEPS);
        Self {
            channel_filter: channel_filter::shape(method).as_ref().map(Resampler::new),
            logarithm: Logarithm::new(polar.magnitude.format().bits()),
            polar,
            phase: Reg::data(PHASE),
            dither: (method.filtering != Filtering::None && method.has_preamble())
                .then(|| Reg::new(unsigned(4)).reset_to(1)),
            acquisition: if is_adjustable {
                Acquisition::adjustable(method)
            } else {
                Acquisition::new(method)
            },
            afc: Afc::new(method),
            behind: Delay::new(POLAR, method.look_ahead()),
            late: Reg::new(POLAR),
            late_valid: Reg::default(),
            weigher: Weigher::new(method),
            scatter: ScatterMeter::new(method),
            decider: D::new(method),
            bit_clock: BitClock::with_verdicts(method),
            fade: FadeDetector::new(method),
            deframer: if is_adjustable {
                Deframer::adjustable(method.framing)
            } else {
                Deframer::new(method.framing)
            },
            recent_bits: ports.needs_knobs.as_ref().map(|_| Reg::new(unsigned(SYNC_CLOCKS))),
            was_tracking: Reg::default(),
            tracked: Reg::new(FREQUENCY),
            clock: Reg::new(ports.timestamp.format()).reset_to(-(Self::start_lag(method) as i64)),
            stamp: (!Deframer::has_steady_start(method.framing) || method.framing.corrects())
                .then(|| Reg::new(ports.timestamp.format())),
            has_trains: Const::new(method.has_trains()),
            has_preamble: Const::new(method.has_preamble()),
            reports_centre: Const::new(method.reports_centre()),
            adapts_early: Const::new(method.adapts_early()),
            is_sudden: Const::new(method.is_sudden()),
            is_off_grid: Const::new(method.is_off_grid()),
            phase_bits: Const::count(PHASE.bits()),
            lqi_shift: Const::count(COHERENCE.bits() - ports.lqi.format().bits()),
            phase_shift: Const::count(MONITOR_BITS - PHASE.bits()),
            sample_shift: Const::count(MONITOR_BITS - method.sample_bits()),
            timing_shift: Const::count(BitClock::FRACTION_BITS - MONITOR_BITS),
            ports,
        }
    }

    /// Samples from the start of the sync word or the flag to the frame's `start`.
    fn start_lag(method: Method) -> usize {
        // The 1 is `late`.
        let clocks = Cordic::latency_for(CORDIC_STEPS)
            + Logarithm::LATENCY
            + 1
            + Weigher::LATENCY
            + D::latency(method)
            + BitClock::LATENCY
            + Deframer::start_latency(method.framing);
        let lag_bits = match method.framing.corrects() {
            true => Deframer::opened_lag_bits(method.framing),
            false => Deframer::start_lag_bits(method.framing),
        };
        method.header_lag() + lag_bits * method.samples_per_bit() + clocks / CLOCKS_PER_SAMPLE
    }
}

deref_to_ports!(Chain<D>, ChainPorts, where D: Decider);

impl<D: Decider> Logic for Chain<D> {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        let afc = &mut self.afc;
        let decider = &mut self.decider;
        let bit_clock = &mut self.bit_clock;
        let deframer = &mut self.deframer;
        // The link layer tells the loops how far a packet has come.
        let tracking = deframer.locked.val();
        let is_recognised = tracking || deframer.hunting.val();
        let engaged = is_recognised || self.fade.found.val() && !self.has_preamble.val();
        // Before a sudden sync word, a signal may be any, or only noise.
        let is_sure = if self.is_sudden.val() { tracking } else { engaged };
        let has_ended = self.was_tracking.val() && !tracking && !self.has_trains.val();
        self.was_tracking.next = tracking;

        // The channel in polar form, and the acquisition on the phases alone.
        let has_sample = if let Some(filter) = &self.channel_filter {
            filter.results.valid.val()
        } else {
            ports.samples[0].valid.val()
        };
        if let Some(filter) = &mut self.channel_filter {
            Stream::join(&mut ports.samples[0], &mut filter.samples);
            Stream::join(&mut filter.results, &mut self.polar.values);
        } else {
            Stream::join(&mut ports.samples[0], &mut self.polar.values);
        }
        self.logarithm.values.valid.next = self.polar.done.val();
        self.logarithm.values.data.next = self.polar.magnitude.val();
        self.phase.next = self.polar.angle.val();
        let (is_new, level) =
            (self.logarithm.eighths.valid.val(), self.logarithm.eighths.data.val());
        self.acquisition.phases.valid.next = is_new;
        self.acquisition.phases.data.next = self.phase.val();
        if let Some(dither) = &mut self.dither {
            let bits = dither.val();
            self.acquisition.phases.data.next = self.phase.val() + bits;
            if is_new {
                // x^4 + x^3 + 1.
                dither.next = (bits << 1) | (bits.get_bit(3) ^ bits.get_bit(2)).to_bits();
            }
        }

        // The delay, and the weights.
        self.behind.values.valid.next = is_new;
        self.behind.values.data.next = (level << self.phase_bits.val()) | self.phase.val();
        self.late_valid.next = is_new;
        if is_new {
            self.late.next = self.behind.oldest.val();
        }
        self.weigher.levels.valid.next = self.late_valid.val();
        self.weigher.levels.data.next = self.late.val() >> self.phase_bits.val();
        self.weigher.coming.next = level;
        self.weigher.engaged.next = is_sure;
        self.weigher.tracking.next = tracking;
        self.scatter.excesses.valid.next = self.weigher.weights.valid.val();
        self.scatter.excesses.data.next = self.weigher.excess.val();

        // Bits. After a packet or a long bare tone, the timing starts anew.
        decider.phases.valid.next = self.weigher.weights.valid.val();
        decider.phases.data.next = self.late.val();
        decider.weight.next = self.weigher.weights.data.val();
        decider.adapting.next = if self.adapts_early.val() { engaged } else { tracking };
        decider.noisy.next = self.scatter.noisy.val();
        decider.clean.next = self.scatter.clean.val();
        decider.engaged.next = engaged;
        Stream::join(&mut decider.timing, &mut bit_clock.soft);
        let is_over = has_ended || !tracking && bit_clock.long_run.val();
        bit_clock.engaged.next =
            is_sure && !deframer.renewed.val() && !is_over && !self.is_off_grid.val();
        if let Some(verdicts) = &mut bit_clock.verdicts {
            verdicts.noisy.next = self.scatter.noisy.val();
            verdicts.firm.next = self.scatter.firm.val();
        }
        decider.tick.next = bit_clock.tones.valid.val();
        let (is_decided, is_upper) =
            (decider.decisions.valid.val(), decider.decisions.data.val() >= 0);

        // The frequency control.
        Stream::join(&mut self.acquisition.offsets, &mut afc.offsets);
        afc.coherence.next = self.acquisition.coherence.val();
        afc.engaged.next = engaged;
        afc.tracking.next = tracking;
        afc.ended.next = has_ended;
        afc.missed.next = self.fade.gap.val() && !is_recognised;
        afc.tones.valid.next = is_decided;
        afc.tones.data.next = decider.newest.val();
        afc.skew.next = decider.skew.val();
        afc.boosted.next = decider.boosted.val();
        decider.centre.next = afc.centre.val();
        for n in 0..2 {
            decider.trims[n].next = afc.trims[n].val();
        }
        self.tracked.next = afc.centre.val() + ((afc.trims[0].val() + afc.trims[1].val()) >> 1);

        // Frames.
        self.fade.present.valid.next = self.acquisition.offsets.valid.val();
        self.fade.present.data.next = self.acquisition.present.val();
        self.fade.faint.valid.next = is_decided;
        self.fade.faint.data.next = decider.faint.val();
        self.fade.tracking.next = tracking;
        deframer.bits.valid.next = is_decided;
        deframer.bits.data.next = is_upper;
        // Inverting the bits negates it to within one.
        deframer.soft_bit.next = !decider.decisions.data.val();
        deframer.found.next = self.fade.found.val();
        deframer.faded.next = self.fade.faded.val();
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

        // Knobs: the threshold, and then the framing's.
        if let Some(least) = &mut self.acquisition.least {
            least.next = ports.knobs[0].val();
        }
        for n in 0..deframer.parameters.len() {
            deframer.parameters[n].next = ports.knobs[1 + n].val();
        }
        if let Some(needs_knobs) = &mut ports.needs_knobs
            && let Some(recent_bits) = &mut self.recent_bits
        {
            recent_bits.next = (recent_bits.val() << 1) | is_decided.to_bits();
            needs_knobs.next = tracking || engaged && (is_decided || recent_bits.val() != 0);
        }

        // Metadata.
        if has_sample {
            self.clock.next = self.clock.val() + 1;
        }
        ports.cfo.next =
            if self.reports_centre.val() { afc.centre.val() } else { self.tracked.val() };
        ports.rssi.next = self.weigher.level.val();
        ports.lqi.next = afc.best.val() >> self.lqi_shift.val();
        ports.timestamp.next = self.clock.val();
        if let Some(stamp) = &mut self.stamp {
            ports.timestamp.next = stamp.val();
            let is_due = if ports.corrected.is_some() { deframer.opened.val() } else { !tracking };
            if is_due {
                stamp.next = self.clock.val();
            }
        }
        ports.settled.next = tracking;

        // Status and monitor.
        ports.in_preamble.next = is_recognised && !ports.filling.val();
        ports.in_frame.next = ports.filling.val();
        ports.busy.next = self.fade.found.val() || engaged;
        if let Some(monitor) = &mut ports.monitor {
            monitor.valid.next = is_decided;
            monitor.point.next = decider.energies[1].val() + J * decider.energies[0].val();
            monitor.phase.next = self.late.val() << self.phase_shift.val();
            monitor.cfo.next = self.tracked.val();
            monitor.timing.next = (self.clock.val() << self.sample_shift.val())
                - (bit_clock.phase.val() >> self.timing_shift.val());
            monitor.locked.next = tracking;
        }
    }
}
