//! The offset estimator as RTL. `estimator.rs` has the block diagram.

mod amplitude;
mod block_memory;
mod candidates;
mod comments;
mod estimator;
mod extension;
mod formats;
mod level_meter;
mod mode;
mod packer;
mod score_pool;
mod scorer;
mod search;
mod sequencer;
mod slicer;
mod symbol_rotator;
mod verdict;
mod weigher;

pub use self::amplitude::Amplitude;
pub use self::block_memory::BlockMemory;
pub use self::candidates::Candidates;
pub use self::estimator::OffsetEstimator;
pub use self::extension::Extension;
pub use self::level_meter::LevelMeter;
pub use self::mode::Mode;
pub use self::packer::Packer;
pub use self::score_pool::ScorePool;
pub use self::scorer::Scorer;
pub use self::search::Search;
pub use self::sequencer::Sequencer;
pub use self::slicer::Slicer;
pub use self::symbol_rotator::SymbolRotator;
pub use self::verdict::Verdict;
pub use self::weigher::Weigher;
