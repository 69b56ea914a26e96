//! The notch. `Notch` is its top level, and `crate::notch` gives the method.

mod bypass;
mod canceller;
mod formats;
mod high_pass;
mod judge;
mod size;
mod top;
mod tuner;

pub use self::bypass::Bypass;
pub use self::canceller::ToneCanceller;
pub use self::high_pass::HighPass;
pub use self::judge::ToneJudge;
pub use self::size::Size;
pub use self::top::Notch;
pub use self::tuner::NotchTuner;
