//! Options and value parsers that several commands share.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, value_parser};
use rxgen_cores::{Core, Design, Entry, Link};
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::offsets::usual_ppm;
use rxgen_lab::sweep::MOST_FRAMES;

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
        let entry = Entry::find(name).map_err(usage)?;
        let mut settings = entry.defaults();
        if let Some(path) = &self.config {
            let text = rxgen_io::read_text(path, CONFIG_LIMIT_MIB)
                .with_context(|| format!("cannot read {}", path.display()))?;
            let applied = settings.apply_json(&text);
            applied.with_context(|| path.display().to_string()).map_err(usage)?;
        }
        for assignment in &self.assignments {
            settings.assign(assignment).map_err(usage)?;
        }
        Design::new(entry, settings).map_err(usage)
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
        let entry = Entry::find(name).map_err(usage)?;
        match entry.receiver() {
            Some(receiver) => {
                Ok((self.core_design(receiver.name)?, Some(Design::with_defaults(entry))))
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

fn parse_offsets(text: &str) -> Result<Offsets> {
    Ok(match text {
        "within" => Offsets::Within,
        "either" => Offsets::Either,
        "exact" => Offsets::Exact,
        _ => bail!("expected within, either or exact"),
    })
}

/// What `signal` and `sweep` send.
#[derive(Args)]
pub struct SceneOptions {
    /// Each frame's error: uniform `within` +-PPM, `either` +PPM or -PPM, or `exact`ly PPM [default:
    /// exact if --ppm is given, else within]
    #[arg(long, value_name = "HOW", value_parser = parse_offsets)]
    offsets: Option<Offsets>,
    /// Moves the carrier alone, from the centre of the samples
    #[arg(long, value_name = "HZ", default_value = "0", value_parser = rxgen_io::parse_frequency, allow_hyphen_values = true)]
    pub offset: f64,
    /// How fast the carrier rises during each frame
    #[arg(long, value_name = "HZ/S", default_value = "0", value_parser = |text: &str| number_in(text, -1e12..=1e12), allow_hyphen_values = true)]
    ramp: f64,
    /// Rayleigh fading with this largest Doppler shift, drawn anew for each frame and antenna
    #[arg(long, value_name = "HZ", value_parser = |text: &str| number_in(text, 0.0..=1000.0))]
    doppler: Option<f64>,
    /// The length of each random frame, check included [default: what is usual for the core]
    #[arg(long, value_name = "N")]
    octets: Option<usize>,
    /// The same length in bits, as suits a stream without framing
    #[arg(long, value_name = "N", conflicts_with = "octets")]
    bits: Option<usize>,
    /// The number of frames; without framing, of transmissions [default: for signal 10, or 1 without
    /// framing; for each point of a sweep 1000, or 4]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MOST_FRAMES))]
    frames: Option<u64>,
    /// The same seed gives the same signal, on any number of threads
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
}

impl SceneOptions {
    /// Without `ppm`, any error that the standard allows.
    pub fn channel(
        &self,
        core: &dyn Core,
        rate: f64,
        ebn0_db: Option<f64>,
        ppm: Option<f64>,
    ) -> Result<Channel> {
        if self.doppler.is_some()
            && core.link().ok().and_then(|link| link.theory_in_fading(&[1.0])).is_none()
        {
            return Err(usage("--doppler needs a core that is made for fading, such as `burst`"));
        }
        let usual = match core.estimator() {
            Some(_) if self.ramp != 0.0 || self.octets.or(self.bits).is_some() => {
                return Err(usage("--ramp, --octets and --bits are for cores that receive frames"));
            }
            Some(method) => Channel::within(usual_ppm(method), rate, ebn0_db),
            None => Channel::new(core.link()?, rate, ebn0_db),
        };
        let offsets =
            self.offsets.unwrap_or(if ppm.is_some() { Offsets::Exact } else { usual.offsets });
        Ok(Channel {
            doppler_hz: self.doppler,
            antennas: core.inlet().antennas,
            ppm: ppm.unwrap_or(usual.ppm),
            offsets,
            shift_hz: self.offset,
            ramp_hz_per_second: self.ramp,
            ..usual
        })
    }

    pub fn octets(&self, link: &dyn Link) -> Result<usize> {
        let octets =
            self.octets.or(self.bits.map(|bits| bits.div_ceil(8))).unwrap_or(link.usual_octets());
        check_octets(link, octets).map(|()| octets)
    }

    /// The defaults are for a link with frames, and for a stream.
    pub fn frames(&self, core: &dyn Core, defaults: [u64; 2]) -> u64 {
        self.frames.unwrap_or(defaults[usize::from(core.is_stream())])
    }
}

pub fn check_octets(link: &dyn Link, octets: usize) -> Result<()> {
    let (shortest, longest) = link.octets().into_inner();
    if link.octets().contains(&octets) {
        return Ok(());
    }
    let range = if shortest < longest { format!("{shortest} to ") } else { String::new() };
    let check = if link.check_octets() > 0 { ", check included" } else { "" };
    Err(usage(format!("a frame has {range}{longest} octets{check}, not {octets}")))
}
