//! RTL blocks that belong to no one receiver. Internal to rxgen: not a stable interface.
//!
//! A latency is the clocks from an input's `valid` to the `valid` of its result.

mod all_pass;
mod conjugate_mac;
mod conjugate_product;
mod dc_blocker;
mod delay_line;
mod fifo;
mod frame_buffer;
mod hdlc;
mod level_control;
mod loop_filter;
mod moving_mean;
mod nco;
mod pacer;
mod rotator;
mod strided_fir;
mod table_rotator;
mod tangent_search;

pub use all_pass::AllPassDelay;
pub use conjugate_mac::{ConjugateMac, MacShape};
pub use conjugate_product::ConjugateProduct;
pub use dc_blocker::DcBlocker;
pub use delay_line::DelayLine;
pub use fifo::Fifo;
pub use frame_buffer::FrameBuffer;
pub use hdlc::HdlcDeframer;
pub use level_control::LevelControl;
pub use loop_filter::{LoopFilter, LoopShape};
pub use moving_mean::MovingMean;
pub use nco::Nco;
pub use pacer::Pacer;
pub use rotator::Rotator;
pub use strided_fir::StridedFir;
pub use table_rotator::{TableRotator, cosine_table};
pub use tangent_search::TangentSearch;
