//! Where a sweep's results go.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use rxgen_io::Output;
use serde_json::Value;

use crate::console::print;

#[derive(Args)]
pub struct Destinations {
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Also write the JSON to a file
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw each engine and the theory as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub struct Report {
    pub table: String,
    pub json: Value,
    pub svg: String,
}

impl Destinations {
    pub fn paths(&self) -> Vec<&Path> {
        [&self.output, &self.plot].into_iter().flatten().map(PathBuf::as_path).collect()
    }

    pub fn create(&self) -> Result<[Option<Output>; 2]> {
        Ok([Output::if_asked(&self.output)?, Output::if_asked(&self.plot)?])
    }

    pub fn deliver(&self, mut drafts: [Option<Output>; 2], report: Report) -> Result<()> {
        for (draft, text) in drafts.iter_mut().zip([format!("{:#}\n", report.json), report.svg]) {
            if let Some(draft) = draft {
                draft.write_all(text.as_bytes())?;
                draft.flush()?;
            }
        }
        drafts.into_iter().flatten().try_for_each(Output::commit)?;
        print(&if self.json { report.json.to_string() } else { report.table })
    }
}
