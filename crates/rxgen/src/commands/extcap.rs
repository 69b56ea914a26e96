//! rxgen as a capture source of Wireshark, which calls it with options of its own and no command.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use clap::builder::PossibleValuesParser;
use rxgen_io::{Capture, Format, Opening, Output, Recording, parse_frequency};
use rxgen_lab::decode::{Source, Tuning, stream};
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_receiver::link::CaptureFormat;
use rxgen_receiver::{Design, Event};

use crate::abilities;
use crate::console::{print, usage};
use crate::options::{number_in, parse_rate};

/// A core whose frames have a link type.
struct Interface {
    name: String,
    design: Design,
    format: CaptureFormat,
}

/// The first is `rxgen`, and the others `rxgen-CORE`.
fn interfaces() -> Vec<Interface> {
    let interface = |(place, (design, format)): (usize, (Design, CaptureFormat))| {
        let suffix = if place == 0 { String::new() } else { format!("-{}", design.entry.name) };
        Interface { name: format!("rxgen{suffix}"), design, format }
    };
    abilities::captures().enumerate().map(interface).collect()
}

/// Each option's name, label, kind and help, for Wireshark's dialogue.
const OPTIONS: [[&str; 4]; 9] = [
    [
        "file",
        "Sample file or pipe",
        "fileselect}{mustexist=true}{required=true",
        "A recording, or a named pipe that a radio writes to",
    ],
    [
        "format",
        "Format",
        "string",
        "cf32, cs16, cs8, cu8, wav, sigmf or hackrf-pro; empty if the header or the name gives it",
    ],
    ["rate", "Sample rate", "string", "Such as 4M; empty if the header or the name gives it"],
    [
        "offset",
        "Channel offset",
        "string",
        "Where the channel lies, from the centre of the samples, in Hz",
    ],
    ["gain", "Gain in dB", "string", "Empty fits a file to full scale, and is 0 for a pipe"],
    [
        "engine",
        "Engine",
        "string",
        "model, which keeps up with a radio, unless this is rtl or verilog",
    ],
    ["swap-iq", "Exchange I and Q", "boolflag", "For a mirrored spectrum"],
    ["all", "Frames with a bad FCS", "boolflag", "Also give frames that fail their check"],
    [
        "set",
        "Settings",
        "string",
        "The core's, as KEY=VALUE with spaces between; for a HackRF Pro, those of its design",
    ],
];

#[derive(Parser)]
struct Arguments {
    #[arg(long)]
    extcap_interfaces: bool,
    #[arg(long, num_args = 0..=1, require_equals = true)]
    extcap_version: Option<Option<String>>,
    #[arg(long, value_parser = PossibleValuesParser::new(interfaces().into_iter().map(|each| each.name)))]
    extcap_interface: Option<String>,
    #[arg(long)]
    extcap_dlts: bool,
    #[arg(long)]
    extcap_config: bool,
    #[arg(long)]
    extcap_capture_filter: Option<String>,
    #[arg(long)]
    capture: bool,
    #[arg(long)]
    fifo: Option<PathBuf>,
    #[arg(long)]
    file: Option<PathBuf>,
    #[arg(long, default_value = "")]
    format: String,
    #[arg(long, default_value = "")]
    rate: String,
    #[arg(long, default_value = "", allow_hyphen_values = true)]
    offset: String,
    #[arg(long, default_value = "", allow_hyphen_values = true)]
    gain: String,
    #[arg(long, default_value = "")]
    engine: String,
    #[arg(long)]
    swap_iq: bool,
    #[arg(long)]
    all: bool,
    #[arg(long, default_value = "")]
    set: String,
}

pub fn is_called() -> bool {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    ["--extcap-", "--capture", "--fifo"]
        .iter()
        .any(|start| first.to_string_lossy().starts_with(start))
}

