//! Signed arithmetic means the same in Rust and in every Verilog tool, at any width.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, for_all, integer};

#[derive(Module)]
struct Operators {
    a: Input,
    b: Input,
    count: Input,
    results: Vec<Output>,
    flags: Vec<Output<bool>>,
    product: Output<Iq>,
    k: Const,
    z: Wire<Iq>,
    narrow: Narrow,
}

impl Logic for Operators {
    #[hdl_gen]
    fn update(&mut self) {
        self.z.next = self.a.val() + J * self.b.val();
        self.narrow.next = self.a.val() * self.b.val();
        self.product.next = (!self.z.val() * (self.b.val() - J * self.k.val())) >> 1;
        self.results[0].next = self.a.val() + self.b.val();
        self.results[1].next = self.a.val() - self.b.val();
        self.results[2].next = self.a.val() * self.b.val();
        self.results[3].next = self.narrow.val();
        self.results[4].next = (self.a.val() + self.b.val()) >> 1;
        self.results[5].next = (self.a.val() * self.b.val() + self.k.val()) >> self.count.val();
        self.results[6].next = (self.a.val() << self.count.val()) - (self.b.val() >> 2);
        self.results[7].next = (-self.a.val() >> 1) + (!self.b.val() >> 1);
        self.results[8].next = ((self.a.val() - self.b.val()) & 255) >> 3;
        self.results[9].next = (self.a.val() ^ self.k.val()) | (self.b.val() << 1);
        self.results[10].next = self.k.val() * self.a.val() - self.b.val().get_bit(0).to_bits();
        self.results[11].next = self.k.val() >> self.count.val();
        self.results[12].next = self.b.val();
        if self.a.val() < self.b.val() {
            self.results[12].next = (self.a.val() - self.k.val()) >> 2;
        }
        self.flags[0].next = self.a.val() < self.b.val();
        self.flags[1].next = self.a.val() - self.b.val() >= self.k.val();
        self.flags[2].next = self.a.val() * self.b.val() > self.a.val() + self.b.val();
        self.flags[3].next = self.a.val() == -self.b.val();
        self.flags[4].next = self.a.val().get_bit(self.count.val());
        self.flags[5].next = (self.a.val() < 0) ^ (self.b.val() <= -1);
        self.flags[6].next = (self.a.val() > 0) == self.b.val().get_bit(40);
        self.flags[7].next = (self.a.val() + self.k.val()) >> 3 != self.b.val();
    }
}

#[derive(Module)]
struct ManyWidths {
    a: Input,
    b: Input,
    count: Input,
    results: Vec<Output>,
    units: Vec<Operators>,
}

impl Logic for ManyWidths {
    #[hdl_gen]
    fn update(&mut self) {
        for unit in 0..20 {
            self.units[unit].a.next = self.a.val();
            self.units[unit].b.next = self.b.val();
            self.units[unit].count.next = self.count.val();
            for n in 0..13 {
                self.results[23 * unit + n].next = self.units[unit].results[n].val();
            }
            for n in 0..8 {
                self.results[23 * unit + 13 + n].next = self.units[unit].flags[n].val().to_bits();
            }
            self.results[23 * unit + 21].next = self.units[unit].product.iq().re;
            self.results[23 * unit + 22].next = self.units[unit].product.iq().im;
        }
    }
}

fn format(most_bits: usize) -> impl Strategy<Value = Format> {
    (prop_oneof![1..=4_usize, 1..=most_bits], prop::bool::weighted(0.7))
        .prop_map(|(bits, is_signed)| if is_signed { signed(bits) } else { unsigned(bits) })
}

/// Operand, result and `Narrow` formats, dropped bits, and the constant.
type Shape = ([Format; 2], Format, Format, usize, i64);

fn shapes() -> impl Strategy<Value = Shape> {
    let constant = prop_oneof![-3..=3_i64, -1000..1000_i64, -(1_i64 << 33)..1 << 33];
    ([format(26), format(26)], format(56), format(20), 0..8_usize, constant)
}

fn operators(([a, b], result, narrow, dropped, k): Shape) -> Operators {
    Operators {
        a: Input::new(a),
        b: Input::new(b),
        count: Input::new(unsigned(3)),
        results: several(13, || Output::new(result)),
        flags: several(8, Output::default),
        product: Output::new(result),
        k: Const::new(k),
        z: Wire::new(signed(27)),
        narrow: Narrow::new(dropped, narrow),
    }
}

#[test]
fn results_are_exact_until_assigned() {
    let operands = |shape: Shape| (Just(shape), integer(shape.0[0]), integer(shape.0[1]));
    for_all(2000, shapes().prop_flat_map(operands), |(shape, a, b)| {
        let (_, result, narrow, dropped, _) = shape;
        let mut unit = Bench::new(operators(shape));
        (unit.a.next, unit.b.next) = (a, b);
        unit.settle();
        let rounded = ((a * b) as f64 / f64::from(1 << dropped) + 0.5).floor() as i64;
        let lowest = if narrow.is_signed() { -narrow.max() } else { 0 };
        let exact =
            [a + b, a - b, a * b, rounded.clamp(lowest, narrow.max()), (a + b).div_euclid(2)];
        for (port, value) in unit.results.iter().zip(exact) {
            assert_eq!(port.val(), result.wrap(value));
        }
        assert_eq!(unit.flags[0].val(), a < b);
    });
}

#[test]
fn every_tool_agrees_at_random_widths() {
    let mut runner = TestRunner::deterministic();
    let units = several(20, || operators(shapes().new_tree(&mut runner).unwrap().current()));
    let mut bench = Bench::new(ManyWidths {
        a: Input::new(signed(27)),
        b: Input::new(signed(27)),
        count: Input::new(unsigned(3)),
        results: several(20 * 23, || Output::new(signed(57))),
        units,
    });
    // Each unit keeps the low bits, so the extremes of every narrower width are drawn.
    let operand = || (1..=27_usize).prop_flat_map(|bits| integer(signed(bits)));
    for_all(300, (operand(), operand(), 0..8_i64), |inputs| {
        (bench.a.next, bench.b.next, bench.count.next) = inputs;
        bench.clock();
    });
    bench.assert_verilog_agrees();
}
