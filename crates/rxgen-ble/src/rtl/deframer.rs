use crc::CRC_24_BLE;
use rxgen_hdl::prelude::*;
use rxgen_link::FrameThrough;
use rxgen_link::crc::CrcRegister;
use rxgen_link::packet::{
    BitOrder, Dewhitener, LengthCounter, LineCode, LineDecoder, PacketOutlet,
};

use crate::standard::{CRC_OCTETS, LENGTH, OCTETS, whitening};

/// Gives the PDU and the CRC that follow an access address, dewhitened and checked.
///
/// A transmitter may stop as its last bit ends, which leaves that bit half the others' margin.
/// So on a weak signal, a CRC that is wrong in that bit alone is put right.
///
/// Bits come at least 4 clocks apart. Latency: 1 clock from the first byte's last bit to the start, and
/// 2 from the packet's last bit to its last byte.
#[derive(Module)]
pub struct PduDeframer {
    /// The detector's decisions, still whitened.
    pub bits: StreamIn<bool>,
    /// High for one clock: an access address has ended.
    pub matched: Input<bool>,
    /// The address was probably another, which fails the packet whatever its CRC.
    pub is_foreign: Input<bool>,
    /// The signal is so weak that its last bit may be wrong.
    pub is_unsure: Input<bool>,
    /// The packet ends at its next bit, and fails.
    pub cut: Input<bool>,
    /// The whitening's first bits, the first on the air lowest. It is taken while no packet is open.
    pub seed: Option<Input>,
    /// The CRC's start value, the first bit on the air lowest. It is taken while no packet is open.
    pub crc_seed: Input,
    #[flatten]
    pub frame: FrameThrough,
    /// A packet is being received.
    pub open: Output<bool>,
    line: LineDecoder,
    dewhitener: Option<Dewhitener>,
    length: LengthCounter,
    crc: CrcRegister,
    outlet: PacketOutlet,
    /// A bit came on the last clock.
    stepped: Reg<bool>,
    /// What a wrong last bit leaves in the CRC's register.
    last_bit_remainder: Const,
}

impl PduDeframer {
    /// Clocks from the first byte's last bit to `start`.
    pub const START_LATENCY: usize = LineDecoder::LATENCY;

    pub fn new(is_whitened: bool) -> Self {
        let (sequence, crc_bits) = (whitening(0), 8 * CRC_OCTETS);
        let polynomial = CRC_24_BLE.poly.reverse_bits() >> (u32::BITS as usize - crc_bits);
        Self {
            bits: StreamIn::default(),
            matched: Input::default(),
            is_foreign: Input::default(),
            is_unsure: Input::default(),
            cut: Input::default(),
            seed: is_whitened.then(|| Input::new(unsigned(sequence.bits))),
            crc_seed: Input::new(unsigned(crc_bits)),
            frame: FrameThrough::default(),
            open: Output::default(),
            line: LineDecoder::new(LineCode::Nrz, BitOrder::Lsb),
            dewhitener: is_whitened.then(|| Dewhitener::new(sequence).with_seed_input()),
            length: LengthCounter::new(LENGTH, *OCTETS.start()),
            crc: CrcRegister::new(&CRC_24_BLE, 8).with_start_input(),
            outlet: PacketOutlet::default(),
            stepped: Reg::default(),
            last_bit_remainder: Const::hex(polynomial.into()),
        }
    }
}

impl Logic for PduDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        let outlet = &mut self.outlet;
        let open = outlet.open.val();
        self.open.next = open;
        Stream::join(&mut self.bits, &mut self.line.chips);
        self.line.open.next = open;
        if let Some(dewhitener) = &mut self.dewhitener
            && let Some(own_seed) = &self.seed
        {
            if let Some(seed) = &mut dewhitener.seed {
                seed.next = own_seed.val();
            }
            dewhitener.open.next = open;
            Stream::join(&mut self.line.bytes, &mut dewhitener.whitened);
            Stream::join(&mut dewhitener.plain, &mut outlet.decoded);
            Stream::join(&mut dewhitener.plain, &mut self.length.bytes);
            Stream::join(&mut dewhitener.plain, &mut self.crc.words);
        } else {
            Stream::join(&mut self.line.bytes, &mut outlet.decoded);
            Stream::join(&mut self.line.bytes, &mut self.length.bytes);
            Stream::join(&mut self.line.bytes, &mut self.crc.words);
        }
        self.length.open.next = open;
        self.crc.restart.next = !open;
        if let Some(start) = &mut self.crc.start {
            start.next = self.crc_seed.val();
        }

        let is_complete = self.length.complete.val();
        let is_mended = is_complete
            && self.is_unsure.val()
            && self.crc.remainder.val() == self.last_bit_remainder.val();
        outlet.matched.next = self.matched.val();
        self.stepped.next = self.bits.valid.val();
        outlet.cut.next = self.cut.val() && self.stepped.val();
        outlet.complete.next = is_complete;
        outlet.refused.next = self.length.refused.val();
        outlet.passed.next = (is_mended || self.crc.passed.val()) && !self.is_foreign.val();
        FrameThrough::join(&mut outlet.frame, &mut self.frame);
        self.frame.bytes.data.next = outlet.frame.bytes.data.val() ^ (is_mended.to_bits() << 7);
    }
}
