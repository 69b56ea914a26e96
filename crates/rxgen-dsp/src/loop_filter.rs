use rxgen_hdl::prelude::*;

use crate::nco::Nco;

/// The constants of a [`LoopFilter`].
#[derive(Clone, Copy, Debug)]
pub struct LoopShape {
    /// The proportional gain while the `gain` port is zero, in 1/4096.
    pub gain: i64,
    /// The integral gain, for each tick of the oscillator, is the proportional gain squared over
    /// 2^slowness_bits. For a damping z and n ticks between errors, that divisor is 4 z^2 n.
    pub slowness_bits: usize,
    /// The rate stays within 2^-range_bits of a turn for each tick.
    pub range_bits: usize,
}

/// Proportional-integral loop filter. One gain sets its bandwidth, at constant damping.
///
/// Each error e gives a nudge of g e to the oscillator's phase, and adds a fixed fraction of g^2 e
/// to its rate. The products are made bit by bit, with no multiplier.
///
/// Errors come at least 27 clocks apart. Latency: 13 clocks to the nudge, 27 to the rate.
#[derive(Module)]
pub struct LoopFilter {
    /// Signed, 13 bits, in 1/4096 of a turn.
    pub errors: StreamIn,
    /// g, in 1/4096. Zero chooses the generator's value.
    pub gain: Input,
    /// While low, errors nudge the phase and leave the rate alone.
    pub integrate: Input<bool>,
    /// Replaces the rate, and drops the error in progress.
    pub presets: StreamIn,
    /// Signed, in 1/2^24 of a turn.
    pub nudges: StreamThrough,
    /// Signed, in 1/2^24 of a turn for each tick.
    pub rate: Output,
    factor: Reg,
    multiplicand: Reg,
    addend: Wire,
    product: Reg,
    /// The bits of `factor` that are still to be multiplied.
    bits_left: Reg,
    /// Which product is being made: the first is g e.
    first: Reg<bool>,
    second: Reg<bool>,
    nudging: Reg<bool>,
    /// The rate with 8 more fraction bits.
    integral: Reg,
    sum: Wire,
    usual_gain: Const,
    shift: Const,
    top_bit: Const,
}

impl LoopFilter {
    pub const LATENCY: usize = 27;
    pub const NUDGE_LATENCY: usize = 13;
    pub const ERROR: Format = signed(13);
    pub const GAIN: Format = unsigned(12);

    pub fn new(shape: LoopShape) -> Self {
        let (change, integral) = (signed(Nco::BITS), signed(33 - shape.range_bits));
        Self {
            errors: StreamIn::new(Self::ERROR),
            gain: Input::new(Self::GAIN).optional(),
            integrate: Input::default(),
            presets: StreamIn::new(change),
            nudges: StreamThrough::new(change),
            rate: Output::new(change),
            factor: Reg::data(Self::GAIN),
            multiplicand: Reg::data(signed(17)),
            addend: Wire::new(signed(17)),
            product: Reg::data(signed(29)),
            bits_left: Reg::new(unsigned(4)),
            first: Reg::default(),
            second: Reg::default(),
            nudging: Reg::default(),
            integral: Reg::new(integral),
            sum: Wire::new(signed(integral.bits().max(33 - shape.slowness_bits) + 1)),
            usual_gain: Const::new(shape.gain),
            // The second product is in 1/2^28 of a turn, and the integral in 1/2^32.
            shift: Const::count(shape.slowness_bits - 4),
            top_bit: Const::count(integral.bits() - 1),
        }
    }
}

impl Logic for LoopFilter {
    #[hdl_gen]
    fn update(&mut self) {
        self.addend.next = 0;
        if self.factor.val().get_bit(11) {
            self.addend.next = self.multiplicand.val();
        }
        self.sum.next = self.integral.val() + (self.product.val() >> self.shift.val());
        self.nudging.next = self.first.val() && self.bits_left.val() == 1;
        self.nudges.valid.next = self.nudging.val();
        self.nudges.data.next = self.product.val();
        self.rate.next = self.integral.val() >> 8;

        if self.bits_left.val() != 0 {
            self.product.next = (self.product.val() << 1) + self.addend.val();
            self.factor.next = (self.factor.val() << 1) | (self.factor.val() >> 11);
            self.bits_left.next = self.bits_left.val() - 1;
        } else if self.first.val() {
            self.multiplicand.next = self.product.val() >> 8;
            self.product.next = 0;
            self.bits_left.next = 12;
            self.first.next = false;
            self.second.next = self.integrate.val();
        } else {
            self.second.next = false;
            // A step that would leave the range is left out.
            if self.second.val()
                && ((self.sum.val() >> self.top_bit.val()) == 0
                    || (self.sum.val() >> self.top_bit.val()) == -1)
            {
                self.integral.next = self.sum.val();
            }
        }

        if self.errors.valid.val() {
            self.factor.next = self.gain.val();
            if self.gain.val() == 0 {
                self.factor.next = self.usual_gain.val();
            }
            self.multiplicand.next = self.errors.data.val();
            self.product.next = 0;
            self.bits_left.next = 12;
            self.first.next = true;
        }
        if self.presets.valid.val() {
            self.integral.next = self.presets.data.val() << 8;
            self.first.next = false;
            self.second.next = false;
        }
    }
}
