use rxgen_dsp::Logarithm;
use rxgen_hdl::prelude::*;

use super::SYMBOL;

/// The larger part of a value plus half the smaller: its size, to within 12 %. Latency: 2 clocks.
#[derive(Module)]
pub struct Amplitude {
    pub value: Input<Iq>,
    pub size: OutputReg,
    parts: Vec<Reg>,
}

impl Default for Amplitude {
    fn default() -> Self {
        Self {
            value: Input::new(SYMBOL),
            size: OutputReg::data(unsigned(SYMBOL.bits())),
            parts: several(2, || Reg::data(unsigned(SYMBOL.bits() - 1))),
        }
    }
}

impl Logic for Amplitude {
    #[hdl_gen]
    fn update(&mut self) {
        // Inverting stands in for negating.
        self.parts[0].next = self.value.iq().re ^ (self.value.iq().re >> 11);
        self.parts[1].next = self.value.iq().im ^ (self.value.iq().im >> 11);
        self.size.next = self.parts[0].val() + (self.parts[1].val() >> 1);
        if self.parts[1].val() > self.parts[0].val() {
            self.size.next = self.parts[1].val() + (self.parts[0].val() >> 1);
        }
    }
}

/// Holds two blocks of symbols: one fills while the other is searched.
#[derive(Module)]
pub struct BlockMemory {
    pub tdata: Input,
    pub tuser: Input,
    pub tvalid: Input<bool>,
    /// A whole block waits, and no symbol is taken.
    pub full: OutputReg<bool>,
    /// Hands that block over to the read port.
    pub take: Input<bool>,
    /// With take: tuser of its last symbol.
    pub side: OutputReg,
    /// Of the block that was handed over, a few clocks later.
    pub timestamp: OutputReg,
    pub level: Output,
    pub address: Input,
    /// One clock after its address.
    pub symbol: Output<Iq>,
    accepting: Wire<bool>,
    rounded: Narrow<Iq>,
    parts: Wire<Iq>,
    bank: Reg,
    head: Reg,
    store: Ram<Iq>,
    amplitude: Amplitude,
    /// Bit n: a symbol, or a block's first, was accepted n + 1 clocks ago.
    accepted: Reg,
    opened: Reg,
    closed: Reg,
    amplitudes: Reg,
    logarithm: Logarithm,
    taken: Reg,
    taken_level: Reg,
    block: Const,
    address_bits: Const,
}

impl BlockMemory {
    pub fn new(block: usize) -> Self {
        let address = Format::up_to(block - 1);
        let sum = unsigned(SYMBOL.bits() + address.bits());
        Self {
            tdata: Input::new(unsigned(32)),
            tuser: Input::new(unsigned(32)),
            tvalid: Input::default(),
            full: OutputReg::default(),
            take: Input::default(),
            side: OutputReg::data(unsigned(32)),
            timestamp: OutputReg::new(unsigned(32)).reset_to(-(block as i64)),
            level: Output::new(unsigned(8)),
            address: Input::new(address),
            symbol: Output::new(SYMBOL),
            accepting: Wire::default(),
            rounded: Narrow::new(16 - SYMBOL.bits(), SYMBOL),
            parts: Wire::new(signed(16)),
            bank: Reg::new(unsigned(1)),
            head: Reg::new(address),
            store: Ram::new(address.bits() + 1, SYMBOL),
            amplitude: Amplitude::default(),
            accepted: Reg::new(unsigned(2)),
            opened: Reg::new(unsigned(2)),
            closed: Reg::new(unsigned(3)),
            amplitudes: Reg::data(sum),
            logarithm: Logarithm::new(sum.bits()),
            taken: Reg::new(unsigned(4)),
            taken_level: Reg::data(unsigned(8)),
            block: Const::count(block),
            address_bits: Const::count(address.bits()),
        }
    }
}

impl Logic for BlockMemory {
    #[hdl_gen]
    fn update(&mut self) {
        self.accepting.next = self.tvalid.val() && !self.full.val();
        self.parts.next = self.tdata.val() + J * (self.tdata.val() >> 16);
        self.rounded.next = self.parts.val();
        self.store.write_enable.next = self.accepting.val();
        self.store.write_address.next =
            (self.bank.val() << self.address_bits.val()) | self.head.val();
        self.store.write_data.next = self.rounded.val();
        self.store.read_enable.next = true;
        self.store.read_address.next =
            (!self.bank.val() << self.address_bits.val()) | self.address.val();
        self.symbol.next = self.store.read_data.val();
        if self.accepting.val() {
            self.head.next = self.head.val() + 1;
            self.side.next = self.tuser.val();
            if self.head.val() == self.block.val() - 1 {
                self.head.next = 0;
                self.full.next = true;
            }
        }
        if self.take.val() {
            self.full.next = false;
            self.bank.next = !self.bank.val();
            self.timestamp.next = self.timestamp.val() + self.block.val();
        }

        self.amplitude.value.next = self.rounded.val();
        self.accepted.next = (self.accepted.val() << 1) | self.accepting.val().to_bits();
        self.opened.next =
            (self.opened.val() << 1) | (self.accepting.val() && self.head.val() == 0).to_bits();
        self.closed.next = (self.closed.val() << 1)
            | (self.accepting.val() && self.head.val() == self.block.val() - 1).to_bits();
        if self.opened.val().get_bit(1) {
            self.amplitudes.next = self.amplitude.size.val();
        } else if self.accepted.val().get_bit(1) {
            self.amplitudes.next = self.amplitudes.val() + self.amplitude.size.val();
        }
        self.logarithm.values.valid.next = self.closed.val().get_bit(2);
        self.logarithm.values.data.next = self.amplitudes.val();
        self.taken.next = (self.taken.val() << 1) | self.take.val().to_bits();
        if self.taken.val().get_bit(3) {
            self.taken_level.next = self.logarithm.eighths.data.val();
        }
        self.level.next = self.taken_level.val();
    }
}
