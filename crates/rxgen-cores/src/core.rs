//! What the commands know of a receiver.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};
use num_complex::Complex64;

use crate::ofdm;
use crate::ports::{MetaScales, Receiver, Scale};

/// I and Q, as a core's input port takes them.
pub type Sample = [i16; 2];

/// What a core takes at each instant.
///
/// In a list of samples, an instant is one for each antenna, then any `s_axis_tuser` as a further one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inlet {
    pub antennas: usize,
    /// The width of `s_axis_tuser`: at most 32, and 0 for no such port.
    pub side_bits: usize,
}

impl Default for Inlet {
    fn default() -> Self {
        Self { antennas: 1, side_bits: 0 }
    }
}

impl Inlet {
    /// The length of an instant.
    pub fn words(self) -> usize {
        self.antennas + self.side_bits.min(1)
    }
}

/// A receiver with its settings chosen.
pub trait Core: Sync {
    fn inlet(&self) -> Inlet {
        Inlet::default()
    }

    fn sample_rate(&self) -> f64;

    /// The lowest rate at which a recording still holds the signal.
    fn lowest_rate(&self) -> f64 {
        self.sample_rate()
    }

    /// The fewest clocks between samples.
    fn clocks_per_sample(&self) -> usize;

    /// The signal lies within this many Hz of 0, carrier offset included.
    fn half_bandwidth_hz(&self) -> f64 {
        self.lowest_rate() / 2.0
    }

    /// Samples of silence after which any frame in progress has come out.
    fn flush_samples(&self) -> usize;

    fn meta_scales(&self) -> MetaScales;

    /// The scales of any further ports.
    fn other_scales(&self) -> Vec<(&'static str, Scale)> {
        Vec::new()
    }

    fn rtl(&self) -> Box<dyn Receiver>;

    fn model(&self) -> Box<dyn Model>;

    /// For a core that gives frames or soft bits.
    fn link(&self) -> Result<&dyn Link> {
        bail!("this core gives offsets, not frames")
    }

    /// For a core that gives offsets.
    fn estimator(&self) -> Option<ofdm::Method> {
        None
    }

    /// It gives soft bits, and no frames.
    fn is_stream(&self) -> bool {
        self.link().is_ok_and(|link| link.stream_is_ambiguous().is_some())
    }
}

/// The floating-point reference of a receiver.
pub trait Model: Send {
    /// Takes one sample, in counts of the 16-bit input. Antennas take turns.
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>);

    /// Takes `s_axis_tuser`, before the samples that it goes with.
    fn side(&mut self, _word: u32) {}
}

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
}

/// The air interface that a receiver serves.
pub trait Link: Sync {
    /// What the standard calls a frame's bytes, and their key in JSON.
    fn bytes_name(&self) -> &'static str;

    /// The bit rate that Eb/N0 counts.
    fn bit_rate(&self) -> f64;

    /// The carrier at which an offset in ppm is turned into Hz.
    fn carrier_hz(&self) -> f64;

    /// The largest offset between transmitter and receiver that the standard allows.
    fn tolerance_ppm(&self) -> f64;

    /// The shortest time between frames, in seconds.
    fn gap_seconds(&self) -> f64;

    /// None if the receiver gives frames. Otherwise it gives soft bits, and this says whether they
    /// may be inverted, all of them or every other one.
    fn stream_is_ambiguous(&self) -> Option<bool> {
        None
    }

    /// A frame in the text form of this link's own software, with its key in JSON. `frequency_hz` is
    /// the channel's.
    fn native_text(
        &self,
        _frame: &Frame,
        _frequency_hz: Option<f64>,
    ) -> Option<(&'static str, String)> {
        None
    }

    /// The length of test frames, unless the user chooses one.
    fn usual_octets(&self) -> usize;

    /// The lengths that a frame can have, check included.
    fn octets(&self) -> RangeInclusive<usize>;

    /// The length of the check.
    fn check_octets(&self) -> usize;

    /// Replaces the end of `bytes` by the check over the rest.
    fn seal(&self, bytes: &mut [u8]);

    /// Frames have no check and no length of their own, so one that is cut short is still a result.
    fn may_end_early(&self) -> bool {
        false
    }

    /// `tolerance`, from -1 to 1, places the transmitter within any other limits of the standard.
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission>;

    /// The error rate of an ideal receiver on frames of this length, or on the bits of a stream.
    fn theory(&self, ebn0_db: f64, octets: usize) -> f64;

    /// Like [`Self::theory`], for a frame that passes through these ratios, summed over the antennas
    /// and evenly spread in time. None if the link is not made for fading.
    fn theory_in_fading(&self, _ebn0s: &[f64]) -> Option<f64> {
        None
    }

    /// What this link's users call the ratio that `ebn0_db` gives.
    fn ratio_name(&self) -> &'static str {
        "Eb/N0"
    }

    /// For a receiver with a slot strobe: how far a frame may start from it, in seconds.
    fn slot_tolerance(&self) -> Option<f64> {
        None
    }

    /// False if [`Track`]s come only after a frame, one for each of its symbols.
    fn tracks_every_bit(&self) -> bool {
        true
    }

    /// The ideal receiver, in a few words.
    fn theory_name(&self) -> &'static str {
        "coherent, synchronised"
    }

    /// What the two parts of a [`Track`]'s point are.
    fn point_axes(&self) -> [&'static str; 2] {
        ["I", "Q"]
    }

    /// Whether frames can go into an IEEE 802.15.4 capture file.
    fn has_capture(&self) -> bool {
        false
    }

    /// The number of the channel at this frequency, for a capture file.
    fn channel(&self, _frequency_hz: f64) -> Option<u16> {
        None
    }
}

/// One frame's complex envelope, with unit power, in continuous time.
pub trait Transmission: Send {
    fn seconds(&self) -> f64;

    /// The time before the point that a receiver reports as the frame's start.
    fn lead_seconds(&self) -> f64 {
        0.0
    }

    /// Zero outside the frame.
    fn at(&self, seconds: f64) -> Complex64;
}
