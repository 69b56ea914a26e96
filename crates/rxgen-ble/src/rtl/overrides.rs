use rxgen_hdl::prelude::*;

use crate::options::Ble;
use crate::standard::{ADDRESS_BITS, CHANNELS, CRC_OCTETS, Code, whitening};

const CRC_BITS: usize = 8 * CRC_OCTETS;

/// What takes the place of the settings, in a core with a bus.
#[derive(Bundle)]
pub struct Registers {
    /// The index itself, of this very channel.
    pub channel: Input,
    /// The address to receive.
    pub access_address: Input,
    /// The CRC's start value, as the standard writes it.
    pub crc_init: Input,
    /// For each index.
    seeds: Table,
}

/// Chooses between each further input and its setting. It has no latency.
#[derive(Module)]
pub struct Overrides {
    /// The index plus 1. Zero, like any value over 40, chooses the setting.
    pub channel_select: Input,
    /// The access address. Zero chooses the setting.
    pub address_override: Input,
    /// The CRC's start value. Zero chooses the setting, so the top bit stands for a start value of 0.
    pub crc_override: Input,
    pub registers: Option<Registers>,
    /// The whitening's first bits.
    pub seed: Output,
    /// The address that is in force.
    pub access_address: Output,
    /// In the bit order of the CRC's register.
    pub crc_start: Output,
    /// The first 0 to 24 bits of the CRC's start value, in the opposite order.
    mirrored: Vec<Wire>,
    /// For each value of `channel_select`.
    seeds: Table,
    usual_address: Const,
    usual_crc: Const,
}

impl Overrides {
    pub fn with_registers(self) -> Self {
        let registers = Registers {
            channel: Input::new(Format::up_to(CHANNELS - 1)),
            access_address: Input::new(unsigned(ADDRESS_BITS)),
            crc_init: Input::new(unsigned(CRC_BITS)),
            seeds: Table::hex((0..CHANNELS).map(|index| i64::from(whitening(index).seed))),
        };
        Self { registers: Some(registers), ..self }
    }

    /// For the first channel of `ble`, which moves with the one that `channel_select` names.
    pub fn new(ble: &Ble) -> Self {
        let seed = |index: usize| {
            let moved = Ble { centre: Code { index, ..ble.centre }, ..ble.clone() };
            i64::from(whitening(moved.code(0).index).seed)
        };
        let usual = [ble.centre.index];
        Self {
            channel_select: Input::new(Format::up_to(CHANNELS)),
            address_override: Input::new(unsigned(ADDRESS_BITS)),
            crc_override: Input::new(unsigned(CRC_BITS + 1)),
            registers: None,
            seed: Output::new(unsigned(whitening(0).bits)),
            access_address: Output::new(unsigned(ADDRESS_BITS)),
            crc_start: Output::new(unsigned(CRC_BITS)),
            mirrored: several(CRC_BITS + 1, || Wire::new(unsigned(CRC_BITS))),
            seeds: Table::hex(usual.into_iter().chain(0..CHANNELS).chain(usual).map(seed)),
            usual_address: Const::hex(ble.centre.access_address.into()),
            usual_crc: Const::hex(ble.centre.crc_init.into()),
        }
    }
}

impl Logic for Overrides {
    #[hdl_gen]
    fn update(&mut self) {
        let (address, crc) = (self.address_override.val(), self.crc_override.val());
        self.seed.next = self.seeds.at(self.channel_select.val());
        self.access_address.next = if address == 0 { self.usual_address.val() } else { address };
        if let Some(registers) = &self.registers {
            let select = self.channel_select.val();
            if select == 0 || select > registers.seeds.len() as i64 {
                self.seed.next = registers.seeds.at(registers.channel.val());
            }
            self.access_address.next =
                if address == 0 { registers.access_address.val() } else { address };
        }
        let crc_init = if crc == 0 {
            if let Some(registers) = &self.registers {
                registers.crc_init.val()
            } else {
                self.usual_crc.val()
            }
        } else {
            crc
        };
        self.mirrored[0].next = 0;
        for n in 0..self.mirrored.len() - 1 {
            self.mirrored[n + 1].next =
                (self.mirrored[n].val() << 1) | crc_init.get_bit(n as i64).to_bits();
        }
        self.crc_start.next = self.mirrored[self.mirrored.len() - 1].val();
    }
}
