//! The forms in which other software reads a link's frames.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use rxgen_link::ais::nmea;
use rxgen_link::hdlc::FCS_BYTES;
use serde_json::Value;

use crate::event::Frame;

/// Further fields of a frame's JSON, each with its key.
pub type Labeller = Arc<dyn Fn(&Frame) -> Vec<(&'static str, Value)> + Send + Sync>;

/// A capture file's packet from a frame, its time, and the channel's frequency in Hz if it is known.
pub type Packer = Arc<dyn Fn(&Frame, Duration, Option<f64>) -> Vec<u8> + Send + Sync>;

#[derive(Clone, Default)]
pub struct Exports {
    pub text: Option<NativeText>,
    pub capture: Option<CaptureFormat>,
    pub measures: &'static [Measure],
    pub labels: Option<Labeller>,
}

/// What a frame's metadata say, in the unit that the link's users know.
#[derive(Clone, Copy)]
pub struct Measure {
    /// Its key in JSON, which names the unit.
    pub key: &'static str,
    pub of: fn(&Frame) -> f64,
}

/// The text form of the link's own software.
#[derive(Clone, Copy)]
pub struct NativeText {
    /// Its key in JSON.
    pub key: &'static str,
    /// Where a recording does not say, several channels are taken to lie around this frequency.
    pub middle_hz: f64,
    /// From a good frame, the date of its reception, and the channel's frequency in Hz if it is known.
    pub of: fn(&Frame, SystemTime, Option<f64>) -> String,
}

impl NativeText {
    /// AIS sentences. The two channels lie around 162 MHz.
    pub const NMEA: Self = Self {
        key: "nmea",
        middle_hz: 162e6,
        of: |frame, _, frequency_hz| {
            nmea::sentences(
                &frame.bytes[..frame.bytes.len() - FCS_BYTES],
                nmea::channel(frequency_hz),
            )
        },
    };
}

/// A link type of capture files.
#[derive(Clone)]
pub struct CaptureFormat {
    /// The standard, as users know it.
    pub standard: &'static str,
    pub link_type: u32,
    /// The link type's name in libpcap, and in Wireshark's lists.
    pub link_type_name: &'static str,
    pub link_type_label: &'static str,
    pub packet: Packer,
}
