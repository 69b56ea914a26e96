//! The settings of the FSK receiver, and what follows from them.

use std::f64::consts::TAU;

use rxgen_link::Framing;
use rxgen_link::packet::LineCode;

/// A bit is faint if the stronger tone has under this share of the usual energy.
const FAINT_SHARE: f64 = 0.125;
/// Faint bits, less the others between them, that end a packet.
pub const FADE_BITS: usize = 4;
/// Bits by which the decisions run behind the bit clock, which so has settled by a signal's first bit:
/// where that may be the sync word's, and otherwise in a trellis.
const SUDDEN_LAG_BITS: usize = 4;
const TRELLIS_LAG_BITS: usize = 2;
/// Bits that the trellis sees after the one that it decides.
pub const TRELLIS_DEPTH: usize = 3;
/// Bits that the acquisition sums: of a packet, and of scrambled data.
const PACKET_WINDOW: usize = 16;
const STREAM_WINDOW: usize = 32;
/// The largest index at which the tones count as close.
const NARROW_INDEX: f64 = 1.1;
/// From this index on, the half beat is short enough beside a bit to be worth a rung.
const HALF_BEAT_INDEX: f64 = 1.5;
/// Over the short lag, a tone gains at most this many turns on the carrier. The tones are then far
/// apart, and their mean still points to the carrier.
const SHORT_LAG_TURNS: f64 = 0.19;
/// In samples. A longer one would wrap within the range of offsets.
const LONGEST_SHORT_LAG: usize = 5;
/// The width of the filtered noise, in distances between the tones.
const NOISE_WIDTH: f64 = 2.7;
/// What a signal's strength must exceed, against its RMS in noise: one rung's, and the mean of two.
const THRESHOLD: f64 = 2.4;
const PAIR_THRESHOLD: f64 = 1.85;
/// What the edges of a channel filter add to that, for distant tones.
const COLOUR_STRENGTH: f64 = 0.055;
/// A strength over the short lag that noise does not reach, however it is filtered.
pub const BARE_TONE_STRENGTH: f64 = 0.625;
/// Samples in each block of [`Detection::Broad`].
const BROAD_BLOCK: usize = 8;
/// In deviations: the further offset that the channel filter passes for G3RUH with distant tones.
/// Those come from mains devices, whose crystals are far off.
const G3RUH_EXTRA_OFFSET: f64 = 0.7;

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub bitrate: f64,
    pub deviation: f64,
    pub framing: Framing,
    pub filtering: Filtering,
    /// The transmitter's Gaussian filter. None for plain FSK, or if it is not known.
    pub bt: Option<f64>,
    /// Of the test transmitter, as are the next two. The receiver uses none of them.
    pub preamble_bits: usize,
    /// None for plain FSK.
    pub test_bt: Option<f64>,
    /// How far each test packet's deviation may be off, as a share of it.
    pub test_tolerance: f64,
}

/// Where the channel filter is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filtering {
    None,
    Own,
    InFrontEnd,
}

/// How bits are decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detection {
    /// Under an index of 1, the phase carries over from bit to bit, and a trellis uses it.
    Sequence,
    /// Up to 8, a matched filter for each tone.
    Matched,
    /// Over 8, an error of the deviation takes a tone out of such a filter. So each also has a
    /// broad one, which pulls it in.
    Broad,
}

