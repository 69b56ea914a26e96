//! Frames as packets of link type 283, IEEE 802.15.4 TAP.

use std::sync::Arc;
use std::time::Duration;

use rxgen_receiver::Frame;
use rxgen_receiver::link::CaptureFormat;

pub fn format() -> CaptureFormat {
    CaptureFormat {
        standard: "IEEE 802.15.4",
        link_type: 283,
        link_type_name: "IEEE802_15_4_TAP",
        link_type_label: "IEEE 802.15.4 TAP",
        packet: Arc::new(packet),
    }
}

// Types of the header's fields. The level field is left out: it must be calibrated dBm.
const FCS_KIND: u16 = 0;
const CHANNEL: u16 = 3;
const START_OF_FRAME: u16 = 5;
const LQI: u16 = 10;
const CRC_16: u8 = 1;

fn packet(frame: &Frame, time: Duration, frequency_hz: Option<f64>) -> Vec<u8> {
    let mut bytes = vec![0; 4];
    let mut field = |kind: u16, value: &[u8]| {
        bytes.extend([kind, value.len() as u16].map(u16::to_le_bytes).as_flattened());
        bytes.extend(value);
        bytes.resize(bytes.len().next_multiple_of(4), 0);
    };
    field(FCS_KIND, &[CRC_16]);
    if let Some([low, high]) = frequency_hz.and_then(channel).map(u16::to_le_bytes) {
        field(CHANNEL, &[low, high, 0]);
    }
    field(START_OF_FRAME, &(time.as_nanos() as u64).to_le_bytes());
    field(LQI, &[frame.lqi]);
    let header_length = bytes.len() as u16;
    bytes[2..4].copy_from_slice(&header_length.to_le_bytes());
    bytes.extend(&frame.bytes);
    bytes
}

fn channel(frequency_hz: f64) -> Option<u16> {
    (11..=26).find(|&n| (frequency_hz - 2.405e9 - 5e6 * f64::from(n - 11)).abs() < 1e6)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channels_are_five_megahertz_apart() {
        assert_eq!([2405e6, 2480.2e6, 2407.5e6].map(channel), [Some(11), Some(26), None]);
    }
}
