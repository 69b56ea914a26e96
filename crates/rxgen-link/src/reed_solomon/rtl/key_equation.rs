use rxgen_hdl::prelude::*;

use super::BYTE;
use super::galois::GaloisMultiplier;
use crate::reed_solomon::code::{MOST_ERRORS, PARITY};

/// The cell that starts as 1, above the syndromes and 16 zeros. The next is never written, and so is 0.
const TOP_CELL: usize = PARITY + MOST_ERRORS;
/// A cell is written when the cursor is this far past it.
const WRITE_LAG: usize = 2;
const LAST_CURSOR: usize = TOP_CELL + WRITE_LAG;
pub const CELL: Format = Format::up_to(LAST_CURSOR);

/// Finds the error locator and the error evaluator from the syndromes.
///
/// This is Sarwate and Shanbhag's form of the Berlekamp-Massey algorithm, which needs no division. In
/// each of 32 rounds, cell i of δ becomes γ δ(i + 1) + δ(0) θ(i). Then cells 0 to 15 hold the
/// evaluator and cells 16 to 32 the locator, lowest power first.
///
/// Latency: 3,283 clocks from the last syndrome.
#[derive(Module)]
pub struct KeyEquation {
    /// 32 of them.
    pub syndromes: StreamIn,
    /// High for one clock: the outputs hold until the next syndrome.
    pub solved: OutputReg<bool>,
    /// The errors that the locator must have roots for. More than 16 cannot be corrected.
    pub errors: OutputReg,
    /// The cell to read.
    pub address: Input,
    /// Its δ, one clock later.
    pub coefficient: Output,
    /// Each word is δ, then θ.
    cells: WideRam,
    solving: Reg<bool>,
    round: Reg,
    /// The cell being read. While cells are loaded, one more than the next to load.
    cursor: Reg,
    /// The second of a cell's two clocks.
    is_late: Reg<bool>,
    /// δ(0) at the start of the round.
    discrepancy: Reg,
    gamma: Reg,
    /// In this round the locator grows, and θ takes over δ.
    growing: Reg<bool>,
    left: Reg,
    right: Reg,
    multiplier: GaloisMultiplier,
    new_delta: Reg,
    new_theta: Reg,
    writing: Reg<bool>,
    syndrome_count: Const,
    write_lag: Const,
    last_cursor: Const,
}

impl KeyEquation {
    /// Clocks from the last syndrome to `solved`.
    pub const LATENCY: usize = LAST_CURSOR - PARITY + 1 + PARITY * 2 * (LAST_CURSOR + 1);
}

impl Default for KeyEquation {
    fn default() -> Self {
        Self {
            syndromes: StreamIn::new(BYTE),
            solved: OutputReg::default(),
            errors: OutputReg::data(Format::up_to(PARITY)),
            address: Input::new(CELL),
            coefficient: Output::new(BYTE),
            cells: WideRam::new(CELL.bits(), 2, BYTE),
            solving: Reg::default(),
            round: Reg::new(Format::up_to(PARITY - 1)),
            cursor: Reg::new(CELL).reset_to(1),
            is_late: Reg::default(),
            discrepancy: Reg::data(BYTE),
            gamma: Reg::data(BYTE),
            growing: Reg::default(),
            left: Reg::data(BYTE),
            right: Reg::data(BYTE),
            multiplier: GaloisMultiplier::default(),
            new_delta: Reg::data(BYTE),
            new_theta: Reg::data(BYTE),
            writing: Reg::default(),
            syndrome_count: Const::count(PARITY),
            write_lag: Const::count(WRITE_LAG),
            last_cursor: Const::count(LAST_CURSOR),
        }
    }
}

impl Logic for KeyEquation {
    #[hdl_gen]
    fn update(&mut self) {
        let (cursor, round, errors) = (self.cursor.val(), self.round.val(), self.errors.val());
        let is_at_end = cursor == self.last_cursor.val();
        let (delta, theta) = (self.cells.read_data[0].val(), self.cells.read_data[1].val());
        self.cells.read_enable.next = !self.writing.val() && !self.is_late.val();
        self.cells.read_address.next = if self.solving.val() { cursor } else { self.address.val() };
        self.cells.write_enable.next = self.writing.val();
        self.cells.write_address.next = cursor - self.write_lag.val();
        self.cells.write_data[0].next = self.new_delta.val();
        self.cells.write_data[1].next = self.new_theta.val();
        self.coefficient.next = delta;

        // The multiplier takes turns with the two products of a cell.
        self.left.next = if self.is_late.val() { delta } else { theta };
        self.right.next =
            if self.is_late.val() { self.gamma.val() } else { self.discrepancy.val() };
        self.multiplier.left.next = self.left.val();
        self.multiplier.right.next = self.right.val();
        let product = self.multiplier.product.val();
        self.growing.next = self.discrepancy.val() != 0 && errors <= round >> 1;

        self.writing.next = false;
        self.solved.next = false;
        if !self.solving.val() {
            let is_padding = cursor > self.syndrome_count.val();
            let padding = (cursor == self.last_cursor.val() - 1).to_bits();
            let loaded = if is_padding { padding } else { self.syndromes.data.val() };
            self.new_delta.next = loaded;
            self.new_theta.next = loaded;
            self.gamma.next = 1;
            if is_at_end {
                self.solving.next = true;
                self.cursor.next = 0;
                self.errors.next = 0;
            } else if is_padding || self.syndromes.valid.val() {
                self.writing.next = true;
                self.cursor.next = cursor + 1;
            }
        } else if !self.is_late.val() {
            self.is_late.next = true;
            self.new_delta.next = self.new_delta.val() ^ product;
            self.writing.next = cursor >= self.write_lag.val();
        } else {
            self.is_late.next = false;
            self.new_delta.next = product;
            self.new_theta.next = if self.growing.val() { delta } else { self.left.val() };
            self.cursor.next = cursor + 1;
            if cursor == 0 {
                self.discrepancy.next = delta;
            }
            if is_at_end {
                let is_solved = round == self.syndrome_count.val() - 1;
                self.round.next = round + 1;
                self.cursor.next = is_solved.to_bits();
                self.solving.next = !is_solved;
                self.solved.next = is_solved;
                if self.growing.val() {
                    self.gamma.next = self.discrepancy.val();
                    self.errors.next = round + 1 - errors;
                }
            }
        }
    }
}
