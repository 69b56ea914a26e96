use rxgen_hdl::prelude::*;
use rxgen_lte::downlink::{FURTHER_PORTS_SYMBOL, SUBCARRIERS};

use super::formats::{
    CHANNEL_ROWS, COMB, FURTHER_ROWS, ODD_SLOT_ROWS, PLACE, PRODUCT, SECOND_SYMBOL_ROWS, SYMBOL,
};
use super::grid::{Grid, Request, TAG};

/// Weighs one symbol of the broadcast channel by the channel, into the terms that the estimator takes.
///
/// With one port, an element r gives conj(h) r. With more, a pair r, r' from ports g, h gives conj(g) r
/// and h conj(r'), then conj(g) r' and -h conj(r): each two add up to a point. Four ports take turns, 0
/// with 2 and 1 with 3. The terms come so that the offset turns the first forward: conjugated in a
/// symbol before its references, and exchanged in symbol 0.
///
/// Latency: 4 clocks for each term and 8 more, from `start` to `done`.
#[derive(Module)]
pub struct Equaliser {
    /// High for one clock. The four inputs below then hold still until `done`.
    pub start: Input<bool>,
    /// 1, or the one before the second references; with four ports, 1 or 0.
    pub symbol: Input,
    /// The cell's identity modulo 6, by which the references' places are left out.
    pub comb: Input,
    /// The cell has two or four ports.
    pub is_diverse: Input<bool>,
    /// It has four.
    pub has_four_ports: Input<bool>,
    pub request: Request,
    /// The grid's answers. Those that come while it is idle are for another block.
    pub products: StreamIn<Iq>,
    /// With a product: its request's tag.
    pub tag: Input,
    /// On the scale of the products.
    pub terms: StreamOut<Iq>,
    /// High with the last term.
    pub done: OutputReg<bool>,
    asking: Reg<bool>,
    answering: Reg<bool>,
    /// The lowest place of the pair's subcarriers, a reference's among them.
    base: Reg,
    is_odd_pair: Reg<bool>,
    /// Which of the pair's four terms is next, and the clocks until it.
    term: Reg,
    countdown: Reg,
    /// Of the three places of a pair and a reference: that of the reference.
    remainders: Table,
    /// The row of port 0's channel in the broadcast slot's first symbol.
    first_rows: Const,
    second_symbol_rows: Const,
    further_rows: Const,
    further_symbol: Const,
    band: Const,
    place_bits: Const,
}

impl Equaliser {
    /// Clocks from `start` to `done`, for a symbol with this many terms.
    pub fn latency(terms: usize) -> usize {
        2 + (terms - 1) * Grid::SPACING + Grid::LATENCY + 1
    }
}

impl Default for Equaliser {
    fn default() -> Self {
        Self {
            start: Input::default(),
            symbol: Input::new(SYMBOL),
            comb: Input::new(COMB),
            is_diverse: Input::default(),
            has_four_ports: Input::default(),
            request: Request::default(),
            products: StreamIn::new(PRODUCT),
            tag: Input::new(TAG),
            terms: StreamOut::new(PRODUCT),
            done: OutputReg::default(),
            asking: Reg::default(),
            answering: Reg::default(),
            base: Reg::data(PLACE),
            is_odd_pair: Reg::default(),
            term: Reg::data(unsigned(2)),
            countdown: Reg::data(Format::up_to(Grid::SPACING - 1)),
            remainders: Table::new([0, 1, 2, 0, 1, 2]),
            first_rows: Const::count(CHANNEL_ROWS + ODD_SLOT_ROWS),
            second_symbol_rows: Const::count(SECOND_SYMBOL_ROWS),
            further_rows: Const::count(FURTHER_ROWS + 2),
            further_symbol: Const::count(FURTHER_PORTS_SYMBOL),
            band: Const::count(SUBCARRIERS),
            place_bits: Const::count(PLACE.bits()),
        }
    }
}

impl Logic for Equaliser {
    #[hdl_gen]
    fn update(&mut self) {
        let (symbol, base, term) = (self.symbol.val(), self.base.val(), self.term.val());
        let is_before = symbol > self.further_symbol.val();
        let reference = self.remainders.at(self.comb.val());
        let lower = base + (!is_before && reference == 0).to_bits();
        let upper = base + 1 + (!is_before && reference != 2).to_bits();
        let next_base = base + if is_before { 2 } else { 3 };

        // A term of the second port has the element conjugated, and that of the pair's other subcarrier.
        let of_second_port = term.get_bit(0) != (symbol == 0);
        let place = if term.get_bit(1) != of_second_port { upper } else { lower };
        let turn = (self.has_four_ports.val() && self.is_odd_pair.val()).to_bits();
        let rows =
            self.first_rows.val() | if is_before { self.second_symbol_rows.val() } else { 0 };
        let channel_row = if !of_second_port {
            rows | turn
        } else if self.has_four_ports.val() {
            self.further_rows.val() | turn
        } else {
            rows | 1
        };
        let channel = (channel_row << self.place_bits.val()) | place;
        let element = (symbol << self.place_bits.val()) | place;
        let next_term = term + if self.is_diverse.val() { 1 } else { 2 };
        let is_last = next_term.get_bit(2) && next_base >= self.band.val();

        // The tag's low bit negates the term, and its high bit ends the symbol.
        let is_asking = self.asking.val() && self.countdown.val() == 0;
        self.request.valid.next = is_asking;
        self.countdown.next = self.countdown.val() + 1;
        if is_asking {
            self.request.conjugated.next =
                if of_second_port != is_before { element } else { channel };
            self.request.plain.next = if of_second_port != is_before { channel } else { element };
            self.request.tag.next =
                (is_last.to_bits() << 1) | (term.get_bit(1) && of_second_port).to_bits();
            self.term.next = next_term;
            self.asking.next = !is_last;
            if next_term.get_bit(2) {
                self.base.next = next_base;
                self.is_odd_pair.next = !self.is_odd_pair.val();
            }
        }

        let (product, is_answered) =
            (self.products.data.val(), self.products.valid.val() && self.answering.val());
        let ends = is_answered && self.tag.val().get_bit(1);
        self.terms.valid.next = is_answered;
        self.terms.data.next = if self.tag.val().get_bit(0) { -product } else { product };
        self.done.next = ends;
        self.answering.next = self.start.val() || self.answering.val() && !ends;
        if self.start.val() {
            self.asking.next = true;
            self.base.next = 0;
            self.is_odd_pair.next = false;
            self.term.next = 0;
            self.countdown.next = 0;
        }
    }
}
