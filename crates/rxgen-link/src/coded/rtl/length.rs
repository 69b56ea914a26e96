use rxgen_hdl::prelude::*;

use crate::ax100::golay::GolayDecoder;
use crate::coded::format::Length;
use crate::reed_solomon::PARITY;

const LENGTH: Format = unsigned(8);

/// Reads a block's length from the header before it: a Golay word, or a byte that counts itself.
///
/// Latency: 30 clocks from a Golay word's last bit, and 2 from a byte's.
#[derive(Module)]
pub struct LengthReader {
    /// High for one clock: a header comes next.
    pub restart: Input<bool>,
    /// Any after the header are ignored.
    pub bits: StreamIn<bool>,
    /// The next bit belongs to the header.
    pub reading: Output<bool>,
    /// The place of the block's last byte.
    pub last_place: OutputReg,
    /// A check found the header without error.
    pub is_sure: OutputReg<bool>,
    /// High for one clock: the header is unreadable, or leaves no room for data.
    pub refused: OutputReg<bool>,
    /// Bits of the header that are still to come.
    left: Reg,
    golay: Option<GolayDecoder>,
    /// Without that: the length byte so far.
    plain: Option<Reg>,
    was_reading: Reg<bool>,
    header_bits: Const,
    parity_bytes: Const,
}

impl LengthReader {
    pub fn new(length: Length) -> Self {
        Self {
            restart: Input::default(),
            bits: StreamIn::default(),
            reading: Output::default(),
            last_place: OutputReg::new(LENGTH).reset_to(LENGTH.max()),
            is_sure: OutputReg::default(),
            refused: OutputReg::default(),
            left: Reg::new(Format::up_to(length.header_bits())),
            golay: (length == Length::Golay).then(GolayDecoder::default),
            plain: (length == Length::Byte).then(|| Reg::data(LENGTH)),
            was_reading: Reg::default(),
            header_bits: Const::count(length.header_bits()),
            parity_bytes: Const::count(PARITY),
        }
    }
}

impl Logic for LengthReader {
    #[hdl_gen]
    fn update(&mut self) {
        let is_taking = self.bits.valid.val() && self.left.val() != 0;
        self.reading.next = self.left.val() != 0;
        self.was_reading.next = self.left.val() != 0;
        if self.restart.val() {
            self.left.next = self.header_bits.val();
        } else if is_taking {
            self.left.next = self.left.val() - 1;
        }

        self.refused.next = false;
        if let Some(golay) = &mut self.golay {
            golay.restart.next = self.restart.val();
            golay.bits.valid.next = is_taking;
            golay.bits.data.next = self.bits.data.val();
            let length = golay.data.data.val() & 0xff;
            if golay.data.valid.val() && !self.restart.val() {
                self.last_place.next = length - 1;
                self.is_sure.next = golay.is_clean.val();
                self.refused.next = golay.failed.val() || length <= self.parity_bytes.val();
            }
        }
        if let Some(plain) = &mut self.plain {
            if is_taking {
                plain.next = (plain.val() << 1) | self.bits.data.val().to_bits();
            }
            if self.was_reading.val() && self.left.val() == 0 {
                self.last_place.next = plain.val() - 2;
                self.is_sure.next = false;
                self.refused.next = plain.val() <= self.parity_bytes.val() + 1;
            }
        }
    }
}
