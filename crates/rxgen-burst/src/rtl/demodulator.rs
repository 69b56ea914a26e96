use rxgen_hdl::prelude::*;

use super::branch::{Branch, SLOT, SLOTS, SUM, WEIGHT_FRACTION_BITS};
use super::formats::{ESTIMATOR, FREQUENCY, LEVEL, PHASE, POLAR, POSITION, SOFT};
use crate::estimator::{Estimator, SYMBOLS_PER_ESTIMATE};
use crate::format::{
    PILOT_LENGTH, PILOT_SIGNS, PILOT_SPACING, PILOT_SYMBOLS, PILOTS, SAMPLES_PER_SYMBOL, SYMBOLS,
};
use crate::method::{FILTER_REACH, Method};

/// The last `count` of the first two walks, at which their last symbol has left the pipeline.
const LAST_COUNT: usize = SYMBOLS + Branch::PHASOR_LATENCY;
/// The level is the mean over all pilots but the middle one, whose symbols number a power of two.
const LEVEL_SHIFT: usize = (PILOT_SYMBOLS - PILOT_LENGTH).ilog2() as usize;
/// Addresses one estimator's page of the table: each pilot's weight in each estimate.
const WEIGHT_ADDRESS: Format = Format::up_to(PILOTS * SYMBOLS.div_ceil(SYMBOLS_PER_ESTIMATE));
/// The carrier's phase, which turns by a [`FREQUENCY`] for each symbol.
const CARRIER: Format = unsigned(FREQUENCY.bits());
/// The branches' sum loses this many bits. At the pilots' level, that leaves soft bits of `USUAL_SOFT`.
const DROPPED_BITS: usize = 8;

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
/// symbols, which come 8 clocks apart. Latency: 1,497 clocks from `start` to the last symbol, during
/// which the candidate must hold still.
#[derive(Module)]
pub struct Demodulator {
    /// High for one clock with each filtered sample.
    pub valid: Input<bool>,
    /// For each antenna: the sample's level in the high byte, and its phase in the low one.
    pub polar: Vec<Input>,
    /// High for one clock: starts on the candidate in the three values below.
    pub start: Input<bool>,
    /// The sample of the first symbol.
    pub position: Input,
    /// In 1/65536 of a turn for each symbol.
    pub offset: Input,
    /// Which of the channel estimators.
    pub estimator: Input,
    /// As soft bits, with the pilots' signs removed.
    pub points: StreamOut<Iq>,
    /// With a point: it belongs to a pilot, or it is the burst's last.
    pub is_pilot: OutputReg<bool>,
    pub last: OutputReg<bool>,
    /// With the points: the mean level of the outer pilots, each on its strongest antenna.
    pub level: Output,
    head: Reg,
    walk: Reg<Walk>,
    slot: Reg,
    /// One more than the symbol being read, so that the channel can run a symbol ahead.
    count: Reg,
    /// That symbol's distance from the start of a pilot, and the pilot symbols before it.
    column: Reg,
    pilot_symbol: Reg,
    address: Reg,
    carrier: Reg,
    /// The carrier's phase, and half a turn for a negative pilot symbol.
    removed_phase: Reg,
    /// The symbol that comes out of the memories counts for the level.
    measuring: Reg<bool>,
    /// Entry n: its highest level on the first n antennas.
    highest: Vec<Wire>,
    level_sum: Reg,
    /// Bit n: the symbol that was read n + 1 clocks ago starts, or adds to, a pilot's sum.
    opening: Reg,
    adding: Reg,
    weights: Rom,
    weight_address: Reg,
    branches: Vec<Branch>,
    /// Entry n: the sum of the first n branches.
    sums: Vec<Wire<Iq>>,
    combined: Narrow<Iq>,
    /// Of the symbol whose sum is on its way.
    was_pilot: Reg<bool>,
    /// Bit n: pilot symbol n is negative.
    signs: Const,
    pilots: Const,
    pilot_length: Const,
    pilot_length_bits: Const,
    middle_pilot: Const,
    last_column: Const,
    /// Samples from one symbol to the next.
    symbol_stride: Const,
    /// The `count` at which the last point is taken, and that at which the first two walks end.
    last_point_count: Const,
    last_count: Const,
    /// The slot in which the branches give their sums, and the one that ends a symbol.
    sum_slot: Const,
    last_slot: Const,
    /// The bit of `opening` and `adding` that goes with the branches' phasors.
    phasor_stage: Const,
    /// The low bits of `count`: its place among the symbols that share an estimate.
    estimate_mask: Const,
    page_bits: Const,
    level_shift: Const,
    /// The low bits of `carrier` that are not removed.
    fine_phase_bits: Const,
    /// In the unit of `removed_phase`, and in that of `carrier`.
    half_turn: Const,
    eighth_turn: Const,
    antennas: Const,
}

