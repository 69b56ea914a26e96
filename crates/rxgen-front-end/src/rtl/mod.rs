//! The front end as RTL. `front_end` is the block diagram.

mod cordic_stage;
mod dc_canceller;
mod dc_tuning;
mod decimator;
mod front_end;
mod lane;
mod mixer;
mod resampler;
mod scheduler;
mod stage;
mod tuner;
mod weights;

pub use self::dc_canceller::DcCanceller;
pub use self::dc_tuning::DcTuning;
pub use self::decimator::Decimator;
pub use self::front_end::FrontEnd;
pub use self::mixer::Mixer;
pub use self::resampler::Resampler;
pub use self::stage::{Stage, StagePorts};
pub use self::tuner::Tuner;
