//! Makes `docs/blocks/` from the structs that derive `Module`, their comments and their constructors.
//!
//! It reads the source and links none of it, so it builds in seconds and sees private blocks too.

mod block;
mod builtin;
mod comment;
mod evaluate;
mod page;
mod port;
mod source;
mod value;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

/// Where the pages belong, from the root of the repository.
pub const FOLDER: &str = "docs/blocks";

pub struct Reference {
    /// The text of each page, by its file name.
    pub pages: BTreeMap<String, String>,
    /// What the comments leave out, as one line for each block or port.
    pub gaps: Vec<String>,
}

impl Reference {
    /// Of the crates in `repository/crates`.
    pub fn of(repository: &Path) -> Result<Self> {
        let source = source::Source::read(repository)?;
        let blocks = block::all(&source);
        let gaps = blocks.iter().flat_map(|block| block.gaps(&blocks)).collect();
        Ok(Self { pages: page::all(&blocks), gaps })
    }
}

/// The repository that this crate lies in.
pub fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}
