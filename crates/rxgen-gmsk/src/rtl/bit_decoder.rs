use rxgen_hdl::prelude::*;

use super::POINT;

/// Turns the real projections of U into soft bits; positive means bit 0.
///
/// With precoding a bit is its projection times the pattern + + - -. Without, it is a tone: the upper
/// one, bit 1, if the projection changed sign, and as sure as the smaller of the two.
/// Projections come at least 2 clocks apart. Latency: 2 clocks.
#[derive(Module)]
pub struct BitDecoder {
    /// Within +-127.
    pub projections: StreamIn,
    pub bits: StreamOut,
    /// With a soft bit: the decision, which a soft bit of zero does not show.
    pub one: OutputReg<bool>,
    arrived: Reg<bool>,
    count: Reg,
    /// The last two projections' sizes and signs, newest first.
    sizes: Vec<Reg>,
    negative: Vec<Reg<bool>>,
    size: Wire,
    inverted: Wire<bool>,
    precoded: Const<bool>,
}

impl BitDecoder {
    pub const LATENCY: usize = 2;

    pub fn new(precoded: bool) -> Self {
        Self {
            projections: StreamIn::new(POINT),
            bits: StreamOut::new(POINT),
            one: OutputReg::default().without_reset(),
            arrived: Reg::default(),
            count: Reg::new(unsigned(2)),
            sizes: several(2, || Reg::new(unsigned(7))),
            negative: several(2, Reg::default),
            size: Wire::new(unsigned(7)),
            inverted: Wire::default(),
            precoded: Const::new(precoded),
        }
    }
}

impl Logic for BitDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.arrived.next = self.projections.valid.val();
        if self.projections.valid.val() {
            self.count.next = self.count.val() + 1;
            self.sizes[1].next = self.sizes[0].val();
            self.negative[1].next = self.negative[0].val();
            self.negative[0].next = self.projections.data.val() < 0;
            self.sizes[0].next = self.projections.data.val();
            if self.projections.data.val() < 0 {
                self.sizes[0].next = -self.projections.data.val();
            }
        }
        self.size.next = self.sizes[0].val();
        self.inverted.next = self.negative[0].val() ^ self.count.val().get_bit(1);
        if !self.precoded.val() {
            self.inverted.next = self.negative[0].val() ^ self.negative[1].val();
            if self.sizes[1].val() < self.sizes[0].val() {
                self.size.next = self.sizes[1].val();
            }
        }
        self.bits.valid.next = self.arrived.val();
        self.one.next = self.inverted.val();
        self.bits.data.next = self.size.val();
        if self.inverted.val() {
            self.bits.data.next = -self.size.val();
        }
    }
}
