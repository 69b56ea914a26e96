//! Writes a recording in any format.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use num_complex::Complex64;
use serde_json::json;

use crate::encoding::Encoding;
use crate::format::Format;
use crate::output::Output;
use crate::sigmf;

/// A RIFF length has 32 bits.
const LONGEST_WAV_BYTES: u64 = u32::MAX as u64 - 64;

/// WAV is written with 16 bits, and SigMF as a pair of files with `cf32_le`.
pub struct SampleWriter {
    format: Format,
    data: Output,
    metadata: Option<Output>,
    bytes: Vec<u8>,
    /// Of the WAV header, which ends in the length of the data.
    header_bytes: u64,
    data_bytes: u64,
}

impl SampleWriter {
    /// The files that a recording at `path` consists of.
    pub fn paths(path: &Path, format: Format) -> Vec<PathBuf> {
        if format == Format::Sigmf { sigmf::pair(path).into() } else { vec![path.to_owned()] }
    }

    pub fn create(path: &Path, format: Format, rate: f64) -> Result<Self> {
        ensure!(format != Format::HackrfPro, "that format holds no samples; use {}", Format::NAMES);
        let is_only_read = matches!(format, Format::Npy | Format::Sdriq);
        ensure!(!is_only_read, "that format is read, and not written; use {}", Format::NAMES);
        let paths = Self::paths(path, format);
        let mut data = Output::create(&paths[paths.len() - 1])?;
        let (mut metadata, mut header_bytes) = (None, 0);
        if format == Format::Sigmf {
            let global = json!({"core:datatype": "cf32_le", "core:sample_rate": rate, "core:version": "1.0.0"});
            let document = json!({"global": global, "captures": [{"core:sample_start": 0}], "annotations": []});
            metadata = Some(Output::holding(&paths[0], format!("{document:#}\n"))?);
        } else if format == Format::Wav {
            ensure!(rate.fract() == 0.0, "a WAV file needs a whole sample rate, not {rate}");
            let sample_format = hound::SampleFormat::Int;
            let spec = hound::WavSpec {
                channels: 2,
                sample_rate: rate as u32,
                bits_per_sample: 16,
                sample_format,
            };
            let header = spec.into_header_for_infinite_file();
            data.write_all(&header)?;
            header_bytes = header.len() as u64;
        }
        Ok(Self { format, data, metadata, bytes: Vec::new(), header_bytes, data_bytes: 0 })
    }

    /// Full scale is 1.
    pub fn write(&mut self, samples: &[Complex64]) -> Result<()> {
        let encoding = match self.format {
            Format::Raw(encoding) => encoding,
            Format::Sigmf => Encoding::CF32,
            _ => Encoding::CS16,
        };
        self.bytes.clear();
        samples
            .iter()
            .flat_map(|z| [z.re, z.im])
            .for_each(|part| encoding.write(part, &mut self.bytes));
        self.data_bytes += self.bytes.len() as u64;
        let fits = self.format != Format::Wav || self.data_bytes <= LONGEST_WAV_BYTES;
        ensure!(fits, "a WAV file holds at most 4 GiB; choose another format");
        Ok(self.data.write_all(&self.bytes)?)
    }

    pub fn commit(mut self) -> Result<()> {
        // A pipe keeps the header of an endless file.
        if self.format == Format::Wav && self.data.draft_path().is_file() {
            let riff_bytes = self.header_bytes - 8 + self.data_bytes;
            for (position, length) in [(4, riff_bytes), (self.header_bytes - 4, self.data_bytes)] {
                self.data.seek(std::io::SeekFrom::Start(position))?;
                self.data.write_all(&(length as u32).to_le_bytes())?;
            }
        }
        self.data.commit()?;
        self.metadata.map_or(Ok(()), Output::commit)
    }
}
