//! The options of `decode`, and which of them go together.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use rxgen_io::{Format, Opening, Recording, parse_frequency};
use rxgen_lab::engine::EngineKind;
use rxgen_receiver::{Core, Drive, Product};

use super::strobes::Strobes;
use crate::abilities::{self, has_strobe};
use crate::console::{note, usage};
use crate::options::{SettingOptions, number_in, parse_rate};

#[derive(Args)]
pub struct Arguments {
    /// A core; see `rxgen list`
    pub(super) core: String,
    /// Recordings, or one for each antenna; - is standard input. For FSK and GMSK, a mono WAV is FM audio
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// The sample rate [default: from the header, the metadata or the name; else `input_rate`]
    #[arg(long, value_name = "HZ", value_parser = parse_rate, allow_hyphen_values = true)]
    pub(super) rate: Option<f64>,
    /// cf32, cf64, cs16, cu16, cs8, cu8, wav, sigmf, npy or sdriq; or hackrf-pro for that board's frames [default: from the header or the name]
    #[arg(long, value_name = "F", value_parser = str::parse::<Format>)]
    pub(super) format: Option<Format>,
    /// Where the channel lies, from the centre of the recording
    #[arg(long, value_name = "HZ", default_value = "0", value_parser = parse_frequency, allow_hyphen_values = true)]
    pub(super) offset: f64,
    /// The frequency that the radio was tuned to [default: from the metadata or the name]
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    pub(super) frequency: Option<f64>,
    /// Exchange I and Q, which mirrors the spectrum, before anything else
    #[arg(long)]
    pub(super) swap_iq: bool,
    /// A fixed gain [default: what fits a file's peak to full scale; 0 for a pipe, or with `input_rate`]
    #[arg(long, value_name = "DB", value_parser = |text: &str| number_in(text, rxgen_io::Unit::Decibels, -200.0..=200.0), allow_hyphen_values = true)]
    pub(super) gain: Option<f64>,
    /// For a core with a slot strobe: the samples where slots start, as A,B,C or FIRST+PERIOD
    #[arg(long, value_name = "SAMPLES", value_parser = str::parse::<Strobes>)]
    pub(super) strobes: Option<Strobes>,
    /// Hold one of the core's further inputs at a value in its unit; `rxgen list CORE` shows them
    #[arg(long = "input", value_name = "PORT=VALUE")]
    pub(super) inputs: Vec<String>,
    /// model, rtl, verilog or board [default: model for a pipe; else verilog if Verilator is installed, else rtl]
    #[arg(long, value_parser = str::parse::<EngineKind>)]
    pub(super) engine: Option<EngineKind>,
    /// For --engine board: the board's serial port
    #[arg(long, value_name = "DEVICE")]
    pub(super) port: Option<PathBuf>,
    /// Print one JSON object for each frame
    #[arg(long)]
    pub(super) json: bool,
    /// Also give frames that fail their check
    #[arg(long)]
    pub(super) all: bool,
    /// Also write the frames for Wireshark
    #[arg(long, value_name = "FILE")]
    pub(super) pcap: Option<PathBuf>,
    /// Also write the good frames as KISS, for ground-station software; without any check at their end
    #[arg(long, value_name = "FILE")]
    pub(super) kiss: Option<PathBuf>,
    /// Also write SigMF metadata for the recording, with an annotation for each frame
    #[arg(long, value_name = "FILE.sigmf-meta")]
    pub(super) annotate: Option<PathBuf>,
    /// Write the results here, in place of standard output; without framing, the soft bits
    #[arg(long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Record every signal inside the core, for a waveform viewer
    #[arg(long, value_name = "FILE")]
    pub(super) vcd: Option<PathBuf>,
    /// Draw the level, and any constellation, carrier and timing, as SVG
    #[arg(long, value_name = "FILE")]
    pub(super) plot: Option<PathBuf>,
    /// Wireshark has called: it takes nothing but frames, and shows any other word as an error.
    #[arg(skip)]
    pub(super) is_for_wireshark: bool,
    #[command(flatten)]
    pub(super) settings: SettingOptions,
}

