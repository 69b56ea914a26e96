//! RTL blocks that belong to no one receiver. Internal to rxgen: not a stable interface.
//!
//! A latency is the clocks from an input's `valid` to the `valid` of its result.

mod all_pass;
mod conjugate_mac;
mod conjugate_product;
mod cordic;
mod dc_blocker;
mod delay;
mod delay_line;
mod fifo;
mod frame_buffer;
mod hdlc;
mod level_control;
mod logarithm;
mod loop_filter;
mod moving_sum;
mod nco;
mod pacer;
mod phasor_table;
mod rotator;
mod strided_fir;
mod table_rotator;
mod tangent_search;

pub use all_pass::AllPassDelay;
pub use conjugate_mac::{ConjugateMac, MacShape};
pub use conjugate_product::ConjugateProduct;
pub use cordic::Cordic;
pub use dc_blocker::DcBlocker;
pub use delay::Delay;
pub use delay_line::DelayLine;
pub use fifo::Fifo;
pub use frame_buffer::FrameBuffer;
pub use hdlc::HdlcDeframer;
pub use level_control::LevelControl;
pub use logarithm::Logarithm;
pub use loop_filter::{LoopFilter, LoopShape};
pub use moving_sum::MovingSum;
pub use nco::Nco;
pub use pacer::Pacer;
pub use phasor_table::PhasorTable;
pub use rotator::Rotator;
pub use strided_fir::StridedFir;
pub use table_rotator::{TableRotator, cosine_table};
pub use tangent_search::TangentSearch;
