//! The extended Golay (24, 12) code of the AX100's header: 12 bits of parity, and then 12 of data.

use rxgen_hdl::prelude::*;

pub const WORD_BITS: usize = 24;
const DATA_BITS: usize = 12;
const HALF: Format = unsigned(DATA_BITS);
const HALF_MASK: u32 = (1 << DATA_BITS) - 1;
const MOST_ERRORS: u32 = 3;
/// The data bits that each parity bit covers, for the first parity bit first. The matrix is orthogonal,
/// so its transpose gives the data from the parity.
const ROWS: [u32; DATA_BITS] =
    [0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe];

fn parity_of(data: u32) -> u32 {
    ROWS.iter().fold(0, |parity, row| parity << 1 | (row & data).count_ones() & 1)
}

fn data_of(parity: u32) -> u32 {
    let chosen = ROWS.iter().rev().enumerate().filter(|(bit, _)| parity >> bit & 1 == 1);
    chosen.fold(0, |data, (_, row)| data ^ row)
}

pub fn encode(data: u32) -> u32 {
    parity_of(data) << DATA_BITS | data
}

/// The data, unless more than 3 bits are wrong. Then one half of the word has at most one.
pub fn decode(word: u32) -> Option<u32> {
    let flips = (0..DATA_BITS).map(|bit| 1 << bit).chain([0]);
    let guesses = |flip: u32| [word & HALF_MASK ^ flip, data_of(word >> DATA_BITS ^ flip)];
    flips.flat_map(guesses).find(|&data| (encode(data) ^ word).count_ones() <= MOST_ERRORS)
}

/// Golay (24, 12) decoder. It corrects 3 bits, and notices 4.
///
/// One half of such a word has at most one wrong bit. It tries each place for that, and no place for
/// either half, and counts the errors that this leaves in the other half.
///
/// Bits may come on every clock. Latency: 29 clocks, in which none may come.
#[derive(Module)]
pub struct GolayDecoder {
    /// Holds it at the start of a word.
    pub restart: Input<bool>,
    /// Parity and then data, each with its top bit first.
    pub bits: StreamIn<bool>,
    /// The 12 data bits of each word, corrected.
    pub data: StreamOut,
    /// With the data: more than 3 bits were wrong.
    pub failed: OutputReg<bool>,
    /// With the data: no bit was.
    pub is_clean: OutputReg<bool>,
    /// The next bit's place, and then the place being tried.
    place: Reg,
    trying: Reg<bool>,
    /// The errors in the parity if the data are right, and those in the data if the parity is.
    parity_syndrome: Reg,
    data_syndrome: Reg,
    /// The place that was tried on the last clock, and the errors that it leaves in the other half.
    tried: Reg,
    residue: Reg,
    is_weighing: Reg<bool>,
    /// The number of those in each three bits, then the verdict and the errors in the data.
    weights: Vec<Wire>,
    is_found: Reg<bool>,
    errors: Reg,
    /// What a one at each place adds to each syndrome.
    parity_columns: Table,
    data_columns: Table,
    half_bits: Const,
    most_errors: Const,
}

impl GolayDecoder {
    /// Clocks from the last bit to the data.
    pub const LATENCY: usize = 1 + WORD_BITS + 2 + 2;
}

impl Default for GolayDecoder {
    fn default() -> Self {
        let columns = |syndrome: fn(u32, u32) -> u32| {
            let words = (0..WORD_BITS).rev().map(|bit| 1 << bit).chain([0]);
            Table::hex(words.map(|word: u32| syndrome(word >> DATA_BITS, word & HALF_MASK).into()))
        };
        let place = Format::up_to(Self::LATENCY);
        Self {
            restart: Input::default(),
            bits: StreamIn::default(),
            data: StreamOut::new(HALF),
            failed: OutputReg::default(),
            is_clean: OutputReg::default(),
            place: Reg::new(place),
            trying: Reg::default(),
            parity_syndrome: Reg::new(HALF),
            data_syndrome: Reg::new(HALF),
            tried: Reg::data(place),
            residue: Reg::data(HALF),
            is_weighing: Reg::default(),
            weights: several(DATA_BITS / 3, || Wire::new(Format::up_to(3))),
            is_found: Reg::default(),
            errors: Reg::data(HALF),
            parity_columns: columns(|parity, data| parity ^ parity_of(data)),
            data_columns: columns(|parity, data| data ^ data_of(parity)),
            half_bits: Const::count(DATA_BITS),
            most_errors: Const::new(MOST_ERRORS.into()),
        }
    }
}

impl Logic for GolayDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let (place, tried, half_bits) = (self.place.val(), self.tried.val(), self.half_bits.val());
        let word_bits = 2 * half_bits;
        let with_parity_column = self.parity_syndrome.val() ^ self.parity_columns.at(place);
        let with_data_column = self.data_syndrome.val() ^ self.data_columns.at(place);
        if self.bits.valid.val() {
            let is_last = place == word_bits - 1;
            self.data.data.next = (self.data.data.val() << 1) | self.bits.data.val().to_bits();
            self.place.next = if is_last { 0 } else { place + 1 };
            self.trying.next = is_last;
            self.failed.next = true;
            if self.bits.data.val() {
                self.parity_syndrome.next = with_parity_column;
                self.data_syndrome.next = with_data_column;
            }
        }

        // The two places after the word stand for no error in the parity, and for none in the data.
        let tries_parity = place < half_bits || place == word_bits;
        self.residue.next = if tries_parity { with_data_column } else { with_parity_column };
        self.tried.next = place;
        self.is_weighing.next = self.trying.val() && place <= word_bits + 1;
        if self.trying.val() {
            self.place.next = place + 1;
        }

        let residue = self.residue.val();
        for n in 0..self.weights.len() {
            self.weights[n].next = residue.get_bit(3 * n as i64).to_bits()
                + residue.get_bit(3 * n as i64 + 1).to_bits()
                + residue.get_bit(3 * n as i64 + 2).to_bits();
        }
        let weights = &self.weights;
        let weight = weights[0].val() + weights[1].val() + (weights[2].val() + weights[3].val());
        let allowed = self.most_errors.val() - (tried < word_bits).to_bits();
        self.is_found.next = self.is_weighing.val() && weight <= allowed;
        let tried_parity = tried < half_bits || tried == word_bits;
        self.errors.next = if tried_parity { residue } else { self.data_columns.at(tried) };
        if self.is_found.val() && self.failed.val() {
            self.data.data.next = self.data.data.val() ^ self.errors.val();
            self.failed.next = false;
        }

        self.is_clean.next = self.parity_syndrome.val() == 0;
        let is_done = place == word_bits + 3;
        self.data.valid.next = is_done && !self.restart.val();
        if is_done || self.restart.val() {
            self.place.next = 0;
            self.trying.next = false;
            self.parity_syndrome.next = 0;
            self.data_syndrome.next = 0;
        }
    }
}
