use rxgen_hdl::prelude::*;

use super::branch::{Branch, WEIGHT_FRACTION_BITS};
use super::formats::{ESTIMATOR, FREQUENCY, LEVEL, PHASE, POLAR, SOFT, position};
use super::layout::Layout;
use super::taps::Taps;
use crate::estimator::{Estimator, symbols_per_estimate};
use crate::format::{SAMPLES_PER_SYMBOL, Shape};
use crate::method::{FILTER_REACH, Method};

/// The carrier's phase, which turns by a [`FREQUENCY`] for each symbol.
const CARRIER: Format = unsigned(FREQUENCY.bits());
/// The branches' sum loses this many bits, and those of a pilot's length. At the burst's level, that
/// leaves soft bits of `USUAL_SOFT`.
const DROPPED_BITS: usize = 6;
/// A symbol's point comes this many rounds after that in which it is read.
const ROUNDS_LATE: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Walk {
    Idle,
    Pilots,
    Symbols,
}

/// Stores the antennas' samples, and turns one candidate for a burst into combined symbols.
///
/// It walks through the burst twice: at a clock a symbol for the channel at each pilot, and at a round
/// of 8 to 12 clocks for the symbols. Latency: 1,346 clocks from `start` to the last symbol of the usual
/// burst, during which the candidate must hold still.
#[derive(Module)]
pub struct Demodulator {
    /// High for one clock with each filtered sample.
    pub valid: Input<bool>,
    /// For each antenna: the sample's level in the high byte, and its phase in the low one.
    pub polar: Vec<Input>,
    /// Between candidates: reads the memories at `probe_address`.
    pub probing: Input<bool>,
    /// The sample to read.
    pub probe_address: Input,
    /// One clock later: its level on each antenna, in eighths of an octave.
    pub probed_levels: Vec<Output>,
    /// High for one clock: starts on the candidate in the four values below.
    pub start: Input<bool>,
    /// The sample of the first symbol.
    pub position: Input,
    /// In 1/65536 of a turn for each symbol.
    pub offset: Input,
    /// Which of the channel estimators.
    pub estimator: Input,
    /// The burst's level, in eighths of an octave.
    pub level: Input,
    /// As soft bits, with the pilots' signs removed.
    pub points: StreamOut<Iq>,
    /// With a point: it belongs to a pilot.
    pub is_pilot: OutputReg<bool>,
    /// With a point: it is the burst's last.
    pub last: OutputReg<bool>,
    head: Reg,
    walk: Reg<Walk>,
    slot: Reg,
    /// The symbol that is being read, its sample, and the carrier's phase there.
    count: Reg,
    address: Reg,
    carrier: Reg,
    layout: Layout,
    taps: Taps,
    /// Bit n: the symbol that was read n + 1 clocks ago starts, or adds to, a pilot's sum.
    opening: Reg,
    adding: Reg,
    weights: Rom,
    weight_address: Reg,
    branches: Vec<Branch>,
    /// Entry n: the sum of the first n branches.
    sums: Vec<Wire<Iq>>,
    combined: Narrow<Iq>,
    /// Bit n: the symbol n + 1 before that being read belongs to a pilot.
    were_pilots: Reg,
    weighing_slots: Const,
    /// Samples from one symbol to the next.
    symbol_stride: Const,
    /// The `count` at which the first point is taken and the last, and that at which the first walk ends.
    first_point_count: Const,
    last_point_count: Const,
    last_count: Const,
    /// The slot in which the branches give their sums, and the one that ends a round.
    sum_slot: Const,
    last_slot: Const,
    /// The bit of `opening` and `adding` that goes with the branches' phasors.
    phasor_stage: Const,
    /// The low bits of `count`: its place among the symbols that share an estimate.
    estimate_mask: Const,
    page_bits: Const,
    /// The low bits of `carrier` that are not removed.
    fine_phase_bits: Const,
    /// In the unit of a phase, and in that of `carrier`.
    half_turn: Const,
    eighth_turn: Const,
    antennas: Const,
}

impl Demodulator {
    /// The first walk ends when its last symbol has left the pipeline.
    fn last_count(shape: Shape) -> usize {
        shape.symbols() + Branch::PHASOR_LATENCY
    }

