use rxgen_hdl::prelude::*;

use crate::format::Shape;

/// Counts through a burst's symbols, and tells which belong to pilots, and their signs.
///
/// It may advance on every clock. Latency: 1 clock from `restart` or `advance` to the outputs.
#[derive(Module)]
pub struct Layout {
    /// Goes to the first symbol, whatever `advance` is.
    pub restart: Input<bool>,
    /// Goes to the next one.
    pub advance: Input<bool>,
    /// The symbol belongs to a pilot.
    pub in_pilot: Output<bool>,
    /// It is the first of a pilot.
    pub opens_pilot: Output<bool>,
    /// It belongs to a pilot, and is negative.
    pub is_negative: Output<bool>,
    /// The symbol's distance from the start of a pilot, and the pilot symbols before it.
    column: Reg,
    pilot_symbol: Reg,
    /// For each pilot symbol: it is negative.
    signs: Table<bool>,
    pilot_length: Const,
    last_column: Const,
}

impl Layout {
    pub fn new(shape: Shape) -> Self {
        Self {
            restart: Input::default(),
            advance: Input::default(),
            in_pilot: Output::default(),
            opens_pilot: Output::default(),
            is_negative: Output::default(),
            column: Reg::data(Format::up_to(shape.pilot_spacing() - 1)),
            pilot_symbol: Reg::data(Format::up_to(shape.known_symbols() - 1)),
            signs: Table::new(shape.pilot_symbols().map(|(_, sign)| sign < 0.0)),
            pilot_length: Const::count(shape.pilot_length),
            last_column: Const::count(shape.pilot_spacing() - 1),
        }
    }
}

impl Logic for Layout {
    #[hdl_gen]
    fn update(&mut self) {
        let column = self.column.val();
        let in_pilot = column < self.pilot_length.val();
        self.in_pilot.next = in_pilot;
        self.opens_pilot.next = column == 0;
        self.is_negative.next = in_pilot && self.signs.at(self.pilot_symbol.val());
        if self.restart.val() {
            self.column.next = 0;
            self.pilot_symbol.next = 0;
        } else if self.advance.val() {
            self.column.next = if column == self.last_column.val() { 0 } else { column + 1 };
            self.pilot_symbol.next = self.pilot_symbol.val() + in_pilot.to_bits();
        }
    }
}
