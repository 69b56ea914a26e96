//! rxgen as a capture source of Wireshark, which calls it with options of its own and no command.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use rxgen_cores::{Design, Event};
use rxgen_io::{Capture, Format, Output, Packet, Recording, parse_frequency};
use rxgen_lab::decode::{Source, Tuning};
use rxgen_lab::engine::{EngineKind, Engines};

use crate::console::{print, usage};
use crate::options::{number_in, parse_rate};

const INTERFACE: &str = "rxgen";

/// Each option's name, label, kind and help, for Wireshark's dialogue.
const OPTIONS: [[&str; 4]; 8] = [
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
        "cf32, cs16, cs8, cu8, wav or sigmf; empty if the header or the name gives it",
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
];

#[derive(Parser)]
struct Arguments {
    #[arg(long)]
    extcap_interfaces: bool,
    #[arg(long, num_args = 0..=1, require_equals = true)]
    extcap_version: Option<Option<String>>,
    #[arg(long, value_parser = [INTERFACE])]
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
}

pub fn is_called() -> bool {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    ["--extcap-", "--capture", "--fifo"]
        .iter()
        .any(|start| first.to_string_lossy().starts_with(start))
}

pub fn run() -> Result<()> {
    let arguments = Arguments::parse();
    if arguments.capture {
        return capture(&arguments);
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
            "dlt {number=283}{name=IEEE802_15_4_TAP}{display=IEEE 802.15.4 TAP}".to_owned()
        }
        Arguments { extcap_interfaces: false, extcap_interface: Some(_), .. } => return Ok(()),
        _ => format!(
            "extcap {{version={}}}\ninterface {{value={INTERFACE}}}{{display=IEEE 802.15.4 from I/Q samples}}",
            env!("CARGO_PKG_VERSION")
        ),
    })
}

/// An option that the dialogue may have left empty.
fn given<T>(name: &str, text: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
    let value = Some(text.trim()).filter(|text| !text.is_empty()).map(parse).transpose();
    value.with_context(|| format!("--{name}")).map_err(usage)
}

/// It prints nothing but errors, because Wireshark shows all of standard error as one.
fn capture(arguments: &Arguments) -> Result<()> {
    let fifo = arguments.fifo.as_ref().ok_or_else(|| usage("--capture needs --fifo"))?;
    // Wireshark waits until its pipe is opened, also for a capture that fails.
    let mut capture = Capture::new(Output::create(fifo)?)?;
    let file = arguments
        .file
        .as_ref()
        .ok_or_else(|| usage("choose a sample file or pipe in the interface's options"))?;
    let filter = arguments.extcap_capture_filter.as_deref().unwrap_or_default();
    ensure!(filter.is_empty(), "rxgen takes no capture filter; use a display filter");
    let format = given("format", &arguments.format, str::parse::<Format>)?;
    let recording = Recording::open(file, format, given("rate", &arguments.rate, parse_rate)?);
    let recording = recording.with_context(|| file.display().to_string())?;
    rxgen_io::refuse_overwrites(&recording.files, &[fifo]).map_err(usage)?;
    let tuning = Tuning {
        offset_hz: given("offset", &arguments.offset, parse_frequency)?.unwrap_or(0.0),
        swap_iq: arguments.swap_iq,
        gain_db: given("gain", &arguments.gain, |text| number_in(text, -200.0..=200.0))?,
    };

    let kind = given("engine", &arguments.engine, str::parse)?.unwrap_or(EngineKind::Model);
    let engines = Engines::prepare(&Design::named("oqpsk", &[])?, kind, false, || ())?;
    let (core, rate) = (&*engines.core, recording.rate);
    let link = core.link()?;
    let channel = recording.centre_hz.and_then(|hz| link.channel(hz + tuning.offset_hz));
    let (mut source, start) =
        (Source::prepare(vec![recording], tuning, core)?, SystemTime::UNIX_EPOCH.elapsed()?);
    let outcome =
        source.decode(core, &mut *engines.start(None)?, std::iter::empty(), |event| match event {
            Event::Frame(frame) if frame.ok || arguments.all => {
                let time = start + Duration::from_secs_f64(frame.sample as f64 / rate);
                capture.write(&Packet { psdu: &frame.bytes, time, channel, lqi: frame.lqi })
            }
            _ => Ok(()),
        });
    match outcome {
        // Wireshark has stopped the capture.
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) =>
        {
            Ok(())
        }
        outcome => outcome.and_then(|_| capture.finish().commit()),
    }
}
