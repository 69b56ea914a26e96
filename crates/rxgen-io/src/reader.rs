//! Reads a recording's samples, block by block.

use std::io::{ErrorKind, Read};

use anyhow::{Result, bail, ensure};
use num_complex::Complex64;

use crate::encoding::Encoding;
use crate::interrupt;
use crate::journal::Journal;
use crate::retuning::Retuner;
use crate::storage::{Reader, Stored};

const BLOCK_BYTES: usize = 1 << 18;
/// Larger values are damage, and their squares would overflow.
const LARGEST_VALUE: f64 = 1e100;

pub struct SampleReader {
    source: Reader,
    encoding: Encoding,
    retuner: Retuner,
    is_live: bool,
    journal: Journal,
    bytes: Vec<u8>,
    /// Bytes of a sample that is not yet whole.
    left_over: usize,
    samples_read: u64,
    has_failed: bool,
}

impl SampleReader {
    pub(crate) fn new(samples: &Stored, encoding: Encoding, retuner: Retuner) -> Result<Self> {
        Ok(Self {
            source: samples.open()?,
            encoding,
            retuner,
            is_live: samples.is_live,
            journal: samples.journal.clone(),
            bytes: vec![0; BLOCK_BYTES],
            left_over: 0,
            samples_read: 0,
            has_failed: false,
        })
    }

    /// Replaces `block` by the next samples. False at the end, where a cut-off sample is dropped.
    ///
    /// A live recording that fails after some samples ends there, with the fault in its [`Journal`].
    pub fn read(&mut self, block: &mut Vec<Complex64>) -> Result<bool> {
        block.clear();
        ensure!(self.is_live || !interrupt::is_requested(), "it was not read to its end");
        if self.has_failed {
            return Ok(false);
        }
        let outcome = self.fill(block);
        self.retuner.process(block, self.samples_read);
        self.samples_read += block.len() as u64;
        match outcome {
            Err(fault) if self.is_live && self.samples_read > 0 => {
                self.journal.fail(fault);
                self.has_failed = true;
            }
            outcome => outcome?,
        }
        Ok(!block.is_empty())
    }

    /// After a fault, `block` has the good samples before it.
    fn fill(&mut self, block: &mut Vec<Complex64>) -> Result<()> {
        let (size, mut filled) = (self.encoding.sample_bytes(), self.left_over);
        // A file gives whole blocks, however it is packed. A pipe gives what has arrived.
        let wanted = if self.is_live { size } else { BLOCK_BYTES };
        while filled < wanted {
            match self.source.read(&mut self.bytes[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        ensure!(
            filled >= size || self.samples_read > 0,
            "it is empty: there is not one whole sample"
        );
        self.encoding.read_samples(&self.bytes[..filled], block);
        if let Some(index) = block.iter().position(|z| !(..=LARGEST_VALUE).contains(&z.l1_norm())) {
            let fault = if block[index].is_nan() { "NaN" } else { "infinite" };
            block.truncate(index);
            let index = self.samples_read + index as u64;
            bail!(
                "sample {index} is {fault}; the recording is damaged, or its format is not float"
            );
        }
        self.left_over = filled % size;
        self.bytes.copy_within(filled - self.left_over..filled, 0);
        Ok(())
    }
}
