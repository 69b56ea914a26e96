//! What the code that `#[hdl_gen]` writes calls.

use rust_hdl_core::ast::{VerilogLink, VerilogLinkDetails};
pub use rust_hdl_core::prelude::hdl_gen as rust_hdl_gen;
pub use rxgen_macros::discard;

/// A loop's bound. It is 0 if it depends on an absent `Option`, whose loops are never written.
pub fn count<N: TryInto<usize>>(bound: impl FnOnce() -> Option<N>) -> usize {
    bound().map_or(0, |bound| bound.try_into().ok().expect("a loop's bound is 0 or more"))
}

/// Assigns the signal at the path `to` from that at `from`.
pub fn link(from: &str, to: &str) -> VerilogLink {
    VerilogLink::Forward(VerilogLinkDetails {
        my_name: String::new(),
        owner_name: from.to_owned(),
        other_name: to.to_owned(),
    })
}
