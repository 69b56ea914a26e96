//! Whitening: a pseudo-random mask that is added to a packet's bytes.

use rxgen_hdl::prelude::*;

use super::line::BitOrder;
use crate::bits::byte;

/// A shift register that holds the next bits of the sequence, with the first in bit 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Whitening {
    /// The register's width.
    pub bits: usize,
    /// The parity of these bits enters at the top.
    pub taps: u16,
    /// The register at a packet's start.
    pub seed: u16,
    /// The end of each mask byte at which the sequence starts.
    pub order: BitOrder,
}

impl Whitening {
    /// x^9 + x^5 + 1, as TI's radios apply it: ff e1 1d 9a.
    pub const PN9: Self = Self { bits: 9, taps: 0b10_0001, seed: 0x1ff, order: BitOrder::Lsb };
    /// The same sequence, as Semtech's radios apply it: ff 87 b8 59.
    pub const PN9_IBM: Self = Self { order: BitOrder::Msb, ..Self::PN9 };
    /// x^8 + x^7 + x^5 + x^3 + 1: ff 48 0e c0.
    pub const CCSDS: Self = Self { bits: 8, taps: 0b1010_1001, seed: 0xff, order: BitOrder::Msb };

    /// CCSDS writes a seed as the first byte of its mask, which has the first bit on top.
    pub(crate) fn is_written_reversed(self) -> bool {
        self.taps == Self::CCSDS.taps
    }

    pub(crate) fn seed_as_written(self) -> u16 {
        if self.is_written_reversed() { (self.seed as u8).reverse_bits().into() } else { self.seed }
    }

    /// One for each byte of a packet.
    pub fn masks(self) -> impl Iterator<Item = u8> {
        (0..).scan(self.seed, move |register, _: usize| Some(self.next_mask(register)))
    }

    fn next_mask(self, register: &mut u16) -> u8 {
        let step = |_| {
            let (first, parity) = (*register & 1 == 1, (*register & self.taps).count_ones() & 1);
            *register = *register >> 1 | (parity as u16) << (self.bits - 1);
            first
        };
        self.order.apply(byte(&std::array::from_fn::<bool, 8, _>(step)))
    }
}

/// Takes the whitening off a packet's bytes. Bytes may come on every clock. It has no latency.
#[derive(Module)]
pub struct Dewhitener {
    /// The packet's bytes, with the mask on them.
    pub whitened: StreamIn,
    /// A packet is being received. Otherwise the sequence waits at its start.
    pub open: Input<bool>,
    /// Replaces the whitening's own seed.
    pub seed: Option<Input>,
    /// The same bytes without it.
    pub plain: StreamThrough,
    /// The next bits of the sequence, first lowest.
    register: Reg,
    /// The sum of the shares before each bit of `register`, and of all.
    sums: Vec<Wire>,
    /// What each bit of `register` adds: to the mask in the low byte, and above it to the next `register`.
    shares: Table,
    fixed_seed: Option<Const>,
}

impl Dewhitener {
    pub fn new(whitening: Whitening) -> Self {
        let share = |bit: usize| {
            let mut register = 1 << bit;
            i64::from(whitening.next_mask(&mut register)) | i64::from(register) << 8
        };
        Self {
            whitened: StreamIn::new(unsigned(8)),
            open: Input::default(),
            plain: StreamThrough::new(unsigned(8)),
            register: Reg::data(unsigned(whitening.bits)),
            sums: several(whitening.bits + 1, || Wire::new(unsigned(whitening.bits + 8))),
            shares: Table::hex((0..whitening.bits).map(share)),
            seed: None,
            fixed_seed: Some(Const::hex(whitening.seed.into())),
        }
    }

    /// Adds the input `seed`.
    pub fn with_seed_input(self) -> Self {
        Self { seed: Some(Input::new(self.register.format())), fixed_seed: None, ..self }
    }
}

impl Logic for Dewhitener {
    #[hdl_gen]
    fn update(&mut self) {
        self.sums[0].next = 0;
        for n in 0..self.shares.len() {
            self.sums[n + 1].next = if self.register.val().get_bit(n as i64) {
                self.sums[n].val() ^ self.shares.at(n as i64)
            } else {
                self.sums[n].val()
            };
        }
        let sum = self.sums[self.shares.len()].val();
        self.plain.valid.next = self.whitened.valid.val();
        self.plain.data.next = self.whitened.data.val() ^ sum;
        if !self.open.val() {
            if let Some(seed) = &self.seed {
                self.register.next = seed.val();
            }
            if let Some(fixed_seed) = &self.fixed_seed {
                self.register.next = fixed_seed.val();
            }
        } else if self.whitened.valid.val() {
            self.register.next = sum >> 8;
        }
    }
}
