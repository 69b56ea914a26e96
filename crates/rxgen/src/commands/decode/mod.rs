//! `rxgen decode`.

mod charts;
mod hints;
mod offsets;
mod sinks;
mod strobes;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use rxgen_cores::{Core, Design, Link};
use rxgen_io::{Format, Recording, parse_frequency};
use rxgen_lab::decode::{Source, Tuning};
use rxgen_lab::engine::{EngineKind, Engines};

use self::sinks::Sinks;
use self::strobes::Strobes;
use crate::console::{announce_compilation, note, usage};
use crate::options::{SettingOptions, number_in, parse_rate};

#[derive(Args)]
pub struct Arguments {
    /// A core; see `rxgen list`
    core: String,
    /// Recordings, or one for each antenna; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The sample rate [default: from the header, the metadata or the name]
    #[arg(long, value_name = "HZ", value_parser = parse_rate, allow_hyphen_values = true)]
    rate: Option<f64>,
    /// cf32, cs16, cs8, cu8, wav or sigmf [default: from the header or the name]
    #[arg(long, value_name = "F", value_parser = str::parse::<Format>)]
    format: Option<Format>,
    /// Where the channel lies, from the centre of the recording
    #[arg(long, value_name = "HZ", default_value = "0", value_parser = parse_frequency, allow_hyphen_values = true)]
    offset: f64,
    /// The frequency that the radio was tuned to [default: from the metadata or the name]
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    frequency: Option<f64>,
    /// Exchange I and Q, which mirrors the spectrum, before anything else
    #[arg(long)]
    swap_iq: bool,
    /// A fixed gain [default: what fits a file's peak to full scale; 0 for a pipe]
    #[arg(long, value_name = "DB", value_parser = |text: &str| number_in(text, -200.0..=200.0), allow_hyphen_values = true)]
    gain: Option<f64>,
    /// For a core with a slot strobe: the samples where slots start, as A,B,C or FIRST+PERIOD
    #[arg(long, value_name = "SAMPLES", value_parser = str::parse::<Strobes>)]
    strobes: Option<Strobes>,
    /// model, rtl, verilog or board [default: verilog if Verilator is installed, else rtl]
    #[arg(long, value_parser = str::parse::<EngineKind>)]
    engine: Option<EngineKind>,
    /// For --engine board: the board's serial port
    #[arg(long, value_name = "DEVICE")]
    port: Option<PathBuf>,
    /// Print one JSON object for each frame
    #[arg(long)]
    json: bool,
    /// Also give frames that fail their check
    #[arg(long)]
    all: bool,
    /// Also write the frames for Wireshark
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Also write SigMF metadata for the recording, with an annotation for each frame
    #[arg(long, value_name = "FILE.sigmf-meta")]
    annotate: Option<PathBuf>,
    /// Write the results here, in place of standard output; without framing, the soft bits
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Record every signal inside the core, for a waveform viewer
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Draw the level, and any constellation, carrier and timing, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    settings: SettingOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.settings.core_design(&arguments.core)?;
    let core = design.core()?;
    arguments.check(&*core)?;

    if let Some(method) = core.estimator() {
        return offsets::run(arguments, &design, method);
    }
    let (link, recordings) = (core.link()?, arguments.open(arguments.rate)?);
    let mut sinks = Sinks::create(arguments, link, &recordings[0])?;
    let tuning =
        Tuning { offset_hz: arguments.offset, swap_iq: arguments.swap_iq, gain_db: arguments.gain };
    let (groups, mut recordings) =
        (arguments.files.chunks(core.inlet().antennas), recordings.into_iter());
    let prepare = |paths: &[PathBuf]| {
        let group = recordings.by_ref().take(paths.len()).collect();
        Source::prepare(group, tuning, &*core).with_context(|| names(paths))
    };
    let sources: Vec<Source> = groups.clone().map(prepare).collect::<Result<_>>()?;

    let engines = arguments.engines(&design)?;
    for (mut source, paths) in sources.into_iter().zip(groups) {
        let mut engine = engines.start(sinks.vcd_path())?;
        sinks.begin(&paths[0], &source.recordings[0]);
        let strobes = arguments.strobes.iter().flat_map(Strobes::samples);
        let survey = source
            .decode(&*core, &mut *engine, strobes, |event| sinks.take(&event))
            .with_context(|| names(paths))?;
        engine.close()?;
        sinks.end(&survey)?;
        note(&hints::summary(
            &names(paths),
            &survey,
            &source.recordings[0],
            (&*core, link),
            arguments,
        ));
    }
    sinks.commit()
}

fn name(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

fn names(paths: &[PathBuf]) -> String {
    paths.iter().map(|path| name(path)).collect::<Vec<String>>().join(", ")
}

impl Arguments {
    /// Every file is opened before the first result.
    fn open(&self, rate: Option<f64>) -> Result<Vec<Recording>> {
        let open =
            |path: &PathBuf| Recording::open(path, self.format, rate).with_context(|| name(path));
        let mut recordings: Vec<Recording> = self.files.iter().map(open).collect::<Result<_>>()?;
        recordings.iter_mut().for_each(|each| each.centre_hz = self.frequency.or(each.centre_hz));
        let inputs: Vec<PathBuf> = recordings.iter().flat_map(|each| each.files.clone()).collect();
        self.settings.protect(&inputs, &self.outputs())?;
        Ok(recordings)
    }

    fn engines(&self, design: &Design) -> Result<Engines> {
        let kind = self.engine.unwrap_or_else(EngineKind::hardware);
        let mut engines = Engines::prepare(design, kind, self.vcd.is_some(), announce_compilation)?;
        engines.port.clone_from(&self.port);
        Ok(engines)
    }

    fn outputs(&self) -> Vec<&Path> {
        [&self.pcap, &self.output, &self.vcd, &self.plot, &self.annotate]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect()
    }

    fn check(&self, core: &dyn Core) -> Result<()> {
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
        } else if self.annotate.is_some() && (link.is_none() || core.is_stream()) {
            "--annotate needs a core that gives frames"
        } else if (self.vcd.is_some() || self.plot.is_some() || self.annotate.is_some())
            && files > antennas
        {
            "--vcd, --plot and --annotate take one recording at a time"
        } else if self.strobes.is_some() && link.and_then(Link::slot_tolerance).is_none() {
            "--strobes needs a core with a slot strobe, as `burst` has with --set strobe=true"
        } else if self.pcap.is_some() && !link.is_some_and(Link::has_capture) {
            "--pcap is for IEEE 802.15.4 frames only"
        } else if self.files.iter().filter(|path| *path == "-").count() > 1 {
            "standard input can be read only once"
        } else if self.outputs().iter().any(|path| *path == "-") {
            "an output needs a file name; for a pipe, use /dev/stdout or a named pipe"
        } else {
            return Ok(());
        };
        Err(usage(fault))
    }
}
