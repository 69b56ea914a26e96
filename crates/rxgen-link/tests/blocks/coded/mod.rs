//! The coded deframers, whose RTL and model must give the same frames.

mod ax100;
mod ccsds;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rxgen_link::Signal;
use rxgen_link::coded::{CodedDeframer, CodedFormat};
use rxgen_link::viterbi::stream::CLEAN_SOFT;
use rxgen_testkit::Bench;

#[derive(Clone, Debug, PartialEq)]
struct Frame {
    /// The place of its marker's last symbol.
    marker_end: usize,
    bytes: Vec<u8>,
    corrected: u8,
    ok: bool,
}

fn random_bytes(count: usize, seed: u64) -> Vec<u8> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    (0..count).map(|_| random.random()).collect()
}

fn clean(symbols: &[bool]) -> Vec<i64> {
    symbols.iter().map(|&is_one| CLEAN_SOFT as i64 * if is_one { -1 } else { 1 }).collect()
}

/// Holds the RTL to the convention, at the closest spacing.
fn by_rtl(block: &mut Bench<CodedDeframer>, format: CodedFormat, soft_bits: &[i64]) -> Vec<Frame> {
    let (mut frames, mut open, spacing) = (Vec::new(), None::<Frame>, CodedDeframer::SPACING);
    block.found.next = true;
    for clock in 0..soft_bits.len() * spacing {
        let soft = soft_bits[clock / spacing];
        block.bits.offer((clock % spacing == 0).then_some(soft < 0));
        block.soft_bit.next = soft;
        block.clock();
        if block.withdrawn.val() {
            assert!(open.take().expect("a start comes first").bytes.is_empty());
        }
        if let Some(byte) = block.frame.bytes.peek() {
            let frame = open.as_mut().expect("a start comes first");
            frame.bytes.push(byte as u8);
            (frame.corrected, frame.ok) = (block.corrected.val() as u8, !block.frame.failed.val());
            frames.extend(open.take_if(|_| block.frame.last.val()));
        }
        if block.frame.start.val() {
            let offered = clock + 1 - CodedDeframer::start_latency(format);
            let marker_end = offered / spacing - format.start_lag_symbols();
            let frame = Frame { marker_end, bytes: Vec::new(), corrected: 0, ok: false };
            assert_eq!((offered % spacing, open.replace(frame)), (0, None));
        }
    }
    frames
}

fn by_model(format: CodedFormat, soft_bits: &[i64]) -> Vec<Frame> {
    let mut reader = format.reader();
    let read = |(place, &soft): (usize, &i64)| {
        let signal = Signal { found: true, faded: false };
        let frame = reader.push_soft(soft as f64 / CLEAN_SOFT as f64, signal, place)?;
        let corrected = frame.corrected.unwrap_or(0);
        Some(Frame { marker_end: frame.header, bytes: frame.bytes, corrected, ok: frame.ok })
    };
    soft_bits.iter().enumerate().filter_map(read).collect()
}

/// With the silence that brings out every frame that has ended.
fn flushed(format: CodedFormat, soft_bits: &[i64]) -> Vec<i64> {
    [soft_bits, &vec![0; format.flush_symbols() / 2]].concat()
}

fn frames(format: CodedFormat, soft_bits: &[i64]) -> Vec<Frame> {
    let soft_bits = flushed(format, soft_bits);
    let frames = by_rtl(&mut Bench::new(CodedDeframer::new(format)), format, &soft_bits);
    assert_eq!(frames, by_model(format, &soft_bits));
    frames
}

fn good(format: CodedFormat, symbols: &[bool]) -> Vec<Vec<u8>> {
    let frames = frames(format, &clean(symbols)).into_iter();
    frames.filter(|frame| frame.ok).map(|frame| frame.bytes).collect()
}
