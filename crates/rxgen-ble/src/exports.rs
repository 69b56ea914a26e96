//! Packets as JSON labels, and as link type 256: the link layer with a header from the radio.

use std::sync::Arc;

use rxgen_receiver::Frame;
use rxgen_receiver::link::{CaptureFormat, Exports};

use crate::options::Ble;
use crate::standard::{Phy, radio_channel};

// The header's flags. Its levels must be calibrated dBm, so none marks them as valid.
const DEWHITENED: u16 = 0x0001;
const HAS_REFERENCE_ADDRESS: u16 = 0x0010;
const CRC_CHECKED: u16 = 0x0400;
const CRC_VALID: u16 = 0x0800;
const TWO_MEGA: u16 = 0x4000;

pub fn of(ble: &Ble) -> Exports {
    let (for_labels, for_packets) = (ble.clone(), ble.clone());
    Exports {
        labels: Some(Arc::new(move |frame| {
            let code = for_labels.code(frame.channel);
            let address = format!("{:08x}", code.access_address);
            vec![("channel", code.index.into()), ("access_address", address.into())]
        })),
        capture: Some(CaptureFormat {
            standard: "Bluetooth LE",
            link_type: 256,
            link_type_name: "BLUETOOTH_LE_LL_WITH_PHDR",
            link_type_label: "Bluetooth Low Energy Link Layer RF",
            packet: Arc::new(move |frame, _, _| packet(&for_packets, frame)),
        }),
        ..Exports::default()
    }
}

fn packet(ble: &Ble, frame: &Frame) -> Vec<u8> {
    let code = ble.code(frame.channel);
    let flags = DEWHITENED
        | HAS_REFERENCE_ADDRESS
        | CRC_CHECKED
        | if frame.ok { CRC_VALID } else { 0 }
        | if ble.phy == Phy::TwoMega { TWO_MEGA } else { 0 };
    // After the channel: signal, noise, and offences of the address.
    let radio = [radio_channel(code.index) as u8, 0, 0, 0];
    let address = code.access_address.to_le_bytes();
    [&radio[..], &address, &flags.to_le_bytes(), &address, &frame.bytes].concat()
}
