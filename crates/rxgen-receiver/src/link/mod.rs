//! The air interface that a receiver serves, one part for each job.

mod air;
mod export;
mod frames;
mod messages;
mod modulator;
mod theory;

use std::sync::Arc;

pub use self::air::Air;
pub use self::export::{CaptureFormat, Exports, Measure, NativeText};
pub use self::frames::{Check, Coding, FrameFormat, Sealer};
pub use self::messages::compose;
pub use self::modulator::{Burst, Modulator, Transmission};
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

impl Link {
    /// For test frames of this length, on which the rate of a shortened code depends.
    pub fn with_octets(&self, usual_octets: usize) -> Self {
        Self { frames: FrameFormat { usual_octets, ..self.frames.clone() }, ..self.clone() }
    }

    /// The bit rate that Eb/N0 counts: that of the data in the usual frame.
    pub fn data_rate(&self) -> f64 {
        self.air.bit_rate * self.frames.coding.rate(self.frames.usual_octets)
    }
}
