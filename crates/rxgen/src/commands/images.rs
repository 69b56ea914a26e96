//! The part of `rxgen synth` that adds a bitstream to the images in a HackRF Pro's firmware.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rxgen_board::{Board, hackrf};
use rxgen_io::Output;
use rxgen_io::hackrf::Images;

use crate::console::{printable, usage};

/// The name under which the firmware's build looks for it.
const FILE_NAME: &str = "praline_fpga.bin";

/// A blob that was read, and where it goes once it has one more image.
pub struct Blob {
    images: Images,
    pub path: PathBuf,
}

impl Blob {
    /// None without a `source`.
    pub fn read(source: Option<&Path>, board: &Board, folder: &Path) -> Result<Option<Self>> {
        let Some(source) = source else { return Ok(None) };
        if board.name != hackrf::NAME {
            return Err(usage(format!("--images is for --board {}", hackrf::NAME)));
        }
        let images = Images::read(source).with_context(|| source.display().to_string())?;
        Ok(Some(Self { images, path: folder.join(FILE_NAME) }))
    }

    pub fn draft(&self, bitstream: &[u8]) -> Result<Output> {
        Output::holding(&self.path, self.images.with(bitstream))
    }

    /// Of the new image.
    pub fn number(&self) -> usize {
        self.images.count()
    }

    /// A further line of the report.
    pub fn line(&self) -> String {
        let (path, number) = (printable(&self.path.to_string_lossy()), self.number());
        format!(
            "\n{path} holds it as image {number}; with that in the firmware, `hackrf_debug -P {number}` loads it"
        )
    }
}
