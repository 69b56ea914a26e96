//! The filters, gains and limits that the model and the RTL share. Angles are in turns.
//!
//! Behind a filter that is matched to GFSK's main pulse, each bit turns the phase by half the index, one
//! way or the other. So angles alone carry the bits, and no level has to be controlled.

use std::f64::consts::PI;

use rxgen_hdl::prelude::*;

pub const SAMPLES_PER_BIT: usize = 4;

/// The search works on every second sample.
pub const SEARCH_STRIDE: usize = 2;
pub const SEARCH_TAPS: usize = 8;
/// The length of its filter, in bits. This passes any offset, and takes 57 dB from 1.4 bit rates on.
const SEARCH_PULSE_BITS: f64 = 2.7;
/// That filter's gain for random bits.
pub const SEARCH_GAIN: f64 = 0.86;
/// Shares of the largest possible correlation: to try an address, and to break off a packet for one.
pub const CANDIDATE: f64 = 0.48;
pub const TAKEOVER: f64 = 0.62;
/// Bits by which a peak is late, for each share by which its later neighbour exceeds the earlier.
pub const PEAK_SLOPE: f64 = 0.55;

/// The level is a mean over about 2^LEVEL_SHIFT of the search's samples.
pub const LEVEL_SHIFT: usize = 4;
/// Against a packet's own level: another must be so much louder to take over, and a fade so deep.
pub const TAKEOVER_DB: f64 = 5.25;
pub const FADE_DB: f64 = 24.0;
/// A fade ends a packet after so many bits, which is longer than the detector runs behind the level.
pub const FADE_BITS: usize = 64;
/// A rise that brings no address within so many bits was one of the gain, and becomes the packet's level.
pub const RISE_BITS: usize = 2 * FADE_BITS;

/// The length of the matched filter, in bits.
pub const MATCHED_PULSE_BITS: f64 = 3.1;
/// The place, before the access address, of the first bit at whose end the detector looks.
pub const FIRST_PLACE: i64 = -3;
/// An address that differs in its bit 0 has the other preamble too, and so shows only as a step of a
/// quarter turn near its start. Before this place, an error of half that is a flaw in the address.
pub const STEP_PLACE: i64 = 4;
pub const ASTRAY: f64 = 0.125;
/// Where the tone changes, the filtered phase stops short by this much.
pub const SHORTFALL: f64 = 26.0 / 256.0;
/// In a run of so many equal bits, the index and the timing cannot be told from the carrier.
pub const BLIND_RUN_BITS: usize = 6;
/// The timing moves by 2^-TIMING_SHIFT bits for each turn of error.
pub const TIMING_SHIFT: usize = 3;

/// The scatter is the mean size of the phase error, over about 2^SCATTER_SHIFT bits.
pub const SCATTER_SHIFT: usize = 4;
pub const FIRST_SCATTER: f64 = 0.018;
/// Above this, which is an Eb/N0 under about 14 dB, a packet's last bit may be wrong.
pub const UNSURE_SCATTER: f64 = 0.020;
/// Above this, under about 10 dB, slow loops gain more than they lose, and any decision may be wrong.
pub const NOISY_SCATTER: f64 = 0.027;
/// Between the weakest signal's 0.05 and noise's 0.12.
pub const LOST_SCATTER: f64 = 0.08;

/// The speed of the loops.
#[derive(Clone, Copy, Debug, PartialEq, State)]
pub enum Gear {
    /// The phase is taken as it is measured.
    Seize,
    /// Only the phase follows.
    Settle,
    Fast,
    /// For the bits after the address, if the signal is noisy.
    Slow,
}

impl Gear {
    /// The places in the access address from which `Settle` and `Fast` hold.
    pub const SETTLE_PLACE: i64 = -1;
    pub const FAST_PLACE: i64 = 2;

    /// The phase takes 2^-shift of each error.
    pub const fn phase_shift(self) -> usize {
        self as usize
    }

    /// The same for the frequency, and for the turn that a bit makes. None while they hold.
    pub const fn slow_shifts(self) -> Option<[usize; 2]> {
        match self {
            Self::Seize | Self::Settle => None,
            Self::Fast => Some([6, 5]),
            Self::Slow => Some([7, 7]),
        }
    }
}

/// Within 0.05 dB of the main pulse, and with lower side lobes.
pub fn pulse(bits_from_middle: f64, length_bits: f64) -> f64 {
    let place = bits_from_middle / length_bits;
    if place.abs() < 0.5 { (PI * place).cos().powi(4) } else { 0.0 }
}

/// They add up to 1.
pub fn search_weights() -> [f64; SEARCH_TAPS] {
    let middle = (SEARCH_TAPS - 1) as f64 / 2.0;
    let weights: [f64; SEARCH_TAPS] = std::array::from_fn(|tap| {
        pulse((tap as f64 - middle) / SAMPLES_PER_BIT as f64, SEARCH_PULSE_BITS)
    });
    weights.map(|weight| weight / weights.iter().sum::<f64>())
}
