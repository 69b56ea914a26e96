//! The signal path inside the shell.
//!
//! ```text
//! samples - channel filter - polar, logarithm -+- acquisition ------ AFC <--------+
//!                                              |                      |           |
//!                                              +- delay - weigher - detector - bit clock - deframer - bytes
//!                                                                     +---- fade detector ----^
//! ```

use rxgen_dsp::{Cordic, Delay, Logarithm};
use rxgen_front_end::rtl::Resampler;
use rxgen_hdl::prelude::*;
use rxgen_link::Deframer;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::acquisition::Acquisition;
use super::afc::Afc;
use super::bit_clock::BitClock;
use super::detector::ToneDetector;
use super::fade::FadeDetector;
use super::formats::{CLOCKS_PER_SAMPLE, COHERENCE, FREQUENCY, LEVEL, PHASE};
use super::weigher::Weigher;
use crate::channel_filter;
use crate::method::{Filtering, Method};

/// As many as fit between two samples.
const CORDIC_STEPS: usize = CLOCKS_PER_SAMPLE - 1;
/// A sample in polar form: its level in the high bits, and its phase in the low ones.
const POLAR: Format = unsigned(LEVEL.bits() + PHASE.bits());
/// The monitor's phase and timing are in 1/2^12 of a turn and of a bit.
const MONITOR_BITS: usize = 12;

/// The FSK signal path, for a sample on every eighth clock.
#[derive(Module)]
pub struct Chain {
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
    detector: ToneDetector,
    bit_clock: BitClock,
    fade: FadeDetector,
    deframer: Deframer,
    /// The frequency midway between the two tones' filters.
    tracked: Reg,
    /// With start: the sample at which the sync word or the flag began.
    clock: Reg,
    /// Where the time from the sync word to start varies: `clock` as it was at the word.
    stamp: Option<Reg>,
    /// The offset of a packet is the one measured on its preamble.
    has_preamble: Const<bool>,
    phase_bits: Const,
    /// To the scales of the ports: from the coherence, a phase, a count of samples, and the bit
    /// clock's phase.
    lqi_shift: Const,
    phase_shift: Const,
    sample_shift: Const,
    timing_shift: Const,
}

impl Chain {
    /// Clocks from a filtered sample to the tone that it brings out. The 1 is `late`.
    const TONE_LATENCY: usize = Cordic::latency_for(CORDIC_STEPS)
        + Logarithm::LATENCY
        + 1
        + Weigher::LATENCY
        + ToneDetector::LATENCY
        + BitClock::LATENCY;

    pub fn new(method: Method, ports: ChainPorts) -> Self {
        let polar = Cordic::new(ports.samples[0].data.format(), PHASE.bits(), CORDIC_STEPS);
        Self {
            channel_filter: channel_filter::shape(method).as_ref().map(Resampler::new),
            logarithm: Logarithm::new(polar.magnitude.format().bits()),
            polar,
            phase: Reg::data(PHASE),
            dither: (method.filtering != Filtering::None && method.has_preamble())
                .then(|| Reg::new(unsigned(4)).reset_to(1)),
            acquisition: Acquisition::new(method),
            afc: Afc::new(method),
            behind: Delay::new(POLAR, method.look_ahead()),
            late: Reg::new(POLAR),
            late_valid: Reg::default(),
            weigher: Weigher::new(method),
            detector: ToneDetector::new(method),
            bit_clock: BitClock::new(method),
            fade: FadeDetector::default(),
            deframer: Deframer::new(method.framing),
            tracked: Reg::new(FREQUENCY),
            clock: Reg::new(ports.timestamp.format()).reset_to(-(Self::start_lag(method) as i64)),
            stamp: (!Deframer::has_steady_start(method.framing))
                .then(|| Reg::new(ports.timestamp.format())),
            has_preamble: Const::new(method.has_preamble()),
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
        let clocks = Self::TONE_LATENCY + Deframer::start_latency(method.framing);
        method.header_lag()
            + Deframer::start_lag_bits(method.framing) * method.samples_per_bit()
            + clocks / CLOCKS_PER_SAMPLE
    }
}

deref_to_ports!(Chain, ChainPorts);

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        let afc = &mut self.afc;
        let detector = &mut self.detector;
        let bit_clock = &mut self.bit_clock;
        let deframer = &mut self.deframer;
        // The link layer tells the loops how far a packet has come.
        let tracking = deframer.locked.val();
        let engaged = tracking || deframer.hunting.val();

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
        self.weigher.tracking.next = tracking;

        // Tones.
        detector.phases.valid.next = self.weigher.weights.valid.val();
        detector.phases.data.next = self.late.val();
        detector.weight.next = self.weigher.weights.data.val();
        Stream::join(&mut detector.soft, &mut bit_clock.soft);
        bit_clock.engaged.next = engaged && !deframer.renewed.val();

        // The frequency control.
        Stream::join(&mut self.acquisition.offsets, &mut afc.offsets);
        Stream::join(&mut bit_clock.tones, &mut afc.tones);
        afc.coherence.next = self.acquisition.coherence.val();
        afc.engaged.next = engaged;
        afc.tracking.next = tracking;
        detector.centre.next = afc.centre.val();
        for n in 0..2 {
            afc.skews[n].next = detector.skews[n].val();
            detector.trims[n].next = afc.trims[n].val();
        }
        self.tracked.next = afc.centre.val() + ((afc.trims[0].val() + afc.trims[1].val()) >> 1);

        // Frames.
        self.fade.faint.valid.next = bit_clock.tones.valid.val();
        self.fade.faint.data.next = detector.faint.val();
        self.fade.tracking.next = tracking;
        Stream::join(&mut bit_clock.tones, &mut deframer.bits);
        deframer.soft_bit.next = if bit_clock.tones.data.val() { -32 } else { 32 };
        deframer.found.next = afc.found.val();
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

        // Metadata.
        if has_sample {
            self.clock.next = self.clock.val() + 1;
        }
        ports.cfo.next =
            if self.has_preamble.val() { afc.centre.val() } else { self.tracked.val() };
        ports.rssi.next = self.weigher.level.val();
        ports.lqi.next = afc.best.val() >> self.lqi_shift.val();
        ports.timestamp.next = self.clock.val();
        if let Some(stamp) = &mut self.stamp {
            ports.timestamp.next = stamp.val();
            if !tracking {
                stamp.next = self.clock.val();
            }
        }
        ports.settled.next = tracking;

        // Status and monitor.
        ports.in_preamble.next = engaged && !ports.filling.val();
        ports.in_frame.next = ports.filling.val();
        ports.busy.next = afc.found.val() || engaged;
        if let Some(monitor) = &mut ports.monitor {
            monitor.valid.next = bit_clock.tones.valid.val();
            monitor.point.next = detector.energies[1].val() + J * detector.energies[0].val();
            monitor.phase.next = self.late.val() << self.phase_shift.val();
            monitor.cfo.next = self.tracked.val();
            monitor.timing.next = (self.clock.val() << self.sample_shift.val())
                - (bit_clock.phase.val() >> self.timing_shift.val());
            monitor.locked.next = tracking;
        }
    }
}
