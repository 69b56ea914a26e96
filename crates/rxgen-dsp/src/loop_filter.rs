use rxgen_hdl::prelude::*;

use crate::nco::Nco;

/// An error counts in 1/2^ERROR_BITS of a turn, and a gain in 1/2^GAIN_BITS. So their product is on
/// the scale of an oscillator's phase.
const ERROR_BITS: usize = Nco::BITS - GAIN_BITS;
const GAIN_BITS: usize = 12;
/// Low bits of the nudge that are dropped before it is multiplied by the gain again.
const DROPPED_BITS: usize = 8;
/// The second product, g^2 e, counts in 1/2^PRODUCT_BITS of a turn.
const PRODUCT_BITS: usize = Nco::BITS - DROPPED_BITS + GAIN_BITS;
/// The integral counts in 1/2^INTEGRAL_BITS of a turn: finer than the rate, so that small errors add up.
const INTEGRAL_BITS: usize = 32;
/// A clock to load the operands, and one for each bit of the gain.
const MULTIPLICATION_CLOCKS: usize = 1 + GAIN_BITS;

/// The constants of a [`LoopFilter`].
#[derive(Clone, Copy, Debug)]
pub struct LoopShape {
    /// The proportional gain while the `gain` port is zero, in 1/4096: 0 to 4095.
    pub gain: i64,
    /// The integral gain, for each tick of the oscillator, is the proportional gain squared over
    /// 2^`slowness_bits`: 4 to 32. For a damping z and n ticks between errors, that divisor is
    /// 4 z^2 n.
    pub slowness_bits: usize,
    /// The rate stays within 2^-`range_bits` of a turn for each tick, either way: 1 to 24.
    pub range_bits: usize,
}

/// Proportional-integral loop filter. One gain sets its bandwidth, at constant damping.
///
/// It steers an oscillator: a phase that grows by `rate` on each tick, and by each nudge once. For a
/// phase error e in turns, which is positive if the oscillator is behind, and a gain g under 1:
///
/// `nudge = g e`, and `rate += g^2 e / 2^slowness_bits`.
///
/// The nudge is exact, and the rate's step is rounded down. A step that would take the rate out of
/// its range is left out. At a damping z, a narrow loop's one-sided noise bandwidth is
/// g (1 + 1 / (4 z^2)) / 4 times the rate of errors. The products are made bit by bit, with no
/// multiplier.
///
/// Errors come at least 27 clocks apart. Latency: 13 clocks to the nudge, 27 to the rate.
#[derive(Module)]
pub struct LoopFilter {
    /// Signed, 13 bits, in 1/4096 of a turn.
    pub errors: StreamIn,
    /// With an error: g, in 1/4096. Zero chooses the generator's value.
    pub gain: Input,
    /// While low, errors nudge the phase and leave the rate alone.
    pub integrate: Input<bool>,
    /// Replaces the rate, and drops the error in progress.
    pub presets: StreamIn,
    /// Signed, in 1/2^24 of a turn.
    pub nudges: StreamThrough,
    /// Signed, in 1/2^24 of a turn for each tick. Zero after reset.
    pub rate: Output,
    /// The gain. It rotates past its top bit, and so is whole again for the second product.
    factor: Reg,
    multiplicand: Reg,
    product: Reg,
    /// The bits of `factor` that are still to be multiplied.
    bits_left: Reg,
    /// Which product is being made: the first is g e.
    first: Reg<bool>,
    second: Reg<bool>,
    nudging: Reg<bool>,
    /// The rate, with FINE_BITS more fraction bits.
    integral: Reg,
    usual_gain: Const,
    gain_bits: Const,
    dropped_bits: Const,
    fine_bits: Const,
    /// From the second product to the integral's step.
    shift: Const,
    sign_bit: Const,
}

impl LoopFilter {
    /// Clocks from an error to the new rate, and the fewest from one error to the next.
    pub const LATENCY: usize = Self::NUDGE_LATENCY + MULTIPLICATION_CLOCKS + 1;
    /// Clocks from an error to its nudge.
    pub const NUDGE_LATENCY: usize = MULTIPLICATION_CLOCKS;
    /// The format of `errors`: up to a turn either way.
    pub const ERROR: Format = signed(ERROR_BITS + 1);
    /// The format of `gain`.
    pub const GAIN: Format = unsigned(GAIN_BITS);

