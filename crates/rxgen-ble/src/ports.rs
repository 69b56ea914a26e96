//! What is particular to the ports of `ble_rx`.

use rxgen_receiver::shell::{Following, Plan};
use rxgen_receiver::{Drive, FurtherPorts, Quantity, Scale};

use crate::options::Ble;
use crate::standard::{CHANNELS, CRC_OCTETS};

/// Places among the further inputs.
pub const CHANNEL_SELECT: usize = 0;
pub const ACCESS_ADDRESS: usize = 1;
pub const CRC_INIT: usize = 2;

const CRC_BITS: usize = 8 * CRC_OCTETS;

const HEADING: &str = "\
Bluetooth LE receiver for the 1M or the 2M physical layer.

Takes complex baseband samples at any level, and gives each packet's header, payload and CRC,
dewhitened, with its offset, level, quality and time. It finds the access address by correlation,
then detects coherently while it tracks the carrier, the clock and the modulation index. The
pipeline advances only with samples: a packet's last byte needs up to 188 samples after its end.";

pub fn plan() -> Plan {
    Plan {
        heading: HEADING,
        comments: vec![
            ("status_preamble", "High while the second half of an access address is confirmed."),
            ("status_busy", "High with status_preamble or status_frame."),
        ],
        following: Following { lqi: true, ..Following::default() },
    }
}

pub fn further() -> FurtherPorts {
    let controls = vec![
        Quantity {
            name: "channel_select",
            comment: "The channel's index plus 1, from the next packet on. Zero chooses the generator's value.",
            largest: CHANNELS as u32,
            scale: Scale { unit: "index", scale: 1.0, offset: -1.0 },
        },
        Quantity {
            name: "access_address",
            comment: "The access address, whose bit 0 is sent first. Zero chooses the generator's value.",
            largest: u32::MAX,
            scale: Scale::direct("pattern"),
        },
        Quantity {
            name: "crc_init",
            comment: "Bits 23:0 start the next packet's CRC. Zero chooses the generator's value, so set bit 24 for a start of 0.",
            largest: 1 << CRC_BITS,
            scale: Scale::direct("pattern"),
        },
    ];
    FurtherPorts { controls, ..FurtherPorts::default() }
}

/// `ble` after a change of one further input. `generated` has the values that zero stands for.
pub fn driven(mut ble: Ble, generated: &Ble, Drive { control, value }: Drive) -> Ble {
    let (code, usual) = (&mut ble.centre, generated.centre);
    match (control, value as usize) {
        (CHANNEL_SELECT, select @ 1..=CHANNELS) => code.index = select - 1,
        (CHANNEL_SELECT, _) => code.index = usual.index,
        (ACCESS_ADDRESS, 0) => code.access_address = usual.access_address,
        (ACCESS_ADDRESS, _) => code.access_address = value,
        (CRC_INIT, 0) => code.crc_init = usual.crc_init,
        (CRC_INIT, _) => code.crc_init = value % (1 << CRC_BITS),
        _ => {}
    }
    ble
}
