use rxgen_hdl::prelude::*;

use crate::format::{CHECK, PAYLOAD_BYTES};

/// The whitening sequence and the CRC register, which both ends of the link run over the data bits.
#[derive(Module)]
pub struct BitCoder {
    pub restart: Input<bool>,
    /// Before whitening.
    pub plain: StreamIn<bool>,
    /// What the next bit is XORed with.
    pub mask: Output<bool>,
    pub crc: OutputReg,
    /// Bits so far.
    pub count: OutputReg,
    whitening: Reg,
    polynomial: Const,
}

impl Default for BitCoder {
    fn default() -> Self {
        Self {
            restart: Input::default(),
            plain: StreamIn::default(),
            mask: Output::default(),
            crc: OutputReg::new(unsigned(16)).reset_to(0xffff),
            count: OutputReg::new(unsigned(7)),
            whitening: Reg::new(unsigned(7)).reset_to(127),
            polynomial: Const::new(CHECK.algorithm.poly.into()),
        }
    }
}

impl Logic for BitCoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.mask.next = self.whitening.val().get_bit(6) ^ self.whitening.val().get_bit(3);
        if self.plain.valid.val() {
            self.whitening.next = (self.whitening.val() << 1) | self.mask.val().to_bits();
            self.count.next = self.count.val() + 1;
            self.crc.next = self.crc.val() << 1;
            if self.plain.data.val() ^ self.crc.val().get_bit(15) {
                self.crc.next = (self.crc.val() << 1) ^ self.polynomial.val();
            }
        }
        if self.restart.val() {
            self.whitening.next = 127;
            self.crc.next = 65535;
            self.count.next = 0;
        }
    }
}

/// Removes the whitening from a burst's bits, gathers its payload and checks its CRC.
#[derive(Module)]
pub struct Checker {
    pub bits: StreamIn<bool>,
    /// With a bit.
    pub last: Input<bool>,
    pub bytes: StreamOut,
    /// With a byte.
    pub last_byte: Output<bool>,
    /// High for one clock after the last bit.
    pub done: OutputReg<bool>,
    /// With done.
    pub passed: Output<bool>,
    coder: BitCoder,
    plain: Wire<bool>,
    payload_bits: Const,
}

impl Default for Checker {
    fn default() -> Self {
        Self {
            bits: StreamIn::default(),
            last: Input::default(),
            bytes: StreamOut::new(unsigned(8)),
            last_byte: Output::default(),
            done: OutputReg::default(),
            passed: Output::default(),
            coder: BitCoder::default(),
            plain: Wire::default(),
            payload_bits: Const::count(8 * PAYLOAD_BYTES),
        }
    }
}

impl Logic for Checker {
    #[hdl_gen]
    fn update(&mut self) {
        self.plain.next = self.bits.data.val() ^ self.coder.mask.val();
        self.coder.plain.valid.next = self.bits.valid.val();
        self.coder.plain.data.next = self.plain.val();
        self.coder.restart.next = self.done.val();
        if self.bits.valid.val() {
            self.bytes.data.next = (self.bytes.data.val() << 1) | self.plain.val().to_bits();
        }
        self.bytes.valid.next = self.bits.valid.val()
            && (self.coder.count.val() & 7) == 7
            && self.coder.count.val() < self.payload_bits.val();
        self.last_byte.next = self.coder.count.val() == self.payload_bits.val();
        self.done.next = self.bits.valid.val() && self.last.val();
        self.passed.next = self.coder.crc.val() == 0;
    }
}
