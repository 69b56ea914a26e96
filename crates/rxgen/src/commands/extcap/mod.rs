//! rxgen as a capture source of Wireshark, which calls it with options of its own and no command.

pub mod install;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use clap::builder::PossibleValuesParser;
use rxgen_io::{Capture, Output};
use rxgen_receiver::Entry;
use rxgen_receiver::link::CaptureFormat;

use super::decode;
use crate::abilities;
use crate::console::{print, usage};

/// A core or a preset whose frames have a link type.
struct Interface {
    name: String,
    entry: &'static Entry,
    format: CaptureFormat,
}

/// The first is `rxgen`, and the others `rxgen-NAME`.
fn interfaces() -> Vec<Interface> {
    let interface = |(place, (entry, format)): (usize, (&'static Entry, CaptureFormat))| {
        let suffix = if place == 0 { String::new() } else { format!("-{}", entry.name) };
        Interface { name: format!("rxgen{suffix}"), entry, format }
    };
    let entries = rxgen_cores::cores().chain(rxgen_cores::presets());
    abilities::captures(entries).enumerate().map(interface).collect()
}

/// Each option's name, label, kind and help, for Wireshark's dialogue.
const OPTIONS: [[&str; 4]; 11] = [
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
        "cf32, cf64, cs16, cu16, cs8, cu8, wav, sigmf, npy, sdriq or hackrf-pro; empty if the header or the name gives it",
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
    [
        "frequency",
        "Tuned frequency",
        "string",
        "Such as 2425M; empty if the header or the name gives it",
    ],
    [
        "input",
        "Further inputs",
        "string",
        "Values for the core's further inputs, as PORT=VALUE with spaces between",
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
    #[arg(long, default_value = "")]
    frequency: String,
    #[arg(long, default_value = "")]
    input: String,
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
            let line = |Interface { name, entry, format }: &Interface| {
                let preset =
                    entry.preset.map_or(String::new(), |it| format!(", preset {}", it.name));
                format!(
                    "\ninterface {{value={name}}}{{display={} from I/Q samples{preset}}}",
                    format.standard
                )
            };
            let lines: String = interfaces.iter().map(line).collect();
            format!("extcap {{version={}}}{lines}", env!("CARGO_PKG_VERSION"))
        }
    })
}

/// Runs `decode`, with Wireshark's pipe for its capture file.
fn capture(arguments: &Arguments, interface: &Interface) -> Result<()> {
    let fifo = arguments.fifo.as_ref().ok_or_else(|| usage("--capture needs --fifo"))?;
    // Wireshark waits until its pipe is opened, also for a capture that fails.
    let capture = Capture::new(Output::create(fifo)?, interface.format.link_type)?;
    let file = arguments
        .file
        .as_ref()
        .ok_or_else(|| usage("choose a sample file or pipe in the interface's options"))?;
    let filter = arguments.extcap_capture_filter.as_deref().unwrap_or_default();
    ensure!(filter.is_empty(), "rxgen takes no capture filter; use a display filter");
    let mut pcap = OsString::from("--pcap=");
    pcap.push(fifo);
    let options = arguments.decode_options().into_iter().map(OsString::from);
    let words = options.chain([pcap, "--".into(), interface.entry.name.into(), file.into()]);
    let is_stopped = |error: &anyhow::Error| {
        error
            .downcast_ref::<std::io::Error>()
            .is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
    };
    match decode::run_for_wireshark(words.collect(), capture) {
        Err(error) if is_stopped(&error) => Ok(()),
        outcome => outcome,
    }
}

impl Arguments {
    /// Without those that the dialogue has left empty.
    fn decode_options(&self) -> Vec<String> {
        let engine = if self.engine.trim().is_empty() { "model" } else { &self.engine };
        let values = [
            ("format", self.format.as_str()),
            ("rate", &self.rate),
            ("offset", &self.offset),
            ("frequency", &self.frequency),
            ("gain", &self.gain),
            ("engine", engine),
        ];
        let lists = [("set", &self.set), ("input", &self.input)];
        let listed = lists
            .into_iter()
            .flat_map(|(name, list)| list.split_whitespace().map(move |word| (name, word)));
        let given = values.into_iter().chain(listed).filter(|(_, value)| !value.trim().is_empty());
        let flags =
            [("--swap-iq", self.swap_iq), ("--all", self.all)].into_iter().filter(|flag| flag.1);
        given
            .map(|(name, value)| format!("--{name}={}", value.trim()))
            .chain(flags.map(|flag| flag.0.to_owned()))
            .collect()
    }
}
