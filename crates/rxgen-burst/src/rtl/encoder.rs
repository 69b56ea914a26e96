use rxgen_hdl::prelude::*;

use super::checker::BitCoder;
use crate::format::{DATA_BITS, GENERATORS, PAYLOAD_BYTES};

/// Adds the CRC to a payload, whitens it and encodes it, one input bit a clock.
#[derive(Module)]
pub struct Encoder {
    /// There is room for a burst.
    pub enable: Input<bool>,
    pub tdata: Input,
    pub tvalid: Input<bool>,
    pub tlast: Input<bool>,
    pub tready: Output<bool>,
    /// The bit of generator 133 above that of 171.
    pub pairs: StreamThrough,
    /// With a pair: the number of its input bit, up to 127.
    pub place: Output,
    coder: BitCoder,
    octet: Reg,
    loaded: Reg<bool>,
    /// tlast has come, so zeros fill the rest of the payload.
    padding: Reg<bool>,
    in_payload: Wire<bool>,
    plain: Wire<bool>,
    earlier: Reg,
    /// The last seven inputs, newest on top, under each generator.
    inputs: Wire,
    tapped: Vec<Wire>,
    folded: Vec<Wire>,
    generators: Vec<Const>,
    payload_bits: Const,
    data_bits: Const,
    /// Bit n: n has an odd number of ones.
    parities: Const,
}

impl Default for Encoder {
    fn default() -> Self {
        Self {
            enable: Input::default(),
            tdata: Input::new(unsigned(8)),
            tvalid: Input::default(),
            tlast: Input::default(),
            tready: Output::default(),
            pairs: StreamThrough::new(unsigned(2)),
            place: Output::new(unsigned(7)),
            coder: BitCoder::default(),
            octet: Reg::new(unsigned(8)),
            loaded: Reg::default(),
            padding: Reg::default(),
            in_payload: Wire::default(),
            plain: Wire::default(),
            earlier: Reg::new(unsigned(6)),
            inputs: Wire::new(unsigned(7)),
            tapped: several(2, || Wire::new(unsigned(7))),
            folded: several(2, || Wire::new(unsigned(4))),
            generators: GENERATORS.map(Const::count).into(),
            payload_bits: Const::count(8 * PAYLOAD_BYTES),
            data_bits: Const::count(DATA_BITS),
            parities: Const::new(0x6996),
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.place.next = self.coder.count.val();
        self.in_payload.next = self.place.val() < self.payload_bits.val();
        self.pairs.valid.next = self.loaded.val() || self.padding.val() || !self.in_payload.val();
        self.tready.next = self.enable.val() && !self.pairs.valid.val();

        // The CRC register, fed with its own top bit, shifts itself out.
        self.plain.next = self.coder.crc.val().get_bit(15);
        if self.in_payload.val() {
            self.plain.next = self.octet.val().get_bit(7);
        }
        self.coder.plain.valid.next = self.pairs.valid.val();
        self.coder.plain.data.next = self.plain.val();
        self.coder.restart.next = self.place.val() == 127;
        self.inputs.next = self.earlier.val();
        if self.place.val() < self.data_bits.val() {
            self.inputs.next =
                ((self.plain.val() ^ self.coder.mask.val()).to_bits() << 6) | self.earlier.val();
        }
        for n in 0..2 {
            self.tapped[n].next = self.inputs.val() & self.generators[n].val();
            self.folded[n].next = self.tapped[n].val() ^ (self.tapped[n].val() >> 4);
        }
        self.pairs.data.next = self.parities.val().get_bit(self.folded[0].val()).to_bits()
            | (self.parities.val().get_bit(self.folded[1].val()).to_bits() << 1);

        if self.pairs.valid.val() {
            self.earlier.next = self.inputs.val() >> 1;
            self.octet.next = self.octet.val() << 1;
            self.loaded.next = self.loaded.val() && (self.place.val() & 7) != 7;
            self.padding.next = self.padding.val() && self.in_payload.val();
        } else if self.tvalid.val() && self.tready.val() {
            self.octet.next = self.tdata.val();
            self.loaded.next = true;
            self.padding.next = self.tlast.val();
        }
    }
}
