//! The top level of the coherent profile.
//!
//! ```text
//! samples - (notch) - DC blocker - leveller -+- search - attempts
//!                                            |              | restart, give up
//!                                            +-------- demodulator - framer - bytes
//!                                            +- energy detector
//! ```

use rxgen_dsp::DcBlocker;
use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::attempts::Attempts;
use super::demodulator::CoherentDemodulator;
use super::formats::HALF_SAMPLES_PER_SAMPLE;
use super::retuner::Retuner;
use super::search::Search;
use crate::method::Method;
use crate::rtl::chip_filter::ChipFilter;
use crate::rtl::energy_detector::EnergyDetector;
use crate::rtl::formats::{CLOCKS_PER_SAMPLE, TIMESTAMP};
use crate::rtl::framer::Framer;
use crate::rtl::leveller::Leveller;
use crate::rtl::notch::Notch;
use crate::standard::{HEADER_SYMBOLS, SAMPLES_PER_SYMBOL};

/// The coherent signal path, from samples to bytes. Samples come exactly 6 enabled clocks apart.
///
/// Latency: a frame's last byte comes within 12 us of its end, or 20.5 us with the notch.
#[derive(Module)]
pub struct CoherentChain {
    #[flatten]
    ports: ChainPorts,
    notch: Option<Notch>,
    blocker: DcBlocker,
    leveller: Leveller,
    search: Search,
    attempts: Attempts,
    demodulator: CoherentDemodulator,
    framer: Framer,
    detector: EnergyDetector,
    /// Samples since reset, less a frame's age at the framer's `start` if there were no backlog.
    frame_time: Reg,
}

/// Half samples that the demodulator has stored, from a symbol's first chip, inclusive, to the
/// restart that the symbol's peak causes.
fn demodulator_lag(method: Method) -> usize {
    // Clocks count from when the sample that causes the peak leaves the chip filter. The half sample
    // before it left a clock earlier.
    let restart = Search::latency(method) + Attempts::LATENCY;
    let later_ones = |retuned: usize| (restart - retuned) / CLOCKS_PER_SAMPLE;
    CoherentDemodulator::FIRST_TO_LAST_CHIP + 1 - Retuner::SAMPLES_LATE
        + HALF_SAMPLES_PER_SAMPLE * Search::samples_late(method)
        + later_ones(Retuner::LATENCY - 1)
        + later_ones(Retuner::LATENCY)
}

/// Samples from the start of a frame to the framer's `start`, apart from the demodulator's backlog.
/// That counts from the first chip of the header's last symbol, as it leaves the chip filter.
fn header_age(method: Method) -> usize {
    let first_chip = (HEADER_SYMBOLS - 1) * SAMPLES_PER_SYMBOL;
    let clocks_to_backlog = Notch::delay(method)
        + DcBlocker::LATENCY
        + Leveller::LATENCY
        + CoherentDemodulator::BACKLOG_LATENCY;
    first_chip
        + ChipFilter::PULSE_TO_PEAK.ceil() as usize
        + Retuner::SAMPLES_LATE
        + clocks_to_backlog.div_ceil(CLOCKS_PER_SAMPLE)
}

impl CoherentChain {
    pub fn new(method: Method, ports: ChainPorts) -> Self {
        let search = Search::new(method).taking(&ports.knobs);
        Self {
            ports,
            notch: method.notch.then(Notch::default),
            blocker: DcBlocker::default(),
            leveller: Leveller::new(method.profile),
            search,
            attempts: Attempts::default(),
            demodulator: CoherentDemodulator::new(method, demodulator_lag(method)),
            framer: Framer::new(CoherentDemodulator::WEAK_BELOW),
            detector: EnergyDetector::new(method),
            frame_time: Reg::new(TIMESTAMP).reset_to(-(header_age(method) as i64)),
        }
    }
}

deref_to_ports!(CoherentChain, ChainPorts);

impl Logic for CoherentChain {
    #[hdl_gen]
    fn update(&mut self) {
        let (ports, leveller) = (&mut self.ports, &mut self.leveller);
        let (search, attempts) = (&mut self.search, &mut self.attempts);
        let (demodulator, framer) = (&mut self.demodulator, &mut self.framer);
        let (sample_valid, locked) = (ports.samples[0].valid.val(), framer.locked.val());

        // The level.
        if let Some(notch) = &mut self.notch {
            Stream::join(&mut ports.samples[0], &mut notch.samples);
            Stream::join(&mut notch.cleaned, &mut self.blocker.samples);
        } else {
            Stream::join(&mut ports.samples[0], &mut self.blocker.samples);
        }
        Stream::join(&mut self.blocker.centred, &mut leveller.samples);

        // The preamble.
        Stream::join(&mut leveller.filtered, &mut search.samples);
        search.hold.next = attempts.hold_search.val();
        search.forget.next = attempts.give_up.val();
        if let Some(least) = &mut search.least {
            least.next = ports.knobs[0].val();
        }

        // Attempts at a frame.
        attempts.peak.next = search.peaks.valid.val();
        attempts.detected.next = search.detected.val();
        attempts.dominant.next = search.dominant.val();
        Stream::join(&mut demodulator.symbols, &mut attempts.symbols);
        attempts.strength.next = demodulator.strength.val();
        attempts.assumed.next = demodulator.assumed.val();
        attempts.locked.next = locked;
        attempts.gain.next = leveller.gain.val();

        // Symbols.
        if let Some(half_samples) = &leveller.half_samples {
            demodulator.samples.valid.next = half_samples.valid.val();
            demodulator.samples.data.next = half_samples.data.val();
        }
        demodulator.peaks.valid.next = attempts.restart.val();
        demodulator.peaks.data.next = search.peaks.data.val();
        demodulator.stop.next = attempts.give_up.val();

        // Frames.
        Stream::join(&mut demodulator.symbols, &mut framer.symbols);
        framer.energy.next = demodulator.strength.val();
        framer.detected.next = attempts.present.val();
        framer.cut_short.next = attempts.restart.val();
        Framer::join(framer, ports);

        // Metadata. The backlog is in half samples.
        self.frame_time.next = self.frame_time.val() + sample_valid.to_bits();
        ports.timestamp.next = self.frame_time.val() - (demodulator.backlog.val() >> 1);
        ports.cfo.next = demodulator.offset.val();
        ports.rssi.next = leveller.rssi.val();
        ports.lqi.next = leveller.lqi.val();
        ports.settled.next = true;

        // Status, and the ports cca_threshold, energy, cca_energy and cca_carrier.
        let carrier = framer.in_preamble.val() || locked || search.dominant.val();
        ports.in_preamble.next = carrier && !locked;
        ports.busy.next = false;
        self.detector.levels.valid.next = sample_valid;
        self.detector.levels.data.next = leveller.rssi.val();
        self.detector.threshold.next = ports.controls[0].val();
        ports.readings[0].next = self.detector.energy.val();
        ports.assessments[0].next = self.detector.busy.val();
        ports.assessments[1].next = carrier;
    }
}
