//! The sequence demodulator as RTL. `chain` is the block diagram.

mod chain;
mod correlator;
mod crystal;
mod detector;
mod fine_logarithm;
mod meter;
mod picker;
mod sampler;
mod search;
mod tuner;

use rxgen_hdl::prelude::{Format, signed, unsigned};

pub(crate) use self::chain::Chain;
pub use self::correlator::TrainingCorrelator;
pub use self::crystal::CrystalTracker;
pub use self::detector::{Pace, SequenceDetector};
pub use self::fine_logarithm::FineLogarithm;
pub use self::meter::BurstMeter;
pub use self::picker::BurstPicker;
pub use self::sampler::BitSampler;
pub use self::search::TrainingSearch;
pub use self::tuner::Tuner;
use super::plan::TUNING_BITS;

/// The search gives each of its two lanes half of them.
pub const CLOCKS_PER_SAMPLE: usize = 64;

const SAMPLE: Format = signed(16);
/// After a tuner. The further bits are fractions, which keep rounding out of the weakest signals.
pub const FILTERED: Format = signed(SAMPLE.bits() + FILTERED_FRACTION_BITS);
const FILTERED_FRACTION_BITS: usize = 1;
/// A frequency in steps: the whole range is the sample rate.
pub const TUNING: Format = signed(TUNING_BITS);
/// A match with the training sequence.
pub const MERIT: Format = unsigned(11);
/// The phase at a bit boundary: the whole range is one turn.
pub const PHASE: Format = signed(9);
/// A carrier offset, in 1/2^14 of the bit rate. The whole range is the sample rate.
pub const CFO: Format = signed(16);
pub const CFO_FRACTION_BITS: usize = 14;
