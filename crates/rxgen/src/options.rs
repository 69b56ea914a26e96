//! Options and value parsers that several commands share.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use rxgen_cores::{Design, Entry, Link};
use rxgen_lab::channel::Offsets;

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
}

impl SettingOptions {
    pub fn design(&self, name: &str) -> Result<Design> {
        let mut design = Design::with_defaults(Entry::find(name).map_err(usage)?);
        if let Some(path) = &self.config {
            let text = rxgen_io::read_text(path, CONFIG_LIMIT_MIB)
                .with_context(|| format!("cannot read {}", path.display()))?;
            let applied = design.settings.apply_json(&text);
            applied.with_context(|| path.display().to_string()).map_err(usage)?;
        }
        for assignment in &self.assignments {
            design.settings.assign(assignment).map_err(usage)?;
        }
        Ok(design)
    }

    /// Like [`Self::design`], for commands that run a whole receiver.
    pub fn core_design(&self, name: &str) -> Result<Design> {
        let design = self.design(name)?;
        design.core().map_err(usage)?;
        Ok(design)
    }

    /// Fails if an output would replace the settings file, one of `inputs`, or another output.
    pub fn protect(&self, inputs: &[PathBuf], outputs: &[&Path]) -> Result<()> {
        let inputs: Vec<PathBuf> = inputs.iter().chain(&self.config).cloned().collect();
        rxgen_io::refuse_overwrites(&inputs, outputs).map_err(usage)
    }
}

pub fn number_in(text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    let value = text.trim().parse::<f64>().ok().filter(|value| range.contains(value));
    value.with_context(|| format!("expected a number from {} to {}", range.start(), range.end()))
}

pub const EBN0_DB: RangeInclusive<f64> = -30.0..=120.0;
pub const PPM: RangeInclusive<f64> = -1000.0..=1000.0;

pub fn parse_rate(text: &str) -> Result<f64> {
    let rate = rxgen_io::parse_frequency(text)?;
    ensure!(rate > 0.0, "it must be positive");
    Ok(rate)
}

pub fn parse_offsets(text: &str) -> Result<Offsets> {
    Ok(match text {
        "within" => Offsets::Within,
        "either" => Offsets::Either,
        "exact" => Offsets::Exact,
        _ => bail!("expected within, either or exact"),
    })
}

pub const OFFSETS_HELP: &str = "Each frame's offset: uniform `within` +-PPM, `either` +PPM or -PPM, \
                                or `exact`ly PPM [default: exact if --ppm is given, else within]";

/// The offsets that apply when `--offsets` may be absent.
pub fn offsets_or_default(offsets: Option<Offsets>, has_ppm: bool) -> Offsets {
    offsets.unwrap_or(if has_ppm { Offsets::Exact } else { Offsets::Within })
}

pub fn check_octets(link: &dyn Link, octets: usize) -> Result<()> {
    let (shortest, longest) = link.octets().into_inner();
    if link.octets().contains(&octets) {
        return Ok(());
    }
    Err(usage(format!("a frame has {shortest} to {longest} octets, check included, not {octets}")))
}
