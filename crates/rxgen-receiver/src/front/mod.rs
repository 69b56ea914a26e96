//! Any receiver that takes samples, behind a front end for each of its channels.

mod bank;
mod block;
mod fronted;
mod merger;
mod model;
mod options;
mod stamper;
mod strobe;

pub use self::block::ENTRIES;
pub(crate) use self::fronted::attach;
pub use self::merger::Merger;
pub(crate) use self::options::check;
pub use self::options::{INPUT_BITS, INPUT_RATE, MULTIPLIERS, TUNE_HZ};
pub use self::stamper::Stamper;
pub use self::strobe::StrobeDelay;

/// A core's own settings, and then those of a front end and a bus.
#[macro_export]
macro_rules! with_front_end {
    ($($setting:expr),* $(,)?) => {
        &[
            $($setting,)*
            $crate::front::INPUT_RATE,
            $crate::front::INPUT_BITS,
            $crate::front::TUNE_HZ,
            $crate::front::MULTIPLIERS,
            $crate::registers::BUS,
        ]
    };
}
