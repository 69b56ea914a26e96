use rxgen_hdl::prelude::*;

use super::branch::Branch;
use super::{FREQUENCY, LEVEL, POLAR, POSITION, SOFT};
use crate::format::{PILOT_SIGNS, PILOTS, SYMBOLS};
use crate::method::{BURST_SPAN, Estimator, FILTER_REACH, Method};

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Walk {
    Idle,
    Level,
    Pilots,
    Symbols,
}

/// Stores the antennas' samples, and turns one candidate for a burst into combined symbols.
///
/// It walks through the burst three times: for its level, for the channel at each pilot, and for the
/// symbols. That takes 1,500 clocks, during which the candidate must hold still.
#[derive(Module)]
pub struct Demodulator {
    pub valid: Input<bool>,
    pub polar: Vec<Input>,
    pub start: Input<bool>,
    pub position: Input,
    pub offset: Input,
    pub estimator: Input,
    /// As soft bits, with the pilots' signs removed.
    pub points: StreamOut<Iq>,
    /// With a point.
    pub is_pilot: OutputReg<bool>,
    pub last: OutputReg<bool>,
    /// The mean size of the outer pilots, each on its strongest antenna.
    pub level: Output,
    head: Reg,
    walk: Reg<Walk>,
    slot: Reg,
    stepping: Wire<bool>,
    /// One more than the symbol being read, so that the channel can run a symbol ahead.
    count: Reg,
    /// That symbol's distance from the start of a pilot, and the pilot symbols before it.
    column: Reg,
    pilot_symbol: Reg,
    in_pilot: Wire<bool>,
    address: Reg,
    phase: Reg,
    removed_phase: Reg,
    measuring: Reg<bool>,
    sizes: Vec<Wire>,
    size_sum: Reg,
    /// Bit n: the symbol that was read n + 1 clocks ago starts, or adds to, a pilot's sum.
    opening: Reg,
    adding: Reg,
    weights: Rom,
    weight_address: Reg,
    branches: Vec<Branch>,
    sums: Vec<Wire<Iq>>,
    combined: Narrow<Iq>,
    /// Of the symbol whose sum is on its way.
    was_pilot: Reg<bool>,
    signs: Const,
    symbols: Const,
    antennas: Const,
}

impl Demodulator {
    pub fn new(method: Method) -> Self {
        // Five weights for each four symbols, in a page of 256 for each estimator.
        let page = |estimator: Estimator| {
            let weight =
                move |n: usize| estimator.weight((n / PILOTS * 4).min(SYMBOLS - 1), n % PILOTS);
            (0..256).map(move |n| (64.0 * weight(n)).round() as i64)
        };
        Self {
            valid: Input::default(),
            polar: several(method.branches, || Input::new(POLAR)),
            start: Input::default(),
            position: Input::new(POSITION),
            offset: Input::new(FREQUENCY),
            estimator: Input::new(unsigned(2)),
            points: StreamOut::new(SOFT),
            is_pilot: OutputReg::default(),
            last: OutputReg::default(),
            level: Output::new(LEVEL),
            head: Reg::new(POSITION).reset_to(-(FILTER_REACH as i64)),
            walk: Reg::default(),
            slot: Reg::data(unsigned(3)),
            stepping: Wire::default(),
            count: Reg::data(unsigned(8)),
            column: Reg::data(unsigned(6)),
            pilot_symbol: Reg::data(unsigned(5)),
            in_pilot: Wire::default(),
            address: Reg::data(POSITION),
            phase: Reg::data(unsigned(16)),
            removed_phase: Reg::data(unsigned(8)),
            measuring: Reg::default(),
            sizes: several(method.branches + 1, || Wire::new(LEVEL)),
            size_sum: Reg::data(LEVEL.widened(4)),
            opening: Reg::new(unsigned(2)),
            adding: Reg::new(unsigned(2)),
            weights: Rom::new(method.estimators().into_iter().flat_map(page)),
            weight_address: Reg::data(unsigned(8)),
            branches: several(method.branches, Branch::default),
            sums: several(method.branches + 1, || Wire::new(signed(18))),
            combined: Narrow::new(8, SOFT),
            was_pilot: Reg::default(),
            signs: Const::new(PILOT_SIGNS),
            symbols: Const::count(BURST_SPAN / 4 + 1),
            antennas: Const::count(method.branches),
        }
    }
}

