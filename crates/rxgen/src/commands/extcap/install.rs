//! `rxgen install-extcap`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use clap::Args;
use rxgen_tools::Tool;

use crate::console::{note, print, printable};

#[derive(Args)]
pub struct Arguments {
    /// Wireshark's personal extcap folder [default: the one that tshark reports]
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = arguments.folder.clone().map_or_else(reported_folder, Ok).context(
        "cannot ask Wireshark for its folder. Give --folder the personal extcap path that it lists under Help, About, Folders",
    )?;
    let link = folder.join(format!("rxgen{}", env::consts::EXE_SUFFIX));
    place(&env::current_exe()?, &folder, &link)
        .with_context(|| format!("cannot write {}", link.display()))?;
    print(&printable(&link.to_string_lossy()))?;
    let names: Vec<String> = super::interfaces().into_iter().map(|each| each.name).collect();
    note(&format!("from its next start, Wireshark has the interfaces {}", names.join(", ")));
    Ok(())
}

fn reported_folder() -> Result<PathBuf> {
    let report = Tool::Tshark.run(Path::new("."), ["-G", "folders"])?;
    let folder = |label: &str| {
        let path = report.lines().find_map(|line| line.strip_prefix(label))?.trim();
        (!path.is_empty()).then(|| PathBuf::from(path))
    };
    // Up to Wireshark 4.0, tshark does not list it, and it lies in the folder of the configuration.
    let usual = || Some(folder("Personal configuration:")?.join("extcap"));
    folder("Personal Extcap path:").or_else(usual).context("`tshark -G folders` lists none")
}

/// A link follows rxgen through its updates. An earlier link is replaced, and nothing else is.
fn place(program: &Path, folder: &Path, link: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    if link.canonicalize().ok() == Some(program.canonicalize()?) {
        return Ok(());
    }
    if link.is_symlink() {
        fs::remove_file(link)?;
    }
    ensure!(!link.exists(), "something else has that name; remove it first");
    #[cfg(unix)]
    std::os::unix::fs::symlink(program, link)?;
    #[cfg(not(unix))]
    fs::copy(program, link)?;
    Ok(())
}