    /// A filter whose `nudges` and `rate` fit the ports of those names on an [`Nco`] or a
    /// [`Rotator`](crate::Rotator). A parent may leave `gain` unassigned, which ties it to zero.
    ///
    /// # Panics
    ///
    /// If a field of `shape` is outside the range that [`LoopShape`] gives.
    ///
    /// # Example
    ///
    /// A loop with a damping of 1 finds the frequency of a tone. Its oscillator is written in Rust
    /// here, and ticks 4 times for each error.
    ///
    /// ```
    /// use rxgen_dsp::{LoopFilter, LoopShape, Nco};
    /// use rxgen_hdl::Simulator;
    ///
    /// let shape = LoopShape { gain: 4096 / 4, slowness_bits: 4, range_bits: 4 };
    /// let mut filter = Simulator::new(LoopFilter::new(shape));
    /// filter.integrate.next = true;
    ///
    /// let turn = f64::from(1 << Nco::BITS);
    /// let tone = 0.01; // Turns for each tick.
    /// let mut behind = 0.0_f64; // Turns by which the oscillator is behind the tone.
    /// for _ in 0..200 {
    ///     let error = (4096.0 * behind).round() as i64;
    ///     for clock in 0..LoopFilter::LATENCY {
    ///         filter.errors.offer((clock == 0).then_some(error));
    ///         filter.clock();
    ///         behind -= filter.nudges.peek().unwrap_or(0) as f64 / turn;
    ///     }
    ///     behind += 4.0 * (tone - filter.rate.val() as f64 / turn);
    /// }
    /// assert!((filter.rate.val() as f64 / turn - tone).abs() < 1e-5);
    /// assert!(behind.abs() < 1e-3);
    /// ```
    pub fn new(shape: LoopShape) -> Self {
        let LoopShape { gain, slowness_bits, range_bits } = shape;
        let (most_gain, least_slowness) = (Self::GAIN.max(), INTEGRAL_BITS - PRODUCT_BITS);
        assert!(
            (0..=most_gain).contains(&gain),
            "a loop filter's `gain` must be 0 to {most_gain}, not {gain}"
        );
        assert!(
            (least_slowness..=INTEGRAL_BITS).contains(&slowness_bits),
            "a loop filter's `slowness_bits` must be {least_slowness} to {INTEGRAL_BITS}, not {slowness_bits}"
        );
        assert!(
            (1..=Nco::BITS).contains(&range_bits),
            "a loop filter's `range_bits` must be 1 to {}, not {range_bits}",
            Nco::BITS
        );
        let (change, integral) = (signed(Nco::BITS), signed(INTEGRAL_BITS + 1 - range_bits));
        let multiplicand = signed(Self::ERROR.bits() + GAIN_BITS - DROPPED_BITS);
        Self {
            errors: StreamIn::new(Self::ERROR),
            gain: Input::new(Self::GAIN).optional(),
            integrate: Input::default(),
            presets: StreamIn::new(change),
            nudges: StreamThrough::new(change),
            rate: Output::new(change),
            factor: Reg::data(Self::GAIN),
            multiplicand: Reg::data(multiplicand),
            product: Reg::data(multiplicand.widened(GAIN_BITS)),
            bits_left: Reg::new(Format::up_to(GAIN_BITS)),
            first: Reg::default(),
            second: Reg::default(),
            nudging: Reg::default(),
            integral: Reg::new(integral),
            usual_gain: Const::new(gain),
            gain_bits: Const::count(GAIN_BITS),
            dropped_bits: Const::count(DROPPED_BITS),
            fine_bits: Const::count(INTEGRAL_BITS - Nco::BITS),
            shift: Const::count(slowness_bits - least_slowness),
            sign_bit: Const::count(integral.bits() - 1),
        }
    }
}

impl Logic for LoopFilter {
    #[hdl_gen]
    fn update(&mut self) {
        self.nudging.next = self.first.val() && self.bits_left.val() == 1;
        self.nudges.valid.next = self.nudging.val();
        self.nudges.data.next = self.product.val();
        self.rate.next = self.integral.val() >> self.fine_bits.val();

        let top_bit = self.factor.val().get_bit(self.gain_bits.val() - 1);
        let addend = if top_bit { self.multiplicand.val() } else { 0 };
        let stepped = self.integral.val() + (self.product.val() >> self.shift.val());
        let sign_bits = stepped >> self.sign_bit.val();
        let in_range = sign_bits == 0 || sign_bits == -1;
        if self.bits_left.val() != 0 {
            self.product.next = (self.product.val() << 1) + addend;
            self.factor.next = (self.factor.val() << 1) | top_bit.to_bits();
            self.bits_left.next = self.bits_left.val() - 1;
        } else if self.first.val() {
            self.multiplicand.next = self.product.val() >> self.dropped_bits.val();
            self.product.next = 0;
            self.bits_left.next = self.gain_bits.val();
            self.first.next = false;
            self.second.next = self.integrate.val();
        } else {
            self.second.next = false;
            if self.second.val() && in_range {
                self.integral.next = stepped;
            }
        }

        if self.errors.valid.val() {
            self.factor.next =
                if self.gain.val() == 0 { self.usual_gain.val() } else { self.gain.val() };
            self.multiplicand.next = self.errors.data.val();
            self.product.next = 0;
            self.bits_left.next = self.gain_bits.val();
            self.first.next = true;
        }
        if self.presets.valid.val() {
            self.integral.next = self.presets.data.val() << self.fine_bits.val();
            self.first.next = false;
            self.second.next = false;
        }
    }
}
