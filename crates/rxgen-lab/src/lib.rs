//! Runs and measures receivers. Internal to rxgen: not a stable interface.

pub mod channel;
pub mod decode;
pub mod engine;
pub mod plot;
pub mod sweep;
