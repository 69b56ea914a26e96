//! The choice of an engine.

use rxgen_tools::Tool;
use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, EnumString, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(ascii_case_insensitive)]
#[strum(serialize_all = "lowercase", parse_err_ty = anyhow::Error, parse_err_fn = unknown)]
pub enum EngineKind {
    /// The floating-point reference.
    Model,
    /// The Rust description, cycle by cycle.
    Rtl,
    /// The emitted Verilog, under Verilator.
    Verilog,
    /// A board with the core's bitstream, over its serial port.
    Board,
}

impl EngineKind {
    /// `Verilog` where a Verilator that can be used is installed, otherwise `Rtl`. `on_fallback` hears
    /// why one that is installed cannot.
    pub fn hardware(on_fallback: impl FnOnce(&anyhow::Error)) -> Self {
        let Err(cause) = Tool::Verilator.find() else { return Self::Verilog };
        if Tool::Verilator.is_installed() {
            on_fallback(&cause);
        }
        Self::Rtl
    }

    pub fn name(self) -> &'static str {
        self.into()
    }
}

fn unknown(_: &str) -> anyhow::Error {
    anyhow::anyhow!("expected model, rtl, verilog or board")
}
