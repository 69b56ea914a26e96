//! The top level of the partial profile.
//!
//! ```text
//! samples - (notch) - leveller -+- acquisition --------- chip clock
//!                        |      |       | offset             | start, lateness
//!                        |      +- offset correction --- despreader - framer - bytes
//!                        +- energy detector
//! ```

use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::chip_clock::ChipClock;
use super::despreader::Despreader;
use super::offset_correction::OffsetCorrection;
use crate::method::Method;
use crate::rtl::acquisition::Acquisition;
use crate::rtl::chip_filter::ChipFilter;
use crate::rtl::energy_detector::EnergyDetector;
use crate::rtl::formats::{CLOCKS_PER_SAMPLE, TIMESTAMP};
use crate::rtl::framer::Framer;
use crate::rtl::leveller::Leveller;
use crate::rtl::notch::Notch;
use crate::standard::{HEADER_SYMBOLS, SAMPLES_PER_CHIP, SAMPLES_PER_SYMBOL};

/// The non-coherent signal path, from samples to bytes. Samples come exactly 6 enabled clocks apart.
///
/// Latency: a frame's last byte comes within 14 us of its end, or 22.5 us with the notch.
#[derive(Module)]
pub struct PartialChain {
    #[flatten]
    ports: ChainPorts,
    notch: Option<Notch>,
    leveller: Leveller,
    acquisition: Acquisition,
    correction: OffsetCorrection,
    chip_clock: ChipClock,
    despreader: Despreader,
    framer: Framer,
    detector: EnergyDetector,
    /// Samples since reset, less a frame's age at the framer's `start`.
    frame_time: Reg,
}

/// Samples that the despreader takes after a symbol's last chip, before the chip clock starts it.
fn despreader_lag(method: Method) -> usize {
    // A sample goes through the correction sooner than through the acquisition.
    let clocks_ahead = Acquisition::latency(method) - OffsetCorrection::LATENCY;
    Acquisition::SAMPLES_LATE + clocks_ahead / CLOCKS_PER_SAMPLE + ChipClock::WAIT
}

/// Samples from the start of a frame to the framer's `start`.
fn header_age(method: Method) -> usize {
    let last_chip = HEADER_SYMBOLS * SAMPLES_PER_SYMBOL - SAMPLES_PER_CHIP;
    let clocks = Notch::delay(method)
        + Leveller::LATENCY
        + OffsetCorrection::LATENCY
        + ChipClock::LATENCY
        + Despreader::LATENCY
        + Framer::LATENCY;
    last_chip
        + ChipFilter::PULSE_TO_PEAK.floor() as usize
        + despreader_lag(method)
        + clocks.div_ceil(CLOCKS_PER_SAMPLE)
}

impl PartialChain {
    pub fn new(method: Method, ports: ChainPorts) -> Self {
        let acquisition = Acquisition::new(method).taking(&ports.knobs);
        Self {
            ports,
            notch: method.notch.then(Notch::default),
            leveller: Leveller::new(method.profile),
            acquisition,
            correction: OffsetCorrection::new(method),
            chip_clock: ChipClock::new(method),
            despreader: Despreader::new(despreader_lag(method)),
            framer: Framer::new(Despreader::WEAK_BELOW),
            detector: EnergyDetector::new(method),
            frame_time: Reg::new(TIMESTAMP).reset_to(-(header_age(method) as i64)),
        }
    }
}

deref_to_ports!(PartialChain, ChainPorts);

impl Logic for PartialChain {
    #[hdl_gen]
    fn update(&mut self) {
        let (ports, leveller) = (&mut self.ports, &mut self.leveller);
        let (acquisition, correction) = (&mut self.acquisition, &mut self.correction);
        let (chip_clock, despreader) = (&mut self.chip_clock, &mut self.despreader);
        let framer = &mut self.framer;
        let (sample_valid, locked) = (ports.samples[0].valid.val(), framer.locked.val());

        // The level.
        if let Some(notch) = &mut self.notch {
            Stream::join(&mut ports.samples[0], &mut notch.samples);
            Stream::join(&mut notch.cleaned, &mut leveller.samples);
        } else {
            Stream::join(&mut ports.samples[0], &mut leveller.samples);
        }

        // The preamble. Its best peak fades with each symbol.
        Stream::join(&mut leveller.filtered, &mut acquisition.samples);
        acquisition.symbol_end.next = chip_clock.symbol_end.val();
        acquisition.hold.next = locked;
        if let Some(least) = &mut acquisition.least {
            least.next = ports.knobs[0].val();
        }
        acquisition.forget.next = false;

        // The carrier offset, from the angle of each peak.
        Stream::join(&mut acquisition.peaks, &mut correction.peaks);
        Stream::join(&mut leveller.filtered, &mut correction.samples);

        // The timing, from the moment of each peak.
        chip_clock.sample.next = correction.corrected.valid.val();
        chip_clock.align.next = acquisition.peaks.valid.val();
        chip_clock.offset.next = correction.offset.val();
        Stream::join(&mut despreader.lateness, &mut chip_clock.lateness);

        // Symbols.
        Stream::join(&mut correction.corrected, &mut despreader.samples);
        despreader.start.next = chip_clock.symbol_end.val();

        // Frames.
        Stream::join(&mut despreader.symbols, &mut framer.symbols);
        framer.energy.next = despreader.energy.val();
        framer.detected.next = acquisition.detected.val();
        framer.cut_short.next = false;
        Framer::join(framer, ports);

        // Metadata.
        self.frame_time.next = self.frame_time.val() + sample_valid.to_bits();
        ports.timestamp.next = self.frame_time.val();
        ports.cfo.next = correction.offset.val();
        ports.rssi.next = leveller.rssi.val();
        ports.lqi.next = leveller.lqi.val();
        ports.settled.next = true;

        // Status, and the ports cca_threshold, energy, cca_energy and cca_carrier.
        let carrier = framer.in_preamble.val() || locked;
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
