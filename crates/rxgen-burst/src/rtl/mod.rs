//! The burst modem as RTL. `chain` is the receiver's block diagram.

mod branch;
mod chain;
mod checker;
mod correlator;
mod demodulator;
mod encoder;
mod front_end;
mod peak_picker;
mod ranking;
mod search;
mod sequencer;
mod slicer;
mod transmitter;
mod viterbi;

use rxgen_hdl::prelude::*;

pub use self::chain::Chain;
pub use self::search::PilotSearch;
pub use self::transmitter::BurstTransmitter;
pub use self::viterbi::Viterbi;
use super::format::SYMBOL_RATE;

/// The search takes 250 of them.
pub const CLOCKS_PER_SAMPLE: usize = 256;
/// The time for one candidate's soft bits, and for those and the decoder; rounded up.
pub const DEMODULATION_SAMPLES: usize = 6;
pub const DECODING_SAMPLES: usize = 23;
/// The memory holds a burst, and the samples that come while it waits and is decoded.
pub const MEMORY_BITS: usize = 11;
pub const FILTER_GAIN: f64 = 2.0;
pub const HZ_PER_UNIT: f64 = SYMBOL_RATE / 65536.0;

/// A place in the memory, by the sample at which a burst would start.
const POSITION: Format = unsigned(MEMORY_BITS);
/// In 1/65536 of a turn for each symbol.
const FREQUENCY: Format = signed(16);
/// A filtered sample: its size in eighths of an octave, above its phase in 1/256 of a turn.
const POLAR: Format = unsigned(16);
const LEVEL: Format = unsigned(8);
/// Each antenna adds up to `FULL_STRENGTH`.
const STRENGTH: Format = unsigned(12);
const FULL_STRENGTH: f64 = 1225.0;
const SOFT: Format = signed(5);
const SCORE: Format = signed(16);

fn frequency(hz: f64) -> i64 {
    (hz / HZ_PER_UNIT).round() as i64
}

fn strength(share: f64) -> Const {
    Const::new((share * FULL_STRENGTH).round() as i64)
}
