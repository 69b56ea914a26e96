//! The header of a WAV or RF64 file, and whether its two channels are one.
//!
//! hound refuses RF64, and the lengths that a recorder leaves when it streams or is killed. Both are
//! ordinary in SDR recordings, so the few fields that matter are read here.

use std::io::{self, Read};

use anyhow::{Context, Result, bail, ensure};

use crate::encoding::{Encoding, Number};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
/// The real format code follows at byte 24.
const EXTENSIBLE: u64 = 0xfffe;

/// Equal channels are audio once they have changed this often. Silence tells nothing, and after this
/// many bytes of it they are taken for I and Q.
const TELLING_CHANGES: usize = 4096;
const LONGEST_SILENCE: usize = 1 << 26;
/// Samples that are compared at a time.
const LOOK_SAMPLES: usize = 1024;

pub(crate) struct WavHeader {
    pub encoding: Encoding,
    pub rate: f64,
    /// None if the samples run to the end of the file.
    pub data_bytes: Option<u64>,
}

pub(crate) fn has_wav_magic(start: &[u8]) -> bool {
    matches!(start.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && start.get(8..12) == Some(b"WAVE")
}

/// Reads up to the first sample.
pub(crate) fn read_header(source: &mut dyn Read) -> Result<WavHeader> {
    ensure!(has_wav_magic(&read_bytes(source, 12)?), "it is not a WAV file: no RIFF WAVE header");
    let (mut format, mut long_length) = (None, None);
    loop {
        let head = read_bytes(source, 8)?;
        let length = field(&head, 4, 4)?;
        if head.starts_with(b"data") {
            let (encoding, rate) =
                format.context("the WAV header has no `fmt ` chunk before its data")?;
            let stated = if length == u64::from(u32::MAX) { long_length } else { Some(length) };
            return Ok(WavHeader { encoding, rate, data_bytes: stated.filter(|&bytes| bytes > 0) });
        }
        let kept = length.min(64);
        let body = read_bytes(source, kept as usize)?;
        io::copy(&mut source.take(length - kept + length % 2), &mut io::sink())?;
        match &head[..4] {
            b"fmt " => format = Some(sample_format(&body)?),
            b"ds64" => long_length = Some(field(&body, 8, 8)?),
            name => {
                ensure!(name.iter().all(|c| (b' '..=b'~').contains(c)), "the WAV header is damaged")
            }
        }
    }
}

fn sample_format(chunk: &[u8]) -> Result<(Encoding, f64)> {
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

/// Reads stereo samples into `seen`, until it is clear whether both channels hold the same sound.
pub(crate) fn has_equal_channels(
    source: &mut dyn Read,
    encoding: Encoding,
    seen: &mut Vec<u8>,
) -> Result<bool> {
    let (size, mut changes) = (encoding.sample_bytes(), 0);
    while changes < TELLING_CHANGES && seen.len() < LONGEST_SILENCE {
        let start = seen.len();
        if source.take((LOOK_SAMPLES * size) as u64).read_to_end(seen)? == 0 {
            break;
        }
        let samples: Vec<&[u8]> = seen[start..].chunks_exact(size).collect();
        if samples.iter().any(|sample| sample[..size / 2] != sample[size / 2..]) {
            return Ok(false);
        }
        changes += samples.windows(2).filter(|pair| pair[0] != pair[1]).count();
    }
    Ok(changes > 0)
}

fn read_bytes(source: &mut dyn Read, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(count as u64).read_to_end(&mut bytes)?;
    ensure!(bytes.len() == count, "the WAV file ends inside its header");
    Ok(bytes)
}

/// A little-endian number.
fn field(bytes: &[u8], start: usize, length: usize) -> Result<u64> {
    let bytes =
        bytes.get(start..start + length).context("a chunk of the WAV header is too short")?;
    Ok(bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)))
}
