//! The settings of the modified Costas loop, and what follows from them.

use rxgen_link::Framing;
use rxgen_receiver::tones::Tones;

use crate::pulse::Pulse;

/// The modulation index.
pub const INDEX: f64 = 0.5;
/// The length of the matched filter.
pub const MATCHED_BITS: usize = 3;
/// A loop's proportional gain of 1, on the scale of its bandwidth input.
pub const UNIT_GAIN: f64 = 4096.0;
/// Bits in each window of the frequency search.
const STREAM_WINDOW: usize = 256;
const BURST_WINDOW: usize = 128;
/// Against the RMS of a candidate in noise: a search's merit that only a signal of about 3 dB or more
/// gives. A clean one gives 9.
pub const STRONG_MERIT: f64 = 4.5;
/// Likewise, one that noise does not give. That is enough if the loops are this many candidates away.
pub const SURE_MERIT: f64 = 2.9;
pub const FAR_CANDIDATES: i64 = 3;
/// Samples of the all-pass delay's RAM within which the delay moves.
const DELAY_ROOM: usize = 32;
/// In bits. The windows that set the loops then lie around the middle of a one-slot burst.
const BURST_LOOK_AHEAD: usize = 228;
/// Noise at an Eb/N0 of 4 dB makes it best to cancel only the overlap over this.
const NOISE_ALLOWANCE: f64 = 1.2;

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub bitrate: f64,
    pub bt: f64,
    /// 2, 4 or 8.
    pub samples_per_bit: usize,
    pub precoded: bool,
    /// None for soft bits.
    pub framing: Option<Framing>,
    /// Bits in each measurement: a power of two.
    pub block: usize,
    pub passes: usize,
    pub carrier_bandwidth_hz: f64,
    pub timing_bandwidth_hz: f64,
}

impl Method {
    pub fn pulse(self) -> Pulse {
        Pulse { bt: self.bt }
    }

    /// The base-2 logarithm of `samples_per_bit`.
    pub fn sample_bits(self) -> usize {
        self.samples_per_bit.ilog2() as usize
    }

    /// The signal for these bits, with the precoding and no framing.
    pub fn modulated(self, bits: impl IntoIterator<Item = bool>) -> Tones {
        let mut previous = false;
        let is_upper = |(k, bit): (usize, bool)| {
            let before = std::mem::replace(&mut previous, bit);
            if self.precoded { (bit == before) == (k % 2 == 0) } else { bit }
        };
        Tones::new(self.bitrate, INDEX, Some(self.bt), bits.into_iter().enumerate().map(is_upper))
    }

    /// Bursts are acquired from short windows and decided from the iterated measurement.
    pub fn is_bursty(self) -> bool {
        self.framing == Some(Framing::Ais)
    }

    /// A new estimate may overrule locked loops. That costs a slip, which a framing recovers from at
    /// its next marker, and a stream of soft bits does not.
    pub fn may_overrule(self) -> bool {
        !self.is_bursty() && self.framing.is_some()
    }

    /// A step alarm fails the frames that a step damages. Reed-Solomon judges its frames itself.
    pub fn has_alarm(self) -> bool {
        self.may_overrule() && !self.framing.is_some_and(Framing::corrects)
    }

    /// The search's range follows locked loops. Beside Reed-Solomon, an iCE40UP5K has no room for that.
    pub fn moves_range(self) -> bool {
        self.has_alarm()
    }

    /// Bits in each window of the frequency search. Its 128 candidates span +-16 cycles a window.
    pub fn window(self) -> usize {
        if self.is_bursty() { BURST_WINDOW } else { STREAM_WINDOW }
    }

    /// The channel filter's weights for the last three half bits. A burst has a larger offset and
    /// less noise, so its filter is wider.
    pub fn channel_weights(self) -> [f64; 3] {
        if self.is_bursty() { [0.5, 0.5, 0.0] } else { [0.25, 0.5, 0.25] }
    }

    /// When the first filtered sample is centred, in bits from the first input sample.
    pub fn first_filtered_time(self) -> f64 {
        let [_, middle, oldest] = self.channel_weights();
        0.25 - middle / 2.0 - oldest - 0.5 / self.samples_per_bit as f64
    }

    /// Samples by which the loops run behind the search, so that they are set before a burst starts.
    pub fn look_ahead(self) -> usize {
        match self.framing {
            None => 0,
            Some(Framing::Ais) => BURST_LOOK_AHEAD * self.samples_per_bit,
            // As much as fits a RAM of one window.
            Some(_) => STREAM_WINDOW * self.samples_per_bit - DELAY_ROOM,
        }
    }

    /// The proportional gain squared, over the integral gain: 4 times the damping squared.
    ///
    /// A wrong modulation index makes a burst's phase wander while its frequency stays.
    pub fn damping_ratio(self) -> usize {
        if self.is_bursty() { 16 } else { 2 }
    }

    /// The proportional gain squared, over the integral gain for each sample.
    pub fn integral_divisor(self) -> usize {
        self.damping_ratio() * self.block * self.samples_per_bit
    }

    /// A narrow loop's one-sided noise bandwidth, over its proportional gain.
    pub fn hz_per_gain(self) -> f64 {
        self.bitrate / self.block as f64 * (1.0 + 1.0 / self.damping_ratio() as f64) / 4.0
    }

    /// The matched filter: the main pulse at each sample.
    pub fn matched_taps(self) -> Vec<f64> {
        let offset =
            |tap: usize| tap as f64 / self.samples_per_bit as f64 - MATCHED_BITS as f64 / 2.0;
        (0..=MATCHED_BITS * self.samples_per_bit)
            .map(|tap| self.pulse().main(offset(tap)))
            .collect()
    }

    /// c in U - c (U two bits before + U two bits after), which cancels the real-axis overlap.
    pub fn level_coefficient(self) -> f64 {
        self.pulse().overlap(2.0) / NOISE_ALLOWANCE
    }

    /// c in V - c (V a bit before + V a bit after), which gives V the tones of BT 0.5.
    pub fn frequency_coefficient(self) -> f64 {
        let ([first, second], wanted) =
            ([1.0, 2.0].map(|bits| self.pulse().overlap(bits)), Pulse { bt: 0.5 }.overlap(1.0));
        ((first - wanted) / (1.0 + second - 2.0 * first * wanted)).max(0.0)
    }

    /// What each neighbour adds to Im U, with |Re U| = 1.
    pub fn crosstalk(self) -> f64 {
        self.pulse().overlap(1.0) * (1.0 - self.level_coefficient())
    }

    /// The mean of |Re U| - |Im U| for a clean, locked signal, with |Re U| = 1.
    pub fn clean_lock_metric(self) -> f64 {
        // Half the time, the two neighbours add up on the imaginary axis.
        1.0 - self.pulse().overlap(1.0)
    }
}
