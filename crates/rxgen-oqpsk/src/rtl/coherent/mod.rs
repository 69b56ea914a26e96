//! Coherent detection: replays each symbol from RAM through a carrier loop and a timing loop.

mod correlator;
mod demodulator;
mod loops;
mod midpoint_filter;
mod reader;

use rxgen_hdl::prelude::{Format, signed, unsigned};

pub use self::correlator::SymbolCorrelator;
pub use self::demodulator::CoherentDemodulator;
pub use self::loops::TrackingLoops;
pub use self::midpoint_filter::MidpointFilter;
pub use self::reader::ChipReader;

/// A place in the history of 512 samples, in half samples.
pub const PLACE: Format = unsigned(10);
/// A chip after derotation: the filtered sample times 15/8.
pub const CHIP: Format = signed(7);
/// A correlation over a symbol. At the held level a clean one is about 370, the weakest usable one
/// 260, and the best of 16 in noise 95.
pub const CORRELATION: Format = signed(12);
