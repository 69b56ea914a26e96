//! The burst modem as RTL. [`Chain`] is the receiver's block diagram.

mod bit_coder;
mod branch;
mod chain;
mod checker;
mod correlator;
mod decoder;
mod demodulator;
mod encoder;
pub mod formats;
mod front_end;
mod peak_picker;
mod ranking;
mod search;
mod sequencer;
mod slicer;
pub mod timing;
mod transmitter;

pub use self::bit_coder::BitCoder;
pub use self::branch::Branch;
pub use self::chain::Chain;
pub use self::checker::Checker;
pub use self::correlator::Correlator;
pub use self::decoder::decoder;
pub use self::demodulator::Demodulator;
pub use self::encoder::Encoder;
pub use self::front_end::FrontEnd;
pub use self::peak_picker::PeakPicker;
pub use self::ranking::Ranking;
pub use self::search::PilotSearch;
pub use self::sequencer::Sequencer;
pub use self::slicer::Slicer;
pub use self::transmitter::BurstTransmitter;
