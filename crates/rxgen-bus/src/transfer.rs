//! What every slave asks of the register file: one word, read or written.

use rxgen_hdl::prelude::*;

pub const WORD: Format = unsigned(32);
pub const WORD_BYTES: usize = WORD.bits() / 8;
/// One bit for each byte of a word.
pub(crate) const STROBES: Format = unsigned(WORD_BYTES);
/// The low bits of a byte address, which choose a byte of the word.
pub(crate) const LANE_BITS: usize = WORD_BYTES.ilog2() as usize;

/// A slave's end.
#[derive(Bundle)]
pub struct TransferOut {
    /// It and the outputs below hold until done. Lowering it earlier abandons the transfer.
    pub request: Output<bool>,
    /// The transfer is a write, not a read.
    pub is_write: Output<bool>,
    /// In words.
    pub address: Output,
    /// The word to write.
    pub write_data: Output,
    /// A one for each byte that is written.
    pub strobes: Output,
    /// High for one clock, which ends the transfer.
    pub done: Input<bool>,
    /// With done: no register has that address.
    pub is_unknown: Input<bool>,
    /// The word that was read, from done until the next read.
    pub read_data: Input,
}

/// The register file's end.
#[derive(Bundle)]
pub struct TransferIn {
    /// A transfer is asked for. It and the inputs below hold until done.
    pub request: Input<bool>,
    /// The transfer is a write, not a read.
    pub is_write: Input<bool>,
    /// In words.
    pub address: Input,
    /// The word to write.
    pub write_data: Input,
    /// A one for each byte that is written.
    pub strobes: Input,
    /// High for one clock, which ends the transfer.
    pub done: Output<bool>,
    /// With done: no register has that address.
    pub is_unknown: Output<bool>,
    /// From done until the next read.
    pub read_data: OutputReg,
}

impl TransferOut {
    /// For byte addresses of this many bits.
    pub(crate) fn new(address_bits: usize) -> Self {
        Self {
            request: Output::default(),
            is_write: Output::default(),
            address: Output::new(unsigned(address_bits - LANE_BITS)),
            write_data: Output::new(WORD),
            strobes: Output::new(STROBES),
            done: Input::default(),
            is_unknown: Input::default(),
            read_data: Input::new(WORD),
        }
    }

    #[hdl_gen]
    pub fn join(slave: &mut Self, file: &mut TransferIn) {
        file.request.next = slave.request.val();
        file.is_write.next = slave.is_write.val();
        file.address.next = slave.address.val();
        file.write_data.next = slave.write_data.val();
        file.strobes.next = slave.strobes.val();
        slave.done.next = file.done.val();
        slave.is_unknown.next = file.is_unknown.val();
        slave.read_data.next = file.read_data.val();
    }
}

impl TransferIn {
    /// For byte addresses of this many bits.
    pub(crate) fn new(address_bits: usize) -> Self {
        Self {
            request: Input::default(),
            is_write: Input::default(),
            address: Input::new(unsigned(address_bits - LANE_BITS)),
            write_data: Input::new(WORD),
            strobes: Input::new(STROBES),
            done: Output::default(),
            is_unknown: Output::default(),
            read_data: OutputReg::data(WORD),
        }
    }
}
