//! One unbroken transmission.

use std::ops::Range;

use crate::band::Band;
use crate::fsk::Measurement;

/// A carrier has no width of its own, so the noise of what is not FSK is taken in at least this much.
const CARRIER_WIDTH: f64 = 0.01;

#[derive(Clone, Debug)]
pub struct Burst {
    pub span: Range<usize>,
    pub centre: f64,
    pub band: Band,
    pub power: f64,
    /// The power of the noise over the whole sample rate.
    pub noise: f64,
    /// It was on before the first sample that was searched, and after the last.
    pub is_cut: [bool; 2],
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Fsk(Measurement),
    Carrier,
    Other,
}

impl Burst {
    pub fn fsk(&self) -> Option<&Measurement> {
        let Kind::Fsk(measurement) = &self.kind else { return None };
        Some(measurement)
    }

    /// It runs through all of the samples that were searched.
    pub fn is_lasting(&self) -> bool {
        self.is_cut == [true; 2]
    }

    pub fn is_carrier(&self) -> bool {
        matches!(self.kind, Kind::Carrier)
    }

    pub fn snr(&self) -> f64 {
        let least = if self.fsk().is_none() { CARRIER_WIDTH } else { 0.0 };
        self.power / (self.noise * self.band.width().max(least))
    }
}
