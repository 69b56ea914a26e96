//! NRZI, the line code in which a zero changes the level and a one keeps it.

use rxgen_hdl::prelude::*;

/// The levels for `bits`, after the level `before`.
pub fn encode(before: bool, bits: impl IntoIterator<Item = bool>) -> impl Iterator<Item = bool> {
    bits.into_iter().scan(before, |level, bit| {
        *level ^= !bit;
        Some(*level)
    })
}

/// The model of [`NrziDecoder`].
#[derive(Default)]
pub struct NrziReader {
    previous: bool,
}

impl NrziReader {
    pub fn push(&mut self, level: bool) -> bool {
        std::mem::replace(&mut self.previous, level) == level
    }
}

/// NRZI decoder: a level that equals the one before is a one. It has no latency.
#[derive(Module)]
pub struct NrziDecoder {
    /// The line's level in each bit time.
    pub levels: StreamIn<bool>,
    /// 1 where the level stayed, and 0 where it changed.
    pub bits: StreamThrough<bool>,
    previous: Reg<bool>,
}

impl NrziDecoder {
    /// Clocks from a level to its bit.
    pub const LATENCY: usize = 0;
}

impl Default for NrziDecoder {
    fn default() -> Self {
        Self {
            levels: StreamIn::default(),
            bits: StreamThrough { valid: Output::default(), data: Output::default() },
            previous: Reg::default(),
        }
    }
}

impl Logic for NrziDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.bits.valid.next = self.levels.valid.val();
        self.bits.data.next = self.levels.data.val() == self.previous.val();
        if self.levels.valid.val() {
            self.previous.next = self.levels.data.val();
        }
    }
}
