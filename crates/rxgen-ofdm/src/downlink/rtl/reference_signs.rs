use rxgen_hdl::prelude::*;
use rxgen_lte::sequences::{FIRST_REFERENCE_BIT, REFERENCE_SPACING, gold};

use super::formats::{CELL_ID, COMB, SIGNS, SLOT, SYMBOL};

/// The seed is the product of two factors, above the identity and a bit for the prefix.
const SYMBOL_FACTOR: Format = unsigned(8);
const CELL_FACTOR: Format = unsigned(CELL_ID.bits() + 1);
const PRODUCT: Format = unsigned(SYMBOL_FACTOR.bits() + CELL_FACTOR.bits());
const SEED: Format = unsigned(PRODUCT.bits() + CELL_FACTOR.bits());

/// The signs of a cell's twelve central references in one symbol, from its Gold sequence.
///
/// The sequence is linear in its seed, so the signs are the sum of what each bit of the seed gives
/// alone. That takes a clock for each bit, where the standard's register would take 1,832.
///
/// Latency: 31 clocks from `start` to `done`.
#[derive(Module)]
pub struct ReferenceSigns {
    /// High for one clock. The three inputs below then hold still until `done`.
    pub start: Input<bool>,
    /// From 0 to 503.
    pub cell_id: Input,
    /// From 0 to 19.
    pub slot: Input,
    /// In that slot, from 0.
    pub symbol: Input,
    /// High for one clock when the signs are ready.
    pub done: OutputReg<bool>,
    /// Two for each reference, I first, from bit 0 up; 1 is negative. They hold until the next start.
    pub signs: OutputReg,
    /// The identity's remainder by 6, a clock after it: the place of port 0's first reference in a slot.
    pub comb: Output,
    symbol_factor: Reg,
    product: Reg,
    /// Bit n: the start was n + 1 clocks ago.
    started: Reg,
    /// Its bits that are still to be added, and the number of the lowest.
    seed: Reg,
    bit_number: Reg,
    adding: Reg<bool>,
    /// The signs for a seed of zero, and what each bit changes in them.
    plain: Const,
    changes: Table,
    remainders: Rom,
    prefix_bit: Const,
    cell_bits: Const,
    last_bit: Const,
}

impl ReferenceSigns {
    /// Clocks from `start` to `done`: two to the product, one to the seed, and one for each of its bits.
    pub const LATENCY: usize = 3 + SEED.bits();

    pub fn new(extended_prefix: bool) -> Self {
        let signs = |seed: u32| -> i64 {
            (0..SIGNS.bits())
                .zip(gold(seed, FIRST_REFERENCE_BIT))
                .map(|(n, bit)| i64::from(bit) << n)
                .sum()
        };
        Self {
            start: Input::default(),
            cell_id: Input::new(CELL_ID),
            slot: Input::new(SLOT),
            symbol: Input::new(SYMBOL),
            done: OutputReg::default(),
            signs: OutputReg::data(SIGNS),
            comb: Output::new(COMB),
            symbol_factor: Reg::data(SYMBOL_FACTOR),
            product: Reg::data(PRODUCT),
            started: Reg::new(unsigned(2)),
            seed: Reg::data(SEED),
            bit_number: Reg::data(Format::up_to(SEED.bits())),
            adding: Reg::default(),
            plain: Const::hex(signs(0)),
            changes: Table::hex((0..SEED.bits()).map(|bit| signs(1 << bit) ^ signs(0))),
            remainders: Rom::new((0..=CELL_ID.max()).map(|id| id % REFERENCE_SPACING as i64)),
            prefix_bit: Const::new((!extended_prefix).into()),
            cell_bits: Const::count(CELL_FACTOR.bits()),
            last_bit: Const::count(SEED.bits() - 1),
        }
    }
}

impl Logic for ReferenceSigns {
    #[hdl_gen]
    fn update(&mut self) {
        self.remainders.address.next = self.cell_id.val();
        self.comb.next = self.remainders.data.val();

        // The standard's 7 (slot + 1) + symbol + 1, times twice the identity plus 1.
        let doubled_id = self.cell_id.val() << 1;
        self.symbol_factor.next = (self.slot.val() << 3) - self.slot.val() + self.symbol.val() + 8;
        self.product.next = self.symbol_factor.val() * (doubled_id | 1);
        self.started.next = (self.started.val() << 1) | self.start.val().to_bits();

        let is_last = self.bit_number.val() == self.last_bit.val();
        self.done.next = self.adding.val() && is_last;
        if self.started.val().get_bit(1) {
            self.seed.next =
                (self.product.val() << self.cell_bits.val()) | doubled_id | self.prefix_bit.val();
            self.signs.next = self.plain.val();
            self.bit_number.next = 0;
            self.adding.next = true;
        } else if self.adding.val() {
            if self.seed.val().get_bit(0) {
                self.signs.next = self.signs.val() ^ self.changes.at(self.bit_number.val());
            }
            self.seed.next = self.seed.val() >> 1;
            self.bit_number.next = self.bit_number.val() + 1;
            self.adding.next = !is_last;
        }
    }
}