    /// Clocks from `start` to the last point: one to start, the walks, and the output's register.
    pub fn latency(shape: Shape) -> usize {
        let rounds = shape.symbols() - 1 + ROUNDS_LATE;
        1 + (Self::last_count(shape) + 1) + Branch::slots(shape) * rounds + Branch::SUM_SLOT + 1
    }

    pub fn new(method: Method) -> Self {
        let (shape, position, antennas) = (method.shape, position(method), method.branches);
        let (slots, weighing) = (Branch::slots(shape), Branch::weighing_slots(shape));
        // Each estimator has a page of the table, with the weights of each of its estimates.
        let sharing = symbols_per_estimate(shape);
        let in_page = Format::up_to(weighing * shape.symbols().div_ceil(sharing) - 1);
        let page = |&estimator: &Estimator| {
            (0..=in_page.max() as usize).map(move |n| {
                let (place, pilot) =
                    ((n / weighing * sharing).min(shape.symbols() - 1), n % weighing);
                let weight =
                    if pilot < shape.pilots { estimator.weight(shape, place, pilot) } else { 0.0 };
                (f64::from(1 << WEIGHT_FRACTION_BITS) * weight).round() as i64
            })
        };
        let branches = several(antennas, || Branch::new(method));
        let sum = branches[0].sum.format().widened(antennas - 1);
        Self {
            valid: Input::default(),
            polar: several(antennas, || Input::new(POLAR)),
            probing: Input::default(),
            probe_address: Input::new(position),
            probed_levels: several(antennas, || Output::new(LEVEL)),
            start: Input::default(),
            position: Input::new(position),
            offset: Input::new(FREQUENCY),
            estimator: Input::new(ESTIMATOR),
            level: Input::new(LEVEL),
            points: StreamOut::new(SOFT),
            is_pilot: OutputReg::default(),
            last: OutputReg::default(),
            head: Reg::new(position).reset_to(-(FILTER_REACH as i64)),
            walk: Reg::default(),
            slot: Reg::data(Format::up_to(slots - 1)),
            count: Reg::data(Format::up_to(Self::last_count(shape))),
            address: Reg::data(position),
            carrier: Reg::data(CARRIER),
            layout: Layout::new(shape),
            taps: Taps::new(slots),
            opening: Reg::new(unsigned(Branch::PHASOR_LATENCY)),
            adding: Reg::new(unsigned(Branch::PHASOR_LATENCY)),
            weights: Rom::new(method.estimators().iter().flat_map(page)),
            weight_address: Reg::data(in_page),
            branches,
            sums: several(antennas + 1, || Wire::new(sum)),
            combined: Narrow::new(DROPPED_BITS + shape.pilot_length.ilog2() as usize, SOFT),
            were_pilots: Reg::data(unsigned(ROUNDS_LATE)),
            weighing_slots: Const::count(weighing),
            symbol_stride: Const::count(SAMPLES_PER_SYMBOL),
            first_point_count: Const::count(ROUNDS_LATE),
            last_point_count: Const::count(shape.symbols() - 1 + ROUNDS_LATE),
            last_count: Const::count(Self::last_count(shape)),
            sum_slot: Const::count(Branch::SUM_SLOT),
            last_slot: Const::count(slots - 1),
            phasor_stage: Const::count(Branch::PHASOR_LATENCY - 1),
            estimate_mask: Const::count(sharing - 1),
            page_bits: Const::count(in_page.bits()),
            fine_phase_bits: Const::count(CARRIER.bits() - PHASE.bits()),
            half_turn: Const::hex((PHASE.max() + 1) / 2),
            eighth_turn: Const::hex((CARRIER.max() + 1) / 8),
            antennas: Const::count(antennas),
        }
    }
}

