use rxgen_hdl::prelude::*;

use super::formats::{HALF_SAMPLES_PER_SYMBOL, LATENESS, LATENESS_FRACTION_BITS};
use super::formats::{PHASE, PLACE, RATE, RATE_BITS_BELOW_OFFSET};
use crate::method::{LOOP_STEPS, Method};
use crate::rtl::formats::{ANGLE, CHIP_INDEX, OFFSET};

/// The bits that the loops keep below a unit of the rate, and below a half sample.
const RATE_FRACTION_BITS: usize = 4;
const PLACE_FRACTION_BITS: usize = 11;
/// Which gain of a step: that of the phase, the rate or the timing.
const WHICH: Format = unsigned(2);
const LOOP_GAIN: Format = signed(8);

/// The second-order carrier loop and the first-order timing loop, updated once a symbol.
///
/// Their gains start as a Kalman filter's and fall to a floor over 16 updates, so they settle within
/// four symbols. One multiplier serves the three gains. Latency from an update: 6 clocks.
#[derive(Module)]
pub struct TrackingLoops {
    /// Starts again at this place, with the gains at their highest.
    pub places: StreamIn,
    /// Replaces the frequency. In units of 488.28125 Hz.
    pub offsets: StreamIn,
    /// High for one clock to move on by a symbol. The errors are held until `done`.
    pub advance: Input<bool>,
    /// With an update: the symbol is too weak to start the loops from.
    pub faint: Input<bool>,
    /// Signed, in 1/1024 of a turn.
    pub phase_error: Input,
    /// Late minus early correlation, about 1/256 of a sample each. Signed, 9 bits.
    pub lateness: Input,
    /// High for one clock when the three outputs below are the next symbol's.
    pub done: OutputReg<bool>,
    /// At the symbol's first chip, in 1/65536 of a turn.
    pub phase: OutputReg,
    /// The phase advance of a chip, in the same unit.
    pub rate: Output,
    /// The place of the symbol's first chip, in half samples.
    pub place: Output,
    /// The rate and the place, with their fraction bits.
    fine_rate: Reg,
    fine_place: Reg,
    /// Updates since the start, up to the last row of gains.
    step: Reg,
    /// Bit n: an update came n + 1 clocks ago.
    stage: Reg,
    /// For each step: the phase, rate and timing gain, and a zero.
    gains: Rom,
    which: Reg,
    gain: Reg,
    error: Reg,
    product: Reg,
    /// The first step is repeated, because its symbol was faint.
    waiting: Reg<bool>,
    rate_fraction_bits: Const,
    place_fraction_bits: Const,
    /// The bits of `fine_rate` below a unit of offset, and of `fine_place` below one of lateness.
    bits_below_offset: Const,
    bits_below_lateness: Const,
    /// In units of lateness.
    half_sample: Const,
    /// A symbol, and the middle of a half sample, in units of `fine_place`.
    fine_symbol: Const,
    fine_middle: Const,
    /// A symbol has 2^CHIP_BITS chips.
    chip_bits: Const,
    which_bits: Const,
    last_step: Const,
}

impl TrackingLoops {
    /// Clocks from `advance` to `done`: the table, the operands, the product, and one for each sum.
    pub const LATENCY: usize = 3 + 3;

