//! What the decoder of any line code gives the block that gathers bytes.

use rxgen_hdl::prelude::*;

/// What this clock's chip brings. It suits a `#[flatten]` field.
#[derive(Bundle)]
pub struct SymbolOut {
    /// The chip completes a bit, or a code word.
    pub valid: Output<bool>,
    /// With `valid`: that bit, or the bits that the code word stands for.
    pub value: Output,
    /// The chip breaks the code, which overrides `valid`.
    pub violated: Output<bool>,
}

/// The same, inside the parent.
#[derive(Bundle)]
pub struct Symbol {
    /// This clock's chip completes a bit, or a code word.
    pub valid: Wire<bool>,
    pub value: Wire,
    /// This clock's chip breaks the code.
    pub violated: Wire<bool>,
}

impl SymbolOut {
    pub fn new(bits: usize) -> Self {
        let value = Output::new(unsigned(bits));
        Self { valid: Output::default(), value, violated: Output::default() }
    }
}

impl Symbol {
    pub fn new(bits: usize) -> Self {
        Self { valid: Wire::default(), value: Wire::new(unsigned(bits)), violated: Wire::default() }
    }

    #[hdl_gen]
    pub fn join(from: &mut SymbolOut, to: &mut Self) {
        to.valid.next = from.valid.val();
        to.value.next = from.value.val();
        to.violated.next = from.violated.val();
    }
}
