//! What a front end does besides tuning, for a core that has none: the channel filter, and DC.

use num_complex::Complex64;
use rxgen_front_end::model::{DcCanceller, Filter, FrontEnd, Mixer, Stage};
use rxgen_front_end::shapes::DcShape;
use rxgen_front_end::{Band, LowPass};

/// Samples after the tuner's start in which its filter still fills.
const TUNER_SAMPLES: usize = 16;

/// Works at the core's rate. Output n stands for input n.
#[derive(Default)]
pub struct Cleaner {
    stages: FrontEnd,
    /// Samples that the filter holds back.
    delay: usize,
}

impl Cleaner {
    /// A channel filter, unless the rate leaves no room for a stop band.
    pub fn filtering(band: Band, rate: f64) -> Self {
        if band.stop_hz >= rate / 2.0 {
            return Self::default();
        }
        let filter = LowPass::between(band.pass_hz / rate, band.stop_hz / rate, band.rejection_db);
        let stage = Filter::centred(filter.weights(0.0, |_| 1.0));
        Self { stages: FrontEnd(vec![Box::new(stage)]), delay: filter.taps / 2 }
    }

    /// Adds the removal of a recording's DC, which tuning has moved by `-offset_hz`.
    pub fn cancel_dc(&mut self, band: Band, rate: f64, offset_hz: f64) {
        if !band.admits_dc(offset_hz) {
            return;
        }
        let canceller = DcCanceller::new(
            DcShape::new(rate / band.bit_rate, self.delay + TUNER_SAMPLES).behind(band),
        );
        let stages = &mut self.stages.0;
        stages.push(Box::new(canceller));
        if offset_hz != 0.0 {
            stages.insert(stages.len() - 1, Box::new(Mixer::new(offset_hz / rate, 1.0)));
            stages.push(Box::new(Mixer::new(-offset_hz / rate, 1.0)));
        }
    }

    /// The last block also brings out what the filter holds.
    pub fn process(&mut self, block: &mut Vec<Complex64>, is_last: bool) {
        block.resize(block.len() + if is_last { self.delay } else { 0 }, Complex64::ZERO);
        self.stages.process(block);
    }
}
