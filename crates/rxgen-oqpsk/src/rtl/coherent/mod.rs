//! Coherent detection: replays each symbol from RAM through a carrier loop and a timing loop.

mod attempts;
mod chain;
mod correlator;
mod demodulator;
mod formats;
mod loops;
mod midpoint_filter;
mod reader;

pub use self::attempts::Attempts;
pub use self::chain::CoherentChain;
pub use self::correlator::SymbolCorrelator;
pub use self::demodulator::CoherentDemodulator;
pub use self::loops::TrackingLoops;
pub use self::midpoint_filter::MidpointFilter;
pub use self::reader::ChipReader;
