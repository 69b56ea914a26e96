//! Signals, simulation and Verilog export for RTL written under rust-hdl's `#[hdl_gen]`.
//!
//! Every expression in a kernel is exact integer arithmetic. A value loses bits only where it is
//! assigned: signals wrap to their [`Format`], and a [`Narrow`] rounds and saturates. The Verilog
//! writer keeps that meaning, or refuses the design. Only what these docs show is a stable interface.
//!
//! ```
//! use rxgen_hdl::{Simulator, prelude::*};
//!
//! /// Sums a complex stream.
//! #[derive(Module)]
//! struct Integrator {
//!     samples: StreamIn<Iq>,
//!     sum: OutputReg<Iq>,
//! }
//!
//! impl Logic for Integrator {
//!     #[hdl_gen]
//!     fn update(&mut self) {
//!         if self.samples.valid.val() {
//!             self.sum.next = self.sum.val() + self.samples.data.val();
//!         }
//!     }
//! }
//!
//! let block = Integrator { samples: StreamIn::new(signed(8)), sum: OutputReg::new(signed(12)) };
//! let mut sim = Simulator::new(block);
//! sim.samples.offer(Some(Iq::new(3, -4)));
//! sim.clock();
//! sim.clock();
//! assert_eq!(sim.sum.val(), Iq::new(6, -8));
//! assert!(rxgen_hdl::verilog::export(&*sim, "integrator", "").unwrap().contains("sum_re"));
//! ```

extern crate self as rxgen_hdl;

mod bus;
mod format;
mod gated;
mod iq;
#[doc(hidden)]
pub mod macro_support;
mod memory;
mod named;
mod narrow;
mod part;
mod scope;
mod signal;
mod simulator;
mod stream;
mod table;
mod trace;
mod value;
pub mod verilog;
mod waveform;

pub use format::Format;
#[doc(hidden)]
pub use named::{Comments, CommentsOf, Named};
pub use narrow::Narrow;
pub use part::Module;
#[doc(hidden)]
pub use part::{MAX_SETTLE_PASSES, Part, ports, purpose};
#[doc(hidden)]
pub use scope::{Direction, Port, Scope};
pub use simulator::Simulator;
pub use trace::{Recorder, Trace};
#[doc(hidden)]
pub use value::{Discrete, Kind, Numeric, Value};
#[doc(hidden)]
pub use waveform::Waveform;

/// What a file of RTL needs.
pub mod prelude {
    pub use rust_hdl_core::prelude::Logic;
    #[doc(hidden)] // `#[hdl_gen]` expands to paths under these.
    pub use rust_hdl_core::{ast, logic};
    pub use rxgen_macros::{Bundle, Module, State, hdl_gen};

    pub use crate::bus::Bus;
    pub use crate::format::{Format, signed, unsigned};
    pub use crate::gated::Gated;
    pub use crate::iq::{Iq, J, ZERO};
    pub use crate::memory::{Ram, Rom, WideRam};
    pub use crate::narrow::Narrow;
    pub use crate::part::{Module, Part, several};
    pub use crate::signal::{Const, Input, Output, OutputReg, Reg, Wire};
    pub use crate::stream::{Stream, StreamIn, StreamOut, StreamThrough};
    pub use crate::table::Table;
    pub use crate::value::{FlagBits, IntegerBits};
}
