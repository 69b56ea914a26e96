//! What the model and the RTL agree on. Angles are in turns.

use std::f64::consts::FRAC_2_PI;
use std::ops::RangeInclusive;

use rxgen_front_end::LowPass;

use crate::REJECTION_DB;

pub const SAMPLES_PER_BIT: usize = 4;
/// A tuner moves in steps of 1/2^8 of the sample rate, which its table holds exactly. So it has no
/// spur that could move a strong neighbour into the channel.
pub const TUNING_BITS: usize = 8;

/// In samples.
pub const FILTER_DELAY: usize = 20;
/// In cycles a sample. The stop band starts half way to the next AIS channel.
const FILTER_CUTOFF: f64 = 0.245;

/// The template, in samples back from the newest: 6 of the flag's equal tones, and before them 22
/// training bits, which change tone every 2. Both phases of the training fit that, a bit apart.
pub const FLAG_SAMPLES: usize = 6 * SAMPLES_PER_BIT;
pub const TONE_SAMPLES: usize = 2 * SAMPLES_PER_BIT;
pub const TEMPLATE_SAMPLES: usize = 28 * SAMPLES_PER_BIT;
/// The least match that starts a burst. A clean one gives 0.78, and one at 10 dB about 0.6.
pub const LEAST_MATCH: f64 = 0.4;
/// In tuning steps: how far off a burst's drift may be, for the wide search and for the narrow one.
pub const REACHES: [i64; 2] = [70, 16];
/// If the narrow search moves by more steps than this, it is deaf until it has filled again.
pub const GENTLE_STEPS: i64 = REACHES[1] >> CRYSTAL_MEAN_BITS;
pub const DEAF_SAMPLES: usize = TEMPLATE_SAMPLES + 2 * FILTER_DELAY;
/// Samples for which a match waits for a better one, and then at most for the last frame to end.
pub const HOLD_SAMPLES: usize = 32;
pub const WAIT_SAMPLES: usize = 32;

/// Samples by which the search runs behind the input: its narrow lane's filter, and one to wait.
pub const SEARCH_DELAY: usize = FILTER_DELAY + 1;
/// From a burst's first bit that the detector sees to the end of the template.
const SEEN_BITS: usize = 27;
/// Samples by which the burst's tuner runs behind the input. Its filter has then just filled at the
/// burst's first bit that the detector sees.
pub const BURST_DELAY: usize =
    SEARCH_DELAY + HOLD_SAMPLES + (SEEN_BITS + *FRESH_AGES.start()) * SAMPLES_PER_BIT
        - FILTER_DELAY
        - 1;

/// A burst's age counts the bits since its tuner was set. At these, the survivors start afresh.
pub const FRESH_AGES: RangeInclusive<usize> = 11..=12;
/// Its envelope is measured from this age, and its level is taken at the next.
pub const METERED_AGE: usize = 16;
pub const LEVEL_AGE: usize = 44;
/// From this age its noise is known well enough to choose the gains.
pub const GAUGED_AGE: usize = 28;
/// By this age its flag must have come, and its phase has settled.
pub const OLDEST_AGE: usize = 63;

/// Bits from a tone's start to its decision.
pub const DECISION_DEPTH: usize = 6;
/// A tone's turn, at an index of 0.5.
pub const USUAL_SWING: f64 = 0.25;
/// By how much each of the two tones around a bit boundary rounds off the phase there.
pub const USUAL_ROUNDING: f64 = 1.0 / 24.0;

/// How closely the survivors follow the phase. Each gain is 2 to the minus these.
#[derive(Clone, Copy, Debug)]
pub struct Gains {
    pub phase_bits: usize,
    pub rate_bits: usize,
}

/// In noise, at first and later.
pub const SETTLING: Gains = Gains { phase_bits: 1, rate_bits: 5 };
pub const STEADY: Gains = Gains { phase_bits: 2, rate_bits: 5 };
/// Without noise, what is left is the wander of a transmitter or of AC-coupled audio.
pub const AGILE: Gains = Gains { phase_bits: 0, rate_bits: 2 };
pub const SWING_GAIN_BITS: usize = 4;
pub const ROUNDING_GAIN_BITS: usize = 6;

/// The envelope's sums forget over 2^7 bits.
pub const METER_BITS: usize = 7;
/// A burst is clean if its envelope changes by under 2^-3 of itself from bit to bit: from 19 dB up.
pub const CLEAN_BITS: usize = 3;
/// 1/32 of an octave.
pub const SNR_STEP_DB: f64 = 0.1881;
/// The reported offset is the mean over 2^5 bits, and the crystal's error that over 2^3 frames.
pub const OFFSET_MEAN_BITS: usize = 5;
pub const CRYSTAL_MEAN_BITS: usize = 3;

/// The channel filter's weights, newest sample first.
pub fn channel_taps() -> Vec<f64> {
    LowPass { cutoff: FILTER_CUTOFF, taps: 2 * FILTER_DELAY, rejection_db: REJECTION_DB }
        .weights(0.0, |_| 1.0)
}

/// Eb/N0, less the envelope's level over its mean change.
///
/// Noise of power N changes an envelope by sqrt(2 N / pi) on average.
pub fn snr_offset_db() -> f64 {
    let bit_rates =
        SAMPLES_PER_BIT as f64 * channel_taps().iter().map(|tap| tap * tap).sum::<f64>();
    10.0 * (FRAC_2_PI * bit_rates).log10()
}

/// The envelope's sum at `LEVEL_AGE`, for an envelope of 1.
pub fn level_gain() -> f64 {
    let kept = 1.0 - 0.5_f64.powi(METER_BITS as i32);
    (0..LEVEL_AGE - METERED_AGE).map(|bits| kept.powi(bits as i32)).sum()
}
