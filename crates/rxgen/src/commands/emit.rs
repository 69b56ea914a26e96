//! `rxgen emit`, and `rxgen` alone.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use rxgen_cores::{Design, Entry};
use rxgen_io::Output;

use crate::console::{print_if_read, printable};
use crate::options::SettingOptions;

const USUAL_FOLDER: &str = "hdl-out";

#[derive(Args)]
pub struct Arguments {
    /// A core or a block; see `rxgen list`
    name: String,
    /// The folder for <module>.v and <module>.json
    #[arg(long, value_name = "DIR", default_value = USUAL_FOLDER)]
    out: PathBuf,
    #[command(flatten)]
    settings: SettingOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.settings.design(&arguments.name)?;
    let [verilog, manifest] = paths(&design, &arguments.out);
    // Remaking a core from its own manifest changes nothing, so it is no overwrite.
    let unchanged = fs::read(&manifest).ok() == Some(design.emit()?.manifest.into_bytes());
    arguments.settings.protect(&[], &[&*verilog, &*manifest][..if unchanged { 1 } else { 2 }])?;
    write(&design, &arguments.out)
}

pub fn every_core() -> Result<()> {
    let mut cores = Entry::all().filter(|entry| entry.is_core());
    cores.try_for_each(|entry| write(&Design::with_defaults(entry), Path::new(USUAL_FOLDER)))
}

fn paths(design: &Design, folder: &Path) -> [PathBuf; 2] {
    ["v", "json"].map(|extension| folder.join(design.entry.module_name()).with_extension(extension))
}

fn write(design: &Design, folder: &Path) -> Result<()> {
    let (emitted, paths) = (design.emit()?, paths(design, folder));
    create_folder(folder)?;
    let drafts = [
        Output::holding(&paths[0], emitted.verilog)?,
        Output::holding(&paths[1], emitted.manifest)?,
    ];
    drafts.into_iter().try_for_each(Output::commit)?;
    paths.iter().try_for_each(|path| print_if_read(&printable(&path.to_string_lossy())))
}

pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))
}
