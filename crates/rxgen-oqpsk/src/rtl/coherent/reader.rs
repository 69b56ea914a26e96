use std::f64::consts::TAU;

use rxgen_hdl::prelude::*;

use super::formats::{CHIP, PHASE, PLACE, RETUNED};

/// The length of the phasors.
const RADIUS: f64 = 15.0;
/// The bits of each field of the product, and the low ones that a chip does not keep.
const FIELD_BITS: usize = 10;
const DROPPED_BITS: usize = FIELD_BITS - CHIP.bits();

/// Keeps the last 8 symbols at 4 samples a chip, and reads any back, derotated, one a clock.
///
/// It gives only the real part, which one multiplier does with no adder: with K = 2^10, that is the
/// middle field of (cos + K sin)(im + K re). Latency from a read: 3 clocks.
#[derive(Module)]
pub struct ChipReader {
    /// Half a sample apart in time. Signed, and at most 32 long.
    pub samples: StreamIn<Iq>,
    /// Where the next sample goes.
    pub head: OutputReg,
    /// Reads the sample at `place`.
    pub reading: Input<bool>,
    /// With `reading`: the sample's address, as `head` counts.
    pub place: Input,
    /// The angle to take out, in 1/256 of a turn.
    pub angle: Input,
    /// 15/8 of the real part of the sample times exp(-j angle), rounded down.
    pub chip: Output,
    /// The real part of each sample is less what a negative imaginary part borrows when packed.
    history: Ram<Iq>,
    /// Packed.
    phasors: Rom,
    sample: Reg,
    phasor: Reg,
    fields: Reg,
    field_bits: Const,
    dropped_bits: Const,
}

impl ChipReader {
    /// Clocks from a read to its chip: the RAM, the operands, and the product.
    pub const LATENCY: usize = 3;
    /// Clocks from a sample to the `head` that counts it.
    pub const STORE_LATENCY: usize = 1;
}

impl Default for ChipReader {
    fn default() -> Self {
        let steps = PHASE.max() + 1;
        let phasor = |step: i64| {
            // The angle has been rounded down, by half a step on average.
            let (sin, cos) = (TAU * (step as f64 + 0.5) / steps as f64).sin_cos();
            (RADIUS * cos).round() as i64 + (((RADIUS * sin).round() as i64) << FIELD_BITS)
        };
        let phasors = Rom::new((0..steps).map(phasor));
        Self {
            samples: StreamIn::new(RETUNED),
            head: OutputReg::new(PLACE),
            reading: Input::default(),
            place: Input::new(PLACE),
            angle: Input::new(PHASE),
            chip: Output::new(CHIP),
            history: Ram::new(PLACE.bits(), RETUNED),
            sample: Reg::data(RETUNED.widened(FIELD_BITS)),
            phasor: Reg::data(phasors.data.format()),
            phasors,
            fields: Reg::data(signed(2 * FIELD_BITS)),
            field_bits: Const::count(FIELD_BITS),
            dropped_bits: Const::count(DROPPED_BITS),
        }
    }
}

impl Logic for ChipReader {
    #[hdl_gen]
    fn update(&mut self) {
        let (newest, field_bits) = (self.samples.data.val(), self.field_bits.val());
        self.history.write_enable.next = self.samples.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = (newest.re + -(newest.im < 0).to_bits()) + J * newest.im;
        if self.samples.valid.val() {
            self.head.next = self.head.val() + 1;
        }

        self.history.read_enable.next = self.reading.val();
        self.history.read_address.next = self.place.val();
        self.phasors.address.next = self.angle.val();
        let stored = self.history.read_data.val();
        self.sample.next = (stored.re << field_bits) | (stored.im & ((1 << field_bits) - 1));
        self.phasor.next = self.phasors.data.val();
        self.fields.next = self.sample.val() * self.phasor.val();
        self.chip.next = self.fields.val() >> (field_bits + self.dropped_bits.val());
    }
}
