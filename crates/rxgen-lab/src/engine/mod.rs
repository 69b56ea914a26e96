//! The ways to run a receiver.

mod beats;
mod board;
mod kind;
mod model;
mod rtl;
mod verilated;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rxgen_receiver::offsets::Variants;
use rxgen_receiver::{Core, Design, Drive, Engine, Product, Settings};

pub use self::kind::EngineKind;
pub use self::verilated::Program;

/// Starts any number of engines for one design.
pub struct Engines {
    pub kind: EngineKind,
    pub core: Box<dyn Core>,
    /// The serial port of a board.
    pub port: Option<PathBuf>,
    /// What each engine gets before its first sample.
    pub drives: Vec<Drive>,
    design: Design,
    program: Option<Program>,
}

impl Engines {
    /// Compiles the Verilog if it is needed and not in the cache, after calling `on_compile`.
    pub fn prepare(
        design: &Design,
        kind: EngineKind,
        traced: bool,
        on_compile: impl FnOnce(),
    ) -> Result<Self> {
        ensure!(!traced || kind != EngineKind::Model, "the model has no signals to record");
        let (core, module_name) = (design.core()?, design.entry.module_name());
        let program = (kind == EngineKind::Verilog).then(|| {
            Program::cached(&design.emit()?.verilog, &module_name, &*core, traced, on_compile)
        });
        Ok(Self {
            kind,
            core,
            port: None,
            drives: Vec::new(),
            design: design.clone(),
            program: program.transpose()?,
        })
    }

    /// The design that takes this one's recordings. A board runs only the design that it holds.
    pub fn design_for_recordings(design: &Design, kind: EngineKind) -> Result<Design> {
        let stand_in = match design.core()?.product() {
            Product::Offsets(estimator) if kind != EngineKind::Board => {
                estimator.host.stand_in(&design.settings)?
            }
            _ => None,
        };
        Ok(stand_in.unwrap_or_else(|| design.clone()))
    }

    /// `vcd` needs engines that were prepared as traced.
    pub fn start(&self, vcd: Option<&Path>) -> Result<Box<dyn Engine>> {
        let mut engine = self.reset(vcd)?;
        self.drives.iter().try_for_each(|&drive| engine.drive(drive))?;
        Ok(engine)
    }

    fn reset(&self, vcd: Option<&Path>) -> Result<Box<dyn Engine>> {
        Ok(match (&self.program, self.kind) {
            (Some(program), _) => program.start(&*self.core, vcd)?,
            (None, EngineKind::Model) => Box::new(model::ModelEngine::new(&*self.core)),
            (None, EngineKind::Board) => {
                let port = self.port.as_deref().context("the board engine needs a serial port")?;
                Box::new(board::BoardEngine::open(port, &self.design)?)
            }
            (None, _) => Box::new(rtl::RtlEngine::new(&self.design, &*self.core, vcd)?),
        })
    }
}

impl Variants for Engines {
    fn start_with(&self, assignment: &str) -> Result<(Box<dyn Engine>, Settings)> {
        let mut settings = self.design.settings.clone();
        settings.assign(assignment)?;
        let design = Design::new(self.design.entry, settings)?;
        let other = Self {
            port: self.port.clone(),
            drives: self.drives.clone(),
            ..Self::prepare(&design, self.kind, false, || ())?
        };
        Ok((other.start(None)?, design.settings))
    }
}
