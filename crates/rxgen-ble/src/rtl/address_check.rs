use rxgen_hdl::prelude::*;

use crate::method::{FIRST_PLACE, Gear, STEP_PLACE};
use crate::standard::ADDRESS_BITS;

/// Leads the loops through the known bits, and confirms the access address by their decisions.
///
/// It gives up at the second wrong decision. Bits come at least 3 clocks apart. Latency: 1 clock to
/// `matched`, and 2 to what it says of the next bit.
#[derive(Module)]
pub struct AddressCheck {
    /// High for one clock. Three bits of the preamble come next.
    pub restart: Input<bool>,
    /// The detector's decisions.
    pub bits: StreamIn<bool>,
    /// The address to confirm, with its first bit on the air lowest.
    pub access_address: Input,
    /// The signal is weak, so the loops slow down after a flawless address.
    pub is_noisy: Input<bool>,
    /// With a bit: the loops' last error was large.
    pub is_astray: Input<bool>,
    /// The next bit is known.
    pub is_confirming: OutputReg<bool>,
    /// While it is confirming: the value of the next bit.
    pub known: OutputReg<bool>,
    /// How fast the loops are to follow the next bit.
    pub gear: OutputReg<Gear>,
    /// It is confirming the second half of the address.
    pub is_promising: Output<bool>,
    /// High for one clock: the whole address has been confirmed.
    pub matched: OutputReg<bool>,
    /// One decision was wrong, or the phase stepped at the start of the address.
    pub has_flaw: OutputReg<bool>,
    was_wrong: Reg<bool>,
    /// Of the next bit, from the start of the address.
    place: Reg,
    first_place: Const,
    last_place: Const,
    step_place: Const,
    settle_place: Const,
    fast_place: Const,
}

impl Default for AddressCheck {
    fn default() -> Self {
        let last_place = ADDRESS_BITS as i64 - 1;
        Self {
            restart: Input::default(),
            bits: StreamIn::default(),
            access_address: Input::new(unsigned(ADDRESS_BITS)),
            is_noisy: Input::default(),
            is_astray: Input::default(),
            is_confirming: OutputReg::default(),
            known: OutputReg::default(),
            gear: OutputReg::default(),
            is_promising: Output::default(),
            matched: OutputReg::default(),
            has_flaw: OutputReg::default(),
            was_wrong: Reg::default(),
            place: Reg::new(Format::holding(FIRST_PLACE, last_place)),
            first_place: Const::new(FIRST_PLACE),
            last_place: Const::hex(last_place),
            step_place: Const::new(STEP_PLACE),
            settle_place: Const::new(Gear::SETTLE_PLACE),
            fast_place: Const::new(Gear::FAST_PLACE),
        }
    }
}

impl Logic for AddressCheck {
    #[hdl_gen]
    fn update(&mut self) {
        let (place, address) = (self.place.val(), self.access_address.val());
        let is_confirming = self.is_confirming.val();
        // The preamble alternates into the address.
        self.known.next = if place < 0 {
            address.get_bit(0) ^ place.get_bit(0)
        } else {
            ((address >> (place & self.last_place.val())) & 1) == 1
        };
        if is_confirming {
            self.gear.next = if place < self.settle_place.val() {
                Gear::Seize
            } else if place < self.fast_place.val() {
                Gear::Settle
            } else {
                Gear::Fast
            };
        }
        // A flaw raises the scatter by itself.
        if self.matched.val() && self.is_noisy.val() && !self.has_flaw.val() {
            self.gear.next = Gear::Slow;
        }
        self.is_promising.next = is_confirming && place > (self.last_place.val() >> 1);

        self.matched.next = false;
        if self.restart.val() {
            self.is_confirming.next = true;
            self.has_flaw.next = false;
            self.was_wrong.next = false;
            self.place.next = self.first_place.val();
        } else if is_confirming && self.bits.valid.val() {
            let is_wrong = place >= 0 && self.bits.data.val() != self.known.val();
            let gives_up = is_wrong && self.was_wrong.val();
            let is_step = place >= 0 && place < self.step_place.val() && self.is_astray.val();
            let is_last = place == self.last_place.val();
            self.has_flaw.next = self.has_flaw.val() || is_wrong || is_step;
            self.was_wrong.next = self.was_wrong.val() || is_wrong;
            self.is_confirming.next = !gives_up && !is_last;
            self.matched.next = !gives_up && is_last;
            self.place.next = place + 1;
        }
    }
}
