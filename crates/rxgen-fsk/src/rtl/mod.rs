//! The FSK receiver as RTL. `chain` is the block diagram.

mod acquisition;
mod afc;
mod bit_clock;
mod chain;
mod detector;
mod discriminator;
mod estimator;
mod g3ruh;
mod lag_sum;
mod sync_framer;
mod tone_filter;
mod weigher;

use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::{Format, signed, unsigned};

pub use self::acquisition::Acquisition;
pub use self::bit_clock::BitClock;
pub use self::chain::Chain;
pub use self::detector::ToneDetector;
pub use self::estimator::Estimator;
pub use self::sync_framer::SyncFramer;

pub const CLOCKS_PER_SAMPLE: usize = 8;

/// A sample's phase: the whole range is one turn.
const PHASE: Format = unsigned(8);
/// A sample's amplitude, in steps of 3 dB. 5 is the usual one, and 0 is silence.
const WEIGHT: Format = unsigned(3);
/// In 1/65536 of a turn for each sample.
const FREQUENCY: Format = signed(16);
/// 0 for noise, and about 506 for a clean signal.
const COHERENCE: Format = unsigned(9);
/// A tone's energy, and the products on the same scale.
const ENERGY: Format = signed(19);

/// The amplitude of the usual weight.
const USUAL_AMPLITUDE: f64 = 15.0;

/// From a weight and the top 5 bits of a phase.
fn weighted_phasors() -> PhasorTable {
    let amplitude = |weight: i32| USUAL_AMPLITUDE * (f64::from(weight - 5) / 2.0).exp2();
    let amplitudes: Vec<f64> = [0.0].into_iter().chain((1..8).map(amplitude)).collect();
    PhasorTable::new(5, &amplitudes, 7.0 / 16.0)
}
