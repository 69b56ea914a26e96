//! Options and value parsers that several commands share.

use std::cell::OnceCell;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use rxgen_io::Unit;
use rxgen_receiver::{Design, Entry, Settings};
use serde::Deserialize;

use crate::console::usage;

const CONFIG_LIMIT_MIB: u64 = 4;

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub struct SettingOptions {
    /// A JSON object of settings, or a manifest or sweep result that rxgen wrote
    #[arg(long, value_name = "FILE.json")]
    config: Option<PathBuf>,
    /// One setting, which overrides --config; `rxgen list NAME` shows them
    #[arg(long = "set", value_name = "KEY=VALUE")]
    assignments: Vec<String>,
    /// The file may be a pipe, which can be read only once.
    #[arg(skip)]
    text: OnceCell<String>,
}

/// What a manifest says of the module that it belongs to.
#[derive(Deserialize)]
struct StoredModule {
    name: String,
    module: String,
}

impl SettingOptions {
    pub fn design(&self, name: &str) -> Result<Design> {
        let (entry, settings) = self.chosen(name)?;
        Design::new(entry, settings).map_err(usage)
    }

    /// The settings, not yet checked against each other.
    pub fn chosen(&self, name: &str) -> Result<(&'static Entry, Settings)> {
        let entry = rxgen_cores::find(name).map_err(usage)?;
        let mut settings = entry.defaults();
        if let Some((path, text)) = self.config_text()? {
            let applied = settings.apply_json(text);
            applied.with_context(|| path.display().to_string()).map_err(usage)?;
        }
        for assignment in &self.assignments {
            settings.assign(assignment).map_err(usage)?;
        }
        Ok((entry, settings))
    }

    fn config_text(&self) -> Result<Option<(&Path, &str)>> {
        let Some(path) = &self.config else { return Ok(None) };
        if let Some(text) = self.text.get() {
            return Ok(Some((path, text)));
        }
        let text = rxgen_io::read_text(path, CONFIG_LIMIT_MIB)
            .with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Some((path, self.text.get_or_init(|| text))))
    }

    /// The module's name, if --config is a manifest of this core or block.
    pub fn stored_module(&self, design: &Design) -> Result<Option<String>> {
        let stored = self.config_text()?.and_then(|(_, text)| serde_json::from_str(text).ok());
        Ok(stored.and_then(|StoredModule { name, module }| {
            (name == design.entry.name).then_some(module)
        }))
    }

    /// Like [`Self::design`], for commands that run a whole receiver.
    pub fn core_design(&self, name: &str) -> Result<Design> {
        let design = self.design(name)?;
        design.core().map_err(usage)?;
        Ok(design)
    }

    /// For a command that takes a transmitter too: the receiver, whose settings these are, and any
    /// transmitter.
    pub fn link_designs(&self, name: &str) -> Result<(Design, Option<Design>)> {
        let entry = rxgen_cores::find(name).map_err(usage)?;
        match entry.receiver() {
            Some(receiver) => {
                let receiver = self.core_design(receiver.name)?;
                let transmitter = receiver.counterpart(entry).map_err(usage)?;
                Ok((receiver, Some(transmitter)))
            }
            None => Ok((self.core_design(name)?, None)),
        }
    }

    /// Fails if an output would replace the settings file, one of `inputs`, or another output.
    pub fn protect(&self, inputs: &[PathBuf], outputs: &[&Path]) -> Result<()> {
        let inputs: Vec<PathBuf> = inputs.iter().chain(&self.config).cloned().collect();
        rxgen_io::refuse_overwrites(&inputs, outputs).map_err(usage)
    }
}

pub fn number_in(text: &str, unit: Unit, range: RangeInclusive<f64>) -> Result<f64> {
    within(unit.parse(text)?, &range)
}

pub fn within(value: f64, range: &RangeInclusive<f64>) -> Result<f64> {
    ensure!(range.contains(&value), "expected a number from {} to {}", range.start(), range.end());
    Ok(value)
}

pub fn count_in(text: &str, unit: Unit, range: RangeInclusive<u64>) -> Result<u64> {
    let value = number_in(text, unit, *range.start() as f64..=*range.end() as f64)?;
    ensure!(value.fract() == 0.0, "expected a whole number");
    Ok(value as u64)
}

pub const EBN0_DB: RangeInclusive<f64> = -30.0..=120.0;
pub const PPM: RangeInclusive<f64> = -1000.0..=1000.0;

pub fn parse_rate(text: &str) -> Result<f64> {
    let rate = rxgen_io::parse_frequency(text)?;
    ensure!(rate > 0.0, "it must be positive");
    Ok(rate)
}