/// One step of the acquisition: a phase difference over one lag. They are taken in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rung {
    /// Unambiguous, but noisy, and biased by unequal numbers of the two tones.
    Short,
    /// The same lag, but only its changes from bit to bit. They lie along the chord between the two
    /// tones whatever the data, and a bare tone has none. It is known modulo half a turn.
    Chord,
    /// A lag over which each tone gains or loses half a turn, so the data cancel.
    /// Shaping can flip the sign.
    HalfBeat,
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
            ..=8.0 => 32,
            ..=20.0 => 64,
            ..=40.0 => 128,
            _ => 256,
        }
    }

    pub(crate) fn samples_per_second(self) -> f64 {
        self.bitrate * self.samples_per_bit() as f64
    }

    /// The base-2 logarithm of the samples in a bit.
    pub fn sample_bits(self) -> usize {
        self.samples_per_bit().ilog2() as usize
    }

    /// Packets begin with alternating bits. Otherwise the signal itself engages the loops.
    pub fn has_preamble(self) -> bool {
        self.framing.has_preamble()
    }

    /// The sync word may be the first thing in a signal.
    pub fn is_sudden(self) -> bool {
        self.framing.sync_word().is_some() && !self.has_preamble()
    }

    /// A sync word may follow a bare tone closely, which would mislead a sequence detector's loops.
    /// Without one, they start with the signal.
    pub fn adapts_early(self) -> bool {
        self.framing.sync_word().is_none()
    }

    pub fn largest_offset_hz(self) -> f64 {
        self.deviation.max(self.bitrate / 2.0)
    }

    /// The tones lie within this distance of 0 Hz: at the largest offset, with a deviation that is 30 %
    /// high, and with room for the bits' own width where the tones are close.
    pub fn pass_hz(self) -> f64 {
        let is_far_off = self.framing == Framing::G3ruh && self.index() >= HALF_BEAT_INDEX;
        let extra = if is_far_off { G3RUH_EXTRA_OFFSET * self.deviation } else { 0.0 };
        extra + self.largest_offset_hz() + 1.3 * self.deviation.max(self.bitrate / 2.0)
    }

    /// The deviation in turns a sample.
    pub fn tone_turns(self) -> f64 {
        self.index() / 2.0 / self.samples_per_bit() as f64
    }

    /// The tones are so close that their filters gain from reaching into the next bits, and are
    /// hard to miss.
    pub fn is_narrow(self) -> bool {
        self.index() <= NARROW_INDEX
    }

    /// A small error of the deviation takes these tones out of their filters, so each is followed
    /// alone.
    pub fn is_wide(self) -> bool {
        self.samples_per_bit() > 8
    }

    pub fn detection(self) -> Detection {
        match self.index() {
            ..1.0 => Detection::Sequence,
            ..=8.0 => Detection::Matched,
            _ => Detection::Broad,
        }
    }

    pub fn has_discriminator(self) -> bool {
        !self.is_narrow() && self.detection() == Detection::Matched
    }

    /// Samples that a tone filter sums into each of its values.
    pub fn block(self) -> usize {
        if self.detection() == Detection::Broad { BROAD_BLOCK } else { 1 }
    }

    /// Of the tone filters, and so of the bit clock: 8, 16 or 32.
    pub fn values_per_bit(self) -> usize {
        self.samples_per_bit() / self.block()
    }

    /// Values in half of a tone filter.
    pub fn half_window(self) -> usize {
        match self.index() {
            ..=0.85 => 6,
            ..=NARROW_INDEX => 5,
            _ => self.values_per_bit() / 2,
        }
    }

    /// Values in half of the filter whose zero crossings give the bit timing. Beside a sequence
    /// detector, that one lies on the carrier, and must pass both tones.
    pub fn timing_half_window(self) -> usize {
        match self.index() {
            // A shorter one bears the coarser estimate that there is without a preamble.
            ..=0.55 if self.is_sudden() => 6,
            ..=0.55 => 7,
            ..=0.75 => 5,
            ..1.0 => 4,
            _ => self.half_window(),
        }
    }

    /// The part of a broad filter in a tone's energy, beside 1 for the matched one.
    pub fn broad_share(self) -> usize {
        match self.samples_per_bit() {
            ..=32 => 0,
            64 => 1,
            _ => 2,
        }
    }

    /// A bit is faint if the stronger tone has less energy, where the matched filter's usual one is 1.
    /// At a high index even a good signal is a small part of the samples' power.
    pub fn faint_energy(self) -> f64 {
        let noise = 1.0 / (NOISE_WIDTH * self.index());
        let broad_noise = noise * self.values_per_bit() as f64 / 2.0;
        FAINT_SHARE.min(8.0 * noise) + self.broad_share() as f64 * broad_noise
    }

    /// Frames come among scrambled bits, which never rest on one tone.
    pub fn is_stream(self) -> bool {
        self.framing == Framing::G3ruh
    }

    /// Frames follow each other in one transmission, so the loops stay as they are at the end of one.
    pub fn has_trains(self) -> bool {
        self.framing.is_telemetry()
    }

    /// Bits that the acquisition sums.
    pub fn window_bits(self) -> usize {
        if self.is_stream() || self.has_trains() { STREAM_WINDOW } else { PACKET_WINDOW }
    }

    /// The same in samples.
    pub fn acquisition_window(self) -> usize {
        self.samples_per_bit() * self.window_bits()
    }

    /// Samples by which the detector runs behind, so that it is tuned when the signal reaches it.
    /// At the highest indices it is shorter, to save RAM. A sync word with no preamble gets a whole
    /// window, which holds nothing of the packet before.
    pub fn look_ahead(self) -> usize {
        let quarters = match self.samples_per_bit() {
            65.. => 2,
            _ if self.is_sudden() => 4,
            _ => 3,
        };
        self.acquisition_window() * quarters / 4
    }

    /// Bits by which the acquisition's verdict is held back, so that a quarter of its window, or
    /// more, lies before the bit that is decided.
    pub fn presence_lag_bits(self) -> usize {
        let ahead = self.look_ahead() / self.samples_per_bit();
        self.late_bits() + ahead.saturating_sub(self.window_bits() * 3 / 4)
    }

    fn short_lag(self) -> usize {
        ((SHORT_LAG_TURNS / self.tone_turns()) as usize).clamp(1, LONGEST_SHORT_LAG)
    }

    /// A packet's offset is best known from its preamble, since a trim for both tones also takes up
    /// an error of the deviation. Otherwise the trims add to it.
    pub fn reports_centre(self) -> bool {
        self.has_preamble() && self.detection() != Detection::Broad
    }

    /// Each rung with its lag in samples.
    pub fn ladder(self) -> Vec<(Rung, usize)> {
        let bit = self.samples_per_bit();
        let rungs = [
            (true, Rung::Short, self.short_lag()),
            (true, Rung::Chord, self.short_lag()),
            (
                self.index() >= HALF_BEAT_INDEX,
                Rung::HalfBeat,
                (bit as f64 / self.index()).round() as usize,
            ),
            // At a high index, the others cannot settle its ambiguity.
            (self.has_preamble() && self.detection() != Detection::Broad, Rung::Period, 2 * bit),
        ];
        rungs.into_iter().filter_map(|(used, rung, lag)| used.then_some((rung, lag))).collect()
    }

    /// Half of the distance between the tones' unit phasors over the short lag.
    pub fn half_chord(self) -> f64 {
        (TAU * self.tone_turns() * self.short_lag() as f64).sin()
    }

    /// In such halves: a shorter change counts by its square. With close tones, the phase noise of a
    /// bare one would otherwise pass for modulation.
    pub fn chord_knee(self) -> f64 {
        if self.detection() == Detection::Sequence { 1.0 } else { f64::EPSILON }
    }

    /// The share of its surprise by which the half-beat rung moves the estimate. At a high index,
    /// filtered noise biases it as much as the chord errs.
    pub fn half_beat_share(self) -> f64 {
        if self.detection() == Detection::Broad { 0.5 } else { 1.0 }
    }

    /// In turns: a period rung that is further from what the others gave has not seen a preamble.
    pub fn largest_surprise(self) -> f64 {
        match self.index() {
            ..0.45 => 1.0 / 16.0,
            ..=NARROW_INDEX => 1.0 / 8.0,
            _ => 1.0 / 4.0,
        }
    }

    /// In bit rates, behind any channel filter.
    pub fn noise_width(self) -> f64 {
        let whole = self.samples_per_bit() as f64;
        let filtered = (NOISE_WIDTH * self.index().max(1.0)).min(whole);
        if self.filtering == Filtering::None { whole } else { filtered }
    }

    /// The strength, from 0 to 1, that noise alone reaches in about one window of 100.
    pub fn threshold(self) -> f64 {
        let rms = (self.noise_width() * self.window_bits() as f64).sqrt().recip();
        let chord = 1.0 / self.half_chord();
        let pair = PAIR_THRESHOLD * rms * (1.0 + chord) / 2.0;
        match self.witness() {
            Some(Rung::HalfBeat) if self.filtering != Filtering::None => pair + COLOUR_STRENGTH,
            Some(_) => pair,
            None => THRESHOLD * rms * chord,
        }
    }

    /// The rung whose strength, in a mean with the chord's, shows a signal. Noise seldom raises both.
    fn witness(self) -> Option<Rung> {
        match self.index() {
            ..=NARROW_INDEX => Some(Rung::Short),
            ..HALF_BEAT_INDEX => None,
            _ => Some(Rung::HalfBeat),
        }
    }

    /// Pulse widths and UART characters keep to no grid, so the bit clock follows each edge.
    pub fn is_off_grid(self) -> bool {
        matches!(self.framing, Framing::Sync(format) if matches!(format.line_code, LineCode::Pwm | LineCode::Uart))
    }

    /// Bits by which the decisions run behind the bit clock.
    pub fn timing_lag_bits(self) -> usize {
        match self.detection() {
            _ if self.is_sudden() => SUDDEN_LAG_BITS,
            Detection::Sequence => TRELLIS_LAG_BITS,
            _ => 0,
        }
    }

    /// Bits from a tick of the bit clock to the decision on its bit.
    pub fn late_bits(self) -> usize {
        let depth = if self.detection() == Detection::Sequence { TRELLIS_DEPTH } else { 0 };
        self.timing_lag_bits() + depth
    }

    /// Samples from the middle of a bit, at the input, to its decision.
    pub fn decision_lag(self) -> usize {
        let late = self.late_bits() * self.samples_per_bit();
        self.look_ahead() + self.timing_half_window() * self.block() + late
    }

    /// Samples from the start of the sync word or flag, at the input, to the decision on its last bit.
    pub fn header_lag(self) -> usize {
        self.decision_lag() + self.samples_per_bit() * (2 * self.framing.opening_bits() - 1) / 2
    }
}
