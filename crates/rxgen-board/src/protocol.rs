//! The serial protocol, as the host sees it. `Bridge` is the other end.

use anyhow::Result;
use rxgen_receiver::{Design, Drive};

pub const BAUD: u32 = 1_000_000;

/// What a word of 32 bits is.
#[derive(Clone, Copy, Debug)]
pub enum Word {
    /// The last antenna's sample, which completes an instant.
    Sample = 0,
    EarlierAntenna = 1,
    /// `s_axis_tuser`, until the next.
    Side = 2,
    /// Asks for a receipt.
    Query = 3,
    Reset = 4,
    /// A further input's place, from bit [`CONTROL_PLACE_BIT`] up, and below that its value.
    Control = 5,
}

pub(crate) const CONTROL_PLACE_BIT: usize = 28;

/// In a query: a design that sets its radio up tells that radio's state before the receipt.
pub const RADIO_QUERY_BIT: usize = 28;

pub fn control_bytes(Drive { control, value }: Drive) -> [u8; 5] {
    Word::Control.bytes((control as u32) << CONTROL_PLACE_BIT | value)
}

impl Word {
    /// Five bytes of 7 bits, low bits first. Only the last has its top bit set.
    pub fn bytes(self, value: u32) -> [u8; 5] {
        let all = u64::from(value) | (self as u64) << 32;
        [0, 7, 14, 21, 28].map(|shift| (all >> shift) as u8 & 127 | u8::from(shift == 28) << 7)
    }
}

/// Seven bits that tell one core's hardware from another's.
pub fn signature(design: &Design) -> Result<u8> {
    let verilog = rxgen_hdl::verilog::export(&*design.module(), "core", "")?;
    let code = rxgen_hdl::verilog::without_comments(&verilog);
    Ok(crc::Crc::<u8>::new(&crc::CRC_7_MMC).checksum(code.as_bytes()))
}

/// The answer to a query, after this many bytes and characters in both directions since the reset,
/// receipts aside.
pub fn receipt(signature: u8, traffic: usize) -> u8 {
    128 | signature.wrapping_add(traffic as u8)
}
