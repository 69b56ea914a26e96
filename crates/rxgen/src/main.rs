//! The `rxgen` command.

mod commands;
mod console;
mod options;

use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::commands::{decode, emit, list, signal, sweep, synth};
use crate::console::{ClosedPipe, Usage, note};

/// Generates FPGA radio receivers that lock onto weak, off-frequency signals.
///
/// With no command, emits every core with its defaults into hdl-out/.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// List the cores and blocks, or the settings of one
    List(list::Arguments),
    /// Write a core or a block as Verilog, with a JSON manifest
    Emit(emit::Arguments),
    /// Run recordings through a core, for frames or soft bits
    Decode(decode::Arguments),
    /// Write a test signal, and print what was sent
    Signal(signal::Arguments),
    /// Measure the error rate against Eb/N0 or offset
    Sweep(sweep::Arguments),
    /// Wrap a core for a board, and build the bitstream
    Synth(synth::Arguments),
}

fn run(command: Option<Command>) -> Result<()> {
    match command {
        None => emit::every_core(),
        Some(Command::List(arguments)) => list::run(&arguments),
        Some(Command::Emit(arguments)) => emit::run(&arguments),
        Some(Command::Decode(arguments)) => decode::run(&arguments),
        Some(Command::Signal(arguments)) => signal::run(&arguments),
        Some(Command::Sweep(arguments)) => sweep::run(&arguments),
        Some(Command::Synth(arguments)) => synth::run(&arguments),
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // Without the handler an interrupt leaves a hidden draft, and still no damaged output.
    let _ = ctrlc::set_handler(|| {
        rxgen_io::discard_unfinished();
        std::process::exit(130);
    });
    match run(arguments.command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<ClosedPipe>() => ExitCode::SUCCESS,
        Err(error) => {
            note(&format!("error: {error:#}"));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}