pub fn run() -> Result<()> {
    let (arguments, interfaces) = (Arguments::parse(), interfaces());
    let is_chosen = |each: &&Interface| {
        arguments.extcap_interface.as_ref().is_none_or(|name| *name == each.name)
    };
    let chosen = interfaces.iter().find(is_chosen).context("no core has a link type")?;
    if arguments.capture {
        return capture(&arguments, chosen);
    }
    let option = |(number, [name, label, kind, help]): (usize, [&str; 4])| {
        format!(
            "arg {{number={number}}}{{call=--{name}}}{{display={label}}}{{type={kind}}}{{tooltip={help}}}"
        )
    };
    print(&match arguments {
        Arguments { extcap_config: true, .. } => {
            OPTIONS.into_iter().enumerate().map(option).collect::<Vec<String>>().join("\n")
        }
        Arguments { extcap_dlts: true, .. } => {
            let CaptureFormat { link_type, link_type_name, link_type_label, .. } = chosen.format;
            format!(
                "dlt {{number={link_type}}}{{name={link_type_name}}}{{display={link_type_label}}}"
            )
        }
        Arguments { extcap_interfaces: false, extcap_interface: Some(_), .. } => return Ok(()),
        _ => {
            let line = |Interface { name, format, .. }: &Interface| {
                format!(
                    "\ninterface {{value={name}}}{{display={} from I/Q samples}}",
                    format.standard
                )
            };
            let lines: String = interfaces.iter().map(line).collect();
            format!("extcap {{version={}}}{lines}", env!("CARGO_PKG_VERSION"))
        }
    })
}

/// An option that the dialogue may have left empty.
fn given<T>(name: &str, text: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
    let value = Some(text.trim()).filter(|text| !text.is_empty()).map(parse).transpose();
    value.with_context(|| format!("--{name}")).map_err(usage)
}

/// It prints nothing but errors, because Wireshark shows all of standard error as one.
fn capture(arguments: &Arguments, interface: &Interface) -> Result<()> {
    let fifo = arguments.fifo.as_ref().ok_or_else(|| usage("--capture needs --fifo"))?;
    // Wireshark waits until its pipe is opened, also for a capture that fails.
    let mut capture = Capture::new(Output::create(fifo)?, interface.format.link_type)?;
    let file = arguments
        .file
        .as_ref()
        .ok_or_else(|| usage("choose a sample file or pipe in the interface's options"))?;
    let filter = arguments.extcap_capture_filter.as_deref().unwrap_or_default();
    ensure!(filter.is_empty(), "rxgen takes no capture filter; use a display filter");
    let format = given("format", &arguments.format, str::parse::<Format>)?;
    let assignments: Vec<&str> = arguments.set.split_whitespace().collect();
    let design = Design::assigned(interface.design.entry, &assignments).map_err(usage)?;
    let core = design.core()?;
    let packet = core
        .link()?
        .exports
        .capture
        .context("with these settings the frames have no link type")?
        .packet;
    let rate = given("rate", &arguments.rate, parse_rate)?;
    let fallback_rate = core.front_end().map(|_| core.sample_rate());
    let opening = Opening {
        format,
        rate,
        fallback_rate,
        stream_rate: Some(core.sample_rate()),
        ..Opening::default()
    };
    let mut recording =
        Recording::open_with(file, opening).with_context(|| file.display().to_string())?;
    rxgen_io::refuse_overwrites(&recording.files, &[fifo]).map_err(usage)?;
    let tuning = Tuning {
        offset_hz: given("offset", &arguments.offset, parse_frequency)?.unwrap_or(0.0),
        swap_iq: arguments.swap_iq,
        gain_db: given("gain", &arguments.gain, |text| {
            number_in(text, rxgen_io::Unit::Decibels, -200.0..=200.0)
        })?,
    };
    let kind = given("engine", &arguments.engine, str::parse)?.unwrap_or(EngineKind::Model);

    // The dialogue keeps its options from one capture to the next, so a stream ignores those for samples.
    let offset_hz = if recording.is_stream { 0.0 } else { tuning.offset_hz };
    let (rate, frequency_hz) = (recording.rate, recording.centre_hz.map(|hz| hz + offset_hz));
    let start = SystemTime::UNIX_EPOCH.elapsed()?;
    let write = |event: Event| match event {
        Event::Frame(frame) if frame.ok || arguments.all => {
            let time = start + Duration::from_secs_f64(frame.sample as f64 / rate);
            let tune_hz = core.tunes_hz().get(frame.channel).copied().unwrap_or(0.0);
            capture.write(time, &packet(&frame, time, frequency_hz.map(|hz| hz + tune_hz)))
        }
        _ => Ok(()),
    };
    let outcome = if recording.is_stream {
        stream::read(&mut recording, &design, write, |_| ()).map(drop)
    } else {
        let engines = Engines::prepare(&design, kind, false, || ())?;
        let mut source = Source::prepare(vec![recording], tuning, &*core)?;
        source.decode(&*core, &mut *engines.start(None)?, std::iter::empty(), write).map(drop)
    };
    match outcome {
        // Wireshark has stopped the capture.
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) =>
        {
            Ok(())
        }
        outcome => outcome.and_then(|()| capture.finish().commit()),
    }
}
