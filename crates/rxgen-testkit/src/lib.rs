//! The one way that RTL is tested: drive it in Rust, then replay the same cycles through its
//! Verilog in Icarus, in Verilator, and as Yosys reads it.

mod bench;
mod proof;
mod strategies;

pub use bench::Bench;
pub use proof::prove;
pub use strategies::{complex, for_all, integer, with_gaps};
