use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_dsp::ConjugateProduct;
use rxgen_hdl::prelude::*;

use super::{CHIP, PLACE};
use crate::rtl::FILTERED;

/// Keeps the last 8 symbols at 4 samples a chip, and reads any back, derotated, one a clock.
///
/// Latency from a read: 4 clocks.
#[derive(Module)]
pub struct ChipReader {
    /// Half a sample apart in time. Signed, within +-15.
    pub samples: StreamIn<Iq>,
    /// Where the next sample goes.
    pub head: OutputReg,
    pub reading: Input<bool>,
    pub place: Input,
    /// The angle to take out, in 1/256 of a turn.
    pub angle: Input,
    /// Drops the reads in progress.
    pub cancel: Input<bool>,
    /// 15/8 of the sample times exp(-j angle), rounded down.
    pub chips: StreamThrough<Iq>,
    /// Bit n: `reading`, n + 1 clocks ago.
    stage: Reg,
    history: Ram<Iq>,
    /// Both parts of each phasor, side by side.
    phasors: Rom,
    mixer: ConjugateProduct,
}

impl ChipReader {
    pub const LATENCY: usize = 1 + ConjugateProduct::LATENCY;
}

impl Default for ChipReader {
    fn default() -> Self {
        let phasor = |step: u32| {
            // The angle has been rounded down.
            let exact = Complex64::from_polar(15.0, TAU * (f64::from(step) + 0.5) / 256.0);
            (exact.re.round() as i64 & 31) << 5 | exact.im.round() as i64 & 31
        };
        Self {
            samples: StreamIn::new(FILTERED),
            head: OutputReg::new(PLACE),
            reading: Input::default(),
            place: Input::new(PLACE),
            angle: Input::new(unsigned(8)),
            cancel: Input::default(),
            chips: StreamThrough::new(CHIP),
            stage: Reg::new(unsigned(Self::LATENCY)),
            history: Ram::new(PLACE.bits(), FILTERED),
            phasors: Rom::new((0..256).map(phasor)),
            mixer: ConjugateProduct::new(FILTERED.bits()),
        }
    }
}

impl Logic for ChipReader {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.write_enable.next = self.samples.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = self.samples.data.val();
        self.head.next = self.head.val() + self.samples.valid.val().to_bits();
        self.history.read_enable.next = self.reading.val();
        self.history.read_address.next = self.place.val();
        self.phasors.address.next = self.angle.val();
        self.mixer.x.next = (self.phasors.data.val() >> 5) + J * self.phasors.data.val();
        self.mixer.y.next = self.history.read_data.val();
        self.stage.next = (self.stage.val() << 1) | self.reading.val().to_bits();
        if self.cancel.val() {
            self.stage.next = 0;
        }
        self.chips.valid.next = self.stage.val().get_bit(3);
        self.chips.data.next = self.mixer.product.val() >> 3;
    }
}
