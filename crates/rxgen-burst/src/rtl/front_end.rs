use rxgen_dsp::{Cordic, Logarithm, StridedFir};
use rxgen_hdl::prelude::*;

use super::{FILTER_GAIN, POLAR};
use crate::method::matched_taps;

/// One antenna's matched filter, with its output in polar form.
///
/// Nothing after it depends on the level, so there is no gain control for a strong burst to upset.
#[derive(Module)]
pub struct FrontEnd {
    pub samples: StreamIn<Iq>,
    pub polar: StreamThrough,
    filter: StridedFir,
    cordic: Cordic,
    logarithm: Logarithm,
}

impl Default for FrontEnd {
    fn default() -> Self {
        let scaled = |tap: &f64| (256.0 * FILTER_GAIN * tap).round() as i64;
        let taps: Vec<i64> = matched_taps().iter().map(scaled).collect();
        Self {
            samples: StreamIn::new(signed(16)),
            polar: StreamThrough::new(POLAR),
            filter: StridedFir::new(signed(16), &taps, 1, 8, signed(18)),
            cordic: Cordic::new(signed(18), 8, 7),
            logarithm: Logarithm::new(19),
        }
    }
}

impl Logic for FrontEnd {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.cordic.values);
        self.logarithm.values.valid.next = self.cordic.done.val();
        self.logarithm.values.data.next = self.cordic.magnitude.val();
        self.polar.valid.next = self.logarithm.eighths.valid.val();
        self.polar.data.next =
            (self.logarithm.eighths.data.val() << 8) | (self.cordic.angle.val() & 255);
    }
}
