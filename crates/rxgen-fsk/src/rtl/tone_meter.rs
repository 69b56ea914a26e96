use rxgen_hdl::prelude::*;

use super::formats::ENERGY;

/// Two for the skew, and two for the energy.
const PRODUCTS: usize = 4;

/// The energy of two successive sums together, and the turn between them, with one multiplier.
///
/// Starts come at least 4 clocks apart. Latency: 7 clocks.
#[derive(Module)]
pub struct ToneMeter {
    /// High for one clock. Both sums then hold for the next 4.
    pub start: Input<bool>,
    /// The later of the two sums.
    pub newer: Input<Iq>,
    /// The sum before it.
    pub older: Input<Iq>,
    /// |newer + older|^2. It holds until the next.
    pub energy: StreamOut,
    /// Im(newer conj(older)). It changes 2 clocks before the energy.
    pub skew: OutputReg,
    /// Bit n: the start was n + 1 clocks ago.
    stage: Reg,
    /// The multiplier's operands.
    left: Reg,
    right: Reg,
    product: Reg,
    /// The product before.
    previous: Reg,
}

impl ToneMeter {
    /// Clocks from `start` to the energy. The last operands take 2 more to become a product and a sum.
    pub const LATENCY: usize = 1 + PRODUCTS + 2;

    /// The size of each sum is at most 255.
    pub fn new(format: Format) -> Self {
        // Yosys drops a multiplier whose register is wider than its product.
        let product = signed(ENERGY.bits().min(2 * (format.bits() + 1)));
        Self {
            start: Input::default(),
            newer: Input::new(format),
            older: Input::new(format),
            energy: StreamOut { valid: OutputReg::default(), data: OutputReg::new(ENERGY) },
            skew: OutputReg::new(ENERGY),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            left: Reg::data(format.widened(1)),
            right: Reg::data(format.widened(1)),
            product: Reg::data(product),
            previous: Reg::data(product),
        }
    }
}

impl Logic for ToneMeter {
    #[hdl_gen]
    fn update(&mut self) {
        let stage = self.stage.val();
        self.stage.next = (stage << 1) | self.start.val().to_bits();

        // At stages 0 and 1 the terms of the cross product, at 2 and 3 the squares of the sum.
        let (newer, older) = (self.newer.val(), self.older.val());
        let whole = newer + older;
        let part = if stage.get_bit(3) { whole.im } else { whole.re };
        if stage.get_bit(0) {
            self.left.next = newer.im;
            self.right.next = older.re;
        } else if stage.get_bit(1) {
            self.left.next = newer.re;
            self.right.next = older.im;
        } else {
            self.left.next = part;
            self.right.next = part;
        }
        self.product.next = self.left.val() * self.right.val();
        self.previous.next = self.product.val();
        if stage.get_bit(3) {
            self.skew.next = self.previous.val() - self.product.val();
        }
        self.energy.valid.next = stage.get_bit(5);
        if stage.get_bit(5) {
            self.energy.data.next = self.previous.val() + self.product.val();
        }
    }
}