    pub fn new(method: Method) -> Self {
        // Each gain also takes its error to the unit of the register that it is added to.
        let phase_bits = PHASE.bits() - ANGLE.bits();
        let rate_bits = phase_bits + RATE_FRACTION_BITS - CHIP_INDEX.bits();
        let timing_bits = PLACE_FRACTION_BITS - LATENESS_FRACTION_BITS;
        let row = |[phase, rate, timing]: [f64; 3]| {
            let fixed = |gain: f64, bits: usize| (gain * f64::from(1 << bits)).round() as i64;
            [fixed(phase, phase_bits), fixed(rate, rate_bits), fixed(timing, timing_bits), 0]
        };
        Self {
            places: StreamIn::new(PLACE),
            offsets: StreamIn::new(OFFSET),
            advance: Input::default(),
            faint: Input::default(),
            phase_error: Input::new(ANGLE),
            lateness: Input::new(LATENESS),
            done: OutputReg::default(),
            phase: OutputReg::data(PHASE),
            rate: Output::new(RATE),
            place: Output::new(PLACE),
            fine_rate: Reg::new(RATE.widened(RATE_FRACTION_BITS)),
            fine_place: Reg::data(PLACE.widened(PLACE_FRACTION_BITS)),
            step: Reg::data(Format::up_to(LOOP_STEPS - 1)),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            gains: Rom::new(method.loop_gains().into_iter().flat_map(row)),
            which: Reg::data(WHICH),
            gain: Reg::data(LOOP_GAIN),
            error: Reg::data(ANGLE),
            product: Reg::data(ANGLE.widened(LOOP_GAIN.bits())),
            waiting: Reg::default().without_reset(),
            rate_fraction_bits: Const::count(RATE_FRACTION_BITS),
            place_fraction_bits: Const::count(PLACE_FRACTION_BITS),
            bits_below_offset: Const::count(RATE_BITS_BELOW_OFFSET + RATE_FRACTION_BITS),
            bits_below_lateness: Const::count(timing_bits),
            half_sample: Const::count(1 << LATENESS_FRACTION_BITS),
            fine_symbol: Const::count(HALF_SAMPLES_PER_SYMBOL << PLACE_FRACTION_BITS),
            fine_middle: Const::hex(1 << (PLACE_FRACTION_BITS - 1)),
            chip_bits: Const::count(CHIP_INDEX.bits()),
            which_bits: Const::count(WHICH.bits()),
            last_step: Const::count(LOOP_STEPS - 1),
        }
    }
}

impl Logic for TrackingLoops {
    #[hdl_gen]
    fn update(&mut self) {
        let (stage, step, product) = (self.stage.val(), self.step.val(), self.product.val());
        let (fine_rate, fine_place) = (self.fine_rate.val(), self.fine_place.val());
        self.rate.next = fine_rate >> self.rate_fraction_bits.val();
        self.place.next = fine_place >> self.place_fraction_bits.val();
        self.stage.next = (stage << 1) | self.advance.val().to_bits();
        // Whose product is ready.
        let (for_phase, for_rate, for_place) =
            (stage.get_bit(2), stage.get_bit(3), stage.get_bit(4));

        // The three gains and their errors go through the multiplier on successive clocks.
        let next_gain = self.advance.val() || stage.get_bit(0);
        self.which.next = if next_gain { self.which.val() + 1 } else { 0 };
        self.gains.address.next = (step << self.which_bits.val()) | self.which.val();
        self.gain.next = self.gains.data.val();
        // The chips were read at the middle of the half sample that the place lies in.
        let fraction =
            (fine_place >> self.bits_below_lateness.val()) & (self.half_sample.val() - 1);
        let timing_error = self.lateness.val() - (fraction - (self.half_sample.val() >> 1));
        // The timing's operands are loaded two clocks before its product is ready.
        self.error.next = if for_phase { timing_error } else { self.phase_error.val() };
        self.product.next = self.error.val() * self.gain.val();

        if self.advance.val() {
            self.waiting.next = self.faint.val() && step == 0;
        }
        if for_phase {
            self.phase.next =
                self.phase.val() + (self.rate.val() << self.chip_bits.val()) + product;
        }
        if for_rate {
            self.fine_rate.next = fine_rate + product;
        }
        if for_place {
            self.fine_place.next = fine_place + (self.fine_symbol.val() + product);
            self.step.next = step + (step != self.last_step.val() && !self.waiting.val()).to_bits();
        }
        self.done.next = for_place;

        if self.offsets.valid.val() {
            self.fine_rate.next = self.offsets.data.val() << self.bits_below_offset.val();
        }
        if self.places.valid.val() {
            self.fine_place.next =
                (self.places.data.val() << self.place_fraction_bits.val()) | self.fine_middle.val();
            self.phase.next = 0;
            self.step.next = 0;
            self.stage.next = 0;
            self.done.next = false;
        }
    }
}
