//! The blob of FPGA images that is linked into the firmware.
//!
//! It has a 32-bit count, and a 32-bit offset for each image. An image is a series of raw LZ4 blocks,
//! each after its 16-bit length, and ends in a length of 0. All numbers are little-endian.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// The firmware's buffers hold this much of a block, both before and after it is unpacked.
const BLOCK_BYTES: usize = 4096;
const WORD_BYTES: usize = size_of::<u32>();
/// The size of the HackRF Pro's flash.
const LIMIT_MIB: u64 = 4;
/// No more full images than this fit that flash.
const MOST_IMAGES: usize = 255;

/// A blob whose every image can be unpacked.
#[derive(Debug)]
pub struct Images {
    /// Of each image, in `body`.
    starts: Vec<usize>,
    /// All that follows the offsets.
    body: Vec<u8>,
}

impl Images {
    pub fn read(path: &Path) -> Result<Self> {
        let mut blob = Vec::new();
        File::open(path)?.take((LIMIT_MIB << 20) + 1).read_to_end(&mut blob)?;
        Self::parse(&blob).context("it is no blob of FPGA images, such as praline_fpga.bin")
    }

    pub fn parse(blob: &[u8]) -> Result<Self> {
        ensure!(
            blob.len() as u64 <= LIMIT_MIB << 20,
            "it is larger than the flash of {LIMIT_MIB} MiB"
        );
        let mut words = blob.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word) as usize);
        let count = words.next().context("it ends before its count of images")?;
        ensure!((1..=MOST_IMAGES).contains(&count), "it starts with a count of {count} images");
        let header_bytes = WORD_BYTES * (1 + count);
        let body = blob.get(header_bytes..).context("it ends within its table of offsets")?;
        let start = |(number, offset): (usize, usize)| {
            ensure!(
                (header_bytes..blob.len()).contains(&offset),
                "image {number} has the offset {offset}, and the images lie from byte {header_bytes} to {}",
                blob.len()
            );
            unpack(&blob[offset..]).with_context(|| format!("image {number}"))?;
            Ok(offset - header_bytes)
        };
        let starts = words.take(count).enumerate().map(start).collect::<Result<_>>()?;
        Ok(Self { starts, body: body.to_vec() })
    }

    /// Which is also the number that the next image gets.
    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// The blob with one more image. The others keep their numbers and their bytes.
    pub fn with(&self, bitstream: &[u8]) -> Vec<u8> {
        let header_bytes = WORD_BYTES * (2 + self.count());
        let starts = self.starts.iter().copied().chain([self.body.len()]);
        let words = [self.count() + 1].into_iter().chain(starts.map(|start| header_bytes + start));
        let mut blob: Vec<u8> = words.flat_map(|word| (word as u32).to_le_bytes()).collect();
        blob.extend(&self.body);
        bitstream.chunks(BLOCK_BYTES).for_each(|block| pack(block, &mut blob));
        blob.extend(0_u16.to_le_bytes());
        blob
    }
}

/// Random bytes grow when they are packed, and would overrun the firmware's buffer as one block.
fn pack(block: &[u8], blob: &mut Vec<u8>) {
    let packed = lz4_flex::block::compress(block);
    if packed.len() > BLOCK_BYTES {
        return block.chunks(BLOCK_BYTES / 2).for_each(|half| pack(half, blob));
    }
    blob.extend((packed.len() as u16).to_le_bytes());
    blob.extend(packed);
}

/// The bitstream of the image at the start of `bytes`.
fn unpack(mut bytes: &[u8]) -> Result<Vec<u8>> {
    const CUT: &str = "it is cut short";
    let (mut bitstream, mut block) = (Vec::new(), [0; BLOCK_BYTES]);
    loop {
        let (length, rest) = bytes.split_first_chunk().context(CUT)?;
        let length = usize::from(u16::from_le_bytes(*length));
        if length == 0 {
            ensure!(!bitstream.is_empty(), "it is empty");
            return Ok(bitstream);
        }
        ensure!(length <= BLOCK_BYTES, "a block has {length} bytes, and {BLOCK_BYTES} is the most");
        let (packed, rest) = rest.split_at_checked(length).context(CUT)?;
        let size = lz4_flex::block::decompress_into(packed, &mut block).ok();
        let size =
            size.with_context(|| format!("a block is not LZ4 of at most {BLOCK_BYTES} bytes"))?;
        bitstream.extend(&block[..size]);
        ensure!(bitstream.len() as u64 <= LIMIT_MIB << 20, "it is far larger than a bitstream");
        bytes = rest;
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    /// Two images, which hold `abc` and `z` as literals.
    const BLOB: &[u8] = b"\x02\0\0\0\x0c\0\0\0\x14\0\0\0\x04\0\x30abc\0\0\x02\0\x10z\0\0";

    proptest! {
        #![proptest_config(ProptestConfig { cases: 32, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn an_appended_image_unpacks_and_leaves_the_others(noise in vec(any::<u8>(), 1..10_000), zeros in 0..10_000_usize) {
            let bitstream = [noise, vec![0; zeros]].concat();
            let images = Images::parse(&Images::parse(BLOB).unwrap().with(&bitstream)).unwrap();
            let all: Vec<Vec<u8>> = images.starts.iter().map(|&start| unpack(&images.body[start..]).unwrap()).collect();
            prop_assert_eq!(all, [b"abc".to_vec(), b"z".to_vec(), bitstream]);
        }
    }

    #[test]
    fn every_kind_of_damage_is_named() {
        let changed = |place: usize, byte: u8| {
            let mut blob = BLOB.to_vec();
            blob[place] = byte;
            format!("{:#}", Images::parse(&blob).unwrap_err())
        };
        assert!(changed(0, 0).contains("a count of 0"));
        assert!(changed(3, 0xff).contains("a count of 4278190082"));
        assert!(changed(0, 9).contains("within its table"));
        assert!(changed(4, 8).contains("image 0 has the offset 8"));
        assert!(changed(11, 1).contains("image 1 has the offset"));
        assert!(changed(13, 0x10).contains("image 0: a block has 4100 bytes"));
        assert!(changed(14, 0x70).contains("image 0: a block is not LZ4"));
        assert!(changed(20, 0).contains("image 1: it is empty"));
        assert!((0..BLOB.len()).all(|length| Images::parse(&BLOB[..length]).is_err()));
    }
}
