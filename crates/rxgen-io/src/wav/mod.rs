//! WAV and RF64 files, as SDR programs write them.

mod header;
mod samples;

use std::io::Read;

use anyhow::Result;

pub(crate) use self::header::has_wav_magic;
use self::header::{CHUNK_HEAD_BYTES, KEPT_BYTES, WavHeader, auxi_frequency, read_header};
use self::samples::{Samples, chunk_at};
use crate::contents::Contents;
use crate::encoding::Encoding;
use crate::storage::{Span, Stored, skip};

/// Equal channels are audio once they have changed this often. Silence tells nothing, and after this
/// many bytes of it they are taken for I and Q.
const TELLING_CHANGES: usize = 4096;
const LONGEST_SILENCE: usize = 1 << 26;
/// Samples that are compared at a time.
const LOOK_SAMPLES: usize = 1024;

pub(crate) fn open(file: &Stored) -> Result<Contents> {
    let header = file.inspect(read_header)?;
    let body = file.part(header.start, None)?;
    let (journal, is_live) = (file.journal.clone(), file.is_live);
    let samples =
        body.through(move |source| Ok(Box::new(Samples::new(source, header, is_live, &journal))))?;
    Ok(Contents {
        rate: Some(header.rate),
        centre_hz: header.centre_hz.or_else(|| trailing_frequency(&body, header)),
        place: Box::new(move || span(&body, header)),
        ..Contents::new(header.encoding, samples)
    })
}

/// From an `auxi` chunk after the samples, if that can be reached without reading them.
fn trailing_frequency(body: &Stored, header: WavHeader) -> Option<f64> {
    let length = header.data_bytes.filter(|_| body.is_direct())?;
    let (mut trailer, mut place) = (Vec::new(), 0);
    let rest = body.part(length.checked_add(length % 2)?, None).ok()?;
    rest.open().ok()?.take(KEPT_BYTES).read_to_end(&mut trailer).ok()?;
    loop {
        let (name, length) = chunk_at(&trailer, place)?;
        place += CHUNK_HEAD_BYTES;
        if name == *b"auxi" {
            return auxi_frequency(trailer[place..].get(..length as usize)?);
        }
        place = place.checked_add(length.next_multiple_of(2).try_into().ok()?)?;
    }
}

/// None if the samples are spread over several chunks. It takes a pass over the file.
fn span(body: &Stored, header: WavHeader) -> Option<Span> {
    body.span()?;
    let mut samples = Samples::new(body.open().ok()?, header, false, &body.journal);
    let length = skip(&mut samples, u64::MAX).ok().filter(|_| !samples.is_split)?;
    body.part(0, Some(length)).ok()?.span()
}

/// Reads stereo samples until it is clear whether both channels hold the same sound.
pub(crate) fn has_equal_channels(source: &mut dyn Read, encoding: Encoding) -> Result<bool> {
    let (size, mut block) = (encoding.sample_bytes(), Vec::new());
    let (mut changes, mut seen) = (0, 0);
    while changes < TELLING_CHANGES && seen < LONGEST_SILENCE {
        block.clear();
        if source.take((LOOK_SAMPLES * size) as u64).read_to_end(&mut block)? == 0 {
            break;
        }
        let samples: Vec<&[u8]> = block.chunks_exact(size).collect();
        if samples.iter().any(|sample| sample[..size / 2] != sample[size / 2..]) {
            return Ok(false);
        }
        changes += samples.windows(2).filter(|pair| pair[0] != pair[1]).count();
        seen += block.len();
    }
    Ok(changes > 0)
}
