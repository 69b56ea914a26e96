//! The model of the line decoder.

use super::format::{
    CODE_WORD_CHIPS, LEAD_IN_CHIPS, LONGEST_GAP, LONGEST_PULSE, LineCode, MOST_IDLE_CHIPS,
    THREE_OF_SIX,
};
use crate::bits::{byte, top_bit_first};

/// What one chip brings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Waiting,
    /// With its first bit on top.
    Byte(u8),
    Violation,
}

/// Decodes the chips of one packet.
pub struct LineReader {
    code: LineCode,
    /// The sync word's last chip, and all since.
    chips: Vec<bool>,
    /// Of the byte in progress.
    bits: Vec<bool>,
    has_given_byte: bool,
    /// For UART: the place of the last start bit.
    start_bit: Option<usize>,
    /// For differential Manchester: which edge of a bit carries it, once a 1 has shown that.
    is_data_in_middle: Option<bool>,
}

impl LineReader {
    pub fn new(code: LineCode, last_chip: bool) -> Self {
        Self {
            code,
            chips: vec![last_chip],
            bits: Vec::new(),
            has_given_byte: false,
            start_bit: None,
            is_data_in_middle: None,
        }
    }

    pub fn push(&mut self, chip: bool) -> Step {
        self.chips.push(chip);
        let Some(bits) = self.decoded() else { return Step::Violation };
        self.bits.extend(bits);
        if self.bits.len() < 8 {
            return Step::Waiting;
        }
        self.has_given_byte = true;
        Step::Byte(byte(&std::mem::take(&mut self.bits)))
    }

    /// The bits that the newest chip completes; none at a violation.
    fn decoded(&mut self) -> Option<Vec<bool>> {
        let place = self.chips.len() - 1;
        let (before, chip) = (self.chips[place - 1], self.chips[place]);
        match self.code {
            LineCode::Nrz => Some(vec![chip]),
            LineCode::Manchester10 | LineCode::Manchester01 | LineCode::DifferentialManchester
                if place % 2 == 1 =>
            {
                Some(Vec::new())
            }
            LineCode::Manchester10 => (before != chip).then(|| vec![before]),
            LineCode::Manchester01 => (before != chip).then(|| vec![chip]),
            LineCode::DifferentialManchester => {
                match (self.chips[place - 2] == before, before == chip) {
                    (false, false) => Some(vec![false]),
                    (true, true) => None,
                    (_, in_middle) => (*self.is_data_in_middle.get_or_insert(in_middle)
                        == in_middle)
                        .then(|| vec![true]),
                }
            }
            LineCode::ThreeOfSix if !place.is_multiple_of(CODE_WORD_CHIPS) => Some(Vec::new()),
            LineCode::ThreeOfSix => {
                let word = byte(&self.chips[place + 1 - CODE_WORD_CHIPS..]);
                let nibble = THREE_OF_SIX.iter().position(|&each| each == word)?;
                Some(top_bit_first([nibble as u8]).skip(4).collect())
            }
            LineCode::Uart => self.character(place, chip),
            LineCode::Pwm => self.pulse(place, chip),
        }
    }

    fn character(&mut self, place: usize, chip: bool) -> Option<Vec<bool>> {
        let stop_bit = self.start_bit.map_or(0, |start_bit| start_bit + 9);
        if place < stop_bit {
            return Some(vec![chip]);
        }
        if place > stop_bit && !chip {
            self.start_bit = Some(place);
            return Some(Vec::new());
        }
        (chip && place <= stop_bit + MOST_IDLE_CHIPS).then(Vec::new)
    }

    fn pulse(&mut self, place: usize, chip: bool) -> Option<Vec<bool>> {
        let run = self.chips.iter().rev().take_while(|&&each| each == chip).count();
        if run > if chip { LONGEST_PULSE } else { LONGEST_GAP } {
            self.bits.clear();
            return (!self.has_given_byte && place <= LEAD_IN_CHIPS).then(Vec::new);
        }
        Some(if self.chips[..place].ends_with(&[false, true]) { vec![chip] } else { Vec::new() })
    }
}
