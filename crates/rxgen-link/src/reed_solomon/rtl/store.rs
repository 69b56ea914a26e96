use rxgen_hdl::prelude::*;

use super::galois::LinearMap;
use super::{BYTE, PLACE};
use crate::reed_solomon::code::{PARITY, ReedSolomon};

/// Two pages of a block each: bytes arrive in one while the other is decoded.
///
/// It holds elements in the conventional basis. Latency: 2 clocks from `last` to `stored`, and 1 for a read.
#[derive(Module)]
pub struct BlockStore {
    /// The arriving block. Byte n belongs to word n mod depth.
    pub bytes: StreamIn,
    /// High for one clock: the bytes so far are a block.
    pub last: Input<bool>,
    /// High for one clock: they are forgotten.
    pub discard: Input<bool>,
    /// The other page is still in use.
    pub busy: Input<bool>,
    /// High for one clock: the pages have changed over.
    pub stored: OutputReg<bool>,
    /// High for one clock: a block is lost, since it came while busy or had no data for each word.
    pub dropped: OutputReg<bool>,
    /// The place of the last byte in each word of the stored block.
    pub last_place: OutputReg,
    /// Which word of the stored block to read or to amend.
    pub word: Input,
    /// Which element of that word.
    pub place: Input,
    /// One clock later.
    pub element: Output,
    /// Adds `error` to the element that was just read. An arriving byte goes first, so hold it for
    /// as long as `bytes` is valid.
    pub amend: Input<bool>,
    /// With `amend`: what is added.
    pub error: Input,
    to_element: LinearMap,
    /// An address is a page, a place and a word.
    memory: Ram,
    /// Where the next byte goes.
    page: Reg<bool>,
    next_place: Reg,
    next_word: Reg,
    /// `last`, one clock ago.
    ending: Reg<bool>,
    word_bits: Const,
    page_bit: Const,
    last_word: Const,
    parity_bytes: Const,
}

impl BlockStore {
    /// Clocks from `last` to `stored`.
    pub const LATENCY: usize = 2;

    pub fn new(code: ReedSolomon) -> Self {
        let word = Format::up_to(code.depth - 1);
        let word_bits = code.depth.next_power_of_two().ilog2() as usize;
        Self {
            bytes: StreamIn::new(BYTE),
            last: Input::default(),
            discard: Input::default(),
            busy: Input::default(),
            stored: OutputReg::default(),
            dropped: OutputReg::default(),
            last_place: OutputReg::data(PLACE),
            word: Input::new(word),
            place: Input::new(PLACE),
            element: Output::new(BYTE),
            amend: Input::default(),
            error: Input::new(BYTE),
            to_element: LinearMap::new(|byte| code.basis.element(byte)),
            memory: Ram::new(1 + PLACE.bits() + word_bits, BYTE),
            page: Reg::default(),
            next_place: Reg::new(PLACE),
            next_word: Reg::new(word),
            ending: Reg::default(),
            word_bits: Const::count(word_bits),
            page_bit: Const::count(PLACE.bits() + word_bits),
            last_word: Const::count(code.depth - 1),
            parity_bytes: Const::count(PARITY),
        }
    }
}

impl Logic for BlockStore {
    #[hdl_gen]
    fn update(&mut self) {
        let (word_bits, page_bit) = (self.word_bits.val(), self.page_bit.val());
        let arriving = (self.page.val().to_bits() << page_bit)
            | (self.next_place.val() << word_bits)
            | self.next_word.val();
        let chosen = ((!self.page.val()).to_bits() << page_bit)
            | (self.place.val() << word_bits)
            | self.word.val();
        self.memory.read_enable.next = !self.amend.val();
        self.memory.read_address.next = chosen;
        self.element.next = self.memory.read_data.val();

        self.to_element.argument.next = self.bytes.data.val();
        self.memory.write_enable.next = self.bytes.valid.val() || self.amend.val();
        if self.bytes.valid.val() {
            self.memory.write_address.next = arriving;
            self.memory.write_data.next = self.to_element.image.val();
            if self.next_word.val() == self.last_word.val() {
                self.next_word.next = 0;
                self.next_place.next = self.next_place.val() + 1;
            } else {
                self.next_word.next = self.next_word.val() + 1;
            }
        } else {
            self.memory.write_address.next = chosen;
            self.memory.write_data.next = self.memory.read_data.val() ^ self.error.val();
        }

        self.ending.next = self.last.val();
        let is_whole = self.next_word.val() == 0 && self.next_place.val() > self.parity_bytes.val();
        let is_stored = self.ending.val() && is_whole && !self.busy.val();
        self.stored.next = is_stored;
        self.dropped.next = self.ending.val() && !is_stored;
        if is_stored {
            self.page.next = !self.page.val();
            self.last_place.next = self.next_place.val() - 1;
        }
        if self.ending.val() || self.discard.val() {
            self.next_place.next = 0;
            self.next_word.next = 0;
        }
    }
}
