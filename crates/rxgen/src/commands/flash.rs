//! `rxgen flash`.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use clap::Args;
use rxgen_board::{Board, Family, loader};

use crate::console::{note, print, printable};

#[derive(Args)]
pub struct Arguments {
    /// What `rxgen synth` wrote, or the name of a core that it built into build/
    bitstream: PathBuf,
    /// icebreaker, ulx3s-12f, ulx3s-25f (or ulx3s), ulx3s-45f or ulx3s-85f
    #[arg(long, value_parser = str::parse::<Board>)]
    board: Board,
    /// Write the ULX3S's flash, so the design outlasts a power cycle. The iCEBreaker's always does
    #[arg(long)]
    permanent: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { bitstream, board, permanent } = arguments;
    if board.name == rxgen_board::hackrf::NAME {
        return Err(crate::console::usage(
            "a HackRF Pro loads its FPGA from its firmware; `rxgen synth --images` adds a design to that",
        ));
    }
    let extension = if board.part.family == Family::Ice40 { "bin" } else { "bit" };
    let core = bitstream
        .to_str()
        .and_then(|name| rxgen_cores::find(name).ok())
        .filter(|_| !bitstream.is_file());
    let built = core.map(|core| {
        PathBuf::from(format!("build/{}_{}.{extension}", core.module_name(), board.name))
    });
    let path = built.as_ref().unwrap_or(bitstream);
    let mut start = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(loader::HEADER_BYTES).read_to_end(&mut start));
    read.with_context(|| {
        format!("cannot read {}; `rxgen synth` builds a bitstream", path.display())
    })?;
    loader::check(&start, board).map_err(|fault| anyhow!("{} {fault}", path.display()))?;
    loader::load(path, board, *permanent, note)?;
    print(&format!("{} is loaded", printable(&path.to_string_lossy())))
}
