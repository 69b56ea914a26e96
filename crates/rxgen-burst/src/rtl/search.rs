use rxgen_hdl::prelude::*;

use super::correlator::{Correlator, ENERGY, HISTORY, PILOT_SYMBOL, REFERENCE};
use super::formats::{COARSE_PHASE, FREQUENCY, STRENGTH, frequency, steps};
use crate::format::{
    PILOT_LENGTH, PILOT_SPACING, PILOT_SYMBOLS, SAMPLES_PER_SYMBOL, SYMBOL_RATE, pilot_symbols,
};
use crate::method::{BINS, BURST_SPAN, MOST_BRANCHES, Method, SEARCH_PASSES};

/// Samples from a pilot's last symbol to the next pilot's first.
const PILOT_GAP: usize = SAMPLES_PER_SYMBOL * (PILOT_SPACING - PILOT_LENGTH + 1);
/// The summed energies lose this many low bits, to become a strength.
const DROPPED_BITS: usize = 3;

/// A step is a clock of one sample's search. On this one, `total` holds the first pass's first bin.
const FIRST_BIN_STEP: usize = Correlator::LATENCY + 1;
const LAST_BIN_STEP: usize = FIRST_BIN_STEP + PILOT_SYMBOLS * (SEARCH_PASSES - 1) + BINS - 1;
/// The last bin has passed through `best_step` and the table of offsets.
const LAST_STEP: usize = LAST_BIN_STEP + 2;
/// Its largest value stands for idle.
const STEP: Format = Format::up_to(LAST_STEP + 1);

/// Pilot search: how well the last 589 samples match a burst's pilots, and at which offset.
///
/// It correlates phases alone, so a strong neighbour cannot hide a faded burst. Each of 12 passes
/// removes one offset from the 20 pilot symbols, and a DFT makes four of it. The antennas' energies
/// are added. Latency: 253 clocks. A sample that comes sooner is kept, and cuts the last search short.
#[derive(Module)]
pub struct PilotSearch {
    /// High for one clock with each sample.
    pub valid: Input<bool>,
    /// For each antenna: the matched filter's phase, in 1/16 of a turn.
    pub phases: Vec<Input>,
    /// The best offset's strength. A perfect match gives 1225 for each antenna.
    pub strengths: StreamOut,
    /// With a strength: that offset, signed, in 1/65536 of a turn for each symbol.
    pub offset: Output,
    head: Reg,
    address: Reg,
    /// Clocks since the sample.
    step: Reg,
    /// The pilot symbol that is being read.
    symbol: Reg,
    /// For each step: the phase that its pass expects of its symbol.
    references: Rom,
    correlators: Vec<Correlator>,
    /// Entry n: the energies of the first n antennas.
    sums: Vec<Wire>,
    total: Reg,
    best_step: Reg,
    /// For each step: the offset of the bin in `total`.
    offsets: Rom,
    /// In samples: from the first symbol to the last, to the next, and from one pilot to the next.
    burst_span: Const,
    symbol_stride: Const,
    pilot_gap: Const,
    last_symbol: Const,
    /// The low bits of `symbol`: its place within its pilot.
    beat_mask: Const,
    /// From this `symbol`, and up to the second, `total` holds a bin.
    bins_start: Const,
    bins_end: Const,
    first_bin_step: Const,
    last_step: Const,
    idle_step: Const,
    dropped_bits: Const,
    antennas: Const,
}

impl PilotSearch {
    /// Clocks from a sample to its strength: one to start, the steps, and the output's register.
    pub const LATENCY: usize = 1 + LAST_STEP + 1;
    /// What a perfect match gives on each antenna.
    pub const FULL_STRENGTH: usize = Correlator::FULL_ENERGY >> DROPPED_BITS;

    /// The strength that stands for this many perfect matches.
    pub fn strength(matches: f64) -> i64 {
        (matches * Self::FULL_STRENGTH as f64).round() as i64
    }

