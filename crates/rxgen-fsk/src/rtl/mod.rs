//! The FSK receiver as RTL. `chain` is the block diagram.

mod acquisition;
mod afc;
mod bit_clock;
mod chain;
mod detector;
mod discriminator;
mod estimator;
mod fade;
mod formats;
mod lag_sum;
mod tone_filter;
mod weigher;

pub use self::acquisition::Acquisition;
pub use self::afc::Afc;
pub use self::bit_clock::BitClock;
pub(crate) use self::chain::Chain;
pub use self::detector::ToneDetector;
pub use self::discriminator::Discriminator;
pub use self::estimator::Estimator;
pub use self::fade::FadeDetector;
pub(crate) use self::formats::{CLOCKS_PER_SAMPLE, UNIT_FREQUENCY};
pub use self::formats::{COHERENCE, ENERGY, FREQUENCY, LEVEL, PHASE, WEIGHT};
pub use self::lag_sum::LagSum;
pub use self::tone_filter::ToneFilter;
pub use self::weigher::Weigher;
