use rxgen_hdl::prelude::*;

use super::bit_coder::BitCoder;
use crate::format::Shape;

/// Removes the whitening from a burst's bits, gathers its payload and checks its CRC.
///
/// Bits may come on every clock, but for the one after a burst's last. Latency: 1 clock.
#[derive(Module)]
pub struct Checker {
    /// The data bits, as decoded.
    pub bits: StreamIn<bool>,
    /// With a bit: it is the burst's last.
    pub last: Input<bool>,
    /// The payload, without the CRC.
    pub bytes: StreamOut,
    /// With a byte: it is the payload's last.
    pub last_byte: Output<bool>,
    /// High for one clock after the last bit.
    pub done: OutputReg<bool>,
    /// With done: the CRC holds.
    pub passed: Output<bool>,
    coder: BitCoder,
    payload_bits: Const,
}

impl Checker {
    /// Clocks from a byte's last bit to the byte, and from the burst's last bit to `done`.
    pub const LATENCY: usize = BitCoder::LATENCY;

    pub fn new(shape: Shape) -> Self {
        Self {
            bits: StreamIn::default(),
            last: Input::default(),
            bytes: StreamOut::new(unsigned(8)),
            last_byte: Output::default(),
            done: OutputReg::default(),
            passed: Output::default(),
            coder: BitCoder::new(shape),
            payload_bits: Const::count(shape.payload_bits()),
        }
    }
}

impl Logic for Checker {
    #[hdl_gen]
    fn update(&mut self) {
        let (has_bit, count) = (self.bits.valid.val(), self.coder.count.val());
        let plain = self.bits.data.val() ^ self.coder.mask.val();
        self.coder.plain.valid.next = has_bit;
        self.coder.plain.data.next = plain;
        self.coder.restart.next = self.done.val();

        if has_bit {
            self.bytes.data.next = (self.bytes.data.val() << 1) | plain.to_bits();
        }
        let ends_byte = (count & 7) == 7;
        self.bytes.valid.next = has_bit && ends_byte && count < self.payload_bits.val();
        self.last_byte.next = count == self.payload_bits.val();
        self.done.next = has_bit && self.last.val();
        self.passed.next = self.coder.passed.val();
    }
}
