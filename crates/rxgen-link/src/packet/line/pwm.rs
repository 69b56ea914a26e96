use rxgen_hdl::prelude::*;

use super::format::{LEAD_IN_CHIPS, LONGEST_GAP, LONGEST_PULSE};
use super::symbol::SymbolOut;

/// Pulse-width decoder: each bit is the chip after a rising edge. It has no latency.
///
/// A pulse of over 3 chips, or a gap of over 4, is a violation. Many transmitters send such pulses to
/// mark the start of the data, so before the first byte they only void the bits so far.
#[derive(Module)]
pub struct PwmDecoder {
    /// The demodulator's decisions.
    pub chips: StreamIn<bool>,
    /// A packet is being received.
    pub open: Input<bool>,
    /// High for one clock with each of its bytes.
    pub has_byte: Input<bool>,
    #[flatten]
    pub symbol: SymbolOut,
    /// The bits so far are void.
    pub restart: Output<bool>,
    previous: Reg<bool>,
    /// The previous chip began a pulse of this packet.
    has_risen: Reg<bool>,
    /// Equal chips in a row up to the previous one, as far as a gap may have.
    run: Reg,
    /// Chips in which the first byte may still be marked; 0 once it has come.
    lead_in: Reg,
    longest_pulse: Const,
    longest_gap: Const,
    lead_in_chips: Const,
}

impl Default for PwmDecoder {
    fn default() -> Self {
        Self {
            chips: StreamIn::default(),
            open: Input::default(),
            has_byte: Input::default(),
            symbol: SymbolOut::new(1),
            restart: Output::default(),
            previous: Reg::default(),
            has_risen: Reg::default(),
            run: Reg::new(Format::up_to(LONGEST_GAP)),
            lead_in: Reg::new(Format::up_to(LEAD_IN_CHIPS)),
            longest_pulse: Const::count(LONGEST_PULSE),
            longest_gap: Const::count(LONGEST_GAP),
            lead_in_chips: Const::count(LEAD_IN_CHIPS),
        }
    }
}

impl Logic for PwmDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let (is_new, chip) = (self.chips.valid.val(), self.chips.data.val());
        let stays = chip == self.previous.val();
        let longest = if chip { self.longest_pulse.val() } else { self.longest_gap.val() };
        let is_too_long = is_new && stays && self.run.val() == longest;
        let is_leading = self.lead_in.val() != 0;
        self.symbol.valid.next = is_new && self.has_risen.val();
        self.symbol.value.next = chip.to_bits();
        self.symbol.violated.next = is_too_long && !is_leading;
        self.restart.next = is_too_long;
        if is_new {
            self.previous.next = chip;
            self.has_risen.next = self.open.val() && chip && !stays;
        }
        if !self.open.val() || is_new && !stays {
            self.run.next = 1;
        } else if is_new && !is_too_long {
            self.run.next = self.run.val() + 1;
        }
        if !self.open.val() {
            self.lead_in.next = self.lead_in_chips.val();
        } else if self.has_byte.val() {
            self.lead_in.next = 0;
        } else if is_new && is_leading {
            self.lead_in.next = self.lead_in.val() - 1;
        }
    }
}
