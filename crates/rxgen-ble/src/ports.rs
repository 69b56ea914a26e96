//! What is particular to the ports of `ble_rx`.

use rxgen_hdl::prelude::{Format, unsigned};
use rxgen_receiver::shell::{Following, Plan};
use rxgen_receiver::{Adjustments, Drive, FurtherPorts, Knob, Quantity, Scale};

use crate::method::{RISE_BITS, SAMPLES_PER_BIT};
use crate::options::Ble;
use crate::rtl::PeakPicker;
use crate::standard::{ADDRESS_BITS, CHANNELS, CRC_OCTETS};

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

/// The order of the knobs is that in which the chain reads them.
pub fn adjustments(ble: &Ble) -> Adjustments {
    let code = ble.code(0);
    let comment = "The link layer's index of the channel that is tuned to. It seeds the whitening, and does not tune.";
    let channel = Knob::new("channel", comment, Format::up_to(CHANNELS - 1), code.index as i64);
    let word =
        |name, comment, bits, reset: u32| Knob::new(name, comment, unsigned(bits), reset.into());
    Adjustments {
        knobs: vec![
            PeakPicker::knob(),
            word(
                "access_address",
                "The access address, whose bit 0 is sent first.",
                ADDRESS_BITS,
                code.access_address,
            ),
            word("crc_init", "The CRC's start value.", CRC_BITS, code.crc_init),
            Knob { most: CHANNELS as i64 - 1, ..channel },
        ],
        own_knobs: 1,
        notice_samples: RISE_BITS * SAMPLES_PER_BIT,
        ..Adjustments::default()
    }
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
