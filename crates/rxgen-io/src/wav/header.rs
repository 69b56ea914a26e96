//! The header of a WAV or RF64 file.
//!
//! hound refuses RF64, and the lengths that a recorder leaves when it streams or is killed. Both are
//! ordinary in SDR recordings, so the few fields that matter are read here.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use crate::encoding::{Encoding, Number};
use crate::storage::skip;

const PCM: u64 = 1;
const FLOAT: u64 = 3;
/// The real format code follows at byte 24.
const EXTENSIBLE: u64 = 0xfffe;

/// Of a chunk's name and length.
pub(super) const CHUNK_HEAD_BYTES: usize = 8;
/// No more is kept of a chunk. SDR Console's XML is the longest that matters.
pub(super) const KEPT_BYTES: u64 = 1 << 16;
/// In an `auxi` chunk, the tuned frequency follows two Windows times.
const AUXI_FREQUENCY_BYTE: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct WavHeader {
    pub encoding: Encoding,
    pub rate: f64,
    pub centre_hz: Option<f64>,
    /// The position of the first sample.
    pub start: u64,
    /// Of the first data chunk. None if the recorder did not know.
    pub data_bytes: Option<u64>,
    /// Of the whole file, if the header is right.
    pub file_bytes: u64,
}

pub(crate) fn has_wav_magic(start: &[u8]) -> bool {
    matches!(start.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && start.get(8..12) == Some(b"WAVE")
}

/// Reads up to the first sample.
pub(super) fn read_header(source: &mut dyn Read) -> Result<WavHeader> {
    let source = &mut source.take(u64::MAX);
    let riff = read_bytes(source, 12)?;
    ensure!(has_wav_magic(&riff), "it is not a WAV file: no RIFF WAVE header");
    let (mut format, mut long_length, mut centre_hz) = (None, None, None);
    let mut riff_bytes = field(&riff, 4, 4)?;
    loop {
        let head = read_bytes(source, CHUNK_HEAD_BYTES)?;
        let length = field(&head, 4, 4)?;
        if head.starts_with(b"data") {
            let (encoding, rate) =
                format.context("the WAV header has no `fmt ` chunk before its data")?;
            let data_bytes = if length == u64::from(u32::MAX) { long_length } else { Some(length) };
            let start = u64::MAX - source.limit();
            let file_bytes = riff_bytes.saturating_add(CHUNK_HEAD_BYTES as u64);
            return Ok(WavHeader { encoding, rate, centre_hz, start, data_bytes, file_bytes });
        }
        ensure!(is_chunk_name(&head[..4]), "the WAV header is damaged");
        let kept = length.min(KEPT_BYTES);
        let body = read_bytes(source, kept as usize)?;
        skip(source, length - kept + length % 2)?;
        match &head[..4] {
            b"fmt " => format = Some(sample_format(&body)?),
            b"ds64" => (riff_bytes, long_length) = (field(&body, 0, 8)?, Some(field(&body, 8, 8)?)),
            b"auxi" => centre_hz = auxi_frequency(&body),
            _ => {}
        }
    }
}

pub(super) fn is_chunk_name(name: &[u8]) -> bool {
    name.iter().all(|letter| (b' '..=b'~').contains(letter))
}

/// SDR Console writes XML, in UTF-16 or UTF-8. HDSDR, SDRuno, SDRangel and SpectraVue write a record.
pub(super) fn auxi_frequency(chunk: &[u8]) -> Option<f64> {
    let is_ascii = |byte: &&u8| (1..0x80).contains(*byte);
    let text: String = chunk.iter().filter(is_ascii).map(|&byte| char::from(byte)).collect();
    let hz = if text.trim_start().starts_with('<') && text.contains('>') {
        text.split_once("RadioCenterFreq=")?.1.split(['"', '\'']).nth(1)?.parse().ok()?
    } else {
        field(chunk, AUXI_FREQUENCY_BYTE, 4).ok()? as f64
    };
    Some(hz).filter(|hz| hz.is_normal() && *hz > 0.0)
}

pub(super) fn sample_format(chunk: &[u8]) -> Result<(Encoding, f64)> {
    let (channels, rate, bits) = (field(chunk, 2, 2)?, field(chunk, 4, 4)?, field(chunk, 14, 2)?);
    ensure!(matches!(channels, 1 | 2), "the WAV file has {channels} channels; I and Q need two");
    // Fewer bits than the container holds are at its top.
    let container = 8 * field(chunk, 12, 2)? / channels;
    ensure!(
        (1..=container).contains(&bits),
        "the WAV header is damaged: {bits} bits in {container}"
    );
    let code = field(chunk, 0, 2)?;
    let number = match if code == EXTENSIBLE { field(chunk, 24, 2)? } else { code } {
        PCM if container == 8 => Number::Unsigned,
        PCM => Number::Signed,
        FLOAT => Number::Float,
        other => {
            bail!("the WAV file is compressed (format {other:#x}); only PCM and float are read")
        }
    };
    let mut encoding = Encoding::new(number, container as usize, false)
        .with_context(|| format!("WAV samples of {container} bits are not read"))?;
    encoding.is_mono = channels == 1;
    Ok((encoding, rate as f64))
}

fn read_bytes(source: &mut dyn Read, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(count as u64).read_to_end(&mut bytes)?;
    ensure!(bytes.len() == count, "the WAV file ends inside its header");
    Ok(bytes)
}

/// A little-endian number.
pub(super) fn field(bytes: &[u8], start: usize, length: usize) -> Result<u64> {
    let bytes =
        bytes.get(start..start + length).context("a chunk of the WAV header is too short")?;
    Ok(bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)))
}
