use rxgen_dsp::MovingSum;
use rxgen_hdl::prelude::*;

use super::formats::RSSI;
use super::leveller::meta_scales;
use crate::method::Method;
use crate::standard::{ENERGY_SYMBOLS, SAMPLES_PER_SYMBOL};

const WINDOW_SAMPLES: usize = ENERGY_SYMBOLS * SAMPLES_PER_SYMBOL;

/// Energy detection: the mean level of the last 8 symbols, and whether that makes the channel busy.
///
/// Levels before reset count as zero. They come at least 2 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct EnergyDetector {
    /// One for each sample, on the scale of meta_rssi.
    pub levels: StreamIn,
    /// On the same scale. Zero chooses USUAL_THRESHOLD.
    pub threshold: Input,
    /// The mean level, rounded down.
    pub energy: Output,
    /// The energy is above the threshold.
    pub busy: Output<bool>,
    window: MovingSum,
    /// The window holds 2^WINDOW_BITS levels.
    window_bits: Const,
    usual_threshold: Const,
}

impl EnergyDetector {
    /// Clocks from a level to the outputs that include it.
    pub const LATENCY: usize = <MovingSum>::LATENCY;

    pub fn new(method: Method) -> Self {
        Self {
            levels: StreamIn::new(RSSI),
            threshold: Input::new(RSSI),
            energy: Output::new(RSSI),
            busy: Output::default(),
            window: MovingSum::new(RSSI, WINDOW_SAMPLES),
            window_bits: Const::count(WINDOW_SAMPLES.ilog2() as usize),
            usual_threshold: Const::new(meta_scales().rssi.count(method.cca_threshold_dbfs) as i64),
        }
    }
}

impl Logic for EnergyDetector {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.levels, &mut self.window.values);
        let energy = self.window.sum.data.val() >> self.window_bits.val();
        let threshold = self.threshold.val();
        self.energy.next = energy;
        let chosen = if threshold == 0 { self.usual_threshold.val() } else { threshold };
        self.busy.next = energy > chosen;
    }
}
