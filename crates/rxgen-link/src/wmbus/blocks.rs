use rxgen_hdl::prelude::*;

use super::format::{BLOCK_A, BLOCK_B, CRC, CRC_BYTES, Mode, SHORTEST, WmbusFormat};
use crate::crc::CrcRegister;

/// Follows a telegram's blocks, checks the CRC of each, and passes on the other bytes.
///
/// Bytes come at least 2 clocks apart. Latency: none for a byte, and 1 clock for the verdicts.
#[derive(Module)]
pub struct BlockChecker {
    /// From the L field on.
    pub bytes: StreamIn,
    /// With the bytes: they are in frame format B, whose L field counts the CRCs.
    pub is_format_b: Input<bool>,
    /// A telegram is being received.
    pub open: Input<bool>,
    /// The telegram's bytes, without the CRCs.
    pub payload: StreamThrough,
    /// High for one clock: the last block has ended.
    pub complete: Output<bool>,
    /// High for one clock: a block has failed its CRC, or the L field is out of range.
    pub refused: Output<bool>,
    crc: CrcRegister,
    /// The L field has come.
    is_known: Reg<bool>,
    is_out_of_range: Reg<bool>,
    /// Bytes of the payload still to come, and the most that this block still takes.
    left: Reg,
    room: Reg,
    /// The first byte of a CRC has come; the second came on the last clock.
    is_inside_crc: Reg<bool>,
    has_block_ended: Reg<bool>,
    /// Of the L field in each format.
    least_a: Const,
    most_a: Const,
    least_b: Const,
    most_b: Const,
    /// In format B: the largest L field with one CRC, and the smallest with two.
    most_with_one_crc: Const,
    least_with_two_crcs: Const,
    crc_bytes: Const,
    first_block_a: Const,
    block_a: Const,
    block_b: Const,
}

impl BlockChecker {
    pub fn new(format: WmbusFormat) -> Self {
        let longest = *format.octets().end();
        let l_field =
            |mode: Mode, octets: usize| Const::count(mode.l_field(octets).min(u8::MAX.into()));
        Self {
            bytes: StreamIn::new(unsigned(8)),
            is_format_b: Input::default(),
            open: Input::default(),
            payload: StreamThrough::new(unsigned(8)),
            complete: Output::default(),
            refused: Output::default(),
            crc: CrcRegister::new(CRC.algorithm, 8),
            is_known: Reg::default(),
            is_out_of_range: Reg::default(),
            left: Reg::new(unsigned(8)),
            room: Reg::new(Format::up_to(BLOCK_B)),
            is_inside_crc: Reg::default(),
            has_block_ended: Reg::default(),
            least_a: l_field(Mode::CFormatA, SHORTEST),
            most_a: l_field(Mode::CFormatA, longest),
            least_b: l_field(Mode::CFormatB, SHORTEST),
            most_b: l_field(Mode::CFormatB, longest),
            most_with_one_crc: l_field(Mode::CFormatB, BLOCK_B),
            least_with_two_crcs: l_field(Mode::CFormatB, BLOCK_B + 1),
            crc_bytes: Const::count(CRC_BYTES),
            first_block_a: Const::count(SHORTEST),
            block_a: Const::count(BLOCK_A),
            block_b: Const::count(BLOCK_B),
        }
    }
}

impl Logic for BlockChecker {
    #[hdl_gen]
    fn update(&mut self) {
        let (is_new, byte) = (self.bytes.valid.val(), self.bytes.data.val());
        let is_last_block = self.left.val() == 0;
        let is_crc = self.is_known.val() && (is_last_block || self.room.val() == 0);
        Stream::join(&mut self.bytes, &mut self.crc.words);
        self.crc.restart.next = !self.open.val() || self.has_block_ended.val();
        self.payload.valid.next = is_new && !is_crc;
        self.payload.data.next = byte;
        self.complete.next = self.has_block_ended.val() && is_last_block;
        self.refused.next =
            self.is_out_of_range.val() || self.has_block_ended.val() && !self.crc.passed.val();

        self.is_out_of_range.next = false;
        self.has_block_ended.next = is_new && self.is_inside_crc.val();
        if !self.open.val() {
            self.is_known.next = false;
            self.is_inside_crc.next = false;
        } else if is_new && !self.is_known.val() {
            self.is_known.next = true;
            if self.is_format_b.val() {
                let has_two_crcs = byte > self.most_with_one_crc.val();
                self.left.next = byte - (self.crc_bytes.val() << has_two_crcs.to_bits());
                self.room.next = self.block_b.val() - 1;
                self.is_out_of_range.next = byte < self.least_b.val()
                    || byte > self.most_b.val()
                    || has_two_crcs && byte < self.least_with_two_crcs.val();
            } else {
                self.left.next = byte;
                self.room.next = self.first_block_a.val() - 1;
                self.is_out_of_range.next = byte < self.least_a.val() || byte > self.most_a.val();
            }
        } else if is_new && is_crc {
            self.is_inside_crc.next = !self.is_inside_crc.val();
        } else if is_new {
            self.left.next = self.left.val() - 1;
            self.room.next = self.room.val() - 1;
        } else if self.has_block_ended.val() {
            self.room.next =
                if self.is_format_b.val() { self.block_b.val() } else { self.block_a.val() };
        }
    }
}
