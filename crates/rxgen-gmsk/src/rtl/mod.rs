//! The coherent GMSK receiver as RTL. `chain` and `tracker` are the block diagram.
//!
//! U is the matched filter's output at a bit boundary, and V its output midway between two.

mod acquisition;
mod bit_decoder;
mod chain;
mod channel_filter;
mod classifier;
mod detector;
mod equalisers;
mod filters;
mod formats;
mod line_bank;
mod lock_detector;
mod loop_shapes;
mod pace;
mod scout;
mod step_alarm;
mod tilt;
mod timestamp;
mod timing_loop;
mod tracker;

pub use self::acquisition::Acquisition;
pub use self::bit_decoder::BitDecoder;
pub(crate) use self::chain::Chain;
pub use self::channel_filter::ChannelFilter;
pub use self::classifier::PhaseClassifier;
pub use self::detector::JointDetector;
pub use self::equalisers::Equalisers;
pub(crate) use self::filters::{all_pass, matched_filter};
pub(crate) use self::formats::{CFO_FRACTION_BITS, DELAYED};
pub use self::formats::{LEVELLED, POINT};
pub use self::line_bank::LineBank;
pub use self::lock_detector::LockDetector;
pub(crate) use self::loop_shapes::carrier_shape;
pub(crate) use self::pace::clocks_per_sample;
pub use self::scout::PhaseScout;
pub use self::step_alarm::StepAlarm;
pub use self::tilt::Tilt;
pub use self::timing_loop::TimingLoop;
pub use self::tracker::Tracker;
