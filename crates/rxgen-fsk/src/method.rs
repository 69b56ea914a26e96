//! The settings of the FSK receiver, and what follows from them.

use std::f64::consts::PI;

use rxgen_link::Framing;

/// A bit is faint if the stronger tone has under this share of the usual energy.
pub const FAINT_SHARE: f64 = 0.125;
/// Faint bits, less the others between them, that end a packet.
pub const FADE_BITS: usize = 4;
/// Bits that the acquisition sums: of a preamble, and of scrambled data.
const PREAMBLE_WINDOW: usize = 16;
const DATA_WINDOW: usize = 32;
/// The largest index at which the tones count as close.
const NARROW_INDEX: f64 = 1.1;
/// From this index on, the half beat is short enough beside a bit to be worth a rung.
const HALF_BEAT_INDEX: f64 = 1.5;
/// From this index on, a preamble has next to no strength over one bit.
const BIT_RUNG_INDEX: f64 = 0.9;
/// The threshold of the coherence, against its RMS in noise.
const THRESHOLD: f64 = 2.5;

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub bitrate: f64,
    pub deviation: f64,
    pub framing: Framing,
    pub filtering: Filtering,
    /// Of the test transmitter, as is `bt`. The receiver uses neither.
    pub preamble_bits: usize,
    /// None for plain FSK.
    pub bt: Option<f64>,
}

/// Where the channel filter is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filtering {
    None,
    Own,
    InFrontEnd,
}

/// One step of the acquisition: a phase difference over one lag. They are taken in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rung {
    /// Unambiguous, but noisy, and biased by unequal numbers of the two tones.
    Short,
    /// A lag over which each tone gains or loses half a turn, so the data cancel.
    /// Shaping can flip the sign.
    HalfBeat,
    /// A bit: stronger for a bare carrier than for a preamble. It only tells them apart.
    Bit,
    /// The preamble's period, over which its modulation cancels.
    Period,
}

impl Method {
    /// The modulation index.
    pub fn index(self) -> f64 {
        2.0 * self.deviation / self.bitrate
    }

    /// Enough for both tones at the largest offset.
    pub fn samples_per_bit(self) -> usize {
        match self.index() {
            ..=2.2 => 8,
            ..=4.4 => 16,
            _ => 32,
        }
    }

    pub(crate) fn samples_per_second(self) -> f64 {
        self.bitrate * self.samples_per_bit() as f64
    }

    /// The base-2 logarithm of the samples in a bit.
    pub fn sample_bits(self) -> usize {
        self.samples_per_bit().ilog2() as usize
    }

    /// Packets begin with alternating bits. Otherwise the carrier is found from scrambled data.
    pub fn has_preamble(self) -> bool {
        self.framing.has_preamble()
    }

    pub fn largest_offset_hz(self) -> f64 {
        self.deviation.max(self.bitrate / 2.0)
    }

    /// The tones lie within this distance of 0 Hz: at the largest offset, with a deviation that is 30 %
    /// high, and with room for the bits' own width where the tones are close.
    pub fn pass_hz(self) -> f64 {
        self.largest_offset_hz() + 1.3 * self.deviation.max(self.bitrate / 2.0)
    }

    /// The deviation in turns a sample.
    pub fn tone_turns(self) -> f64 {
        self.index() / 2.0 / self.samples_per_bit() as f64
    }

    /// The tones are so close that their filters gain from reaching into the next bits, and are
    /// hard to miss. Others have a discriminator beside their filters.
    pub fn is_narrow(self) -> bool {
        self.index() <= NARROW_INDEX
    }

    /// A small error of the deviation takes these tones out of their filters, so each is followed
    /// alone.
    pub fn is_wide(self) -> bool {
        self.samples_per_bit() > 8
    }

    /// Samples in half of a tone filter.
    pub fn half_window(self) -> usize {
        match self.index() {
            ..=0.85 => 6,
            ..=NARROW_INDEX => 5,
            _ => self.samples_per_bit() / 2,
        }
    }

    /// Samples that the acquisition sums.
    pub fn acquisition_window(self) -> usize {
        self.samples_per_bit() * if self.has_preamble() { PREAMBLE_WINDOW } else { DATA_WINDOW }
    }

    /// Samples by which the detector runs behind, so that it is tuned when the preamble reaches it.
    pub fn look_ahead(self) -> usize {
        self.acquisition_window() * 3 / 4
    }

    /// Each rung with its lag in samples. Scrambled data have no period.
    pub fn ladder(self) -> Vec<(Rung, usize)> {
        let (bit, has_preamble) = (self.samples_per_bit(), self.has_preamble());
        let rungs = [
            (true, Rung::Short, if self.is_narrow() { 2 } else { 1 }),
            (
                self.index() >= HALF_BEAT_INDEX,
                Rung::HalfBeat,
                (bit as f64 / self.index()).round() as usize,
            ),
            (has_preamble, Rung::Bit, bit),
            (has_preamble, Rung::Period, 2 * bit),
        ];
        rungs.into_iter().filter_map(|(used, rung, lag)| used.then_some((rung, lag))).collect()
    }

    /// In eighths: a preamble's strength over one bit, against that over its period. A bare carrier's
    /// is eight.
    pub fn bit_rung_eighths(self) -> usize {
        let angle = PI * self.index();
        if self.index() < BIT_RUNG_INDEX { (8.0 * angle.sin() / angle).round() as usize } else { 0 }
    }

    /// How often a departure from that share is doubled, before it is taken from the coherence. The
    /// closer a preamble is to a bare carrier, the more a departure must count.
    pub fn penalty_doublings(self) -> usize {
        usize::from(self.bit_rung_eighths() > 2)
    }

    /// The coherence, from 0 to 1, that noise alone reaches about once in 1,000 windows.
    pub fn threshold(self) -> f64 {
        THRESHOLD / (self.acquisition_window() as f64).sqrt()
    }

    /// Samples from the start of the sync word or flag, at the input, to the decision on its last bit.
    pub fn header_lag(self) -> usize {
        let bits = self.framing.opening_bits();
        self.look_ahead() + self.samples_per_bit() * (2 * bits - 1) / 2 + self.half_window()
    }
}
