//! The model of the deframer for Reed-Solomon blocks.

use std::cmp::Ordering;

use crate::ax100::golay;
use crate::bits::byte;
use crate::ccsds::{MARKER_BITS, masks};
use crate::coded::format::{
    BlockFormat, CERTAIN_ERRORS, DUE_ERRORS, LIKELY_ERRORS, Length, MOST_BLIND, SEQUEL_BITS,
    TAKEOVER_MARGIN,
};
use crate::g3ruh::mask;
use crate::reader::{Reader, Received, Signal};
use crate::reed_solomon::PARITY;

/// What a demodulator may have inverted: no bit, all, or every other one.
const INVERSIONS: [u32; 4] = [0, !0, 0x5555_5555, !0x5555_5555];

/// How the last 32 bits compare with the marker, at best.
#[derive(Clone, Copy)]
struct Marker {
    errors: u32,
    inversion: u32,
}

struct Frame<H> {
    header: H,
    marker: Marker,
    /// A failure is not reported, because there may never have been a frame.
    is_quiet: bool,
    /// Its marker cannot be chance.
    is_trusted: bool,
    /// All after the marker.
    bits: Vec<bool>,
    /// In bytes, once it is known, and whether a check has confirmed that.
    length: Option<(usize, bool)>,
    is_faded: bool,
}

/// What followed a frame of fixed length.
#[derive(Clone, Copy, PartialEq)]
enum Sequel {
    /// The same marker again, where it was due.
    Confirming,
    Absent,
    Early,
    /// Late, or with another inversion.
    Changed,
}

pub struct BlockReader<H> {
    format: BlockFormat,
    start_bytes: usize,
    /// The last bits before and after any descrambler, newest lowest.
    scrambled: u32,
    recent: u32,
    open: Option<Frame<H>>,
    /// A frame that awaits its sequel, and the bits since its end.
    ended: Option<(Frame<H>, usize)>,
    /// Frames in a row whose marker was not seen.
    blind: usize,
}

impl<H> BlockReader<H> {
    pub fn new(format: BlockFormat, is_convolved: bool) -> Self {
        let start_bytes = format.start_bytes(is_convolved);
        Self { format, start_bytes, scrambled: 0, recent: 0, open: None, ended: None, blind: 0 }
    }

    fn marker(&self) -> Marker {
        let errors = |inversion: u32| (self.recent ^ self.format.marker ^ inversion).count_ones();
        let inversions = &INVERSIONS[..if self.format.alternates { 4 } else { 2 }];
        let inversion = inversions.iter().copied().min_by_key(|&each| errors(each)).unwrap_or(0);
        Marker { errors: errors(inversion), inversion }
    }

    /// Adds a bit to the open frame, and gives that back if it is whole.
    fn collect(&mut self, bit: bool, signal: Signal) -> Option<Frame<H>> {
        let (frame, header_bits) = (self.open.as_mut()?, self.format.length.header_bits());
        frame.bits.push(bit ^ (frame.marker.inversion >> (1 - frame.bits.len() % 2) & 1 == 1));
        if frame.bits.len() == header_bits {
            let word = frame.bits.iter().fold(0, |word, &bit| word << 1 | u32::from(bit));
            frame.length = match self.format.length {
                Length::Golay => golay::decode(word)
                    .map(|data| (usize::from(data as u8), golay::encode(data) == word)),
                _ => Some(((word as usize).saturating_sub(1), false)),
            };
            if frame.length.is_none_or(|(bytes, _)| bytes <= PARITY) {
                self.open = None;
                return None;
            }
        }
        if frame.bits.len() == header_bits + 8 * self.start_bytes {
            frame.is_faded = signal.faded;
        }
        let is_whole = frame.bits.len() == header_bits + 8 * frame.length?.0;
        self.open.take_if(|_| is_whole)
    }

