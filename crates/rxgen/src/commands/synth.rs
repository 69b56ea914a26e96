//! `rxgen synth`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rxgen_board::{Board, Build, Fit};
use rxgen_io::Output;
use serde_json::json;

use super::emit::create_folder;
use crate::console::{note, print, printable, usage};
use crate::options::{SettingOptions, parse_rate};

#[derive(Args)]
pub struct Arguments {
    /// A core; see `rxgen list`
    core: String,
    /// icebreaker or ulx3s
    #[arg(long, value_parser = str::parse::<Board>)]
    board: Board,
    /// The folder for the bitstream, and the Verilog, pins and log behind it
    #[arg(long, value_name = "DIR", default_value = "build")]
    out: PathBuf,
    /// The lowest clock to accept [default: what the full sample rate needs]
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    clock: Option<f64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: SettingOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { board, out, settings, .. } = arguments;
    let design = settings.core_design(&arguments.core)?;
    let build = Build::new(&design, *board, arguments.clock).map_err(usage)?;
    let stem = out.join(format!("{}_{}", design.entry.module_name(), board.name));
    let paths = build.extensions().map(|extension| stem.with_extension(extension));
    settings.protect(&[], &paths.each_ref().map(PathBuf::as_path))?;
    create_folder(out)?;
    // An unwritable folder should fail now, not after the tools have run.
    drop(Output::create(&paths[0])?);

    let (fit, contents) = build.run(|tool| note(&format!("running {tool}")))?;
    let drafts = paths.iter().zip(contents).map(|(path, bytes)| Output::holding(path, bytes));
    drafts.collect::<Result<Vec<Output>>>()?.into_iter().try_for_each(Output::commit)?;

    let bitstream = paths[0].to_string_lossy();
    if arguments.json {
        let mut report = json!(fit);
        report["bitstream"] = bitstream.into();
        return print(&report.to_string());
    }
    let Fit { logic_cells, dsp, ram, fmax_mhz, clock_mhz } = fit;
    print(&format!(
        "{}: {logic_cells} logic cells, {dsp} multipliers, {ram} RAM blocks\n\
         clock {clock_mhz} MHz; timing is met up to {fmax_mhz} MHz\n{}",
        board.part,
        printable(&bitstream)
    ))
}
