//! The constants of the notch, which its model and its RTL share.
//!
//! The notch predicts each sample x from its estimate m of the tone, and keeps the residual y:
//!
//! ```text
//! p = m exp(j w)      y = x - p      m = p + y / 2^width_bits
//! ```
//!
//! The frequency w takes a step up when x leads m in phase, and down when it lags. Each sample also
//! votes on whether the notch helped: |y| < |x|. The votes move a score, which chooses a [`Gear`].
//! Every decision compares two sizes, so none depends on the input's level.

/// One width of the notch. A wide one finds a tone from afar, and a narrow one spares the signal.
#[derive(Clone, Copy, Debug)]
pub struct Gear {
    /// The estimate's time constant is 2^width_bits samples.
    pub width_bits: usize,
    /// The frequency's step down, and its step up, in 1/2^FREQUENCY_BITS of the sample rate.
    pub steps: [i64; 2],
    /// The score's change if the notch did not help, if it did, and if it halved the sample.
    pub changes: [i64; 3],
}

const fn gear(width_bits: usize, steps: [i64; 2], changes: [i64; 3]) -> Gear {
    Gear { width_bits, steps, changes }
}

/// From gear 3 on, the score needs 65 % of the votes, or fewer if some samples are halved. A tone
/// 3 dB under a weak frame passes that. A spectral line of a repeated symbol wins almost as many
/// votes, but cannot halve a constant envelope.
///
/// The first steps are unequal: with equal ones, the frequency can rock for ever at half the sample
/// rate from a clean tone. The last are fine because a strong tone would make the frequency ring.
pub const GEARS: [Gear; 8] = [
    gear(1, [-4096, 4608], [-26, 32, 32]),
    gear(2, [-1024, 1024], [-24, 24, 24]),
    gear(3, [-256, 256], [-16, 12, 12]),
    gear(4, [-64, 64], [-15, 8, 16]),
    gear(5, [-32, 32], [-15, 8, 16]),
    gear(5, [-16, 16], [-30, 16, 32]),
    gear(5, [-4, 4], [-30, 16, 32]),
    gear(5, [-1, 1], [-30, 16, 32]),
];
pub const FREQUENCY_BITS: usize = 18;
/// Each gear spans 2^GEAR_SPAN_BITS of the score.
pub const GEAR_SPAN_BITS: usize = 9;
pub const TOP_SCORE: i64 = ((GEARS.len() as i64) << GEAR_SPAN_BITS) - 1;
/// A tone is held from this gear on, until the gear has fallen to two below it.
pub const HOLDING_GEAR: usize = 5;
/// After this many repeats of one step, the notch is off the tone, and its votes count as lost.
pub const MOST_REPEATS: i64 = 15;

/// A strong tone is noticed sooner, by a count that rises with each sample that the notch halves
/// and falls with each other. It is plain from PLAIN_FROM, until the count is back at zero.
pub const PLAIN_FROM: i64 = 12;
pub const MOST_HALVINGS: i64 = 15;

/// The score returns to zero when, for this many samples in a row, the residual is twice its usual
/// size, and twice the prediction or the sample. Then a tone has come, hopped or gone.
pub const UPSET_SAMPLES: i64 = 4;
/// The usual size is a mean over 2^USUAL_BITS samples.
pub const USUAL_BITS: usize = 6;

/// The output is this many samples late, so that a tone is removed from before it was noticed.
pub const LOOK_AHEAD: usize = 32;
/// DC is removed first, with a time constant of 2^DC_BITS samples, to leave the notch for a tone.
pub const DC_BITS: usize = 9;
