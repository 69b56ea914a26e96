//! The settings of both profiles, and what follows from them and the standard.
//!
//! Both find the preamble by S = sum of conj(CP_k) CP_(k+1). CP_k is a partial correlation: that of
//! the k-th run of chips with the preamble symbol. The size of S ignores the carrier offset, and its
//! angle measures it.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_receiver::Transmission;
use strum::{EnumString, VariantNames};

use crate::standard::{CHIPS, SAMPLE_RATE, SAMPLES_PER_CHIP, SAMPLES_PER_SYMBOL, chip_point};
use crate::waveform::{Chips, half_sine};

/// The partial profile corrects the offset in steps of this size.
pub const CORRECTION_STEP_HZ: f64 = 62.5e3;

/// Symbols that the coherent profile goes back from a peak, and those of them that it takes to be
/// preamble. The rest are decided, because noise can put the last peak inside the delimiter.
pub const REPLAYED_SYMBOLS: usize = 6;
pub const TRAINING_SYMBOLS: usize = 4;
/// With this many correlators, the coherent profile's S runs on from one symbol into the next.
pub const CYCLIC_CORRELATORS: usize = 8;
/// From this offset on, the coherent profile gains by moving its chip filter toward the carrier.
pub const RETUNE_FROM_HZ: f64 = 93.75e3;
/// Updates over which the gains of the coherent loops fall. The last gains then stay.
pub const LOOP_STEPS: usize = 16;
/// A correlation that data hardly ever reaches, as a fraction of a clean preamble's.
pub const DOMINANT: f64 = 0.28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Profile {
    Coherent,
    Partial,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub profile: Profile,
    /// 8, 16 or 32.
    pub correlators: usize,
    /// As a fraction of a clean preamble's correlation.
    pub threshold: f64,
    pub chip_tracking: bool,
    pub cca_threshold_dbfs: f64,
    pub notch: bool,
}

impl Method {
    /// The preamble search averages S over about 2^memory_bits symbols.
    pub fn memory_bits(self) -> usize {
        match self.profile {
            // It works with 3 dB less signal, so it needs the whole preamble.
            Profile::Coherent => 3,
            Profile::Partial => 2,
        }
    }

    /// For each update of the coherent loops: what a phase error adds to the next symbol's phase and
    /// to the phase advance of a symbol, and what a timing error adds to the timing.
    ///
    /// The first two are a Kalman filter's, with a floor that follows a real oscillator's wander.
    pub fn loop_gains(self) -> [[f64; 3]; LOOP_STEPS] {
        const PHASE_FLOOR: f64 = 5.0 / 16.0;
        const RATE_FLOOR: f64 = 1.0 / 32.0;
        // Variances are in units of one symbol's measurement near the limit of sensitivity. At first
        // the phase is unknown. The rate comes from the angle of S, which is the advance over one
        // correlator; so its error over a symbol grows with their number.
        const UNKNOWN: f64 = 1e6;
        const ANGLE_VARIANCE: f64 = 0.1;
        let search_variance = ANGLE_VARIANCE * (self.correlators as f64).powi(2);
        // The variances of phase and rate, and their covariance.
        let (mut phase, mut both, mut rate) = (UNKNOWN, 0.0, search_variance);
        std::array::from_fn(|step| {
            let gains = [phase, both].map(|variance| variance / (phase + 1.0));
            (phase, both, rate) = (gains[0], gains[1], rate - gains[1] * both);
            (phase, both) = (phase + 2.0 * both + rate, both + rate);
            // The first symbol only sets the phase.
            if step == 0 {
                return [1.0, 0.0, 0.0];
            }
            // The timing is the mean of the search's and of every measurement since.
            let timing = 1.0 / (step + 1) as f64;
            // The error is measured at the middle of the symbol, and the phase is kept at its start.
            [(gains[0] + gains[1] / 2.0).max(PHASE_FLOOR), gains[1].max(RATE_FLOOR), timing]
        })
    }

    /// Whether S also has the product of a symbol's first correlation and the one before it.
    ///
    /// A correlation of 4 chips loses 2.4 dB at 80 ppm, so there the search needs every product.
    pub fn is_cyclic(self) -> bool {
        self.profile == Profile::Coherent && self.correlators == CYCLIC_CORRELATORS
    }

    pub fn chips_per_correlator(self) -> usize {
        CHIPS / self.correlators
    }

    /// The offset that turns S by one turn.
    pub fn hz_per_turn(self) -> f64 {
        SAMPLE_RATE * self.correlators as f64 / SAMPLES_PER_SYMBOL as f64
    }

    /// S for the second of two symbols, whose filtered chips are in the order sent.
    fn conjugate_sum(self, chips: &[Complex64; 2 * CHIPS]) -> Complex64 {
        let size = self.chips_per_correlator();
        let partial = |k: usize| -> Complex64 {
            (k * size..(k + 1) * size).map(|i| chips[i] * chip_point(0, i % CHIPS).conj()).sum()
        };
        let (mut sum, mut older) = (Complex64::ZERO, Complex64::ZERO);
        let first = self.correlators - usize::from(self.is_cyclic());
        for newer in (first..2 * self.correlators).map(partial) {
            sum += older.conj() * newer;
            older = newer;
        }
        sum
    }

    /// S at its peak, for a clean preamble with this offset and unit power after the chip filter.
    ///
    /// Its angle is not zero at zero offset, because each chip overlaps its neighbours on the other axis.
    pub fn clean_peak(self, offset_hz: f64) -> Complex64 {
        // The middle one of three symbols has a neighbour on each side.
        let preamble = Chips::of(&[0; 3]);
        let filtered = |start: f64| -> Complex64 {
            let tap = |(n, weight): (usize, f64)| {
                let seconds = (start + 0.5 + n as f64) / SAMPLE_RATE;
                weight * preamble.at(seconds) * Complex64::cis(TAU * offset_hz * seconds)
            };
            half_sine().into_iter().enumerate().map(tap).sum()
        };
        let peak = |timing: f64| {
            let chips: [Complex64; 2 * CHIPS] =
                std::array::from_fn(|i| filtered(timing + (SAMPLES_PER_CHIP * i) as f64));
            let power = chips[CHIPS..].iter().map(Complex64::norm_sqr).sum::<f64>() / CHIPS as f64;
            self.conjugate_sum(&chips) / power
        };
        // The best sample is up to half a sample from the best instant: take the mean over that.
        [-0.375, -0.125, 0.125, 0.375].map(peak).iter().sum::<Complex64>() / 4.0
    }

    /// How much further than [`Self::hz_per_turn`] that same overlap makes an offset turn S.
    pub fn overshoot(self) -> f64 {
        // Three quarters of the largest offset that the standard allows.
        const PROBE_HZ: f64 = 150e3;
        let turned = |hz: f64| (self.clean_peak(hz) / self.clean_peak(0.0)).arg() / TAU;
        (turned(PROBE_HZ) - turned(-PROBE_HZ)) * self.hz_per_turn() / (2.0 * PROBE_HZ)
    }
}
