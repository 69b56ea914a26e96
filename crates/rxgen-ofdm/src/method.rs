//! The settings of the offset estimator, and what follows from them.

use crate::protocol::{Modulation, References, TURN};

/// Where the host gets the core's symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrontEnd {
    /// The recording holds equalised symbols.
    None,
    LteDownlink,
    LteUplink {
        hopping: bool,
    },
}

/// What the host does around the core. The RTL depends on none of it.
#[derive(Clone, Copy, Debug)]
pub struct Host {
    pub front_end: FrontEnd,
    pub references: References,
    pub coarse_hz: Option<f64>,
    /// Of the uplink, and of test signals.
    pub extended_prefix: bool,
    /// Of test signals; for the uplink, it picks the reference sequence.
    pub cell_id: usize,
    pub test_ports: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub modulation: Modulation,
    pub block: usize,
    /// The first symbols of a block that are scored.
    pub subset: usize,
    /// From the reference to the data symbol, and between two references.
    pub spacing_seconds: f64,
    pub reference_seconds: f64,
    pub candidates: usize,
    /// Scores are relative to the decisions' power, and not to the constellation's.
    pub by_snr: bool,
    pub weighted: bool,
    pub max_offset_hz: f64,
    pub host: Host,
}

impl Method {
    pub fn hz_per_unit(self) -> f64 {
        1.0 / TURN / self.spacing_seconds
    }

    /// Between evenly spaced candidates, which cover a quarter turn.
    pub fn even_step(self) -> i64 {
        TURN as i64 / 4 / self.candidates as i64
    }

    /// Between the offsets that give the same phase from one reference to the next.
    pub fn reference_step(self) -> i64 {
        (TURN * self.spacing_seconds / self.reference_seconds).round() as i64
    }

    /// The largest angle that references may lead to.
    pub fn reach(self) -> i64 {
        (self.max_offset_hz / self.hz_per_unit()).round() as i64
    }

    /// The number of such offsets that cover the reach, half of them below zero.
    pub fn reference_candidates(self) -> usize {
        2 * (self.reach() / self.reference_step() + 1) as usize
    }

    /// Each candidate's angle.
    pub fn angles(self, references: References, reference_phase: u16) -> Vec<i64> {
        if references != References::Candidates {
            return (0..self.candidates as i64)
                .map(|n| n * self.even_step() - TURN as i64 / 8)
                .collect();
        }
        let (step, half) = (self.reference_step(), self.reference_candidates() as i64 / 2);
        (-half..half).map(|n| ((i64::from(reference_phase) * step) >> 16) + n * step).collect()
    }

    /// The Cramér-Rao bound on the RMS error in Hz, from this many symbols.
    pub fn bound_hz(self, symbols: usize, snr_db: f64) -> f64 {
        let radians = (2.0 * symbols as f64 * 10_f64.powf(snr_db / 10.0)).sqrt().recip();
        radians / std::f64::consts::TAU / self.spacing_seconds
    }
}

/// A block with a larger mean amplitude is overdriven, and clipping would pass for a constellation.
pub const LOUDEST: f64 = 1.5;

/// The share by which the best score must lie under the mean. Noise reaches it in about one block
/// of 1,000. The denser constellations give it more candidates that differ.
pub fn least_contrast(is_qpsk: bool, symbols: usize) -> f64 {
    (if is_qpsk { 1.7 } else { 2.5 }) / (symbols as f64).sqrt()
}
