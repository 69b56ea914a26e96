//! The runs of the decoder that a burst gets, until one passes.

/// Offset candidates that are kept after ranking.
pub const RANKS: usize = 4;
/// The most that an attempt moves the search's timing, in samples, and its offset, in its steps.
pub const MOST_SAMPLES_LATE: i64 = 1;
pub const MOST_STEPS: i64 = 2;

/// One run of the decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attempt {
    /// Which candidate, from 0 for the best.
    pub rank: usize,
    /// Added to the search's timing.
    pub samples_late: i64,
    /// Added to the candidate's offset, in the search's steps.
    pub steps: i64,
    /// Which channel estimator: with `channel=fit`, 0 to 2 are line, parabola and interpolation.
    pub estimator: usize,
}

const fn attempt(rank: usize, samples_late: i64, steps: i64, estimator: usize) -> Attempt {
    Attempt { rank, samples_late, steps, estimator }
}

/// Chosen to rescue most simulated bursts, in white noise and in fading. The steps serve a fade
/// through zero, which looks like an offset to the search. The first takes the search at its word,
/// and is the only one unless `choice=crc`.
///
/// `cargo run --release -p rxgen-burst --example tune_attempts -- 6000` found this table, but for the
/// third attempt. That serves long bursts, whose fading no line or parabola follows.
pub const ATTEMPTS: [Attempt; 16] = [
    attempt(0, 0, 0, 0),
    attempt(1, 0, 0, 0),
    attempt(0, 0, 0, 2),
    attempt(0, -1, -1, 1),
    attempt(0, 1, 1, 1),
    attempt(2, 0, -1, 1),
    attempt(0, 0, 2, 1),
    attempt(0, 0, -2, 1),
    attempt(1, 1, 1, 0),
    attempt(3, 0, -1, 1),
    attempt(1, -1, -1, 2),
    attempt(0, 0, -1, 0),
    attempt(0, 1, -1, 0),
    attempt(0, 0, 2, 0),
    attempt(0, -1, 1, 0),
    attempt(1, 0, -2, 0),
];
