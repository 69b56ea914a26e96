use rxgen_hdl::prelude::*;

use super::format::MOST_IDLE_CHIPS;
use super::symbol::SymbolOut;

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Character {
    Idle,
    Data,
    Stop,
}

/// UART decoder: gives the eight bits after each start bit. It has no latency.
///
/// A stop bit of 0 is a violation, as are 64 idle bits in a row. The bits come out before their stop
/// bit, so a signal may end without the last one.
#[derive(Module)]
pub struct UartDecoder {
    /// The demodulator's decisions.
    pub chips: StreamIn<bool>,
    /// A packet is being received. Otherwise the next 0 is a start bit.
    pub open: Input<bool>,
    #[flatten]
    pub symbol: SymbolOut,
    part: Reg<Character>,
    /// Chips of this part so far.
    count: Reg,
    last_data_bit: Const,
    most_idle_chips: Const,
}

impl Default for UartDecoder {
    fn default() -> Self {
        Self {
            chips: StreamIn::default(),
            open: Input::default(),
            symbol: SymbolOut::new(1),
            part: Reg::default(),
            count: Reg::new(Format::up_to(MOST_IDLE_CHIPS)),
            last_data_bit: Const::new(i64::from(u8::BITS) - 1),
            most_idle_chips: Const::count(MOST_IDLE_CHIPS),
        }
    }
}

impl Logic for UartDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let chip = self.chips.data.val();
        self.symbol.valid.next = self.chips.valid.val() && self.part.val() == Character::Data;
        self.symbol.value.next = chip.to_bits();
        self.symbol.violated.next = false;
        if !self.open.val() {
            self.part.next = Character::Idle;
            self.count.next = 0;
        } else if self.chips.valid.val() {
            self.count.next = self.count.val() + 1;
            match self.part.val() {
                Character::Idle => {
                    self.symbol.violated.next =
                        chip && self.count.val() == self.most_idle_chips.val();
                    if !chip {
                        self.part.next = Character::Data;
                        self.count.next = 0;
                    }
                }
                Character::Data => {
                    if self.count.val() == self.last_data_bit.val() {
                        self.part.next = Character::Stop;
                    }
                }
                Character::Stop => {
                    self.symbol.violated.next = !chip;
                    self.part.next = Character::Idle;
                    self.count.next = 0;
                }
            }
        }
    }
}
