//! All the samples of a WAV file, and nothing else, whatever its lengths say.
//!
//! A length is too short if it wrapped at 4 GiB, or was written before the recorder stopped. So where a
//! data chunk should end, what follows decides: other chunks are passed, and anything else is samples.

use std::io::{self, Read};

use super::header::{
    CHUNK_HEAD_BYTES, WavHeader, field, has_wav_magic, is_chunk_name, sample_format,
};
use crate::journal::Journal;
use crate::storage::{Reader, skip};

/// A 32-bit length may be short by any multiple of this.
const WRAP_BYTES: u64 = 1 << 32;
/// Where a length says nothing, chunks are looked for in this much at the end of a file.
const TRAILER_BYTES: usize = 1 << 16;
/// A chunk of an unknown name is believed if it is no longer, and another or the end follows it.
const LONGEST_UNKNOWN_BYTES: u64 = 1 << 18;
const BUFFER_BYTES: usize = 1 << 19;
/// These need no more proof: samples spell one of them once in 200 million tries.
const KNOWN_CHUNKS: [&[u8; 4]; 20] = [
    b"data", b"fmt ", b"auxi", b"kiwi", b"LIST", b"id3 ", b"ID3 ", b"JUNK", b"junk", b"PAD ",
    b"FLLR", b"fact", b"cue ", b"bext", b"PEAK", b"iXML", b"axml", b"_PMX", b"smpl", b"ds64",
];
/// `RIFF`, a length and `WAVE`.
const RIFF_HEAD_BYTES: usize = 12;
/// Of the older kind of ID3 tag, which starts with `TAG`.
const OLD_TAG_BYTES: usize = 128;

pub(super) struct Samples {
    source: Reader,
    header: WavHeader,
    /// `buffer[first..end]` has been read and not yet used. It starts at `position` in the file.
    buffer: Vec<u8>,
    first: usize,
    end: usize,
    position: u64,
    has_ended: bool,
    /// Bytes up to where the samples may stop.
    left: u64,
    /// The length of the current data chunk, while that is believed.
    stated: Option<u64>,
    /// A live pipe's samples are not held back to look for a trailer.
    is_live: bool,
    /// There has been more than one data chunk.
    pub is_split: bool,
    journal: Journal,
}

/// The name and length of what may be a chunk.
pub(super) fn chunk_at(bytes: &[u8], place: usize) -> Option<([u8; 4], u64)> {
    let head = bytes.get(place..)?.get(..CHUNK_HEAD_BYTES)?;
    Some((*head.first_chunk().filter(|name| is_chunk_name(*name))?, field(head, 4, 4).ok()?))
}

/// Where chunks begin that run exactly to the end of `tail`; else its length.
fn trailer_start(tail: &[u8]) -> usize {
    let reaches_end = |mut place: usize| {
        while let Some((_, length)) = chunk_at(tail, place) {
            place = place.saturating_add(CHUNK_HEAD_BYTES).saturating_add(length as usize);
            if place == tail.len() {
                return true;
            }
            place = place.saturating_add(length as usize % 2);
        }
        place == tail.len()
    };
    let is_known =
        |place| chunk_at(tail, place).is_some_and(|(name, _)| KNOWN_CHUNKS.contains(&&name));
    (0..tail.len()).find(|&place| is_known(place) && reaches_end(place)).unwrap_or(tail.len())
}

impl Samples {
    /// `source` is at the first sample.
    pub fn new(source: Reader, header: WavHeader, is_live: bool, journal: &Journal) -> Self {
        Self {
            source,
            header,
            buffer: vec![0; BUFFER_BYTES],
            first: 0,
            end: 0,
            position: header.start,
            has_ended: false,
            left: header.data_bytes.unwrap_or(u64::MAX),
            stated: header.data_bytes,
            is_live,
            is_split: false,
            journal: journal.clone(),
        }
    }

    /// At least `count` bytes, unless the file ends before.
    fn ahead(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.end - self.first < count && !self.has_ended {
            if self.first + count > BUFFER_BYTES || self.first == self.end {
                self.buffer.copy_within(self.first..self.end, 0);
                (self.first, self.end) = (0, self.end - self.first);
            }
            let added = self.source.read(&mut self.buffer[self.end..])?;
            (self.end, self.has_ended) = (self.end + added, added == 0);
        }
        Ok(&self.buffer[self.first..self.end])
    }

    fn pass(&mut self, count: u64) -> io::Result<()> {
        let held = count.min((self.end - self.first) as u64);
        self.first += held as usize;
        self.position += held + skip(&mut self.source, count - held)?;
        Ok(())
    }

