//! Remakes the reference of blocks, and fails if a comment that it needs is missing.

use std::fs;

use anyhow::{Context, Result, ensure};
use rxgen_reference::{FOLDER, Reference, repository};

fn main() -> Result<()> {
    let Reference { pages, gaps } = Reference::of(repository())?;
    let folder = repository().join(FOLDER);
    fs::create_dir_all(&folder).with_context(|| format!("cannot make {FOLDER}"))?;
    for (name, text) in &pages {
        fs::write(folder.join(name), text).with_context(|| format!("cannot write {name}"))?;
    }
    for entry in fs::read_dir(&folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if !pages.contains_key(&name) {
            eprintln!("{FOLDER}/{name} belongs to no crate; remove it");
        }
    }
    println!("Wrote {} pages to {FOLDER}", pages.len());
    ensure!(gaps.is_empty(), "the comments have {} gaps:\n{}", gaps.len(), gaps.join("\n"));
    Ok(())
}
