//! SDRangel's recordings: a little-endian header of 32 bytes, then I and Q.

use anyhow::{Context, Result, bail, ensure};
use crc::{CRC_32_ISO_HDLC, Crc};

use crate::contents::Contents;
use crate::encoding::Encoding;
use crate::storage::Stored;

const HEADER_BYTES: usize = 32;
/// Each field's place. A time lies between the second and the third, and a filler before the last.
const RATE: usize = 0;
const FREQUENCY: usize = 4;
const SAMPLE_BITS: usize = 20;
const CHECKSUM: usize = 28;

fn word(header: &[u8], place: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*header.get(place..)?.first_chunk()?))
}

/// The header has no mark, but the CRC-32 at its end serves as one.
pub(crate) fn has_header(beginning: &[u8]) -> bool {
    let crc = || Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(&beginning[..CHECKSUM]);
    word(beginning, CHECKSUM).is_some_and(|stated| stated == crc())
}

pub(crate) fn open(file: &Stored, header: &[u8], is_rate_given: bool) -> Result<Contents> {
    let header = header.get(..HEADER_BYTES).context("the SDRangel file ends inside its header")?;
    let word = |place: usize| u64::from(word(header, place).unwrap_or(0));
    let encoding = match word(SAMPLE_BITS) {
        16 => Encoding::CS16,
        24 => Encoding::CS24_IN_32,
        bits => {
            bail!("the SDRangel header is damaged: it gives samples of {bits} bits, not 16 or 24")
        }
    };
    let contents = Contents::new(encoding, file.part(HEADER_BYTES as u64, None)?);
    if !has_header(header) {
        const FAULT: &str = "the SDRangel header fails its CRC, so its rate and frequency";
        ensure!(is_rate_given, "{FAULT} cannot be trusted. Add --rate to read the samples");
        file.journal.warn(format!("{FAULT} are not used"));
        return Ok(contents);
    }
    let centre_hz =
        Some((word(FREQUENCY + 4) << 32 | word(FREQUENCY)) as f64).filter(|&hz| hz > 0.0);
    Ok(Contents { rate: Some(word(RATE) as f64), centre_hz, ..contents })
}
