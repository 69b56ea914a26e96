use rxgen_hdl::prelude::*;

use super::formats::{MODULATION, POINT_BITS, TURNED};
use crate::protocol::Modulation;

/// An error is limited to just under the distance between two points.
const ERROR: Format = signed(POINT_BITS + 2);
/// The densest constellation's outermost point.
const OUTERMOST: usize = (1 << Modulation::Qam64 as usize) - 1;
/// The points on one side of an axis are numbered from the inside: ring n lies at 2 n + 1.
const RING: Format = Format::up_to(OUTERMOST / 2);

/// Decides one axis of a symbol whose points lie at odd multiples of 64, and measures its error.
///
/// It takes a part on every clock. Latency: 3 clocks.
#[derive(Module)]
pub struct Slicer {
    /// I or Q, signed.
    pub part: Input,
    /// 1 QPSK, 2 16QAM, 3 64QAM. It holds still.
    pub modulation: Input,
    /// The error is limited to 127 first, so that an outlier cannot outweigh a block.
    pub squared_error: OutputReg,
    /// The square of the nearest point's odd number.
    pub power: OutputReg,
    size: Reg,
    /// Ring n is the point at 2 n + 1, on either side of zero.
    last_ring: Wire,
    ring: Wire,
    limited: Narrow,
    error: Reg,
    decided_ring: Reg,
    ring_powers: Table,
    point_bits: Const,
}

impl Slicer {
    /// Clocks from a part to its results: size, error, square.
    pub const LATENCY: usize = 3;
    pub(super) const SQUARED_ERROR: Format = unsigned(2 * (ERROR.bits() - 1));
    pub(super) const POWER: Format = Format::up_to(OUTERMOST * OUTERMOST);
}

impl Default for Slicer {
    fn default() -> Self {
        Self {
            part: Input::new(TURNED),
            modulation: Input::new(MODULATION),
            squared_error: OutputReg::data(Self::SQUARED_ERROR),
            power: OutputReg::data(Self::POWER),
            size: Reg::data(unsigned(TURNED.bits() - 1)),
            last_ring: Wire::new(RING),
            ring: Wire::new(RING),
            limited: Narrow::new(0, ERROR),
            error: Reg::data(ERROR),
            decided_ring: Reg::data(RING),
            ring_powers: Table::new((0..=RING.max()).map(|ring| (2 * ring + 1).pow(2))),
            point_bits: Const::count(POINT_BITS),
        }
    }
}

impl Logic for Slicer {
    #[hdl_gen]
    fn update(&mut self) {
        self.size.next = if self.part.val() < 0 { -self.part.val() } else { self.part.val() };

        // An axis with n bits has 2^n points, of which half lie on each side.
        self.last_ring.next = ((1 << self.modulation.val()) >> 1) - 1;
        let nearest_ring = self.size.val() >> (self.point_bits.val() + 1);
        self.ring.next =
            if nearest_ring > self.last_ring.val() { self.last_ring.val() } else { nearest_ring };
        let point = ((self.ring.val() << 1) | 1) << self.point_bits.val();
        self.limited.next = self.size.val() - point;
        self.error.next = self.limited.val();
        self.decided_ring.next = self.ring.val();

        self.squared_error.next = self.error.val() * self.error.val();
        self.power.next = self.ring_powers.at(self.decided_ring.val());
    }
}
