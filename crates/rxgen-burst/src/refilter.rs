//! The second filter, which moves the matched filter to a candidate's offset.
//!
//! A burst that is off frequency loses one edge of its band in the matched filter. Taps that are
//! imaginary and odd tilt the stored signal's spectrum back, in proportion to the offset.

/// Each tap's distance from the symbol, in samples. It adds j times its weight of the sample that far
/// before the symbol, and takes away as much of the one that far after. The weights are powers of two.
pub const TAPS: [(i64, f64); 3] = [(1, 0.25), (4, -0.125), (6, 0.031_25)];
/// The weights hold at this offset, in turns for each symbol.
const FULL_TURNS: f64 = 0.104;
/// The offset counts in this many steps for each turn.
pub const STEPS_PER_TURN: usize = 64;
/// Under the first step the taps would gain nothing. Beyond the last they grow no more.
const FIRST_STEP: usize = 3;
pub const LAST_STEP: usize = 8;

/// The whole steps in an offset, which is in turns for each symbol.
pub fn whole_steps(turns: f64) -> usize {
    (STEPS_PER_TURN as f64 * turns.abs()) as usize
}

/// The offset that this many whole steps stand for.
pub fn middle_turns(steps: usize) -> f64 {
    (steps.min(LAST_STEP) as f64 + 0.5) / STEPS_PER_TURN as f64
}

/// What the weights are multiplied by, for an offset of this many whole steps.
pub fn tilt(steps: usize) -> Option<f64> {
    (steps >= FIRST_STEP).then(|| middle_turns(steps) / FULL_TURNS)
}
