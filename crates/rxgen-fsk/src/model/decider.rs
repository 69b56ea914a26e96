//! What the model needs of either way to decide bits.

use num_complex::Complex64;

/// In turns a sample.
#[derive(Clone, Copy)]
pub struct Tuning {
    pub centre: f64,
    /// What each tone, lower then upper, lacks beyond that.
    pub trims: [f64; 2],
}

#[derive(Clone, Copy)]
pub struct Conditions {
    /// A signal has been recognised.
    pub engaged: bool,
    /// It is the wanted one, so its index may be learnt.
    pub adapting: bool,
    /// For a sequence detector: the scatter of the level is high, or low.
    pub is_noisy: bool,
    pub is_clean: bool,
}

pub struct Decision {
    /// Not negative for the upper tone. About 1 is usual.
    pub soft: f64,
    /// Neither tone is there.
    pub is_faint: bool,
    /// The newest tone, which may be later than the one that is decided. True is the upper.
    pub newest: bool,
    /// How far that one lies above its tuning, in turns a sample.
    pub frequency_error: f64,
    /// That error calls for the higher gain.
    pub is_boosted: bool,
    /// For the monitor: the evidence for the lower tone and for the upper, where 1 is usual.
    pub energies: [f64; 2],
}

pub trait Decider: Send {
    /// Takes a sample over the usual amplitude. Gives the values whose zero crossings time the bits.
    fn push(&mut self, sample: Complex64, tuning: Tuning) -> Option<f64>;

    /// At each tick of the bit clock.
    fn decide(&mut self, conditions: Conditions) -> Decision;
}