impl Demodulator {
    /// Clocks from `start` to the last point: one to start, two walks at a clock a symbol, one at a
    /// symbol's slots, and the output's register.
    pub const LATENCY: usize = 1 + 2 * (LAST_COUNT + 1) + SLOTS * SYMBOLS + Branch::LATENCY + 1;

    pub fn new(method: Method) -> Self {
        let page = |&estimator: &Estimator| {
            (0..=WEIGHT_ADDRESS.max() as usize).map(move |n| {
                let place = (n / PILOTS * SYMBOLS_PER_ESTIMATE).min(SYMBOLS - 1);
                let weight = estimator.weight(place, n % PILOTS);
                (f64::from(1 << WEIGHT_FRACTION_BITS) * weight).round() as i64
            })
        };
        Self {
            valid: Input::default(),
            polar: several(method.branches, || Input::new(POLAR)),
            start: Input::default(),
            position: Input::new(POSITION),
            offset: Input::new(FREQUENCY),
            estimator: Input::new(ESTIMATOR),
            points: StreamOut::new(SOFT),
            is_pilot: OutputReg::default(),
            last: OutputReg::default(),
            level: Output::new(LEVEL),
            head: Reg::new(POSITION).reset_to(-(FILTER_REACH as i64)),
            walk: Reg::default(),
            slot: Reg::data(SLOT),
            count: Reg::data(Format::up_to(LAST_COUNT)),
            column: Reg::data(Format::up_to(PILOT_SPACING - 1)),
            pilot_symbol: Reg::data(Format::up_to(PILOT_SYMBOLS)),
            address: Reg::data(POSITION),
            carrier: Reg::data(CARRIER),
            removed_phase: Reg::data(PHASE),
            measuring: Reg::default(),
            highest: several(method.branches + 1, || Wire::new(LEVEL)),
            level_sum: Reg::data(LEVEL.widened(LEVEL_SHIFT)),
            opening: Reg::new(unsigned(Branch::PHASOR_LATENCY)),
            adding: Reg::new(unsigned(Branch::PHASOR_LATENCY)),
            weights: Rom::new(method.estimators().iter().flat_map(page)),
            weight_address: Reg::data(WEIGHT_ADDRESS),
            branches: several(method.branches, Branch::default),
            sums: several(method.branches + 1, || Wire::new(SUM.widened(1))),
            combined: Narrow::new(DROPPED_BITS, SOFT),
            was_pilot: Reg::default(),
            signs: Const::hex(PILOT_SIGNS),
            pilots: Const::count(PILOTS),
            pilot_length: Const::count(PILOT_LENGTH),
            pilot_length_bits: Const::count(PILOT_LENGTH.ilog2() as usize),
            middle_pilot: Const::count(PILOTS / 2),
            last_column: Const::count(PILOT_SPACING - 1),
            symbol_stride: Const::count(SAMPLES_PER_SYMBOL),
            last_point_count: Const::count(SYMBOLS + 1),
            last_count: Const::count(LAST_COUNT),
            sum_slot: Const::count(Branch::LATENCY % SLOTS),
            last_slot: Const::count(SLOTS - 1),
            phasor_stage: Const::count(Branch::PHASOR_LATENCY - 1),
            estimate_mask: Const::count(SYMBOLS_PER_ESTIMATE - 1),
            page_bits: Const::count(WEIGHT_ADDRESS.bits()),
            level_shift: Const::count(LEVEL_SHIFT),
            fine_phase_bits: Const::count(CARRIER.bits() - PHASE.bits()),
            half_turn: Const::hex((PHASE.max() + 1) / 2),
            eighth_turn: Const::hex((CARRIER.max() + 1) / 8),
            antennas: Const::count(method.branches),
        }
    }
}

