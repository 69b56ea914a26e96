//! RTL blocks that belong to no one receiver, to build your own from: see the example
//! `ook_receiver`. Only what these docs show is a stable interface.
//!
//! Each block states its latency, as `LATENCY` or `latency()`: the clocks from an input's `valid` to
//! the `valid` of its result. A stream has no back-pressure, so each block also says how many clocks
//! apart its inputs must come.

mod all_pass;
mod conjugate_mac;
mod conjugate_product;
mod cordic;
mod dc_blocker;
mod delay;
mod delay_line;
mod divider;
mod envelope;
mod fft;
mod fifo;
mod frame_buffer;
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
#[doc(hidden)]
pub use conjugate_product::ConjugateProduct;
pub use cordic::Cordic;
pub use dc_blocker::DcBlocker;
pub use delay::Delay;
pub use delay_line::DelayLine;
pub use divider::Divider;
#[doc(hidden)]
pub use envelope::EnvelopeMeter;
pub use fft::Fft;
pub use fifo::Fifo;
pub use frame_buffer::FrameBuffer;
#[doc(hidden)]
pub use level_control::LevelControl;
#[doc(hidden)]
pub use logarithm::Logarithm;
pub use loop_filter::{LoopFilter, LoopShape};
pub use moving_sum::MovingSum;
pub use nco::Nco;
pub use pacer::Pacer;
#[doc(hidden)]
pub use phasor_table::PhasorTable;
pub use rotator::Rotator;
pub use strided_fir::StridedFir;
#[doc(hidden)]
pub use table_rotator::{TableRotator, cosine_table};
#[doc(hidden)]
pub use tangent_search::TangentSearch;
