//! `rxgen decode`.

mod arguments;
mod charts;
mod frames;
mod hints;
mod lines;
mod offsets;
mod pace;
mod samples;
mod session;
mod sink;
mod soft_bits;
mod stream;
mod strobes;
mod witness;

use std::ffi::OsString;

use anyhow::Result;
use clap::Parser;
use rxgen_io::Capture;
use rxgen_receiver::Product;

pub use self::arguments::Arguments;
use self::frames::FrameSink;
use self::soft_bits::SoftBitSink;
use crate::console::usage;

#[derive(Parser)]
#[command(no_binary_name = true)]
struct CommandLine {
    #[command(flatten)]
    arguments: Arguments,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    decode(arguments, None)
}

/// `words` are those after `decode`, and `capture` is their `--pcap`, already open.
pub fn run_for_wireshark(words: Vec<OsString>, capture: Capture) -> Result<()> {
    let line = CommandLine::try_parse_from(words).map_err(|error| {
        let text = error.to_string();
        usage(text.lines().next().unwrap_or_default().trim_start_matches("error: "))
    })?;
    decode(&Arguments { is_for_wireshark: true, ..line.arguments }, Some(capture))
}

fn decode(arguments: &Arguments, capture: Option<Capture>) -> Result<()> {
    let design = arguments.settings.core_design(&arguments.core)?;
    let core = design.core()?;
    arguments.check(&*core)?;
    match core.product() {
        Product::Frames(mut link) => {
            if let Some(exports) = core.exports_with(&arguments.drives(&*core)?) {
                link.exports = exports;
            }
            samples::run(arguments, &design, |first| {
                FrameSink::create(arguments, &link, first, capture)
            })
        }
        Product::SoftBits { link, .. } => {
            samples::run(arguments, &design, |_| SoftBitSink::create(arguments, &link))
        }
        Product::Offsets(_) => offsets::run(arguments, &design),
    }
}
