use rxgen_hdl::prelude::*;

use super::galois::{GaloisMultiplier, LinearMap};
use super::{BYTE, PLACE};
use crate::reed_solomon::code::{FIRST_ROOT, PARITY, beta};

/// Evaluates a stored word at each of the generator's 32 roots, by Horner's rule.
///
/// Latency: 32 clocks for each byte of the word, and 2.
#[derive(Module)]
pub struct Syndromes {
    /// High for one clock: a word is ready.
    pub start: Input<bool>,
    /// The place of its last byte.
    pub last_place: Input,
    /// The place to read.
    pub place: OutputReg,
    /// What is there, one clock later.
    pub element: Input,
    /// For the first root, then the next. The data is the running sum.
    pub syndromes: StreamOut,
    running: Reg<bool>,
    /// The element is the word's first, or its last.
    is_first: Reg<bool>,
    is_last: Reg<bool>,
    root: Reg,
    next_root: LinearMap,
    multiplier: GaloisMultiplier,
    first_root: Const,
    last_root: Const,
}

impl Syndromes {
    /// Clocks from `start` to the last syndrome.
    pub const fn latency(word_bytes: usize) -> usize {
        PARITY * word_bytes + 2
    }
}

impl Default for Syndromes {
    fn default() -> Self {
        Self {
            start: Input::default(),
            last_place: Input::new(PLACE),
            place: OutputReg::new(PLACE),
            element: Input::new(BYTE),
            syndromes: StreamOut::new(BYTE),
            running: Reg::default(),
            is_first: Reg::default(),
            is_last: Reg::default(),
            root: Reg::data(BYTE),
            next_root: LinearMap::times(beta(1)),
            multiplier: GaloisMultiplier::default(),
            first_root: Const::hex(beta(FIRST_ROOT).into()),
            last_root: Const::hex(beta(FIRST_ROOT + PARITY as i64 - 1).into()),
        }
    }
}

impl Logic for Syndromes {
    #[hdl_gen]
    fn update(&mut self) {
        let is_at_end = self.running.val() && self.place.val() == self.last_place.val();
        self.place.next = if self.running.val() && !is_at_end { self.place.val() + 1 } else { 0 };
        self.is_first.next = !self.running.val() || self.place.val() == 0;
        self.is_last.next = is_at_end;

        self.multiplier.left.next = self.syndromes.data.val();
        self.multiplier.right.next = self.root.val();
        let carried = if self.is_first.val() { 0 } else { self.multiplier.product.val() };
        self.syndromes.data.next = carried ^ self.element.val();
        self.syndromes.valid.next = self.is_last.val();

        self.next_root.argument.next = self.root.val();
        if self.is_last.val() {
            self.root.next = self.next_root.image.val();
            self.running.next = self.root.val() != self.last_root.val();
        }
        if self.start.val() {
            self.root.next = self.first_root.val();
            self.running.next = true;
        }
    }
}
