//! `rxgen synth`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use rxgen_board::at86rf215::{Radio, Tuning, Wiring, design_behind_radio};
use rxgen_board::{Board, Build, Fit, Part};
use rxgen_io::Output;
use rxgen_receiver::Design;
use serde_json::json;

use super::emit::create_folder;
use super::images::Blob;
use crate::console::{note, print, printable, usage};
use crate::options::{SettingOptions, parse_rate};

const PINS_LIMIT_MIB: u64 = 1;

#[derive(Args)]
pub struct Arguments {
    /// A receiver; or a transmitter, for a self-test through its receiver
    core: String,
    /// hackrf-pro, icebreaker, ulx3s-12f, ulx3s-25f (or ulx3s), ulx3s-45f or ulx3s-85f
    #[arg(long, value_parser = str::parse::<Board>, required_unless_present_all = ["part", "pins", "oscillator"])]
    board: Option<Board>,
    /// Your own FPGA, in nextpnr's names: up5k:sg48, hx8k:ct256, 85k:CABGA381:6
    #[arg(long, value_name = "DEVICE:PACKAGE[:SPEED]", value_parser = str::parse::<Part>)]
    part: Option<Part>,
    /// Your own PCF or LPF file. Only `oscillator` must be placed; ports that it leaves out are dropped
    #[arg(long, value_name = "FILE")]
    pins: Option<PathBuf>,
    /// The frequency of your own board's oscillator
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    oscillator: Option<f64>,
    /// Your own board's button and LEDs are active low
    #[arg(long)]
    active_low: bool,
    /// Take the samples from this radio's I/Q stream, in place of the serial port
    #[arg(long, value_parser = ["at86rf215"], ignore_case = true)]
    radio: Option<String>,
    /// Set the radio up, and tune it here. A core at another rate than the radio's gets a front end
    #[arg(long, value_name = "HZ", value_parser = parse_rate, requires = "radio", allow_hyphen_values = true)]
    frequency: Option<f64>,
    /// The board inverts the radio's data pair
    #[arg(long, requires = "radio")]
    invert: bool,
    /// Exchange the radio's I and Q
    #[arg(long, requires = "radio")]
    swap_iq: bool,
    /// For hackrf-pro: the firmware's praline_fpga.bin. A copy with the bitstream added goes into --out
    #[arg(long, value_name = "FILE")]
    images: Option<PathBuf>,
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
    let Arguments { out, settings, invert, swap_iq, .. } = arguments;
    let ((design, tuning), board) = (arguments.design()?, arguments.board()?);
    let wiring = Wiring { inverted: *invert, swapped: *swap_iq };
    let radio = arguments.radio.as_ref().map(|_| Radio { wiring, tuning });
    if design.registers().is_some() {
        let advice = "emit it into a design of your own, or leave `bus` out";
        return Err(usage(anyhow::anyhow!("no board has pins for a `bus`: {advice}")));
    }
    let build = Build::new(&design, board.clone(), arguments.clock, radio).map_err(usage)?;
    let stem = out.join(format!("{}_{}", design.entry.module_name(), board.name));
    let paths = build.extensions().map(|extension| stem.with_extension(extension));
    let blob = Blob::read(arguments.images.as_deref(), &board, out)?;
    let outputs = paths.iter().chain(blob.iter().map(|blob| &blob.path)).map(PathBuf::as_path);
    let inputs = [arguments.pins.as_slice(), arguments.images.as_slice()].concat();
    settings.protect(&inputs, &outputs.collect::<Vec<&Path>>())?;
    create_folder(out)?;
    // An unwritable folder should fail now, not after the tools have run.
    drop(Output::create(&paths[0])?);

    let (fit, contents) = build.run(|tool| note(&format!("running {tool}")))?;
    let drafts = paths.iter().zip(&contents).map(|(path, bytes)| Output::holding(path, bytes));
    let drafts = drafts.chain(blob.iter().map(|blob| blob.draft(&contents[0])));
    drafts.collect::<Result<Vec<Output>>>()?.into_iter().try_for_each(Output::commit)?;

    let bitstream = paths[0].to_string_lossy();
    if arguments.json {
        let mut report = json!(fit);
        report["bitstream"] = bitstream.into();
        if let Some(blob) = &blob {
            report["images"] = blob.path.to_string_lossy().into();
            report["image"] = blob.number().into();
        }
        if let Some(tuning) = tuning {
            report["radio"] = json!({
                "frequency_hz": tuning.frequency_hz().round(),
                "bandwidth_hz": tuning.bandwidth_hz(),
                "sample_rate": tuning.sample_rate(),
                "data_pair": tuning.data_pair(),
            });
        }
        return print(&report.to_string());
    }
    if let Some(tuning) = tuning {
        print(&tuning.to_string())?;
    }
    let Fit { logic_cells, dsp, ram, fmax_mhz, clock_mhz, .. } = fit;
    print(&format!(
        "{}: {logic_cells} logic cells, {dsp} multipliers, {ram} RAM blocks\n\
         clock {clock_mhz} MHz; timing is met up to {fmax_mhz} MHz\n{}{}",
        board.part.name(),
        printable(&bitstream),
        blob.as_ref().map(Blob::line).unwrap_or_default()
    ))
}

impl Arguments {
    fn design(&self) -> Result<(Design, Option<Tuning>)> {
        let Some(hz) = self.frequency else { return Ok((self.settings.design(&self.core)?, None)) };
        let (entry, settings) = self.settings.chosen(&self.core)?;
        let design = design_behind_radio(entry, settings).map_err(usage)?;
        let tuning = Tuning::new(&design, hz).map_err(usage)?;
        Ok((design, Some(tuning)))
    }

    fn board(&self) -> Result<Board> {
        let read = |path: &PathBuf| {
            rxgen_io::read_text(path, PINS_LIMIT_MIB)
                .with_context(|| format!("cannot read {}", path.display()))
        };
        let pins =
            self.pins.as_ref().map(read).transpose()?.map(|text| text.replace('\r', "") + "\n");
        let known = self.board.as_ref();
        let part =
            self.part.clone().or(known.map(|board| board.part.clone())).context("no part")?;
        if pins.is_none() && known.is_some_and(|board| board.part.package != part.package) {
            return Err(usage(
                "this --part has another package than the board's, so it needs --pins",
            ));
        }
        let oscillator_hz =
            self.oscillator.or(known.map(|board| board.oscillator_hz)).context("no oscillator")?;
        if !(1e6..=400e6).contains(&oscillator_hz) {
            return Err(usage("--oscillator must be 1M to 400M"));
        }
        Ok(Board {
            name: known.map_or(part.device, |board| board.name),
            part,
            oscillator_hz,
            active_low: self.active_low || known.is_some_and(|board| board.active_low),
            radio_pins: known
                .filter(|_| pins.is_none())
                .map(|board| board.radio_pins)
                .unwrap_or_default(),
            pins: pins.or(known.map(|board| board.pins.clone())).context("no pins")?,
        })
    }
}