    pub fn new(method: Method) -> Self {
        let reference = |pass: usize| {
            pilot_symbols().map(move |(place, sign)| {
                let sign_turns = if sign < 0.0 { 0.5 } else { 0.0 };
                let turns = method.search_hz(pass, 0) / SYMBOL_RATE * place as f64 + sign_turns;
                // The nudge settles exact halves.
                REFERENCE.wrap((steps(REFERENCE) * turns + 1e-6).round() as i64)
            })
        };
        let offset = |step: i64| {
            let since = (step as usize).saturating_sub(FIRST_BIN_STEP);
            frequency(method.search_hz(since / PILOT_SYMBOLS, since % BINS))
        };
        let energies = Format::up_to(MOST_BRANCHES * ENERGY.max() as usize);
        Self {
            valid: Input::default(),
            phases: several(method.branches, || Input::new(COARSE_PHASE)),
            strengths: StreamOut::new(STRENGTH),
            offset: Output::new(FREQUENCY),
            head: Reg::new(HISTORY),
            address: Reg::data(HISTORY),
            step: Reg::new(STEP).reset_to(STEP.max()),
            symbol: Reg::data(PILOT_SYMBOL),
            references: Rom::new((0..SEARCH_PASSES).flat_map(reference)),
            correlators: several(method.branches, Correlator::default),
            sums: several(method.branches + 1, || Wire::new(energies)),
            total: Reg::data(STRENGTH),
            best_step: Reg::data(STEP),
            offsets: Rom::new((0..=STEP.max()).map(offset)),
            burst_span: Const::count(BURST_SPAN),
            symbol_stride: Const::count(SAMPLES_PER_SYMBOL),
            pilot_gap: Const::count(PILOT_GAP),
            last_symbol: Const::count(PILOT_SYMBOLS - 1),
            beat_mask: Const::count(PILOT_LENGTH - 1),
            bins_start: Const::count(FIRST_BIN_STEP % PILOT_SYMBOLS),
            bins_end: Const::count(FIRST_BIN_STEP % PILOT_SYMBOLS + BINS),
            first_bin_step: Const::count(FIRST_BIN_STEP),
            last_step: Const::count(LAST_STEP),
            idle_step: Const::new(STEP.max()),
            dropped_bits: Const::count(DROPPED_BITS),
            antennas: Const::count(method.branches),
        }
    }
}

impl Logic for PilotSearch {
    #[hdl_gen]
    fn update(&mut self) {
        let (step, symbol, address) = (self.step.val(), self.symbol.val(), self.address.val());
        self.references.address.next = step;
        self.sums[0].next = 0;
        for n in 0..self.correlators.len() {
            let correlator = &mut self.correlators[n];
            correlator.phases.valid.next = self.valid.val();
            correlator.phases.data.next = self.phases[n].val();
            correlator.head.next = self.head.val();
            correlator.address.next = address;
            correlator.symbol.next = symbol;
            correlator.removed_phase.next = self.references.data.val();
            self.sums[n + 1].next = self.sums[n].val() + correlator.energy.val();
        }
        self.total.next = self.sums[self.antennas.index()].val() >> self.dropped_bits.val();

        // Walk through the pilot symbols, once for each pass.
        if step != self.idle_step.val() {
            self.step.next = step + 1;
        }
        self.symbol.next = symbol + 1;
        self.address.next = address + self.symbol_stride.val();
        if symbol == self.last_symbol.val() {
            self.symbol.next = 0;
            self.address.next = address - self.burst_span.val();
        } else if (symbol & self.beat_mask.val()) == self.beat_mask.val() {
            self.address.next = address + self.pilot_gap.val();
        }

        // Keep the strongest bin. The later wins a tie.
        let is_searching = step >= self.first_bin_step.val() && step < self.last_step.val();
        let is_bin = symbol >= self.bins_start.val() && symbol < self.bins_end.val();
        if is_searching && is_bin && self.total.val() >= self.strengths.data.val() {
            self.strengths.data.next = self.total.val();
            self.best_step.next = step;
        }
        self.offsets.address.next = self.best_step.val();
        self.offset.next = self.offsets.data.val();
        self.strengths.valid.next = step == self.last_step.val();

        if self.valid.val() {
            self.head.next = self.head.val() + 1;
            self.address.next = self.head.val() - self.burst_span.val();
            self.step.next = 0;
            self.symbol.next = 0;
            self.strengths.data.next = 0;
        }
    }
}
