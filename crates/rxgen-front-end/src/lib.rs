//! From an ADC's samples to one channel's, as RTL and as a model. Internal to rxgen: not a stable
//! interface.
//!
//! ```text
//! ADC - mixer - decimators - resampler and channel filter - DC canceller - channel
//! ```
//!
//! A [`Plan`] chooses the stages from a [`Request`]. The RTL and the model are both built from it.

mod kaiser;
pub mod model;
mod plan;
mod request;
pub mod rtl;
pub mod shapes;

pub use kaiser::LowPass;
pub use plan::{Plan, StageLine};
pub use request::{Band, Request};