    /// A chunk that starts `gap` bytes on, if it can be believed.
    fn chunk(&mut self, gap: usize) -> io::Result<Option<([u8; 4], u64)>> {
        let ahead = self.ahead(gap + RIFF_HEAD_BYTES)?;
        // Another file has been appended. Its chunks follow as if they were this one's.
        if ahead.get(gap..).is_some_and(has_wav_magic) {
            return Ok(Some((*b"RIFF", (RIFF_HEAD_BYTES - CHUNK_HEAD_BYTES) as u64)));
        }
        let Some((name, length)) = chunk_at(ahead, gap) else { return Ok(None) };
        let next = (gap + CHUNK_HEAD_BYTES) as u64 + length.next_multiple_of(2);
        let is_last = (self.position + next).abs_diff(self.header.file_bytes) <= 1;
        let is_chunk = KNOWN_CHUNKS.contains(&&name)
            || is_last
            || length <= LONGEST_UNKNOWN_BYTES && {
                let ahead = self.ahead(next as usize + CHUNK_HEAD_BYTES)?;
                ahead.len().abs_diff(next as usize) <= 1 || chunk_at(ahead, next as usize).is_some()
            };
        Ok(is_chunk.then_some((name, length)))
    }

    /// Moves on from where the samples may stop to the next ones. False if there are none.
    fn resume(&mut self) -> io::Result<bool> {
        let (stated, mut is_in_samples) = (self.stated.take(), true);
        let mut is_odd = self.position % 2 == 1;
        loop {
            // An odd length should be followed by a byte of padding, which some writers leave out.
            let padded = if is_odd { self.chunk(1)? } else { None };
            let gap = u64::from(padded.is_some());
            let Some((name, length)) = padded.map_or_else(|| self.chunk(0), |it| Ok(Some(it)))?
            else {
                return self.overrun(stated, is_in_samples);
            };
            self.pass(gap + CHUNK_HEAD_BYTES as u64)?;
            if name == *b"data" {
                self.stated = Some(length).filter(|&length| length != u64::from(u32::MAX));
                (self.left, self.is_split) = (self.stated.unwrap_or(u64::MAX), true);
                return Ok(true);
            }
            if name == *b"fmt " {
                let own = (self.header.encoding, self.header.rate);
                if sample_format(self.ahead(length.min(TRAILER_BYTES as u64) as usize)?).ok()
                    != Some(own)
                {
                    return Err(io::Error::other("the WAV file changes its format or rate midway"));
                }
            }
            self.pass(length)?;
            (is_in_samples, is_odd) = (false, length % 2 == 1);
        }
    }

    /// Takes what is no chunk for samples, if it comes straight after some and is no tag.
    fn overrun(&mut self, stated: Option<u64>, is_in_samples: bool) -> io::Result<bool> {
        let ahead = self.ahead(OLD_TAG_BYTES + 1)?;
        let is_tag = matches!(ahead, [b'I', b'D', b'3', 2..=4, 0, ..])
            || ahead.starts_with(b"TAG") && ahead.len() == OLD_TAG_BYTES;
        if is_tag || ahead.len() < CHUNK_HEAD_BYTES {
            return Ok(false);
        }
        if !is_in_samples {
            self.journal
                .warn("what follows the WAV file's last whole chunk is left out".to_owned());
            return Ok(false);
        }
        if stated.is_some_and(|length| length > 0) && !self.is_live {
            self.journal.warn(
                "the length in the WAV header is stale, or has wrapped at 4 GiB; the samples after it are read too"
                    .to_owned(),
            );
        }
        self.left = WRAP_BYTES;
        Ok(true)
    }
}

impl Read for Samples {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let reserve = if self.is_live { 0 } else { TRAILER_BYTES };
        loop {
            if self.left == 0 && !self.resume()? {
                (self.first, self.has_ended) = (self.end, true);
                return Ok(0);
            }
            let held = self.ahead(reserve + 1)?.len();
            if self.has_ended && self.left > held as u64 {
                if self.stated.take().is_some() && !self.is_live {
                    self.journal.warn_of_cut("the WAV file");
                }
                self.left = trailer_start(&self.buffer[self.first..self.end]) as u64;
            }
            let sure = if self.left <= held as u64 { self.left as usize } else { held - reserve };
            if sure > 0 {
                let count = sure.min(bytes.len());
                bytes[..count].copy_from_slice(&self.buffer[self.first..][..count]);
                self.pass(count as u64)?;
                self.left -= count as u64;
                return Ok(count);
            }
        }
    }
}
