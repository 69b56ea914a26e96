//! Code that was written against the release's `rxgen-hdl` and `rxgen-dsp`.
#![allow(deprecated, reason = "a deprecated item still keeps the promise")]

mod dsp_items;
mod hdl_items;
mod kernels;
/// The release's example, byte for byte.
#[expect(dead_code, reason = "nothing calls its `main`")]
mod ook_receiver;
