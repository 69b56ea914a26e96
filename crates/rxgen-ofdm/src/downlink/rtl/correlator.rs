use rxgen_hdl::prelude::*;
use rxgen_lte::downlink::SUBCARRIERS;
use rxgen_lte::sequences::{REFERENCE_SPACING, REFERENCES};

use super::formats::{CHANNELS, ODD_SLOT_ROWS, PLACE, PRODUCT, ROW, SECOND_SYMBOL_ROWS, SHRUNK};
use super::grid::{Grid, Request, TAG};
use crate::downlink::UNPAIRED_WEIGHT;

/// The tags: a channel times itself, times that of the slot before, and times that of the slot's first symbol.
const ENERGY: usize = 0;
const OVER_SLOT: usize = 1;
const WITHIN_SLOT: usize = 2;

/// Sums, over all the slots of an estimate, how each new channel has turned against earlier ones.
///
/// It compares every sixth subcarrier. At the end it halves all its sums until they fit 16 bits.
///
/// Latency: 151 clocks from `start` to `done`, and up to 33 from `shrink` to `shrunk`.
#[derive(Module)]
pub struct Correlator {
    /// High for one clock: a channel is new. The three inputs below hold still until `done`.
    pub start: Input<bool>,
    /// The grid's row with that channel.
    pub row: Input,
    /// The slot before has a channel of the same port and symbol.
    pub has_previous: Input<bool>,
    /// The channel is of a slot's second symbol with references.
    pub is_second: Input<bool>,
    pub request: Request,
    /// The grid's answers. Those that come while it is idle are for another block.
    pub products: StreamIn<Iq>,
    /// With a product: its request's tag.
    pub tag: Input,
    /// High for one clock when the sums hold the channel.
    pub done: Output<bool>,
    /// High for one clock: the estimate ends.
    pub shrink: Input<bool>,
    /// High for one clock when the sums below are ready. They hold until `clear`.
    pub shrunk: OutputReg<bool>,
    /// The sum of each channel's power. The two sums below are no larger.
    pub energy: Output,
    /// Its angle is the turn from one slot to the next.
    pub over_slot: Output<Iq>,
    /// Its angle is the turn from a slot's first symbol with references to its second.
    pub within_slot: Output<Iq>,
    /// The channels behind the sums. One with none in the slot before counts three times.
    pub channels: OutputReg,
    /// Sets the sums to zero.
    pub clear: Input<bool>,
    asking: Reg<bool>,
    place: Reg,
    /// The tag of the next request, and the clocks until it.
    kind: Reg,
    countdown: Reg,
    /// Products that are still to come.
    due: Reg,
    energy_sum: Reg,
    over_sum: Reg<Iq>,
    within_sum: Reg<Iq>,
    shrinking: Reg<bool>,
    unpaired_weight: Const,
    energy_tag: Const,
    over_tag: Const,
    within_tag: Const,
    odd_slot_rows: Const,
    second_symbol_rows: Const,
    spacing: Const,
    band: Const,
    products_per_channel: Const,
    place_bits: Const,
    shrunk_bits: Const,
}

impl Correlator {
    const PRODUCTS: usize = (WITHIN_SLOT + 1) * REFERENCES;
    /// Clocks from `start` to `done`.
    pub const LATENCY: usize = 2 + (Self::PRODUCTS - 1) * Grid::SPACING + Grid::LATENCY;
}