impl Logic for Demodulator {
    #[hdl_gen]
    fn update(&mut self) {
        if self.valid.val() {
            self.head.next = self.head.val() + 1;
        }
        self.level.next = self.size_sum.val() >> 4;
        self.sizes[0].next = 0;
        self.sums[0].next = ZERO;
        for n in 0..self.branches.len() {
            self.branches[n].polar.valid.next = self.valid.val();
            self.branches[n].polar.data.next = self.polar[n].val();
            self.branches[n].head.next = self.head.val();
            self.branches[n].address.next = self.address.val();
            self.branches[n].level.next = self.level.val();
            self.branches[n].phase.next = self.removed_phase.val();
            self.branches[n].opening.next = self.opening.val().get_bit(1);
            self.branches[n].adding.next = self.adding.val().get_bit(1);
            self.branches[n].equalising.next = self.walk.val() == Walk::Symbols;
            self.branches[n].slot.next = self.slot.val();
            self.branches[n].weight.next = self.weights.data.val();
            self.sums[n + 1].next = self.sums[n].val() + self.branches[n].sum.val();
            self.sizes[n + 1].next = self.sizes[n].val();
            if self.branches[n].size.val() > self.sizes[n].val() {
                self.sizes[n + 1].next = self.branches[n].size.val();
            }
        }

        self.in_pilot.next = self.column.val() < 4;
        self.removed_phase.next = (self.phase.val() >> 8)
            ^ ((self.in_pilot.val() && self.signs.val().get_bit(self.pilot_symbol.val()))
                .to_bits()
                << 7);
        self.measuring.next = self.walk.val() == Walk::Level
            && self.in_pilot.val()
            && (self.pilot_symbol.val() >> 2) != 2;
        if self.measuring.val() {
            self.size_sum.next = self.size_sum.val() + self.sizes[self.antennas.index()].val();
        }
        self.opening.next = (self.opening.val() << 1)
            | (self.walk.val() == Walk::Pilots && self.column.val() == 0).to_bits();
        self.adding.next = (self.adding.val() << 1)
            | (self.walk.val() == Walk::Pilots && self.in_pilot.val()).to_bits();

        // The weights are addressed one slot ahead: slot 7 fetches the next symbol's first.
        self.weights.address.next = (self.estimator.val() << 8) | self.weight_address.val();
        if self.walk.val() != Walk::Symbols {
            self.weight_address.next = (self.count.val() == self.symbols.val() + 2).to_bits();
        } else if self.slot.val() == 7 || self.slot.val() < 4 {
            self.weight_address.next = self.weight_address.val() + 1;
        } else if self.slot.val() == 4 && (self.count.val() & 3) != 3 {
            self.weight_address.next = self.weight_address.val() - 5;
        }

        self.combined.next = self.sums[self.antennas.index()].val();
        self.points.valid.next =
            self.walk.val() == Walk::Symbols && self.slot.val() == 1 && self.count.val() > 1;
        if self.slot.val() == 1 {
            self.points.data.next = self.combined.val();
            self.is_pilot.next = self.was_pilot.val();
            self.last.next = self.count.val() == self.symbols.val() + 1;
        }

        self.stepping.next = self.walk.val() != Walk::Idle
            && (self.walk.val() != Walk::Symbols || self.slot.val() == 7);
        self.slot.next = 0;
        if self.walk.val() == Walk::Symbols {
            self.slot.next = self.slot.val() + 1;
        }
        if self.stepping.val() {
            self.count.next = self.count.val() + 1;
            self.column.next = self.column.val() + 1;
            if self.column.val() == 35 {
                self.column.next = 0;
            }
            self.was_pilot.next = self.in_pilot.val();
            self.pilot_symbol.next = self.pilot_symbol.val() + self.in_pilot.val().to_bits();
            self.address.next = self.address.val() + 4;
            self.phase.next = self.phase.val() + self.offset.val();
        }
        if self.points.valid.val() && self.last.val() {
            self.walk.next = Walk::Idle;
        }
        // The first two walks go on until their last symbol has left the pipeline.
        if self.start.val() || self.stepping.val() && self.count.val() == self.symbols.val() + 2 {
            self.count.next = 0;
            self.column.next = 35;
            self.pilot_symbol.next = 0;
            self.address.next = self.position.val() - 4;
            self.phase.next = 0;
            if self.start.val() {
                self.walk.next = Walk::Level;
                self.size_sum.next = 0;
            } else if self.walk.val() == Walk::Level {
                self.walk.next = Walk::Pilots;
                // The pilots lie an eighth of a turn from the real axis.
                self.phase.next = 8192;
            } else {
                self.walk.next = Walk::Symbols;
            }
        }
    }
}
