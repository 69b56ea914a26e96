use rxgen_hdl::prelude::*;

use super::formats::{CLOCKS_PER_BIT, SAMPLE, TIMING, in_fixed_point};
use crate::method::{MATCHED_PULSE_BITS, SAMPLES_PER_BIT, pulse};

const TAPS: usize = CLOCKS_PER_BIT;
/// There is a set of weights for each 1/2^FRACTION_BITS of a sample. With so many, the table goes into
/// block RAM, and costs no logic.
const FRACTION_BITS: usize = 3;
/// Of the weights, whose largest is 1.
const WEIGHT_BITS: usize = 10;
/// The weights add up to 4.65, so this leaves a gain of 1.16 and needs one more bit.
const DROPPED_BITS: usize = WEIGHT_BITS + 2;
/// Clocks from a tap's address to its product: the RAM's register, `operand` and `product`.
const TO_PRODUCT: usize = 3;

/// The matched filter, which gives one value for each bit, at any timing to 1/32 of a bit.
///
/// After a restart it rests for 64 clocks, so that its window holds only samples that came since. It
/// then takes a window every 16 clocks. With a timing of 0, the window's middle lies 8.5 samples before
/// the next sample to come.
///
/// Samples come 4 clocks apart. Latency: 20 clocks from taking a window.
#[derive(Module)]
pub struct MatchedFilter {
    /// The channel without most of its offset, at 4 samples a bit.
    pub samples: StreamIn<Iq>,
    /// High for one clock: a new signal begins.
    pub restart: Input<bool>,
    /// In 1/2048 of a bit. Positive takes later samples.
    pub timing: Input,
    /// Low during the rest, while older values may still leave.
    pub is_running: OutputReg<bool>,
    /// One value for each bit. It does not hold.
    pub filtered: StreamThrough<Iq>,
    history: Ram<Iq>,
    head: Reg,
    cursor: Reg,
    /// The low 4 bits count the taps, and all of them the rest.
    clock: Reg,
    fraction: Reg,
    weights: Rom,
    operand: Reg<Iq>,
    weight: Reg,
    product: Reg<Iq>,
    sum: Reg<Iq>,
    /// The product is a window's first, so `sum` is that of the window before.
    is_first_product: Reg<bool>,
    /// A window has been summed since the rest.
    is_filled: Reg<bool>,
    last_tap: Const,
    last_resting_clock: Const,
    before_first_product: Const,
    tap_bits: Const,
    /// From `timing` to whole samples, and to the fraction.
    to_samples: Const,
    to_fraction: Const,
    dropped_bits: Const,
}

impl MatchedFilter {
    /// From a restart to the clock that takes the first window.
    pub const REST_CLOCKS: usize = 4 * CLOCKS_PER_BIT;
    /// From that clock to the window's value.
    pub const LATENCY: usize = 1 + TAPS + TO_PRODUCT;
    /// Whole samples from the middle of a window to the next sample to come, with a timing of 0.
    pub const LAG_SAMPLES: usize = TAPS / 2;
    pub const FILTERED: Format = signed(SAMPLE.bits() + 1);
}

impl Default for MatchedFilter {
    fn default() -> Self {
        let weight = |entry: usize| {
            // Timing is rounded down, so each set stands for the middle of its step.
            let fraction = ((entry / TAPS) as f64 + 0.5) / f64::from(1 << FRACTION_BITS);
            let samples = (entry % TAPS) as f64 - (TAPS - 1) as f64 / 2.0 - fraction;
            in_fixed_point(pulse(samples / SAMPLES_PER_BIT as f64, MATCHED_PULSE_BITS), WEIGHT_BITS)
        };
        let (address, factor) = (Format::up_to(2 * TAPS - 1), signed(WEIGHT_BITS + 2));
        let to_samples = TIMING.bits() - 1 - SAMPLES_PER_BIT.ilog2() as usize;
        Self {
            samples: StreamIn::new(SAMPLE),
            restart: Input::default(),
            timing: Input::new(TIMING),
            is_running: OutputReg::default(),
            filtered: StreamThrough::new(Self::FILTERED),
            history: Ram::new(address.bits(), SAMPLE),
            head: Reg::new(address),
            cursor: Reg::data(address),
            clock: Reg::new(Format::up_to(Self::REST_CLOCKS - 1)),
            fraction: Reg::data(unsigned(FRACTION_BITS)),
            weights: Rom::new((0..TAPS << FRACTION_BITS).map(weight)),
            operand: Reg::data(SAMPLE),
            weight: Reg::data(factor),
            product: Reg::data(SAMPLE.widened(WEIGHT_BITS + 1)),
            sum: Reg::data(Self::FILTERED.widened(DROPPED_BITS)),
            is_first_product: Reg::default(),
            is_filled: Reg::default(),
            last_tap: Const::count(TAPS - 1),
            last_resting_clock: Const::count(Self::REST_CLOCKS - 1),
            before_first_product: Const::count(TO_PRODUCT - 1),
            tap_bits: Const::count(TAPS.ilog2() as usize),
            to_samples: Const::count(to_samples),
            to_fraction: Const::count(to_samples - FRACTION_BITS),
            dropped_bits: Const::count(DROPPED_BITS),
        }
    }
}

impl Logic for MatchedFilter {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.write_enable.next = self.samples.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = self.samples.data.val();
        if self.samples.valid.val() {
            self.head.next = self.head.val() + 1;
        }

        // The oldest tap is read first, so the newest may arrive after the window is taken.
        let tap = self.clock.val() & self.last_tap.val();
        self.history.read_enable.next = self.is_running.val();
        self.history.read_address.next = self.cursor.val();
        self.weights.address.next = (self.fraction.val() << self.tap_bits.val()) | tap;
        self.clock.next = self.clock.val() + 1;
        self.cursor.next = self.cursor.val() + 1;
        if tap == self.last_tap.val() {
            let shift = self.timing.val() >> self.to_samples.val();
            self.cursor.next = self.head.val() + shift - (self.last_tap.val() + 1);
            self.fraction.next = self.timing.val() >> self.to_fraction.val();
        }
        if self.clock.val() == self.last_resting_clock.val() {
            self.is_running.next = true;
        }

        self.operand.next = self.history.read_data.val();
        self.weight.next = self.weights.data.val();
        self.product.next = self.operand.val() * self.weight.val();
        self.is_first_product.next = tap == self.before_first_product.val();
        self.sum.next = self.sum.val() + self.product.val();
        if self.is_first_product.val() {
            self.sum.next = self.product.val();
            self.is_filled.next = self.is_running.val();
        }
        self.filtered.valid.next = self.is_first_product.val() && self.is_filled.val();
        self.filtered.data.next = self.sum.val() >> self.dropped_bits.val();

        if self.restart.val() {
            self.clock.next = 0;
            self.is_running.next = false;
            self.is_filled.next = false;
        }
    }
}
