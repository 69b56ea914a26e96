//! The limits of the step alarm, for the model and the RTL. Sizes are shares of a clean point's.

/// The spread is a mean over 2^8 bits. It is 0.8 of the noise's deviation.
pub const SPREAD_BITS: usize = 8;
/// The spread at 13 dB, under which the limits stay; and at 6.5 dB, above which there is no alarm.
pub const LEAST_SPREAD: f64 = 0.125;
pub const NOISY_SPREAD: f64 = 0.28125;
/// The skew is a mean over 2^2 bits. It is far off at 2^1 spreads, which is 4 of its deviations.
pub const SKEW_BITS: usize = 2;
pub const SKEW_LIMIT_BITS: usize = 1;
/// A bit under this size is doubtful.
pub const DOUBTFUL_SIZE: f64 = 0.3125;
/// Bits within which a doubtful one and a far skew raise the alarm.
pub const COINCIDENT_BITS: usize = 8;
/// Bits without either that end an alarm, and the most that one lasts.
pub const CALM_BITS: usize = 64;
pub const LONGEST_BITS: usize = 1024;
