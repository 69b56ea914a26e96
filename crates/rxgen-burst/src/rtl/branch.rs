use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::*;

use super::{LEVEL, POLAR, POSITION};
use crate::format::PILOTS;

/// The table's entry for a symbol at the pilots' level, and its amplitude. Entries are 1.5 dB apart.
const USUAL_SIZE: i32 = 10;
const USUAL_AMPLITUDE: f64 = 21.0;

/// One antenna's burst memory and channel estimate.
///
/// A symbol takes 8 slots of one pair of multipliers: five weigh the pilots for the next symbol's
/// channel, and two multiply this symbol by the conjugate of its own.
#[derive(Module)]
pub struct Branch {
    pub polar: StreamIn,
    pub head: Input,
    pub address: Input,
    /// The size of the symbol at `address`, one clock later.
    pub size: Output,
    /// The pilots' size, and the phase to remove; one clock after `address`.
    pub level: Input,
    pub phase: Input,
    /// Two clocks after `address`: the symbol starts a pilot's sum, or adds to it.
    pub opening: Input<bool>,
    pub adding: Input<bool>,
    /// The slots are in use.
    pub equalising: Input<bool>,
    pub slot: Input,
    /// In slots 0 to 4: a pilot's weight, in 1/64.
    pub weight: Input,
    /// In the second slot of the following symbol.
    pub sum: OutputReg<Iq>,
    store: Ram,
    relative_size: Narrow,
    phasors: PhasorTable,
    pilots: Vec<Reg<Iq>>,
    rounded: Narrow<Iq>,
    channel: Reg<Iq>,
    operand: Reg<Iq>,
    factor: Reg,
    product: Reg<Iq>,
    usual_eighths: Const,
}

impl Default for Branch {
    fn default() -> Self {
        let amplitude = |size: i32| USUAL_AMPLITUDE * (f64::from(size - USUAL_SIZE) / 4.0).exp2();
        let amplitudes: Vec<f64> = [0.0].into_iter().chain((1..16).map(amplitude)).collect();
        Self {
            polar: StreamIn::new(POLAR),
            head: Input::new(POSITION),
            address: Input::new(POSITION),
            size: Output::new(LEVEL),
            level: Input::new(LEVEL),
            phase: Input::new(unsigned(8)),
            opening: Input::default(),
            adding: Input::default(),
            equalising: Input::default(),
            slot: Input::new(unsigned(3)),
            weight: Input::new(signed(8)),
            sum: OutputReg::data(signed(17)),
            store: Ram::new(POSITION.bits(), POLAR),
            relative_size: Narrow::new(0, unsigned(4)),
            phasors: PhasorTable::new(6, &amplitudes, 0.0),
            pilots: several(PILOTS, || Reg::data(signed(9))),
            rounded: Narrow::new(6, signed(9)),
            channel: Reg::data(signed(9)),
            operand: Reg::data(signed(9)),
            factor: Reg::data(signed(8)),
            product: Reg::data(signed(16)),
            usual_eighths: Const::new((2 * USUAL_SIZE).into()),
        }
    }
}

impl Logic for Branch {
    #[hdl_gen]
    fn update(&mut self) {
        self.store.write_enable.next = self.polar.valid.val();
        self.store.write_address.next = self.head.val();
        self.store.write_data.next = self.polar.data.val();
        self.store.read_enable.next = self.address.val() != self.head.val();
        self.store.read_address.next = self.address.val();
        self.size.next = self.store.read_data.val() >> 8;
        self.relative_size.next =
            (self.size.val() - self.level.val() + self.usual_eighths.val()) >> 1;
        self.phasors.size.next = self.relative_size.val();
        self.phasors.angle.next = (self.store.read_data.val() - self.phase.val()) >> 2;

        if self.opening.val() || self.equalising.val() && self.slot.val() < 5 {
            for n in 0..4 {
                self.pilots[n].next = self.pilots[n + 1].val();
            }
            self.pilots[4].next = self.pilots[0].val();
        }
        if self.opening.val() {
            self.pilots[4].next = self.phasors.phasor.val();
        } else if self.adding.val() {
            self.pilots[4].next = self.pilots[4].val() + self.phasors.phasor.val();
        }

        self.rounded.next = self.sum.val();
        if self.equalising.val() {
            self.operand.next = self.pilots[0].val();
            self.factor.next = self.weight.val();
            if self.slot.val() == 5 {
                self.operand.next = !self.channel.val();
                self.factor.next = self.phasors.phasor.iq().re;
            } else if self.slot.val() == 6 {
                self.operand.next = J * !self.channel.val();
                self.factor.next = self.phasors.phasor.iq().im;
            }
            // Each product reaches the sum two slots after its operands were chosen.
            self.product.next = self.operand.val() * self.factor.val();
            self.sum.next = self.sum.val() + self.product.val();
            if self.slot.val() == 2 || self.slot.val() == 7 {
                self.sum.next = self.product.val();
            }
            if self.slot.val() == 7 {
                self.channel.next = self.rounded.val();
            }
        }
    }
}
