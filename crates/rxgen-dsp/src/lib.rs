//! RTL blocks that belong to no one receiver. Internal to rxgen: not a stable interface.
//!
//! A latency is the clocks from an input's `valid` to the `valid` of its result.

mod conjugate_mac;
mod conjugate_product;
mod delay_line;
mod fifo;
mod frame_buffer;
mod level_control;
mod pacer;
mod tangent_search;

pub use conjugate_mac::{ConjugateMac, MacShape};
pub use delay_line::DelayLine;
pub use fifo::Fifo;
pub use frame_buffer::FrameBuffer;
pub use level_control::LevelControl;
pub use pacer::Pacer;
pub use tangent_search::TangentSearch;
