//! The air interface that a receiver serves, one part for each job.

mod air;
mod export;
mod frames;
mod modulator;
mod theory;

use std::sync::Arc;

pub use self::air::Air;
pub use self::export::{CaptureFormat, Exports, NativeText};
pub use self::frames::{Check, FrameFormat, Sealer};
pub use self::modulator::{Modulator, Transmission};
pub use self::theory::{Theory, any_wrong};

#[derive(Clone)]
pub struct Link {
    pub air: Air,
    pub frames: FrameFormat,
    /// The ideal transmitter.
    pub modulator: Arc<dyn Modulator>,
    pub theory: Arc<dyn Theory>,
    pub exports: Exports,
}
