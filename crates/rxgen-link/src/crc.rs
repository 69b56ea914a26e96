//! A cyclic redundancy check in RTL. Models use the `crc` crate, whose catalogue it takes.

use crc::{Algorithm, Width};
use rxgen_hdl::prelude::*;

/// The shift register of a CRC, which takes one or several bits of the message a clock.
///
/// A reflected CRC takes the low bit of a word first, and its register shifts down. Any other takes
/// the top bit first, and shifts up. Words may come on every clock. Latency: 1 clock.
#[derive(Module)]
pub struct CrcRegister {
    /// Loads the start value. A word on the same clock is dropped.
    pub restart: Input<bool>,
    /// Replaces the algorithm's start value. It is in the register's bit order.
    pub start: Option<Input>,
    /// The next bits of the message.
    pub words: StreamIn,
    /// The CRC of the words since the restart, before any final inversion.
    pub remainder: OutputReg,
    /// The words since the restart are a message followed by its CRC.
    pub passed: Output<bool>,
    /// The remainder before a word, and after each of its bits.
    steps: Vec<Wire>,
    reflected: Const<bool>,
    /// Without its highest term. Constants are in the register's bit order.
    polynomial: Const,
    start_value: Option<Const>,
    /// What any message and its CRC leave in the register.
    residue: Const,
    top_bit: Const,
    word_bits: Const,
}

impl CrcRegister {
    /// Clocks from a word, or a restart, to its effect on the outputs.
    pub const LATENCY: usize = 1;

    /// For a CRC of up to 62 bits. The register has no reset, so restart it before each message.
    pub fn new<W: Width + Copy + Into<u128>>(algorithm: &Algorithm<W>, word_bits: usize) -> Self {
        let width = usize::from(algorithm.width);
        let pattern = |value: W, mirrored: bool| {
            let value: u128 = value.into();
            Const::hex(if mirrored { value.reverse_bits() >> (128 - width) } else { value } as i64)
        };
        Self {
            restart: Input::default(),
            start: None,
            words: StreamIn::new(unsigned(word_bits)),
            remainder: OutputReg::data(unsigned(width)),
            passed: Output::default(),
            steps: several(word_bits + 1, || Wire::new(unsigned(width))),
            reflected: Const::new(algorithm.refin),
            polynomial: pattern(algorithm.poly, algorithm.refin),
            start_value: Some(pattern(algorithm.init, algorithm.refin)),
            // The catalogue gives this one in the bit order of the result.
            residue: pattern(algorithm.residue, algorithm.refin != algorithm.refout),
            top_bit: Const::count(width - 1),
            word_bits: Const::count(word_bits),
        }
    }

    /// Makes a reset load the start value too.
    pub fn with_reset(self) -> Self {
        let start = self.start_value.as_ref().map_or(0, |value| value.val());
        Self { remainder: self.remainder.reset_to(start), ..self }
    }

    /// Adds the input `start`.
    pub fn with_start_input(self) -> Self {
        Self { start: Some(Input::new(self.remainder.format())), start_value: None, ..self }
    }
}

impl Logic for CrcRegister {
    #[hdl_gen]
    fn update(&mut self) {
        let word = self.words.data.val();
        self.steps[0].next = self.remainder.val();
        for n in 0..self.word_bits.index() {
            let before = self.steps[n].val();
            let shifted = if self.reflected.val() { before >> 1 } else { before << 1 };
            let feedback = if self.reflected.val() {
                before.get_bit(0) ^ word.get_bit(n as i64)
            } else {
                before.get_bit(self.top_bit.val())
                    ^ word.get_bit(self.word_bits.val() - 1 - n as i64)
            };
            self.steps[n + 1].next =
                if feedback { shifted ^ self.polynomial.val() } else { shifted };
        }
        if self.restart.val() {
            if let Some(start) = &self.start {
                self.remainder.next = start.val();
            }
            if let Some(start_value) = &self.start_value {
                self.remainder.next = start_value.val();
            }
        } else if self.words.valid.val() {
            self.remainder.next = self.steps[self.word_bits.index()].val();
        }
        self.passed.next = self.remainder.val() == self.residue.val();
    }
}
