use rxgen_hdl::prelude::*;

use super::formats::POINT;

/// Turns the real projections of U into soft bits; positive means bit 0.
///
/// With precoding a bit is its projection times the pattern + + - -. Without, it is a tone: the upper
/// one, bit 1, if the projection changed sign, and as sure as the smaller of the two.
/// Projections come at least 2 clocks apart. Latency: 2 clocks.
#[derive(Module)]
pub struct BitDecoder {
    /// Within +-127.
    pub projections: StreamIn,
    /// Signed, on the scale of the projections.
    pub bits: StreamOut,
    /// With a soft bit: the decision, which a soft bit of zero does not show.
    pub one: OutputReg<bool>,
    /// A projection came on the last clock.
    arrived: Reg<bool>,
    /// Projections since reset: the place in the pattern.
    count: Reg,
    /// The last two projections' sizes and signs, newest first.
    sizes: Vec<Reg>,
    negative: Vec<Reg<bool>>,
    precoded: Const<bool>,
}

impl BitDecoder {
    /// Clocks from a projection to its soft bit.
    pub const LATENCY: usize = 2;

    pub fn new(precoded: bool) -> Self {
        Self {
            projections: StreamIn::new(POINT),
            bits: StreamOut::new(POINT),
            one: OutputReg::default().without_reset(),
            arrived: Reg::default(),
            count: Reg::new(unsigned(2)),
            sizes: several(2, || Reg::new(unsigned(POINT.bits() - 1))),
            negative: several(2, Reg::default),
            precoded: Const::new(precoded),
        }
    }
}

impl Logic for BitDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let projection = self.projections.data.val();
        self.arrived.next = self.projections.valid.val();
        if self.projections.valid.val() {
            self.count.next = self.count.val() + 1;
            self.sizes[1].next = self.sizes[0].val();
            self.negative[1].next = self.negative[0].val();
            self.negative[0].next = projection < 0;
            self.sizes[0].next = if projection < 0 { -projection } else { projection };
        }

        let (newer, older) = (self.sizes[0].val(), self.sizes[1].val());
        let size = if !self.precoded.val() && older < newer { older } else { newer };
        let reference =
            if self.precoded.val() { self.count.val().get_bit(1) } else { self.negative[1].val() };
        let is_one = self.negative[0].val() ^ reference;
        self.bits.valid.next = self.arrived.val();
        self.bits.data.next = if is_one { -size } else { size };
        self.one.next = is_one;
    }
}
