//! What comes out of a core.

use num_complex::Complex64;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A preamble was recognised. A frame may or may not follow.
    Preamble,
    Frame(Frame),
    /// From a core without framing. Positive means bit 0.
    SoftBit(i8),
    Track(Track),
}

/// The state of a receiver's loops at one bit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Track {
    /// The matched filter's output, on the scale of the soft bits.
    pub point: Complex64,
    pub phase_turns: f64,
    pub cfo_hz: f64,
    /// The sampling instant, as a fraction of a bit.
    pub timing_bits: f64,
    pub locked: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub bytes: Vec<u8>,
    /// False if the frame failed its check or was cut short.
    pub ok: bool,
    /// Where the preamble starts, in samples since reset. Negative if that was before reset.
    pub sample: i64,
    pub cfo_hz: f64,
    pub rssi_dbfs: f64,
    pub lqi: u8,
    /// For a framing with Reed-Solomon: the bytes that were corrected, parity included.
    pub corrected: Option<u8>,
    /// The place of its channel in `tune_hz`.
    pub channel: usize,
}
