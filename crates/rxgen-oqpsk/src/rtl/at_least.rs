use rxgen_hdl::prelude::*;

/// Compares an unsigned value with a constant, in gates.
///
/// Synthesis gives `>=` a carry chain, which on an iCE40 takes a logic cell for each bit. This takes
/// one for every three. Latency: none.
#[derive(Module)]
pub struct AtLeast {
    /// The value to compare.
    pub value: Input,
    /// The value is at least BOUND. Unregistered.
    pub holds: Output<bool>,
    /// Entry n: the same for the lowest n bits of both.
    so_far: Vec<Wire<bool>>,
    bound: Const,
    bits: Const,
}

impl AtLeast {
    pub fn new(format: Format, bound: i64) -> Self {
        assert!(!format.is_signed() && format.wrap(bound) == bound, "the bound fits the value");
        Self {
            value: Input::new(format),
            holds: Output::default(),
            so_far: several(format.bits() + 1, Wire::default),
            bound: Const::new(bound),
            bits: Const::count(format.bits()),
        }
    }
}

impl Logic for AtLeast {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far[0].next = true;
        for n in 0..self.bits.index() {
            let (is_set, below) = (self.value.val().get_bit(n as i64), self.so_far[n].val());
            self.so_far[n + 1].next =
                if self.bound.val().get_bit(n as i64) { is_set && below } else { is_set || below };
        }
        self.holds.next = self.so_far[self.bits.index()].val();
    }
}