pub(super) fn name(path: &Path) -> String {
    if path.as_os_str() == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

pub(super) fn names(paths: &[PathBuf]) -> String {
    paths.iter().map(|path| name(path)).collect::<Vec<String>>().join(", ")
}

impl Arguments {
    /// Every file is opened before the first result.
    pub(super) fn open(&self, opening: Opening) -> Result<Vec<Recording>> {
        let opening = Opening {
            format: self.format,
            centre_hz: self.frequency,
            offset_hz: self.offset + opening.offset_hz,
            swap_iq: self.swap_iq,
            ..opening
        };
        let open = |path: &PathBuf| Recording::open_with(path, opening).with_context(|| name(path));
        let recordings: Vec<Recording> = self.files.iter().map(open).collect::<Result<_>>()?;
        let inputs: Vec<PathBuf> = recordings.iter().flat_map(|each| each.files.clone()).collect();
        self.settings.protect(&inputs, &self.outputs())?;
        Ok(recordings)
    }

    /// Progress or a summary.
    pub(super) fn tell(&self, text: &str) {
        if !self.is_for_wireshark {
            note(text);
        }
    }

    pub(super) fn drives(&self, core: &dyn Core) -> Result<Vec<Drive>> {
        let further = core.further_ports();
        self.inputs.iter().map(|assignment| further.drive(assignment).map_err(usage)).collect()
    }

    pub(super) fn outputs(&self) -> Vec<&Path> {
        [&self.pcap, &self.kiss, &self.output, &self.vcd, &self.plot, &self.annotate]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect()
    }

    pub(super) fn check(&self, core: &dyn Core) -> Result<()> {
        let (link, antennas, files) = (core.link().ok(), core.inlet().antennas, self.files.len());
        if antennas > 1 && files != antennas {
            return Err(usage(format!(
                "with {antennas} branches, give one recording for each antenna, not {files}"
            )));
        }
        let fault = if self.vcd.is_some()
            && matches!(self.engine, Some(EngineKind::Model | EngineKind::Board))
        {
            "--vcd needs --engine rtl or verilog: the others have no signals to record"
        } else if self.port.is_some() != (self.engine == Some(EngineKind::Board)) {
            "--engine board and --port DEVICE go together"
        } else if self.annotate.is_some() && !matches!(core.product(), Product::Frames(_)) {
            "--annotate needs a core that gives frames"
        } else if self.kiss.is_some() && !matches!(core.product(), Product::Frames(_)) {
            "--kiss needs a core that gives frames"
        } else if (self.vcd.is_some() || self.plot.is_some() || self.annotate.is_some())
            && files > antennas
        {
            "--vcd, --plot and --annotate take one recording at a time"
        } else if self.strobes.is_some() && !link.as_ref().is_some_and(has_strobe) {
            &format!(
                "--strobes needs a core with a slot strobe{}",
                abilities::example_with_strobe()
            )
        } else if self.pcap.is_some() && link.is_none_or(|link| link.exports.capture.is_none()) {
            let standards: Vec<&str> = abilities::captures(rxgen_cores::cores())
                .map(|(_, format)| format.standard)
                .collect();
            &format!("--pcap is for {} frames only", standards.join(" and "))
        } else if self.offset != 0.0 && core.front_end().is_some() {
            "with `input_rate` the core tunes: give `tune_hz`, not --offset"
        } else if self.files.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
            "standard input can be read only once"
        } else if self.outputs().iter().any(|path| path.as_os_str() == "-") {
            "an output needs a file name; for a pipe, use /dev/stdout or a named pipe"
        } else {
            return self.drives(core).map(drop);
        };
        Err(usage(fault))
    }
}
