//! The settings of the offset estimator, and what follows from them.

use rxgen_lte::downlink::Duplex;
use strum::{EnumString, VariantNames};

use crate::protocol::{Modulation, References, TURN, TURN_BITS};

/// An LTE slot: the time between two uplink references, and for one estimate.
pub const SLOT_SECONDS: f64 = 0.5e-3;
/// An LTE symbol with the normal prefix, a seventh of a slot, and with the extended one, a sixth.
pub const NORMAL_SYMBOL_US: f64 = 71.43;
pub const EXTENDED_SYMBOL_US: f64 = 83.33;

/// Where the host gets the core's symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum FrontEnd {
    LteDownlink,
    LteUplink {
        hopping: bool,
    },
    /// The recording holds equalised symbols.
    None,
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
    pub test_duplex: Duplex,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub modulation: Modulation,
    /// Symbols in a block.
    pub block: usize,
    /// The first symbols of a block that are scored.
    pub subset: usize,
    /// From the reference to the data symbol, and between two references.
    pub spacing_seconds: f64,
    pub reference_seconds: f64,
    /// Evenly spaced ones: a power of two.
    pub candidates: usize,
    /// Scores are relative to the decisions' power, and not to the constellation's.
    pub by_snr: bool,
    /// Each symbol's squared error counts by its amplitude to this power: 0, 1 or 2.
    pub weight_power: u32,
    /// It has [`Side::still`](crate::Side::still).
    pub takes_four_ports: bool,
    pub max_offset_hz: f64,
    pub host: Host,
}

impl Method {
    /// Hz for each unit of an angle.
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

    /// In one search, of either kind.
    pub fn most_candidates(self) -> usize {
        self.candidates.max(self.reference_candidates())
    }

    /// Each candidate's angle.
    pub fn angles(self, references: References, reference_phase: u16) -> Vec<i64> {
        if references != References::Candidates {
            return (0..self.candidates as i64)
                .map(|n| n * self.even_step() - TURN as i64 / 8)
                .collect();
        }
        let (step, half) = (self.reference_step(), self.reference_candidates() as i64 / 2);
        (-half..half)
            .map(|n| ((i64::from(reference_phase) * step) >> TURN_BITS) + n * step)
            .collect()
    }

    /// The Cramér-Rao bound on the RMS error in Hz, from this many symbols.
    pub fn bound_hz(self, symbols: usize, snr_db: f64) -> f64 {
        let radians = (2.0 * symbols as f64 * 10_f64.powf(snr_db / 10.0)).sqrt().recip();
        radians / std::f64::consts::TAU / self.spacing_seconds
    }
}

/// A block with a larger mean amplitude, against that of unit power, is overdriven: clipping would
/// pass for a constellation.
pub const LOUDEST: f64 = 1.5;

/// The share by which the best score must lie under the mean. Noise reaches it in about one block
/// of 1,000. The denser constellations give it more candidates that differ.
pub fn least_contrast(is_qpsk: bool, symbols: usize) -> f64 {
    let for_one_symbol = if is_qpsk { 1.7 } else { 2.5 };
    for_one_symbol / (symbols as f64).sqrt()
}
