//! The choice of an engine, and whether it keeps up with a pipe.

use std::time::{Duration, Instant};

use anyhow::Result;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_receiver::Design;

use super::arguments::Arguments;
use crate::console::{announce_compilation, announce_fallback, note};

/// Clocks a second that an engine does not reach for a whole receiver.
const RTL_CLOCKS: f64 = 3e6;
const VERILOG_CLOCKS: f64 = 20e6;
/// Less work than this says more about the start than about the pace.
const TELLING_WORK: Duration = Duration::from_millis(500);

/// The engine that was named. Else, for a pipe, the model, which is by far the fastest, and needs no
/// compilation while the radio runs.
pub fn engines(arguments: &Arguments, design: &Design, is_live: bool) -> Result<Engines> {
    let is_traced = arguments.vcd.is_some();
    let announce = || {
        if !arguments.is_for_wireshark {
            announce_compilation();
        }
    };
    let prepare = |kind| Engines::prepare(design, kind, is_traced, announce);
    let mut engines = match arguments.engine {
        Some(kind) => prepare(kind)?,
        None if is_live && !is_traced => {
            note("a pipe gets the `model` engine, which is the fastest; --engine chooses another");
            prepare(EngineKind::Model)?
        }
        // Verilator also needs make and a compiler, which may be missing.
        None => match EngineKind::hardware(announce_fallback) {
            EngineKind::Verilog => prepare(EngineKind::Verilog).or_else(|cause| {
                announce_fallback(&cause);
                prepare(EngineKind::Rtl)
            })?,
            other => prepare(other)?,
        },
    };
    engines.port.clone_from(&arguments.port);
    engines.drives = arguments.drives(&*engines.core)?;
    Ok(engines)
}

/// Warns once: at the start if the engine is sure to be too slow, or else when it proves to be.
pub struct Pace {
    kind: EngineKind,
    has_warned: bool,
    /// When the recording began, and the time spent waiting for input until then.
    start: (Instant, Duration),
}

impl Pace {
    pub fn new(engines: &Engines) -> Self {
        let Engines { kind, core, .. } = engines;
        let clocks = core.sample_rate() * core.clocks_per_sample() as f64;
        let most_clocks = match kind {
            EngineKind::Rtl => RTL_CLOCKS,
            EngineKind::Verilog => VERILOG_CLOCKS,
            EngineKind::Model | EngineKind::Board => f64::INFINITY,
        };
        let mut pace =
            Self { kind: *kind, has_warned: false, start: (Instant::now(), Duration::ZERO) };
        if clocks > most_clocks {
            pace.warn(&format!("the core needs {:.0} million clocks a second", clocks / 1e6));
        }
        pace
    }

    pub fn restart(&mut self, waited: Duration) {
        self.start = (Instant::now(), waited);
    }

    /// After `seconds` of signal.
    pub fn check(&mut self, seconds: f64, waited: Duration) {
        let work = self.start.0.elapsed().saturating_sub(waited - self.start.1);
        if !self.has_warned && work >= TELLING_WORK && seconds > 0.0 && work.as_secs_f64() > seconds
        {
            self.warn(&format!("a second of signal takes {:.1} s", work.as_secs_f64() / seconds));
        }
    }

    fn warn(&mut self, evidence: &str) {
        let advice = match self.kind {
            EngineKind::Model => "Lower the sample rate, or record to a file first",
            _ => "Try --engine model, or record to a file first",
        };
        note(&format!(
            "warning: the `{}` engine cannot keep up with a live radio, which would drop samples: {evidence}. {advice}",
            self.kind.name()
        ));
        self.has_warned = true;
    }
}
