//! Finds the records in a stream, whatever has been lost of it.

use super::stream::{
    ADC_RATE, CHECK_BYTES, DROPPED, FIELD_BYTES, FIRST, FRAME, LOUD, Record, SHIFTING, TRAILER,
    filler_period, mark,
};

/// So much of its start tells a stream from samples.
pub const TELLING_BYTES: u64 = 4096;
/// Far more than any core's frame has. It bounds the memory that a wrong file can take.
const MOST_DIGITS: usize = 1 << 17;
const TRAILER_DIGITS: usize = 2 * (FIELD_BYTES + CHECK_BYTES);

/// Three quarters of these bytes could be a stream's, and a quarter are one and the same filler.
pub fn looks_like_stream(start: &[u8]) -> bool {
    let mut fillers = [0; 256];
    for &byte in start.iter().filter(|&&byte| filler_period(byte).is_some()) {
        fillers[usize::from(byte & !LOUD)] += 1;
    }
    let digits =
        start.iter().filter(|&&byte| matches!(mark(byte), FIRST | FRAME | TRAILER)).count();
    let (all, commonest) = (fillers.iter().sum::<usize>(), fillers.into_iter().max().unwrap_or(0));
    4 * (all + digits) > 3 * start.len() && 4 * commonest > start.len()
}

#[derive(Debug, PartialEq, Eq)]
pub enum Item {
    Record(Record),
    /// A record that lacks bytes, or fails its check.
    Damaged,
}

/// What a stream has held so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub bytes: u64,
    /// Bytes that no design sends.
    pub stray: u64,
    pub fillers: u64,
    /// Of the fillers: those with a sample near the ADC's limit, and those without a shift.
    pub loud: u64,
    pub unshifted: u64,
    pub records: u64,
    pub damaged: u64,
    /// Frames for which the core had no room.
    pub dropped: u64,
    adc_samples: u64,
}

impl Tally {
    /// Samples give no record, and most of their bytes are stray.
    pub fn is_stream(&self) -> bool {
        self.records > 0 || 2 * self.stray < self.bytes
    }

    /// The time that the bytes took to send.
    pub fn seconds(&self) -> f64 {
        self.adc_samples as f64 / ADC_RATE
    }
}

#[derive(Default)]
pub struct StreamReader {
    pub tally: Tally,
    /// Of the record in progress, which may lack its first.
    digits: Vec<u8>,
    trailer_digits: usize,
    has_first: bool,
    /// The last filler, and its period.
    filler: Option<(u8, usize)>,
}

impl StreamReader {
    /// Gives a record with its last byte. Damage may show only when the next one starts.
    pub fn push(&mut self, byte: u8) -> Option<Item> {
        let item = match (filler_period(byte), mark(byte)) {
            (Some(period), _) => {
                self.note_filler(byte, period);
                None
            }
            (None, FIRST | FRAME | TRAILER) => self.push_digit(byte),
            (None, _) => {
                self.tally.stray += 1;
                None
            }
        };
        self.tally.bytes += 1;
        self.tally.adc_samples += self.filler.map_or(0, |(_, period)| period as u64);
        self.tally.records += u64::from(matches!(item, Some(Item::Record(_))));
        self.tally.damaged += u64::from(item == Some(Item::Damaged));
        item
    }

    fn note_filler(&mut self, byte: u8, period: usize) {
        let earlier = self.filler.replace((byte, period)).map_or(byte, |(earlier, _)| earlier);
        self.tally.fillers += 1;
        self.tally.loud += u64::from(byte & LOUD != 0);
        self.tally.unshifted += u64::from(byte & SHIFTING == 0);
        self.tally.dropped += u64::from((byte ^ earlier) & DROPPED != 0);
    }

    fn push_digit(&mut self, byte: u8) -> Option<Item> {
        let starts = mark(byte) == FIRST
            || mark(byte) == FRAME && self.trailer_digits > 0
            || self.digits.len() == MOST_DIGITS;
        let abandoned = (starts && !self.digits.is_empty()).then_some(Item::Damaged);
        if starts {
            self.clear();
            self.has_first = mark(byte) == FIRST;
        }
        self.digits.push(byte & 0xf);
        self.trailer_digits += usize::from(mark(byte) == TRAILER);
        if self.trailer_digits < TRAILER_DIGITS {
            return abandoned;
        }
        let (pairs, odd) = self.digits.as_chunks();
        let bytes: Vec<u8> = pairs.iter().map(|[high, low]| high << 4 | low).collect();
        let record = Record::checked(&bytes).filter(|_| self.has_first && odd.is_empty());
        self.clear();
        Some(record.map_or(Item::Damaged, Item::Record))
    }

    fn clear(&mut self) {
        self.digits.clear();
        (self.trailer_digits, self.has_first) = (0, false);
    }
}
