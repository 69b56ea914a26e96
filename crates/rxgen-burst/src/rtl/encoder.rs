use rxgen_hdl::prelude::*;

use super::bit_coder::BitCoder;
use super::formats::input_place;
use crate::format::{CONVOLUTION, Shape};

/// Two coded bits, the first in bit 0.
pub const PAIR: Format = unsigned(2);

/// Adds the CRC to a payload, whitens it and encodes it, one input bit a clock.
///
/// A byte's 8 pairs follow it at once. Those of the CRC and the tail follow the payload's. Latency: 30
/// clocks from the last byte to the last pair, and one more for each zero of padding.
#[derive(Module)]
pub struct Encoder {
    /// There is room for a burst.
    pub enable: Input<bool>,
    /// The payload's bytes. After an early tlast, zeros fill the rest.
    pub tdata: Input,
    /// A byte is offered.
    pub tvalid: Input<bool>,
    /// With a byte: it is the last that the sender has.
    pub tlast: Input<bool>,
    /// The byte is taken.
    pub tready: Output<bool>,
    /// Bit 0 from generator 171, and bit 1 from generator 133.
    pub pairs: StreamThrough,
    /// With a pair: the number of its input bit.
    pub place: Output,
    /// With a pair: it is the burst's last.
    pub last: Output<bool>,
    coder: BitCoder,
    /// The bits of a byte that are still to go, the next on top.
    octet: Reg,
    loaded: Reg<bool>,
    /// tlast has come, so zeros fill the rest of the payload.
    padding: Reg<bool>,
    /// The inputs before this one, the newest on top.
    earlier: Reg,
    /// Entry n: the coded pair of the oldest n inputs alone.
    parities: Vec<Wire>,
    /// What a one adds to the pair, at each place from the oldest input to the newest.
    taps: Table,
    constraint_length: Const,
    payload_bits: Const,
    data_bits: Const,
    last_place: Const,
}

impl Encoder {
    /// Clocks from taking the payload's last byte to the last pair.
    pub fn latency(shape: Shape) -> usize {
        8 + shape.data_symbols() - shape.payload_bits()
    }

    pub fn new(shape: Shape) -> Self {
        let tap = |place: usize| {
            let [first, second] = CONVOLUTION.pair(1 << place).map(i64::from);
            second << 1 | first
        };
        Self {
            enable: Input::default(),
            tdata: Input::new(unsigned(8)),
            tvalid: Input::default(),
            tlast: Input::default(),
            tready: Output::default(),
            pairs: StreamThrough::new(PAIR),
            place: Output::new(input_place(shape)),
            last: Output::default(),
            coder: BitCoder::new(shape),
            octet: Reg::new(unsigned(8)),
            loaded: Reg::default(),
            padding: Reg::default(),
            earlier: Reg::new(unsigned(CONVOLUTION.tail_bits())),
            parities: several(CONVOLUTION.constraint_length + 1, || Wire::new(PAIR)),
            taps: Table::new((0..CONVOLUTION.constraint_length).map(tap)),
            constraint_length: Const::count(CONVOLUTION.constraint_length),
            payload_bits: Const::count(shape.payload_bits()),
            data_bits: Const::count(shape.data_bits()),
            last_place: Const::count(shape.data_symbols() - 1),
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        let place = self.coder.count.val();
        let in_payload = place < self.payload_bits.val();
        let has_bit = self.loaded.val() || self.padding.val() || !in_payload;
        self.tready.next = self.enable.val() && !has_bit;
        self.pairs.valid.next = has_bit;
        self.place.next = place;
        self.last.next = place == self.last_place.val();

        // The payload and then its CRC are whitened. Zeros follow.
        let plain =
            if in_payload { self.octet.val().get_bit(7) } else { self.coder.check_bit.val() };
        self.coder.plain.valid.next = has_bit;
        self.coder.plain.data.next = plain;
        self.coder.restart.next = self.last.val();
        let newest = place < self.data_bits.val() && (plain ^ self.coder.mask.val());

        let inputs = (newest.to_bits() << (self.constraint_length.val() - 1)) | self.earlier.val();
        self.parities[0].next = 0;
        for n in 0..self.constraint_length.index() {
            let term = if inputs.get_bit(n as i64) { self.taps.at(n as i64) } else { 0 };
            self.parities[n + 1].next = self.parities[n].val() ^ term;
        }
        self.pairs.data.next = self.parities[self.constraint_length.index()].val();

        if has_bit {
            let ends_byte = (place & 7) == 7;
            self.earlier.next = inputs >> 1;
            self.octet.next = self.octet.val() << 1;
            self.loaded.next = self.loaded.val() && !ends_byte;
            self.padding.next = self.padding.val() && in_payload;
        } else if self.tvalid.val() && self.tready.val() {
            self.octet.next = self.tdata.val();
            self.loaded.next = true;
            self.padding.next = self.tlast.val();
        }
    }
}
