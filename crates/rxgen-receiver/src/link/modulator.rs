//! From a frame's bytes to its signal.

use num_complex::Complex64;

pub trait Modulator: Send + Sync {
    /// `tolerance`, from -1 to 1, places the transmitter within the standard's limits on anything
    /// but its crystal.
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission>;

    /// Turns random bytes into a message that the standard's own software reads, before it is sealed.
    fn compose(&self, _bytes: &mut [u8]) {}

    /// Error rates are measured with such messages too, and not with random bytes.
    fn composes_for_sweeps(&self) -> bool {
        false
    }

    /// Frames back to back in one transmission. None if the link does not send them so.
    fn modulate_burst(&self, _frames: &[Vec<u8>]) -> Option<Burst> {
        None
    }
}

pub struct Burst {
    pub signal: Box<dyn Transmission>,
    /// In seconds: where each frame starts.
    pub starts: Vec<f64>,
}

/// One frame's complex envelope, with unit power, in continuous time.
pub trait Transmission: Send {
    fn seconds(&self) -> f64;

    /// The time before the point that a receiver reports as the frame's start.
    fn lead_seconds(&self) -> f64 {
        0.0
    }

    /// Zero outside the frame.
    fn at(&self, seconds: f64) -> Complex64;
}