    /// Watches for the marker after the ended frame, and gives that back once its sequel is known.
    fn follow(&mut self, marker: Marker) -> Option<(Frame<H>, Sequel)> {
        let (frame, bits) = self.ended.as_mut()?;
        *bits += 1;
        let sequel = match (*bits).cmp(&MARKER_BITS) {
            Ordering::Equal if marker.errors <= DUE_ERRORS => {
                let is_same = marker.inversion == frame.marker.inversion;
                if is_same { Sequel::Confirming } else { Sequel::Changed }
            }
            Ordering::Less if marker.errors <= LIKELY_ERRORS => Sequel::Early,
            _ if marker.errors <= LIKELY_ERRORS => Sequel::Changed,
            _ => (*bits == SEQUEL_BITS).then_some(Sequel::Absent)?,
        };
        Some((self.ended.take()?.0, sequel))
    }

    fn judge(&self, frame: Frame<H>, sequel: Sequel) -> Option<Received<H>> {
        let BlockFormat { code, randomiser, length, .. } = self.format;
        let sent: Vec<u8> = frame.bits[length.header_bits()..].chunks(8).map(byte).collect();
        let data_bytes = sent.len() - code.parity_bytes();
        let repeats = sent[data_bytes - 1..].windows(2).filter(|pair| pair[0] == pair[1]).count();
        let mut bytes: Vec<u8> = sent.iter().zip(masks(randomiser)).map(|(a, b)| a ^ b).collect();
        let corrections = code.correct(&mut bytes);

        let (errors, last) = (frame.marker.errors, bytes.len() - 1);
        let is_head_corrected = corrections.places.contains(&0);
        let is_displaced = match sequel {
            Sequel::Confirming => false,
            Sequel::Absent => errors > DUE_ERRORS,
            Sequel::Early => true,
            Sequel::Changed => errors > 0 || is_head_corrected,
        };
        let is_constant = repeats > self.format.most_repeats()
            && (randomiser.is_some() || frame.is_faded || frame.is_quiet || is_head_corrected);
        let is_lengthened =
            !frame.length?.1 && corrections.places.contains(&last) && bytes[last] == 0;
        let ok = !(corrections.failed || is_displaced || is_constant || is_lengthened);
        bytes.truncate(data_bytes);
        let corrected = Some(corrections.places.len() as u8);
        (ok || !frame.is_quiet).then_some(Received { header: frame.header, bytes, ok, corrected })
    }
}

impl<H: Send> Reader<H> for BlockReader<H> {
    fn push(&mut self, sent: bool, signal: Signal, header: H) -> Option<Received<H>> {
        let bit = sent ^ (self.format.scrambled && mask(self.scrambled));
        self.scrambled = self.scrambled << 1 | u32::from(sent);
        self.recent = self.recent << 1 | u32::from(bit);
        let mut marker = self.marker();
        let fixed = if let Length::Fixed(bytes) = self.format.length { Some(bytes) } else { None };

        let before = self.ended.as_ref().filter(|(_, bits)| bits + 1 == MARKER_BITS);
        let due = before.filter(|_| self.blind < MOST_BLIND).map(|(frame, _)| frame.marker);
        let followed = self.follow(marker);
        if let Some(frame) = self.collect(bit, signal) {
            if fixed.is_none() {
                return self.judge(frame, Sequel::Absent);
            }
            self.blind = if frame.marker.errors > DUE_ERRORS { self.blind + 1 } else { 0 };
            self.ended = Some((frame, 0));
            return None;
        }

        let yields = |frame: &Frame<H>| marker.errors + TAKEOVER_MARGIN <= frame.marker.errors;
        let is_new =
            marker.errors <= self.format.marker_errors && self.open.as_ref().is_none_or(yields);
        if is_new || due.is_some() {
            if let Some(before) = due.filter(|_| marker.errors > DUE_ERRORS) {
                marker.inversion = before.inversion;
            }
            self.open = Some(Frame {
                header,
                marker,
                is_quiet: marker.errors > if signal.found { LIKELY_ERRORS } else { CERTAIN_ERRORS },
                is_trusted: marker.errors <= due.map_or(CERTAIN_ERRORS, |_| DUE_ERRORS),
                bits: Vec::new(),
                length: fixed.map(|bytes| (bytes, true)),
                is_faded: false,
            });
        }
        followed.and_then(|(frame, sequel)| self.judge(frame, sequel))
    }

    fn is_locked(&self) -> bool {
        self.open.as_ref().is_some_and(|frame| frame.is_trusted)
    }
}
