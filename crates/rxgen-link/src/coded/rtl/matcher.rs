use rxgen_hdl::prelude::*;

use crate::ccsds::MARKER_BITS;

/// The marker is compared in this many steps, each with one even and one odd bit.
const PAIRS: usize = MARKER_BITS / 2;
const RESTING_STEP: usize = PAIRS + 1;
/// Wrong bits, under the inversion that leaves fewest.
pub const ERRORS: Format = Format::up_to(PAIRS);
pub const INVERSION: Format = unsigned(2);

/// After each bit, compares the last 32 with a marker.
///
/// Bits come at least 19 clocks apart. Latency: 18 clocks.
#[derive(Module)]
pub struct MarkerMatcher {
    /// Hard decisions, of either polarity.
    pub bits: StreamIn<bool>,
    /// The same bits. The other outputs go with them.
    pub compared: StreamThrough<bool>,
    /// The bit equals the one a byte earlier.
    pub repeats: Output<bool>,
    /// Wrong bits, under the inversion that leaves fewest.
    pub errors: OutputReg,
    /// Bit 1: the next bit is inverted. Bit 0: the one after it is.
    pub inversion: OutputReg,
    /// The last 32 bits, newest lowest. After each they go round once, a pair each clock.
    recent: Reg,
    /// 0 to 15 while they do, 16 for the sum, and 17 at rest.
    step: Reg,
    is_done: Reg<bool>,
    /// For the even and the odd places: the bits that differ from the marker's.
    differences: Vec<Reg>,
    /// For each step: the marker's two bits.
    marker_pairs: Table,
    pairs: Const,
    alternates: Const<bool>,
}

impl MarkerMatcher {
    pub const LATENCY: usize = 1 + RESTING_STEP;

    /// If it `alternates`, the even and the odd bits may be inverted separately.
    pub fn new(marker: u32, alternates: bool) -> Self {
        Self {
            bits: StreamIn::default(),
            compared: StreamThrough { valid: Output::default(), data: Output::default() },
            repeats: Output::default(),
            errors: OutputReg::data(ERRORS),
            inversion: OutputReg::data(INVERSION),
            recent: Reg::new(unsigned(MARKER_BITS)),
            step: Reg::new(Format::up_to(RESTING_STEP)).reset_to(RESTING_STEP as i64),
            is_done: Reg::default(),
            differences: several(2, || Reg::data(ERRORS)),
            marker_pairs: Table::new((0..PAIRS).map(|pair| i64::from(marker >> (2 * pair) & 3))),
            pairs: Const::count(PAIRS),
            alternates: Const::new(alternates),
        }
    }
}

impl Logic for MarkerMatcher {
    #[hdl_gen]
    fn update(&mut self) {
        let (step, recent, pairs) = (self.step.val(), self.recent.val(), self.pairs.val());
        if step <= pairs {
            self.step.next = step + 1;
        }
        if step < pairs {
            let mismatch = recent ^ self.marker_pairs.at(step & (pairs - 1));
            self.recent.next = (recent << (2 * pairs - 2)) | (recent >> 2);
            for n in 0..2 {
                self.differences[n].next =
                    self.differences[n].val() + mismatch.get_bit(n as i64).to_bits();
            }
        }

        let (even, odd) = (self.differences[0].val(), self.differences[1].val());
        if self.alternates.val() {
            let (even_inverted, odd_inverted) = (even >= pairs >> 1, odd >= pairs >> 1);
            let even_errors = if even_inverted { pairs - even } else { even };
            let odd_errors = if odd_inverted { pairs - odd } else { odd };
            self.errors.next = even_errors + odd_errors;
            self.inversion.next = (odd_inverted.to_bits() << 1) | even_inverted.to_bits();
        } else {
            let both = even + odd;
            self.errors.next = if both >= pairs { 2 * pairs - both } else { both };
            self.inversion.next = if both >= pairs { 0b11 } else { 0 };
        }
        self.is_done.next = step == pairs;
        self.compared.valid.next = self.is_done.val();
        self.compared.data.next = recent.get_bit(0);
        self.repeats.next = recent.get_bit(0) == recent.get_bit(8);

        if self.bits.valid.val() {
            self.recent.next = (recent << 1) | self.bits.data.val().to_bits();
            self.step.next = 0;
            self.differences[0].next = 0;
            self.differences[1].next = 0;
        }
    }
}
