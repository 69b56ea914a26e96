//! Coherent detection: replays each symbol from RAM through a carrier loop and a timing loop.

mod angle_table;
mod attempts;
mod chain;
mod correlator;
mod cyclic_correlators;
mod demodulator;
mod formats;
mod loops;
pub mod passes;
mod peak_finder;
mod reader;
mod retuner;
mod search;

pub use self::angle_table::AngleTable;
pub use self::attempts::Attempts;
pub use self::chain::CoherentChain;
pub use self::correlator::SymbolCorrelator;
pub use self::cyclic_correlators::CyclicCorrelators;
pub use self::demodulator::CoherentDemodulator;
pub use self::loops::TrackingLoops;
pub use self::peak_finder::PeakFinder;
pub use self::reader::ChipReader;
pub use self::retuner::Retuner;
pub use self::search::Search;
