use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_dsp::ConjugateProduct;
use rxgen_hdl::prelude::*;

use super::formats::{CHIP, PHASOR_ANGLE, PLACE};
use crate::rtl::formats::FILTERED;

/// A part of a phasor, as wide as that of a sample. The phasors' length is its largest value, 15.
const PHASOR: Format = FILTERED;
/// The low bits of a product that a chip does not keep.
const PRODUCT_DROPPED_BITS: usize = 3;

/// Keeps the last 8 symbols at 4 samples a chip, and reads any back, derotated, one a clock.
///
/// Latency from a read: 4 clocks.
#[derive(Module)]
pub struct ChipReader {
    /// Half a sample apart in time. Signed, within +-15.
    pub samples: StreamIn<Iq>,
    /// Where the next sample goes.
    pub head: OutputReg,
    /// Reads the sample at `place`.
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
    part_bits: Const,
    dropped_bits: Const,
    last_stage: Const,
}

impl ChipReader {
    /// Clocks from a read to its chip: the RAM, and the mixer.
    pub const LATENCY: usize = 1 + ConjugateProduct::LATENCY;
    /// Clocks from a sample to the `head` that counts it.
    pub const STORE_LATENCY: usize = 1;
}

impl Default for ChipReader {
    fn default() -> Self {
        let steps = PHASOR_ANGLE.max() + 1;
        let bits_of = |part: f64| unsigned(PHASOR.bits()).wrap(part.round() as i64);
        let phasor = |step: i64| {
            // The angle has been rounded down, by half a step on average.
            let angle = TAU * (step as f64 + 0.5) / steps as f64;
            let exact = Complex64::from_polar(PHASOR.max() as f64, angle);
            bits_of(exact.re) << PHASOR.bits() | bits_of(exact.im)
        };
        Self {
            samples: StreamIn::new(FILTERED),
            head: OutputReg::new(PLACE),
            reading: Input::default(),
            place: Input::new(PLACE),
            angle: Input::new(PHASOR_ANGLE),
            cancel: Input::default(),
            chips: StreamThrough::new(CHIP),
            stage: Reg::new(unsigned(Self::LATENCY)),
            history: Ram::new(PLACE.bits(), FILTERED),
            phasors: Rom::new((0..steps).map(phasor)),
            mixer: ConjugateProduct::new(FILTERED.bits()),
            part_bits: Const::count(PHASOR.bits()),
            dropped_bits: Const::count(PRODUCT_DROPPED_BITS),
            last_stage: Const::count(Self::LATENCY - 1),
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
        // The mixer's input keeps the low bits of each part.
        let both_parts = self.phasors.data.val();
        self.mixer.x.next = (both_parts >> self.part_bits.val()) + J * both_parts;
        self.mixer.y.next = self.history.read_data.val();

        self.stage.next = (self.stage.val() << 1) | self.reading.val().to_bits();
        if self.cancel.val() {
            self.stage.next = 0;
        }
        self.chips.valid.next = self.stage.val().get_bit(self.last_stage.val());
        self.chips.data.next = self.mixer.product.val() >> self.dropped_bits.val();
    }
}
