use rxgen_hdl::prelude::*;

use super::formats::{INPUT, LEVEL, SYMBOL};
use super::level_meter::LevelMeter;
use crate::method::LOUDEST;
use crate::protocol::{FULL_SCALE, Side, UNIT};

/// Holds two blocks of symbols, rounded to 12 bits: one fills while the other is searched.
///
/// Latency: 1 clock from a block's last symbol to `full`, and from an address to its symbol.
#[derive(Module)]
pub struct BlockMemory {
    /// I in bits 15:0, Q in bits 31:16.
    pub tdata: Input,
    /// The side word that comes with the symbol.
    pub tuser: Input,
    /// A symbol is offered.
    pub tvalid: Input<bool>,
    /// A whole block waits, and no symbol is taken.
    pub full: OutputReg<bool>,
    /// While `full`: hands that block over to the read port.
    pub take: Input<bool>,
    /// While `full`: tuser of the block's last symbol.
    pub side: OutputReg,
    /// The number of the first symbol of the block that was handed over.
    pub timestamp: OutputReg,
    /// That block's level in eighths of an octave, from 5 clocks after `take`.
    pub level: OutputReg,
    /// That level is too high.
    pub overdriven: Output<bool>,
    /// The number of a symbol in that block.
    pub address: Input,
    /// One clock after its address. Unit power is 512.
    pub symbol: Output<Iq>,
    parts: Wire<Iq>,
    rounded: Narrow<Iq>,
    /// The half of the RAM that fills, and where in it the next symbol goes.
    bank: Reg,
    head: Reg,
    store: Ram<Iq>,
    meter: LevelMeter,
    /// Bit n: a block was handed over n + 1 clocks ago.
    taken: Reg,
    block: Const,
    part_bits: Const,
    address_bits: Const,
    meter_latency: Const,
    loudest_level: Const,
}

impl BlockMemory {
    /// Clocks from a block's last symbol to `full`.
    pub const LATENCY: usize = 1;
    /// Clocks from an address to its symbol.
    pub const READ_LATENCY: usize = 1;
    /// Clocks from `take` to the level. The meter has finished by then, however soon `take` came.
    pub const LEVEL_LATENCY: usize = LevelMeter::LATENCY + 1;

    /// For blocks of this many symbols.
    pub fn new(block: usize) -> Self {
        let address = Format::up_to(block - 1);
        let loudest_dbfs = 20.0 * (LOUDEST * UNIT / FULL_SCALE).log10();
        Self {
            tdata: Input::new(unsigned(2 * INPUT.bits())),
            tuser: Input::new(unsigned(Side::BITS)),
            tvalid: Input::default(),
            full: OutputReg::default(),
            take: Input::default(),
            side: OutputReg::data(unsigned(Side::BITS)),
            timestamp: OutputReg::new(unsigned(32)).reset_to(-(block as i64)),
            level: OutputReg::data(LEVEL),
            overdriven: Output::default(),
            address: Input::new(address),
            symbol: Output::new(SYMBOL),
            parts: Wire::new(INPUT),
            rounded: Narrow::new(INPUT.bits() - SYMBOL.bits(), SYMBOL),
            bank: Reg::new(unsigned(1)),
            head: Reg::new(address),
            store: Ram::new(address.bits() + 1, SYMBOL),
            meter: LevelMeter::new(block),
            taken: Reg::new(unsigned(LevelMeter::LATENCY)),
            block: Const::count(block),
            part_bits: Const::count(INPUT.bits()),
            address_bits: Const::count(address.bits()),
            meter_latency: Const::count(LevelMeter::LATENCY),
            loudest_level: Const::new(LevelMeter::scale(block).count(loudest_dbfs) as i64),
        }
    }
}

impl Logic for BlockMemory {
    #[hdl_gen]
    fn update(&mut self) {
        let accepting = self.tvalid.val() && !self.full.val();
        let is_last = self.head.val() == self.block.val() - 1;
        self.parts.next = self.tdata.val() + J * (self.tdata.val() >> self.part_bits.val());
        self.rounded.next = self.parts.val();
        self.store.write_enable.next = accepting;
        self.store.write_address.next =
            (self.bank.val() << self.address_bits.val()) | self.head.val();
        self.store.write_data.next = self.rounded.val();
        if accepting {
            self.head.next = self.head.val() + 1;
            self.side.next = self.tuser.val();
            if is_last {
                self.head.next = 0;
                self.full.next = true;
            }
        }

        if self.take.val() {
            self.full.next = false;
            self.bank.next = !self.bank.val();
            self.timestamp.next = self.timestamp.val() + self.block.val();
        }
        self.store.read_enable.next = true;
        self.store.read_address.next =
            (!self.bank.val() << self.address_bits.val()) | self.address.val();
        self.symbol.next = self.store.read_data.val();

        self.meter.symbols.valid.next = accepting;
        self.meter.symbols.data.next = self.rounded.val();
        self.meter.first.next = self.head.val() == 0;
        self.meter.last.next = is_last;
        self.taken.next = (self.taken.val() << 1) | self.take.val().to_bits();
        if self.taken.val().get_bit(self.meter_latency.val() - 1) {
            self.level.next = self.meter.level.val();
        }
        self.overdriven.next = self.level.val() > self.loudest_level.val();
    }
}
