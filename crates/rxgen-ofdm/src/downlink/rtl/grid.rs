use rxgen_hdl::prelude::*;

use super::formats::{ADDRESS, ELEMENT, PRODUCT};

/// What a product is for. It comes back with the product.
pub const TAG: Format = unsigned(2);

/// A request for one stored value's conjugate times another's.
#[derive(Bundle)]
pub struct Request {
    /// High for one clock with each request. They are at least 4 clocks apart.
    pub valid: OutputReg<bool>,
    /// The address of the value that is conjugated: its row above its place.
    pub conjugated: OutputReg,
    /// The address of the other.
    pub plain: OutputReg,
    /// It comes back with the product.
    pub tag: OutputReg,
}

impl Request {
    #[hdl_gen]
    pub fn join(from: &Self, grid: &mut Grid) {
        grid.request.next = from.valid.val();
        grid.conjugated.next = from.conjugated.val();
        grid.plain.next = from.plain.val();
        grid.tag.next = from.tag.val();
    }
}

impl Default for Request {
    fn default() -> Self {
        Self {
            valid: OutputReg::default(),
            conjugated: OutputReg::data(ADDRESS),
            plain: OutputReg::data(ADDRESS),
            tag: OutputReg::data(TAG),
        }
    }
}

/// Holds rows of resource elements and of channels, and multiplies any one's conjugate by any other,
/// with one multiplier.
///
/// Requests come at least 4 clocks apart. Latency: 9 clocks from a request to its product, and 1 from
/// an address to its value.
#[derive(Module)]
pub struct Grid {
    /// Values to store. None is the most negative number.
    pub writes: StreamIn<Iq>,
    /// With one of them: its row above its place.
    pub write_address: Input,
    /// Reads a value, while no product is being made.
    pub read: Input<bool>,
    /// With `read`: its row above its place.
    pub read_address: Input,
    /// One clock after `read`.
    pub value: Output<Iq>,
    /// High for one clock, to ask for a product.
    pub request: Input<bool>,
    /// With a request: the address of the value that is conjugated.
    pub conjugated: Input,
    /// With a request, and on the clock after: the address of the other.
    pub plain: Input,
    /// With a request: what it is for.
    pub tag: Input,
    /// The first value's conjugate times the second, exactly.
    pub products: StreamOut<Iq>,
    /// With a product: the tag of its request.
    pub product_tag: OutputReg,
    store: Ram<Iq>,
    /// Bit n: a request came n + 1 clocks ago.
    stage: Reg,
    /// The conjugated value, as it waits for the other and then beside it.
    early: Reg<Iq>,
    left: Reg<Iq>,
    right: Reg<Iq>,
    early_tag: Reg,
    late_tag: Reg,
    left_part: Reg,
    right_part: Reg,
    product: Reg,
    previous: Reg,
}

impl Grid {
    /// Clocks from a request to its product.
    pub const LATENCY: usize = 9;
    /// The fewest clocks between requests.
    pub const SPACING: usize = 4;
}

impl Default for Grid {
    fn default() -> Self {
        Self {
            writes: StreamIn::new(ELEMENT),
            write_address: Input::new(ADDRESS),
            read: Input::default(),
            read_address: Input::new(ADDRESS),
            value: Output::new(ELEMENT),
            request: Input::default(),
            conjugated: Input::new(ADDRESS),
            plain: Input::new(ADDRESS),
            tag: Input::new(TAG),
            products: StreamOut::new(PRODUCT),
            product_tag: OutputReg::data(TAG),
            store: Ram::new(ADDRESS.bits(), ELEMENT),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            early: Reg::data(ELEMENT),
            left: Reg::data(ELEMENT),
            right: Reg::data(ELEMENT),
            early_tag: Reg::data(TAG),
            late_tag: Reg::data(TAG),
            left_part: Reg::data(ELEMENT),
            right_part: Reg::data(ELEMENT),
            product: Reg::data(PRODUCT),
            previous: Reg::data(PRODUCT),
        }
    }
}

impl Logic for Grid {
    #[hdl_gen]
    fn update(&mut self) {
        let (store, stage) = (&mut self.store, self.stage.val());
        self.stage.next = (stage << 1) | self.request.val().to_bits();
        store.write_enable.next = self.writes.valid.val();
        store.write_address.next = self.write_address.val();
        store.write_data.next = self.writes.data.val();
        store.read_enable.next = self.read.val() || self.request.val() || stage.get_bit(0);
        store.read_address.next = if self.request.val() {
            self.conjugated.val()
        } else if stage.get_bit(0) {
            self.plain.val()
        } else {
            self.read_address.val()
        };
        self.value.next = store.read_data.val();
        self.early.next = store.read_data.val();
        if stage.get_bit(1) {
            self.left.next = self.early.val();
            self.right.next = store.read_data.val();
        }

        // The four products are I I and Q Q for the real part, then I Q and Q I for the imaginary.
        let (left, right) = (self.left.val(), self.right.val());
        self.left_part.next = if stage.get_bit(2) || stage.get_bit(4) { left.re } else { left.im };
        self.right_part.next =
            if stage.get_bit(2) || stage.get_bit(5) { right.re } else { right.im };
        self.product.next = self.left_part.val() * self.right_part.val();
        self.previous.next = self.product.val();
        let (previous, product) = (self.previous.val(), self.product.val());
        if stage.get_bit(5) {
            self.products.data.next = (previous + product) + J * self.products.data.val().im;
        }
        if stage.get_bit(7) {
            self.products.data.next = self.products.data.val().re + J * (previous - product);
            self.product_tag.next = self.late_tag.val();
        }
        self.products.valid.next = stage.get_bit(7);

        if self.request.val() {
            self.early_tag.next = self.tag.val();
        }
        if stage.get_bit(3) {
            self.late_tag.next = self.early_tag.val();
        }
    }
}
