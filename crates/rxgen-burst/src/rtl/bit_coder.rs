use rxgen_hdl::prelude::*;
use rxgen_link::crc::CrcRegister;

use super::formats::input_place;
use crate::format::{CHECK, Shape, WHITENING_DELAYS};

/// The whitening sequence and the CRC, which both ends of the link run over the data bits.
///
/// Bits may come on every clock. Latency: 1 clock.
#[derive(Module)]
pub struct BitCoder {
    /// Starts a new burst, as a reset does. A bit on the same clock is dropped.
    pub restart: Input<bool>,
    /// Before whitening.
    pub plain: StreamIn<bool>,
    /// What the next bit is XORed with.
    pub mask: Output<bool>,
    /// The top bit of the CRC so far. Fed back as the next bit, it shifts the CRC out.
    pub check_bit: Output<bool>,
    /// The bits so far end in their CRC.
    pub passed: Output<bool>,
    /// Bits so far.
    pub count: OutputReg,
    crc: CrcRegister,
    /// The last masks, the newest in bit 0.
    whitening: Reg,
    whitening_start: Const,
    /// The two bits of `whitening` that make the next mask.
    far_tap: Const,
    near_tap: Const,
    top_crc_bit: Const,
}

impl BitCoder {
    /// Clocks from a bit, or a restart, to its effect on the outputs.
    pub const LATENCY: usize = CrcRegister::LATENCY;

    pub fn new(shape: Shape) -> Self {
        let [far, near] = WHITENING_DELAYS;
        let all_ones = unsigned(far).max();
        Self {
            restart: Input::default(),
            plain: StreamIn::default(),
            mask: Output::default(),
            check_bit: Output::default(),
            passed: Output::default(),
            count: OutputReg::new(input_place(shape)),
            crc: CrcRegister::new(CHECK.algorithm, 1).with_reset(),
            whitening: Reg::new(unsigned(far)).reset_to(all_ones),
            whitening_start: Const::hex(all_ones),
            far_tap: Const::count(far - 1),
            near_tap: Const::count(near - 1),
            top_crc_bit: Const::count(usize::from(CHECK.algorithm.width) - 1),
        }
    }
}

impl Logic for BitCoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.crc.restart.next = self.restart.val();
        self.crc.words.valid.next = self.plain.valid.val();
        self.crc.words.data.next = self.plain.data.val().to_bits();
        self.check_bit.next = self.crc.remainder.val().get_bit(self.top_crc_bit.val());
        self.passed.next = self.crc.passed.val();

        let whitening = self.whitening.val();
        self.mask.next =
            whitening.get_bit(self.far_tap.val()) ^ whitening.get_bit(self.near_tap.val());
        if self.restart.val() {
            self.whitening.next = self.whitening_start.val();
            self.count.next = 0;
        } else if self.plain.valid.val() {
            self.whitening.next = (whitening << 1) | self.mask.val().to_bits();
            self.count.next = self.count.val() + 1;
        }
    }
}
