use rxgen_hdl::prelude::*;

use super::formats::coded_place;
use crate::format::{INTERLEAVER_COLUMNS, SCRAMBLING_DELAYS, Shape};

/// Counts through the sent bits, and gives each one's place among the coded bits and its scrambling.
///
/// It may advance on every clock. Latency: 1 clock from `restart` or `advance` to the outputs.
#[derive(Module)]
pub struct Interleaver {
    /// Goes to the first sent bit, whatever `advance` is.
    pub restart: Input<bool>,
    /// Goes to the next one.
    pub advance: Input<bool>,
    /// The bit's place among the coded bits.
    pub place: OutputReg,
    /// The bit is sent inverted.
    pub inverted: Output<bool>,
    /// The last scrambling bits, the newest in bit 0. Code 0 has none.
    scrambling: Option<Reg>,
    scrambling_start: Const,
    /// The two bits of `scrambling` that make the next.
    far_tap: Const,
    near_tap: Const,
    columns: Const,
    /// From this place on, a bit is the last of its column.
    last_row: Const,
}

impl Interleaver {
    pub fn new(shape: Shape) -> Self {
        let ([far, near], start) = (SCRAMBLING_DELAYS, shape.scrambling_start());
        Self {
            restart: Input::default(),
            advance: Input::default(),
            place: OutputReg::data(coded_place(shape)),
            inverted: Output::default(),
            scrambling: (start != 0).then(|| Reg::data(unsigned(far))),
            scrambling_start: Const::hex(start.into()),
            far_tap: Const::count(far - 1),
            near_tap: Const::count(near - 1),
            columns: Const::count(INTERLEAVER_COLUMNS),
            last_row: Const::count(shape.coded_bits() - INTERLEAVER_COLUMNS),
        }
    }
}

impl Logic for Interleaver {
    #[hdl_gen]
    fn update(&mut self) {
        let (place, columns) = (self.place.val(), self.columns.val());
        if self.restart.val() {
            self.place.next = 0;
        } else if self.advance.val() && place < self.last_row.val() {
            self.place.next = place + columns;
        } else if self.advance.val() {
            self.place.next = (place & (columns - 1)) + 1;
        }

        self.inverted.next = false;
        if let Some(scrambling) = &mut self.scrambling {
            let past = scrambling.val();
            let newest = past.get_bit(self.far_tap.val()) ^ past.get_bit(self.near_tap.val());
            self.inverted.next = newest;
            if self.restart.val() {
                scrambling.next = self.scrambling_start.val();
            } else if self.advance.val() {
                scrambling.next = (past << 1) | newest.to_bits();
            }
        }
    }
}
