//! The ways to run a receiver.

mod beats;
mod board;
mod rtl;
mod verilated;

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Error, Result, ensure};
use num_complex::Complex64;
use rxgen_cores::{Core, Design, Event, Inlet, Model, Sample};
use rxgen_tools::Tool;
use serde::{Deserialize, Serialize};

pub use self::verilated::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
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
    /// `Verilog` where Verilator is installed, otherwise `Rtl`.
    pub fn hardware() -> Self {
        if Tool::Verilator.find().is_ok() { Self::Verilog } else { Self::Rtl }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Rtl => "rtl",
            Self::Verilog => "verilog",
            Self::Board => "board",
        }
    }
}

impl FromStr for EngineKind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = [Self::Model, Self::Rtl, Self::Verilog, Self::Board]
            .into_iter()
            .find(|kind| kind.name() == text);
        named.context("expected model, rtl, verilog or board")
    }
}

/// A receiver that has been reset, and takes samples.
pub trait Engine {
    /// Appends what the receiver reported during these samples, which are whole instants.
    fn feed(&mut self, samples: &[Sample], events: &mut Vec<Event>) -> Result<()>;

    /// Completes the waveform file, if there is one.
    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Starts any number of engines for one design.
pub struct Engines {
    pub kind: EngineKind,
    pub core: Box<dyn Core>,
    /// The serial port of a board.
    pub port: Option<PathBuf>,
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
        let program = (kind == EngineKind::Verilog)
            .then(|| Program::cached(&design.emit()?.verilog, &module_name, traced, on_compile));
        Ok(Self { kind, core, port: None, design: design.clone(), program: program.transpose()? })
    }

    /// The same kind of engines, with one `KEY=VALUE` more.
    pub fn with_setting(&self, assignment: &str) -> Result<Self> {
        let mut settings = self.design.settings.clone();
        settings.assign(assignment)?;
        let other =
            Self::prepare(&Design::new(self.design.entry, settings)?, self.kind, false, || ())?;
        Ok(Self { port: self.port.clone(), ..other })
    }

    /// `vcd` needs engines that were prepared as traced.
    pub fn start(&self, vcd: Option<&Path>) -> Result<Box<dyn Engine>> {
        Ok(match (&self.program, self.kind) {
            (Some(program), _) => program.start(&*self.core, vcd)?,
            (None, EngineKind::Model) => {
                Box::new(ModelEngine(self.core.model(), self.core.inlet()))
            }
            (None, EngineKind::Board) => {
                let port = self.port.as_deref().context("the board engine needs a serial port")?;
                Box::new(board::BoardEngine::open(port, &self.design)?)
            }
            (None, _) => {
                Box::new(rtl::RtlEngine::new(&*self.core, &self.design.entry.module_name(), vcd)?)
            }
        })
    }
}

struct ModelEngine(Box<dyn Model>, Inlet);

impl Engine for ModelEngine {
    fn feed(&mut self, samples: &[Sample], events: &mut Vec<Event>) -> Result<()> {
        let Self(model, inlet) = self;
        for instant in samples.chunks_exact(inlet.words()) {
            let (antennas, side) = instant.split_at(inlet.antennas);
            side.iter().for_each(|&word| model.side(port_word(word)));
            for &[re, im] in antennas {
                model.step(Complex64::new(re.into(), im.into()), events);
            }
        }
        Ok(())
    }
}

/// Quantises samples, whose antennas take turns, and adds any `s_axis_tuser` that the core takes.
/// `side` gets the number of each instant among these.
pub fn instants(
    inlet: Inlet,
    samples: &[Complex64],
    mut side: impl FnMut(usize) -> u32,
) -> Vec<Sample> {
    let mut words = Vec::with_capacity(samples.len() / inlet.antennas * inlet.words());
    for (index, antennas) in samples.chunks_exact(inlet.antennas).enumerate() {
        words.extend(antennas.iter().copied().map(quantise));
        if inlet.side_bits > 0 {
            let word = side(index);
            words.push([word as i16, (word >> 16) as i16]);
        }
    }
    words
}

/// The silence after which any frame in progress has come out.
pub fn flush(core: &dyn Core) -> Vec<Sample> {
    vec![[0, 0]; core.flush_samples() * core.inlet().words()]
}

/// As an ideal ADC would: 1 is full scale, and anything larger clips.
#[inline]
pub fn quantise(value: Complex64) -> Sample {
    [value.re, value.im].map(|part| (part * 32768.0 + 0.5_f64.copysign(part)) as i16)
}

/// A sample as `s_axis_tdata`.
pub fn port_word([re, im]: Sample) -> u32 {
    u32::from(re as u16) | u32::from(im as u16) << 16
}
