use rxgen_hdl::prelude::*;

use super::partial_energy::PartialEnergy;
use super::{CORRECTED, ENERGY};
use crate::standard::symbol_zero_bits;

/// Decides each symbol: the largest energy in four 8-chip correlations, out of 16.
///
/// It keeps the samples in block RAM, and makes 8 passes over a symbol's chips, each for two
/// candidates. Two more passes, one sample early and one late, measure the timing error. A start
/// abandons the symbol in progress.
///
/// Samples come at least 2 clocks apart. Latency from the start: 266 clocks for the symbol, and
/// 339 for the lateness.
#[derive(Module)]
pub struct Despreader {
    /// 2 a chip, filtered and free of offset. Signed, 6 bits; -32 counts as -31.
    pub samples: StreamIn<Iq>,
    /// High for one clock, LAG samples after the one that holds a symbol's last chip.
    pub start: Input<bool>,
    /// 0 to 15.
    pub symbols: StreamOut,
    /// With a symbol: the sum of its squared correlations, over 64.
    pub energy: OutputReg,
    /// That energy one sample later, minus the same one sample earlier.
    pub lateness: StreamOut,
    limited: Narrow<Iq>,
    head: Reg,
    /// The address of the symbol's first chip.
    first: Reg,
    running: Reg<bool>,
    /// 0 to 7 for the candidates, 8 for early, 9 for late.
    pass: Reg,
    index: Reg,
    /// The candidate of this pass, without its top bit.
    rotation: Wire,
    fetched: Reg<bool>,
    fetched_index: Reg,
    reference: Reg<bool>,
    /// The pass whose energies come next, if there is one.
    judged: Reg,
    judging: Reg<bool>,
    history: Ram<Iq>,
    meter: PartialEnergy,
    /// Bit n is chip n of symbol 0.
    sequence: Const,
    lag: Const,
}

impl Despreader {
    pub const LATENCY: usize = 266;
    pub const LATENESS_LATENCY: usize = 339;

    /// `lag` is the samples between a symbol's last chip and its start pulse: 1 or more.
    pub fn new(lag: usize) -> Self {
        let address = unsigned(8);
        Self {
            samples: StreamIn::new(CORRECTED),
            start: Input::default(),
            symbols: StreamOut::new(unsigned(4)),
            energy: OutputReg::data(ENERGY),
            lateness: StreamOut::new(signed(ENERGY.bits() + 1)),
            limited: Narrow::new(0, CORRECTED),
            head: Reg::new(address),
            first: Reg::data(address),
            running: Reg::default(),
            pass: Reg::data(unsigned(4)),
            index: Reg::data(unsigned(5)),
            rotation: Wire::new(unsigned(3)),
            fetched: Reg::default(),
            fetched_index: Reg::data(unsigned(5)),
            reference: Reg::default().without_reset(),
            judged: Reg::data(unsigned(4)),
            judging: Reg::default(),
            history: Ram::new(address.bits(), CORRECTED),
            meter: PartialEnergy::default(),
            sequence: Const::new(symbol_zero_bits()),
            lag: Const::count(lag),
        }
    }
}

impl Logic for Despreader {
    #[hdl_gen]
    fn update(&mut self) {
        self.limited.next = self.samples.data.val();
        self.history.write_enable.next = self.samples.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = self.limited.val();
        if self.samples.valid.val() {
            self.head.next = self.head.val() + 1;
        }

        self.rotation.next = self.pass.val();
        if self.pass.val().get_bit(3) {
            self.rotation.next = self.symbols.data.val();
        }
        self.history.read_enable.next = self.running.val();
        self.history.read_address.next = self.first.val() + (self.index.val() << 1);
        self.reference.next =
            self.sequence.val().get_bit((self.index.val() - (self.rotation.val() << 2)) & 31);
        self.fetched.next = self.running.val();
        self.fetched_index.next = self.index.val();
        self.meter.chips.valid.next = self.fetched.val();
        self.meter.chips.data.next = self.history.read_data.val();
        self.meter.index.next = self.fetched_index.val();
        self.meter.reference.next = self.reference.val();

        if self.running.val() {
            self.index.next = self.index.val() + 1;
            if self.index.val() == 31 {
                self.pass.next = self.pass.val() + 1;
                self.judged.next = self.pass.val();
                self.judging.next = true;
                // The early pass waits for the decision.
                self.running.next = self.pass.val() != 7 && self.pass.val() != 9;
                if self.pass.val() == 7 {
                    self.first.next = self.first.val() - 1;
                } else if self.pass.val() == 8 {
                    self.first.next = self.first.val() + 2;
                }
            }
        }

        self.symbols.valid.next = false;
        self.lateness.valid.next = false;
        if self.meter.energies.valid.val() && self.judging.val() {
            if !self.judged.val().get_bit(3) {
                if self.meter.energies.data.val() > self.energy.val() {
                    self.energy.next = self.meter.energies.data.val();
                    self.symbols.data.next =
                        (self.meter.twin.val().to_bits() << 3) | self.judged.val();
                }
                if self.judged.val() == 7 && self.meter.twin.val() {
                    self.symbols.valid.next = true;
                    self.running.next = true;
                }
            } else {
                if self.meter.twin.val() == self.symbols.data.val().get_bit(3) {
                    self.lateness.data.next =
                        self.meter.energies.data.val() - self.lateness.data.val();
                }
                self.lateness.valid.next = self.judged.val().get_bit(0) && self.meter.twin.val();
            }
        }
        if self.symbols.valid.val() {
            self.lateness.data.next = 0;
        }

        if self.start.val() {
            self.first.next = self.head.val() - 63 - self.lag.val();
            self.running.next = true;
            self.pass.next = 0;
            self.index.next = 0;
            self.judging.next = false;
            self.fetched.next = false;
            self.energy.next = 0;
            self.symbols.data.next = 0;
            self.symbols.valid.next = false;
        }
    }
}
