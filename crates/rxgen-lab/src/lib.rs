//! Runs and measures receivers. Internal to rxgen: not a stable interface.

pub mod channel;
pub mod decode;
pub mod engine;
mod fading;
pub mod interference;
pub mod offset_scene;
pub mod plot;
pub mod scene;
pub mod sweep;
pub mod test_bench;
pub mod transmit;
