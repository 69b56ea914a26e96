//! `lte-cfo` as RTL. `top.rs` has the block diagram.

mod channel_estimator;
mod comments;
mod correlator;
mod demodulator;
mod equaliser;
mod formats;
mod frame_clock;
mod grid;
mod reference_phase;
mod reference_signs;
mod reporter;
mod schedule;
mod term_store;
mod top;

pub use self::channel_estimator::ChannelEstimator;
pub use self::correlator::Correlator;
pub use self::demodulator::Demodulator;
pub use self::equaliser::Equaliser;
pub use self::frame_clock::FrameClock;
pub use self::grid::Grid;
pub use self::reference_phase::ReferencePhase;
pub use self::reference_signs::ReferenceSigns;
pub use self::reporter::Reporter;
pub use self::schedule::Schedule;
pub use self::term_store::TermStore;
pub use self::top::DownlinkEstimator;
