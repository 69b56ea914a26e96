//! The `rxgen` command.

mod abilities;
mod command_line;
mod commands;
mod console;
mod interrupts;
mod options;
mod scene_options;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use rxgen_receiver::Entry;

use crate::commands::{decode, emit, extcap, flash, list, scan, signal, sweep, synth};
use crate::console::{ClosedPipe, Usage, note, print};

/// Generates FPGA radio receivers that lock onto weak, off-frequency signals.
///
/// With no command, emits every core with its defaults into hdl-out/.
#[derive(Parser)]
#[command(name = "rxgen", version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// List the cores, presets and blocks, or the settings of one
    List(list::Arguments),
    /// Write a core, a preset or a block as Verilog, with a JSON manifest
    Emit(emit::Arguments),
    /// List the signals in a recording, and find the settings for FSK
    Scan(scan::Arguments),
    /// Run recordings through a core, for frames or soft bits
    Decode(decode::Arguments),
    /// Write a test signal, and print what was sent
    Signal(signal::Arguments),
    /// Measure the error rate against Eb/N0 or offset
    Sweep(sweep::Arguments),
    /// Join the shards of a sweep
    Merge(sweep::merge::Arguments),
    /// Wrap a core for a board, and build the bitstream
    Synth(synth::Arguments),
    /// Load a bitstream into a board, with openFPGALoader
    Flash(flash::Arguments),
    /// Make rxgen a capture source of Wireshark
    InstallExtcap(extcap::install::Arguments),
    /// Print the completion script for a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: Shell,
    },
}

fn run(command: Option<Command>) -> Result<()> {
    match command {
        None => emit::every_core(),
        Some(Command::List(arguments)) => list::run(&arguments),
        Some(Command::Emit(arguments)) => emit::run(&arguments),
        Some(Command::Scan(arguments)) => scan::run(&arguments),
        Some(Command::Decode(arguments)) => decode::run(&arguments),
        Some(Command::Signal(arguments)) => signal::run(&arguments),
        Some(Command::Sweep(arguments)) => sweep::run(&arguments),
        Some(Command::Synth(arguments)) => synth::run(&arguments),
        Some(Command::Merge(arguments)) => sweep::merge::run(&arguments),
        Some(Command::Flash(arguments)) => flash::run(&arguments),
        Some(Command::InstallExtcap(arguments)) => extcap::install::run(&arguments),
        Some(Command::Completions { shell }) => completions(shell),
    }
}

fn with_presets(entries: impl Iterator<Item = &'static Entry>) -> Vec<&'static str> {
    entries.chain(rxgen_cores::presets()).map(|entry| entry.name).collect()
}

fn completions(shell: Shell) -> Result<()> {
    let with_names = |command: clap::Command| {
        command.mut_args(|argument| match argument.get_id().as_str() {
            "core" => argument.value_parser(with_presets(rxgen_cores::cores())),
            "name" => argument.value_parser(with_presets(rxgen_cores::entries())),
            "board" => argument.value_parser(["icebreaker", "ulx3s"]),
            _ => argument,
        })
    };
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut Arguments::command().mut_subcommands(with_names),
        "rxgen",
        &mut script,
    );
    print(String::from_utf8_lossy(&script).trim_end())
}

fn typed() -> Arguments {
    Arguments::parse_from(std::env::args_os().take(1).chain(command_line::words()))
}

fn main() -> ExitCode {
    interrupts::handle();
    match if extcap::is_called() { extcap::run() } else { run(typed().command) } {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<ClosedPipe>() => ExitCode::SUCCESS,
        Err(error) if interrupts::has_come() => {
            note(&format!("interrupted: {error:#}"));
            ExitCode::from(interrupts::INTERRUPTED_STATUS)
        }
        Err(error) => {
            note(&format!("error: {error:#}"));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}
