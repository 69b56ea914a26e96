//! Arithmetic in GF(256), with no latency.

use rxgen_hdl::prelude::*;

use super::BYTE;
use crate::reed_solomon::field::{power, product};

/// A map of bytes that is linear in their bits: a change of basis, or a product with a constant.
///
/// Latency: none.
#[derive(Module)]
pub struct LinearMap {
    /// The byte to map.
    pub argument: Input,
    /// What it maps to.
    pub image: Output,
    /// The images of the argument's lowest bit, of its lowest two, and so on.
    sums: Vec<Wire>,
    /// The image of each bit alone.
    columns: Table,
}

impl LinearMap {
    pub fn new(map: impl Fn(u8) -> u8) -> Self {
        Self {
            argument: Input::new(BYTE),
            image: Output::new(BYTE),
            sums: several(BYTE.bits(), || Wire::new(BYTE)),
            columns: Table::hex((0..BYTE.bits()).map(|bit| map(1 << bit).into())),
        }
    }

    pub fn times(factor: u8) -> Self {
        Self::new(|element| product(element, factor))
    }
}

impl Logic for LinearMap {
    #[hdl_gen]
    fn update(&mut self) {
        let argument = self.argument.val();
        self.sums[0].next = if argument.get_bit(0) { self.columns.at(0) } else { 0 };
        for n in 1..self.sums.len() {
            let column = if argument.get_bit(n as i64) { self.columns.at(n as i64) } else { 0 };
            self.sums[n].next = self.sums[n - 1].val() ^ column;
        }
        self.image.next = self.sums[self.sums.len() - 1].val();
    }
}

/// Multiplies two elements of GF(256).
///
/// Latency: none.
#[derive(Module)]
pub struct GaloisMultiplier {
    /// One factor, in the conventional basis.
    pub left: Input,
    /// The other factor.
    pub right: Input,
    /// Their product, in the same basis.
    pub product: Output,
    /// The product without carries, for each two bits of `right`.
    rows: Vec<Wire>,
    /// Brings α^8 and above back into the byte.
    reduction: LinearMap,
}

impl Default for GaloisMultiplier {
    fn default() -> Self {
        Self {
            left: Input::new(BYTE),
            right: Input::new(BYTE),
            product: Output::new(BYTE),
            rows: several(BYTE.bits() / 2, || Wire::new(BYTE.widened(1))),
            reduction: LinearMap::times(power(BYTE.bits() as i64)),
        }
    }
}

impl Logic for GaloisMultiplier {
    #[hdl_gen]
    fn update(&mut self) {
        let (left, right) = (self.left.val(), self.right.val());
        for n in 0..self.rows.len() {
            let even = if right.get_bit(2 * n as i64) { left } else { 0 };
            let odd = if right.get_bit(2 * n as i64 + 1) { left } else { 0 };
            self.rows[n].next = even ^ (odd << 1);
        }
        let rows = &self.rows;
        let wide =
            (rows[0].val() ^ (rows[1].val() << 2)) ^ ((rows[2].val() << 4) ^ (rows[3].val() << 6));
        self.reduction.argument.next = wide >> 8;
        self.product.next = wide ^ self.reduction.image.val();
    }
}
