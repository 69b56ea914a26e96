//! The settings of the FSK receiver, and what follows from them.

use std::f64::consts::PI;

/// Bits of alternation that make a preamble.
pub const PREAMBLE_BITS: usize = 8;
/// The most bits between a preamble and the start of the sync word.
pub const SYNC_SLACK_BITS: usize = 24;
/// The longest G3RUH frame, FCS included.
pub const LONGEST_G3RUH: usize = 1023;
/// A bit is faint if the stronger tone has under this share of the usual energy.
pub const FAINT_SHARE: f64 = 0.125;
/// Faint bits, less the others between them, that end a packet.
pub const FADE_BITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// The `bits` of `word`, top bit first, then `length` bytes.
    Sync {
        word: u64,
        bits: usize,
        length: usize,
    },
    G3ruh,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub bitrate: f64,
    pub deviation: f64,
    pub framing: Framing,
    /// Of the test transmitter, as is `bt`. The receiver uses neither.
    pub preamble_bits: usize,
    /// None for plain FSK.
    pub bt: Option<f64>,
}

/// One step of the acquisition, in the order in which they are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rung {
    /// Unambiguous, but noisy, and biased by unequal numbers of the two tones.
    Short,
    /// Both tones turn by half a turn, so the data cancel. Shaping can flip the sign.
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

    pub fn largest_offset_hz(self) -> f64 {
        self.deviation.max(self.bitrate / 2.0)
    }

    /// The deviation in turns a sample.
    pub fn tone_turns(self) -> f64 {
        self.index() / 2.0 / self.samples_per_bit() as f64
    }

    /// The tones are so close that their filters gain from reaching into the next bits, and are
    /// hard to miss. Others have a discriminator beside their filters.
    pub fn is_narrow(self) -> bool {
        self.index() <= 1.1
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
            ..=1.1 => 5,
            _ => self.samples_per_bit() / 2,
        }
    }

    /// Samples that the acquisition sums.
    pub fn acquisition_window(self) -> usize {
        self.samples_per_bit() * if self.framing == Framing::G3ruh { 32 } else { 16 }
    }

    /// Samples by which the detector runs behind, so that it is tuned when the preamble reaches it.
    pub fn look_ahead(self) -> usize {
        self.acquisition_window() * 3 / 4
    }

    /// Each rung with its lag in samples. Scrambled data have no period.
    pub fn ladder(self) -> Vec<(Rung, usize)> {
        let (bit, has_preamble) = (self.samples_per_bit(), self.framing != Framing::G3ruh);
        let rungs = [
            (true, Rung::Short, if self.is_narrow() { 2 } else { 1 }),
            (self.index() >= 1.5, Rung::HalfBeat, (bit as f64 / self.index()).round() as usize),
            (has_preamble, Rung::Bit, bit),
            (has_preamble, Rung::Period, 2 * bit),
        ];
        rungs.into_iter().filter_map(|(used, rung, lag)| used.then_some((rung, lag))).collect()
    }

    /// In eighths: a preamble's strength over one bit, against that over its period. A bare carrier's
    /// is eight.
    pub fn bit_rung_eighths(self) -> usize {
        let angle = PI * self.index();
        if self.index() < 0.9 { (8.0 * angle.sin() / angle).round() as usize } else { 0 }
    }

    /// Doublings of a departure from that, before it is taken from the coherence.
    pub fn penalty_doublings(self) -> usize {
        usize::from(self.bit_rung_eighths() > 2)
    }

    /// The coherence, from 0 to 1, that noise alone reaches about once in 1,000 windows.
    pub fn threshold(self) -> f64 {
        2.5 / (self.acquisition_window() as f64).sqrt()
    }

    /// Samples from the start of the sync word or flag, at the input, to the decision on its last bit.
    pub fn header_lag(self) -> usize {
        let bits = if let Framing::Sync { bits, .. } = self.framing { bits } else { 8 };
        self.look_ahead() + self.samples_per_bit() * (2 * bits - 1) / 2 + self.half_window()
    }
}