impl Logic for Demodulator {
    #[hdl_gen]
    fn update(&mut self) {
        let (count, slot, in_pilot) =
            (self.count.val(), self.slot.val(), self.layout.in_pilot.val());
        let summing = self.walk.val() == Walk::Pilots;
        let equalising = self.walk.val() == Walk::Symbols;

        // Each slot reads one tap of the second filter. The first walk stays on the middle one.
        let sign_phase = if self.layout.is_negative.val() { self.half_turn.val() } else { 0 };
        self.taps.slot.next = slot;
        self.taps.offset.next = self.offset.val();
        self.taps.burst_level.next = self.level.val();
        self.taps.symbol_phase.next =
            (self.carrier.val() >> self.fine_phase_bits.val()) ^ sign_phase;
        let tap_address = self.address.val() + self.taps.distance.val();
        let address = if self.probing.val() { self.probe_address.val() } else { tap_address };

        // The branches, which all work in step.
        if self.valid.val() {
            self.head.next = self.head.val() + 1;
        }
        self.sums[0].next = ZERO;
        for n in 0..self.branches.len() {
            let branch = &mut self.branches[n];
            branch.polar.valid.next = self.valid.val();
            branch.polar.data.next = self.polar[n].val();
            branch.head.next = self.head.val();
            branch.address.next = address;
            branch.level.next = self.taps.level.val();
            branch.phase.next = self.taps.phase.val();
            branch.opening.next = self.opening.val().get_bit(self.phasor_stage.val());
            branch.adding.next = self.adding.val().get_bit(self.phasor_stage.val());
            branch.equalising.next = equalising;
            branch.slot.next = slot;
            branch.weight.next = self.weights.data.val();
            self.sums[n + 1].next = self.sums[n].val() + branch.sum.val();
            self.probed_levels[n].next = branch.sample_level.val();
        }

        // The first walk sums each pilot.
        let opens_pilot = summing && self.layout.opens_pilot.val();
        self.opening.next = (self.opening.val() << 1) | opens_pilot.to_bits();
        self.adding.next = (self.adding.val() << 1) | (summing && in_pilot).to_bits();

        // The second weighs the pilots. Each weight is addressed a slot ahead, so the first of all is
        // fetched as the first walk ends. Symbols that share an estimate read its weights again.
        let (weight_address, last_weight) =
            (self.weight_address.val(), self.weighing_slots.val() - 1);
        let ends_estimate = (count & self.estimate_mask.val()) == self.estimate_mask.val();
        let ends_pilots = summing && count == self.last_count.val();
        self.weights.address.next = (self.estimator.val() << self.page_bits.val()) | weight_address;
        if !equalising {
            self.weight_address.next = ends_pilots.to_bits();
        } else if slot == self.last_slot.val() || slot < last_weight {
            self.weight_address.next = weight_address + 1;
        } else if slot == last_weight && !ends_estimate {
            self.weight_address.next = weight_address - self.weighing_slots.val();
        }

        // It gives each symbol two counts after reading it.
        let has_sum = equalising && slot == self.sum_slot.val();
        self.combined.next = self.sums[self.antennas.index()].val();
        self.points.valid.next = has_sum && count >= self.first_point_count.val();
        if has_sum {
            self.points.data.next = self.combined.val();
            self.is_pilot.next = self.were_pilots.val().get_bit(self.first_point_count.val() - 1);
            self.last.next = count == self.last_point_count.val();
        }

        // On to the next symbol, and the next walk.
        let stepping = summing || equalising && slot == self.last_slot.val();
        let restarting = self.start.val() || ends_pilots;
        self.layout.advance.next = stepping;
        self.layout.restart.next = restarting;
        self.slot.next = if equalising && !stepping { slot + 1 } else { 0 };
        if stepping {
            self.count.next = count + 1;
            self.were_pilots.next = (self.were_pilots.val() << 1) | in_pilot.to_bits();
            self.address.next = self.address.val() + self.symbol_stride.val();
            self.carrier.next = self.carrier.val() + self.offset.val();
        }
        if self.points.valid.val() && self.last.val() {
            self.walk.next = Walk::Idle;
        }
        if restarting {
            self.count.next = 0;
            self.address.next = self.position.val();
            // The pilots lie an eighth of a turn from the real axis.
            self.carrier.next = if self.start.val() { self.eighth_turn.val() } else { 0 };
            self.walk.next = if self.start.val() { Walk::Pilots } else { Walk::Symbols };
        }
    }
}