impl Default for Correlator {
    fn default() -> Self {
        let sum = PRODUCT.widened(Format::up_to(REFERENCES * CHANNELS.max() as usize).bits() - 1);
        Self {
            start: Input::default(),
            row: Input::new(ROW),
            has_previous: Input::default(),
            is_second: Input::default(),
            request: Request::default(),
            products: StreamIn::new(PRODUCT),
            tag: Input::new(TAG),
            done: Output::default(),
            shrink: Input::default(),
            shrunk: OutputReg::default(),
            energy: Output::new(unsigned(SHRUNK.bits() - 1)),
            over_slot: Output::new(SHRUNK),
            within_slot: Output::new(SHRUNK),
            channels: OutputReg::new(CHANNELS),
            clear: Input::default(),
            asking: Reg::default(),
            place: Reg::data(PLACE),
            kind: Reg::data(TAG),
            countdown: Reg::data(Format::up_to(Grid::SPACING - 1)),
            due: Reg::new(Format::up_to(Self::PRODUCTS)),
            energy_sum: Reg::new(unsigned(sum.bits())),
            over_sum: Reg::new(sum.widened(1)),
            within_sum: Reg::new(sum.widened(1)),
            shrinking: Reg::default(),
            unpaired_weight: Const::count(UNPAIRED_WEIGHT),
            energy_tag: Const::count(ENERGY),
            over_tag: Const::count(OVER_SLOT),
            within_tag: Const::count(WITHIN_SLOT),
            odd_slot_rows: Const::count(ODD_SLOT_ROWS),
            second_symbol_rows: Const::count(SECOND_SYMBOL_ROWS),
            spacing: Const::count(REFERENCE_SPACING),
            band: Const::count(SUBCARRIERS),
            products_per_channel: Const::count(Self::PRODUCTS),
            place_bits: Const::count(PLACE.bits()),
            shrunk_bits: Const::count(SHRUNK.bits() - 1),
        }
    }
}

impl Logic for Correlator {
    #[hdl_gen]
    fn update(&mut self) {
        let (row, place, kind) = (self.row.val(), self.place.val(), self.kind.val());
        let earlier_row = if kind == self.over_tag.val() {
            row ^ self.odd_slot_rows.val()
        } else if kind == self.within_tag.val() {
            row ^ self.second_symbol_rows.val()
        } else {
            row
        };
        let is_asking = self.asking.val() && self.countdown.val() == 0;
        self.request.valid.next = is_asking;
        self.countdown.next = self.countdown.val() + 1;
        if is_asking {
            self.request.conjugated.next = (earlier_row << self.place_bits.val()) | place;
            self.request.plain.next = (row << self.place_bits.val()) | place;
            self.request.tag.next = kind;
            self.kind.next = kind + 1;
            if kind == self.within_tag.val() {
                self.kind.next = 0;
                self.place.next = place + self.spacing.val();
                self.asking.next = place + self.spacing.val() < self.band.val();
            }
        }

        let (product, tag) = (self.products.data.val(), self.tag.val());
        let is_answered = self.products.valid.val() && self.due.val() != 0;
        self.done.next = is_answered && self.due.val() == 1;
        if is_answered {
            self.due.next = self.due.val() - 1;
            if tag == self.energy_tag.val() {
                self.energy_sum.next = self.energy_sum.val() + product.re;
            }
            if tag == self.over_tag.val() && self.has_previous.val() {
                self.over_sum.next = self.over_sum.val() + product;
            }
            if tag == self.within_tag.val() && self.is_second.val() {
                self.within_sum.next = self.within_sum.val() + product;
            }
        }
        if self.start.val() {
            self.asking.next = true;
            self.place.next = self.spacing.val() >> 1;
            self.kind.next = 0;
            self.countdown.next = 0;
            self.due.next = self.products_per_channel.val();
            self.channels.next = self.channels.val()
                + if self.has_previous.val() { 1 } else { self.unpaired_weight.val() };
        }

        let fits = (self.energy_sum.val() >> self.shrunk_bits.val()) == 0;
        self.shrinking.next = self.shrink.val() || self.shrinking.val() && !fits;
        self.shrunk.next = self.shrinking.val() && fits;
        if self.shrinking.val() && !fits {
            self.energy_sum.next = self.energy_sum.val() >> 1;
            self.over_sum.next = self.over_sum.val() >> 1;
            self.within_sum.next = self.within_sum.val() >> 1;
        }
        if self.clear.val() {
            self.energy_sum.next = 0;
            self.over_sum.next = ZERO;
            self.within_sum.next = ZERO;
            self.channels.next = 0;
        }
        self.energy.next = self.energy_sum.val();
        self.over_slot.next = self.over_sum.val();
        self.within_slot.next = self.within_sum.val();
    }
}
