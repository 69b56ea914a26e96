//! `rxgen flash`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use rxgen_board::{Board, Family};
use rxgen_tools::Tool;

use crate::console::{note, print, printable};

#[derive(Args)]
pub struct Arguments {
    /// What `rxgen synth` wrote, or the name of a core that it built into build/
    bitstream: PathBuf,
    /// icebreaker or ulx3s
    #[arg(long, value_parser = str::parse::<Board>)]
    board: Board,
    /// Write the ULX3S's flash, so the design outlasts a power cycle. The iCEBreaker's always does
    #[arg(long)]
    permanent: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { bitstream, board, permanent } = arguments;
    let (loader_name, extension, sync_word) = match board.part.family {
        Family::Ice40 => ("ice40_generic", "bin", [0x7e, 0xaa, 0x99, 0x7e]),
        Family::Ecp5 => ("ulx3s", "bit", [0xff, 0xff, 0xbd, 0xb3]),
    };
    let core = bitstream
        .to_str()
        .and_then(|name| rxgen_cores::find(name).ok())
        .filter(|_| !bitstream.is_file());
    let built = core.map(|core| {
        PathBuf::from(format!("build/{}_{}.{extension}", core.module_name(), board.name))
    });
    let path = built.as_ref().unwrap_or(bitstream);
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start));
    read.with_context(|| {
        format!("cannot read {}; `rxgen synth` builds a bitstream", path.display())
    })?;
    ensure!(
        start.windows(4).any(|word| word == sync_word),
        "{} is no bitstream for the {}",
        path.display(),
        board.part.name()
    );

    // An absolute path cannot be taken for an option.
    let absolute = std::path::absolute(path)?;
    let options = &["--board", loader_name, "--write-flash"][..2 + usize::from(*permanent)];
    Tool::OpenFpgaLoader.find()?;
    note("running openFPGALoader");
    Tool::OpenFpgaLoader.run(Path::new("."), options.iter().map(Path::new).chain([&*absolute]))?;
    print(&format!("{} is loaded", printable(&path.to_string_lossy())))
}
