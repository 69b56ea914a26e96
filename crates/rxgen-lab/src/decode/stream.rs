//! From the stream of a HackRF Pro to frames. The core has done its work on the board.

use std::io::{ErrorKind, Read};

use anyhow::{Result, bail, ensure};
use rxgen_board::hackrf::Layout;
use rxgen_io::Recording;
use rxgen_io::hackrf::stream::{Record, SOFT_BITS};
use rxgen_io::hackrf::{Item, StreamReader, Tally};
use rxgen_receiver::{Design, Event, Frame, Product};

use super::survey::{Counts, Survey};

const BLOCK_BYTES: usize = 1 << 16;
/// Four of USB's transfers. A stream has shown itself by then, whatever was left in the buffers.
const PROVING_BYTES: u64 = 1 << 20;
/// A frame's preamble starts no longer than this before the capture.
const EARLIEST_SAMPLE: i64 = -(1 << 16);
const NO_STREAM: &str = "it is no stream of frames. If it holds samples, the HackRF Pro still runs one of its own \
                         images; `hackrf_debug -P N` loads ours";

/// Gives `on_block` the frames or soft bits of each block of bytes, and the tally so far.
/// A frame's `sample` counts from the start of the capture, in the recording's rate.
pub fn read(
    recording: &mut Recording,
    design: &Design,
    mut on_block: impl FnMut(&[Event], &Tally) -> Result<()>,
) -> Result<(Survey, Tally)> {
    let mut unpacker = Unpacker::new(design, recording.rate)?;
    let (mut source, mut reader) = (recording.bytes()?, StreamReader::default());
    let (mut block, mut events, mut counts) = (vec![0; BLOCK_BYTES], Vec::new(), Counts::default());
    loop {
        let length = match source.read(&mut block) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) if recording.is_live() && reader.tally.is_stream() => {
                recording.journal.fail(error.into());
                0
            }
            outcome => outcome?,
        };
        events.clear();
        for &byte in &block[..length] {
            if let Some(item) = reader.push(byte) {
                unpacker.unpack(item, reader.tally.seconds(), &mut events)?;
            }
        }
        counts.add(&[], &events);
        let tally = reader.tally;
        if tally.is_stream() || !events.is_empty() {
            on_block(&events, &tally)?;
        }
        let may_start = length > 0 && tally.bytes < PROVING_BYTES;
        ensure!(may_start || tally.is_stream(), NO_STREAM);
        if length == 0 {
            return Ok((Survey::of_stream(counts, tally.seconds(), recording.rate), tally));
        }
    }
}

struct Unpacker {
    layout: Layout,
    core_name: &'static str,
    has_frames: bool,
    rate: f64,
    /// The core's samples that the stream's length does not account for, by the last frame.
    unseen_samples: i64,
}

impl Unpacker {
    fn new(design: &Design, rate: f64) -> Result<Self> {
        let layout = Layout::of(design)?;
        let has_frames = matches!(layout.core.product(), Product::Frames(_));
        Ok(Self { layout, core_name: design.entry.name, has_frames, rate, unseen_samples: 0 })
    }

    /// `seconds` is the stream's length so far.
    fn unpack(&mut self, item: Item, seconds: f64, events: &mut Vec<Event>) -> Result<()> {
        match item {
            Item::Record(record) if record.signature != self.layout.signature => bail!(
                "the HackRF Pro holds another core than `{}`, or other settings; give those that `rxgen synth` had",
                self.core_name
            ),
            Item::Record(record) if self.has_frames => {
                events.push(Event::Frame(self.frame(record, seconds)))
            }
            Item::Record(record) => {
                events.extend(record.bytes.iter().map(|&bit| Event::SoftBit(bit as i8)))
            }
            Item::Damaged if self.has_frames => {}
            // Erasures keep the later bits in their places.
            Item::Damaged => events.extend(vec![Event::SoftBit(0); SOFT_BITS]),
        }
        Ok(())
    }

    fn frame(&mut self, record: Record, seconds: f64) -> Frame {
        let Layout { core, delay_samples, .. } = &self.layout;
        let (scales, seen) = (core.meta_scales(), (seconds * core.sample_rate()) as i64);
        let start = unwrapped(record.timestamp, seen + self.unseen_samples);
        self.unseen_samples = start - seen;
        let sample = (start as f64 - delay_samples).max(0.0) * self.rate / core.sample_rate();
        Frame {
            bytes: record.bytes,
            ok: !record.failed,
            sample: sample.round() as i64,
            cfo_hz: scales.cfo.apply(record.cfo.into()),
            rssi_dbfs: scales.rssi.apply(record.rssi.into()),
            lqi: record.lqi,
            corrected: core.further_ports().corrects.then_some(record.corrected),
            channel: 0,
        }
    }
}

/// The sample with this timestamp that is nearest to `expected`, and not long before the capture.
fn unwrapped(timestamp: u32, expected: i64) -> i64 {
    let nearest = expected + i64::from(timestamp.wrapping_sub(expected as u32) as i32);
    if nearest < EARLIEST_SAMPLE { nearest + (1 << u32::BITS) } else { nearest }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timestamps_unwrap_after_long_silence_in_a_cut_file_and_before_the_capture() {
        for (start, expected) in [((5 << 32) - 900, (5 << 32) + 20), (4_000_000_000, 50), (-3, 700)]
        {
            assert_eq!(unwrapped(start as u32, expected), start);
        }
    }
}
