use rxgen_hdl::prelude::*;

use super::symbol::SymbolOut;

/// Manchester decoder: two unequal chips make a bit. It has no latency.
#[derive(Module)]
pub struct ManchesterDecoder {
    /// The demodulator's decisions.
    pub chips: StreamIn<bool>,
    /// A packet is being received. Otherwise the next chip is a bit's first.
    pub open: Input<bool>,
    #[flatten]
    pub symbol: SymbolOut,
    previous: Reg<bool>,
    is_second: Reg<bool>,
    /// The second chip of a 1.
    one_ends_in: Const<bool>,
}

impl ManchesterDecoder {
    pub fn new(one_ends_in: bool) -> Self {
        Self {
            chips: StreamIn::default(),
            open: Input::default(),
            symbol: SymbolOut::new(1),
            previous: Reg::default(),
            is_second: Reg::default(),
            one_ends_in: Const::new(one_ends_in),
        }
    }
}

impl Logic for ManchesterDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let chip = self.chips.data.val();
        let is_due = self.chips.valid.val() && self.is_second.val();
        self.symbol.valid.next = is_due;
        self.symbol.value.next = (chip == self.one_ends_in.val()).to_bits();
        self.symbol.violated.next = is_due && chip == self.previous.val();
        if self.chips.valid.val() {
            self.previous.next = chip;
        }
        self.is_second.next = self.open.val() && (self.is_second.val() ^ self.chips.valid.val());
    }
}

/// Differential Manchester decoder: a 0 changes the level before both of its chips, and a 1 before one.
///
/// Some transmitters leave out the change at the start of a 1, and others that in its middle. A
/// packet's first 1 shows which, and the rest must agree. It has no latency.
#[derive(Module)]
pub struct DifferentialDecoder {
    /// The demodulator's decisions.
    pub chips: StreamIn<bool>,
    /// A packet is being received. Otherwise the next chip is a bit's first.
    pub open: Input<bool>,
    #[flatten]
    pub symbol: SymbolOut,
    previous: Reg<bool>,
    /// The previous chip equalled the one before it.
    stayed: Reg<bool>,
    is_second: Reg<bool>,
    /// Some bit of this packet has kept the level at its start; in its middle.
    has_kept_start: Reg<bool>,
    has_kept_middle: Reg<bool>,
}

impl Default for DifferentialDecoder {
    fn default() -> Self {
        Self {
            chips: StreamIn::default(),
            open: Input::default(),
            symbol: SymbolOut::new(1),
            previous: Reg::default(),
            stayed: Reg::default(),
            is_second: Reg::default(),
            has_kept_start: Reg::default(),
            has_kept_middle: Reg::default(),
        }
    }
}

impl Logic for DifferentialDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let stays = self.chips.data.val() == self.previous.val();
        let is_due = self.chips.valid.val() && self.is_second.val();
        let keeps_start = self.has_kept_start.val() || is_due && self.stayed.val();
        let keeps_middle = self.has_kept_middle.val() || is_due && stays;
        self.symbol.valid.next = is_due;
        self.symbol.value.next = (self.stayed.val() || stays).to_bits();
        self.symbol.violated.next = is_due && keeps_start && keeps_middle;
        if self.chips.valid.val() {
            self.previous.next = self.chips.data.val();
            self.stayed.next = stays;
        }
        self.is_second.next = self.open.val() && (self.is_second.val() ^ self.chips.valid.val());
        self.has_kept_start.next = self.open.val() && keeps_start;
        self.has_kept_middle.next = self.open.val() && keeps_middle;
    }
}