impl Logic for Demodulator {
    #[hdl_gen]
    fn update(&mut self) {
        let (count, slot, column) = (self.count.val(), self.slot.val(), self.column.val());
        let in_pilot = column < self.pilot_length.val();
        let summing = self.walk.val() == Walk::Pilots;
        let equalising = self.walk.val() == Walk::Symbols;

        // The branches, which all work in step.
        if self.valid.val() {
            self.head.next = self.head.val() + 1;
        }
        self.level.next = self.level_sum.val() >> self.level_shift.val();
        self.highest[0].next = 0;
        self.sums[0].next = ZERO;
        for n in 0..self.branches.len() {
            let branch = &mut self.branches[n];
            branch.polar.valid.next = self.valid.val();
            branch.polar.data.next = self.polar[n].val();
            branch.head.next = self.head.val();
            branch.address.next = self.address.val();
            branch.level.next = self.level.val();
            branch.phase.next = self.removed_phase.val();
            branch.opening.next = self.opening.val().get_bit(self.phasor_stage.val());
            branch.adding.next = self.adding.val().get_bit(self.phasor_stage.val());
            branch.equalising.next = equalising;
            branch.slot.next = slot;
            branch.weight.next = self.weights.data.val();
            self.sums[n + 1].next = self.sums[n].val() + branch.sum.val();
            let (own, others) = (branch.symbol_level.val(), self.highest[n].val());
            self.highest[n + 1].next = if own > others { own } else { others };
        }
        let is_negative = in_pilot && self.signs.val().get_bit(self.pilot_symbol.val());
        let sign_phase = if is_negative { self.half_turn.val() } else { 0 };
        self.removed_phase.next = (self.carrier.val() >> self.fine_phase_bits.val()) ^ sign_phase;

        // The first walk measures the level, and the second sums each pilot.
        let pilot = self.pilot_symbol.val() >> self.pilot_length_bits.val();
        self.measuring.next =
            self.walk.val() == Walk::Level && in_pilot && pilot != self.middle_pilot.val();
        if self.measuring.val() {
            self.level_sum.next = self.level_sum.val() + self.highest[self.antennas.index()].val();
        }
        self.opening.next = (self.opening.val() << 1) | (summing && column == 0).to_bits();
        self.adding.next = (self.adding.val() << 1) | (summing && in_pilot).to_bits();

        // The third weighs the pilots. Each weight is addressed a slot ahead, so the first of all is
        // fetched as the second walk ends. Symbols that share an estimate read its weights again.
        let (weight_address, last_pilot) = (self.weight_address.val(), self.pilots.val() - 1);
        let ends_estimate = (count & self.estimate_mask.val()) == self.estimate_mask.val();
        let ends_walk = count == self.last_count.val();
        self.weights.address.next = (self.estimator.val() << self.page_bits.val()) | weight_address;
        if !equalising {
            self.weight_address.next = ends_walk.to_bits();
        } else if slot == self.last_slot.val() || slot < last_pilot {
            self.weight_address.next = weight_address + 1;
        } else if slot == last_pilot && !ends_estimate {
            self.weight_address.next = weight_address - self.pilots.val();
        }

        // It gives each symbol one count after reading it.
        self.combined.next = self.sums[self.antennas.index()].val();
        self.points.valid.next = equalising && slot == self.sum_slot.val() && count > 1;
        if slot == self.sum_slot.val() {
            self.points.data.next = self.combined.val();
            self.is_pilot.next = self.was_pilot.val();
            self.last.next = count == self.last_point_count.val();
        }

        // On to the next symbol, and the next walk.
        let stepping =
            self.walk.val() != Walk::Idle && (!equalising || slot == self.last_slot.val());
        self.slot.next = if equalising { slot + 1 } else { 0 };
        if stepping {
            self.count.next = count + 1;
            self.column.next = if column == self.last_column.val() { 0 } else { column + 1 };
            self.was_pilot.next = in_pilot;
            self.pilot_symbol.next = self.pilot_symbol.val() + in_pilot.to_bits();
            self.address.next = self.address.val() + self.symbol_stride.val();
            self.carrier.next = self.carrier.val() + self.offset.val();
        }
        if self.points.valid.val() && self.last.val() {
            self.walk.next = Walk::Idle;
        }
        if self.start.val() || stepping && ends_walk {
            self.count.next = 0;
            self.column.next = self.last_column.val();
            self.pilot_symbol.next = 0;
            self.address.next = self.position.val() - self.symbol_stride.val();
            self.carrier.next = 0;
            if self.start.val() {
                self.walk.next = Walk::Level;
                self.level_sum.next = 0;
            } else if self.walk.val() == Walk::Level {
                self.walk.next = Walk::Pilots;
                // The pilots lie an eighth of a turn from the real axis.
                self.carrier.next = self.eighth_turn.val();
            } else {
                self.walk.next = Walk::Symbols;
            }
        }
    }
}
