//! The gains of the bit clock and of the frequency control, for the model and the RTL alike.

use std::f64::consts::{LOG2_E, PI};

use rxgen_link::Framing;

use crate::method::{Detection, Method};

/// Samples within which the scatter follows: the mean distance of their level from its mean.
pub const SCATTER_SAMPLES: usize = 64;

/// One stage of the bit clock. Its gains are 1/2^n, for each change of tone.
#[derive(Clone, Copy)]
pub struct ClockGains {
    pub phase: usize,
    /// None while the rate is not learnt.
    pub rate: Option<usize>,
}

/// Searching, then ever narrower.
pub const CLOCK_STAGES: [ClockGains; 4] = [
    ClockGains { phase: 1, rate: None },
    ClockGains { phase: 2, rate: Some(6) },
    ClockGains { phase: 3, rate: Some(8) },
    ClockGains { phase: 3, rate: Some(9) },
];
/// Further halvings of both gains, once the search is over, for a sequence detector in noise, where the crossings are far less
/// sure than the decisions.
pub const NOISY_CLOCK: (usize, usize) = (1, 3);
/// Equal bits after which a run is long.
pub const LONG_RUN: usize = 24;
/// As a run becomes long, a smaller learnt rate counts as noise, and is dropped for the nominal one:
/// on a weak signal, and on a firm one. In 1/2^`DOUBT_BITS`, it is 3 to 4 times the rate's RMS error.
pub const DOUBTS: [i64; 2] = [10, 5];
pub const DOUBT_BITS: usize = 11;
/// The Eb/N0 from which a signal is firm.
const FIRM_DB: f64 = 21.0;
/// At a high index, the limit stays clear of the scatter of noise alone, which is 0.6.
const LARGEST_SCATTER: f64 = 0.4;

/// The scatter of the samples' level, in octaves, under which a signal is firm.
pub fn firm_scatter(method: Method) -> f64 {
    // Weak noise of power N has a mean size of sqrt(N / pi) along the signal.
    let noise = method.noise_width() / 10_f64.powf(FIRM_DB / 10.0);
    (LOG2_E * (noise / PI).sqrt()).min(LARGEST_SCATTER)
}

/// The changes of tone, since it was engaged, at which the bit clock enters each further stage. A
/// preamble or a sync word vouches for the timing; a mere signal does not.
pub fn clock_ages(method: Method) -> [usize; 3] {
    match method.framing {
        // Its standard lets the rate be far off.
        Framing::Wmbus(_) => [1, 48, 63],
        Framing::Sync(_) => [1, 20, 48],
        _ => [4, 20, 48],
    }
}

/// While engaged, an estimate must beat the kept one by 1/2^n of its coherence.
pub const MARGIN_BITS: usize = 3;
/// Otherwise the kept coherence loses 1/2^n of itself with each estimate.
pub const AGEING_BITS: usize = 5;
/// In deviations: a new centre that is further from the old one belongs to another signal.
pub const JUMP: f64 = 0.25;

/// How a tone's frequency error moves its trim.
#[derive(Clone, Copy)]
pub struct TrimGains {
    /// The share of the error that is removed with each bit of a packet.
    pub tracking: f64,
    /// Its doublings before the packet opens.
    pub searching: usize,
    /// Its doublings for a sequence that is not noisy, or for a broad filter whose weak tone shows
    /// only a part of its error.
    pub boosted: usize,
}

pub fn trim_gains(method: Method) -> TrimGains {
    match method.detection() {
        Detection::Sequence => TrimGains { tracking: 1.0 / 16.0, searching: 0, boosted: 1 },
        Detection::Matched => TrimGains { tracking: 1.0 / 24.0, searching: 0, boosted: 0 },
        Detection::Broad => {
            TrimGains { tracking: 1.0 / 23.0, searching: 3, boosted: method.broad_share() }
        }
    }
}
