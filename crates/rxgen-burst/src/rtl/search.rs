use rxgen_hdl::prelude::*;

use super::correlator::{Correlator, pilot_symbol};
use super::formats::{COARSE_PHASE, FREQUENCY, STRENGTH, frequency, strength};
use super::lane::Lane;
use super::timing::clocks_per_sample;
use crate::format::SAMPLES_PER_SYMBOL;
use crate::method::Method;

/// How the passes are shared out. A step is a clock of one sample's search.
#[derive(Clone, Copy)]
struct Schedule {
    lanes: usize,
    /// The passes of each lane.
    rounds: usize,
    /// The lanes have their first bin on this step, and their last just before the second.
    first_bin_step: usize,
    bins_end: usize,
    /// The best bin has passed through all lanes, and the table of offsets.
    last_step: usize,
}

impl Schedule {
    /// With the fewest lanes that finish in a sample's clocks.
    fn of(method: Method) -> Self {
        let (passes, clocks) = (method.search_passes(), clocks_per_sample(method));
        let first_bin_step = Correlator::latency(method.shape) + 1;
        let with = |rounds: usize| {
            let lanes = passes.div_ceil(rounds);
            let bins_end =
                first_bin_step + method.shape.known_symbols() * (rounds - 1) + method.bins();
            Self { lanes, rounds, first_bin_step, bins_end, last_step: bins_end + lanes }
        };
        let mut schedules = (1..=passes).map(|lanes| with(passes.div_ceil(lanes)));
        schedules.find(|each| each.latency() <= clocks).expect("a lane for each pass is in time")
    }

    /// One clock to start, the steps, and the output's register.
    fn latency(self) -> usize {
        1 + self.last_step + 1
    }
}

/// Pilot search: how well the last samples match a burst's pilots, and at which offset.
///
/// It correlates phases alone, so a strong neighbour cannot hide a faded burst. Each pass removes one
/// offset from the pilot symbols, and a DFT makes up to four of it. The antennas' energies are added.
/// The passes are shared among as many lanes as a sample's clocks require.
///
/// Latency: at most the receiver's clocks for a sample, and 253 clocks with the default settings. A
/// sample that comes sooner is kept, and cuts the last search short.
#[derive(Module)]
pub struct PilotSearch {
    /// High for one clock with each sample.
    pub valid: Input<bool>,
    /// For each antenna: the matched filter's phase, in 1/16 of a turn.
    pub phases: Vec<Input>,
    /// The best offset's strength, once for each sample.
    pub strengths: StreamThrough,
    /// With a strength: that offset, signed, in 1/65536 of a turn for each symbol.
    pub offset: Output,
    /// For each antenna: the phases of the last samples, which span a burst.
    histories: Vec<Ram>,
    head: Reg,
    address: Reg,
    /// Clocks since the sample.
    step: Reg,
    /// The pilot symbol that is being read.
    symbol: Reg,
    /// The bins that each lane has had.
    bin: Reg,
    finished: Reg<bool>,
    lanes: Vec<Lane>,
    /// For each bin: its offset.
    offsets: Rom,
    /// In samples: from the first symbol to the last, to the next, and from one pilot to the next.
    burst_span: Const,
    symbol_stride: Const,
    pilot_gap: Const,
    last_symbol: Const,
    /// The low bits of `symbol`: its place within its pilot.
    beat_mask: Const,
    /// From this `symbol`, and up to the second, the lanes have a bin.
    bins_start: Const,
    bins_end: Const,
    /// They do from this `step`, and up to the second.
    first_bin_step: Const,
    bin_steps_end: Const,
    last_step: Const,
    idle_step: Const,
    bins_per_lane: Const,
    last_lane: Const,
}

impl PilotSearch {
    /// Clocks from a sample to its strength.
    pub fn latency(method: Method) -> usize {
        Schedule::of(method).latency()
    }

    pub fn new(method: Method) -> Self {
        let (shape, bins, known) = (method.shape, method.bins(), method.shape.known_symbols());
        let Schedule { lanes, rounds, first_bin_step, bins_end, last_step } = Schedule::of(method);
        let offset = |bin: usize| {
            let pass = (bin / bins).min(method.search_passes() - 1);
            frequency(method, method.search_hz(pass, bin % bins))
        };
        let offsets = Rom::new((0..lanes * rounds * bins).map(offset));
        let lane =
            |n: usize| Lane::new(method, n * rounds..(n + 1) * rounds, offsets.address.format());
        // The largest step stands for idle.
        let (history, step) = (Format::up_to(shape.span()), Format::up_to(last_step + 1));
        let pilot_gap = SAMPLES_PER_SYMBOL * (shape.pilot_spacing() - shape.pilot_length + 1);
        let meaning = format!("A perfect match gives {} for each antenna.", strength(shape, 1.0));
        Self {
            valid: Input::default(),
            phases: several(method.branches, || Input::new(COARSE_PHASE)),
            strengths: StreamThrough {
                valid: Output::default(),
                data: Output::new(STRENGTH).described(meaning),
            },
            offset: Output::new(FREQUENCY),
            histories: several(method.branches, || Ram::new(history.bits(), COARSE_PHASE)),
            head: Reg::new(history),
            address: Reg::data(history),
            step: Reg::new(step).reset_to(step.max()),
            symbol: Reg::data(pilot_symbol(shape)),
            bin: Reg::data(Format::up_to(rounds * bins - 1)),
            finished: Reg::default(),
            lanes: (0..lanes).map(lane).collect(),
            offsets,
            burst_span: Const::count(shape.span()),
            symbol_stride: Const::count(SAMPLES_PER_SYMBOL),
            pilot_gap: Const::count(pilot_gap),
            last_symbol: Const::count(known - 1),
            beat_mask: Const::count(shape.pilot_length - 1),
            bins_start: Const::count(first_bin_step % known),
            bins_end: Const::count(first_bin_step % known + bins),
            first_bin_step: Const::count(first_bin_step),
            bin_steps_end: Const::count(bins_end),
            last_step: Const::count(last_step),
            idle_step: Const::new(step.max()),
            bins_per_lane: Const::count(rounds * bins),
            last_lane: Const::count(lanes - 1),
        }
    }
}

impl Logic for PilotSearch {
    #[hdl_gen]
    fn update(&mut self) {
        let (step, symbol, address) = (self.step.val(), self.symbol.val(), self.address.val());
        for n in 0..self.histories.len() {
            let history = &mut self.histories[n];
            history.write_enable.next = self.valid.val();
            history.write_address.next = self.head.val();
            history.write_data.next = self.phases[n].val();
            history.read_enable.next = !self.valid.val();
            history.read_address.next = address;
        }

        // Walk through the pilot symbols, once for each of a lane's passes.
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

        // The lanes keep the strongest bin, and hand it on to the last.
        let is_searching = step >= self.first_bin_step.val() && step < self.bin_steps_end.val();
        let has_bin =
            is_searching && symbol >= self.bins_start.val() && symbol < self.bins_end.val();
        self.bin.next = self.bin.val() + has_bin.to_bits();
        for n in 0..self.lanes.len() {
            let lane = &mut self.lanes[n];
            lane.clear.next = self.valid.val();
            lane.step.next = step;
            lane.symbol.next = symbol;
            lane.has_bin.next = has_bin;
            lane.bin.next = self.bin.val() + self.bins_per_lane.val() * n as i64;
            for antenna in 0..self.histories.len() {
                lane.phases[antenna].next = self.histories[antenna].read_data.val();
            }
        }
        self.lanes[0].rival_strength.next = 0;
        self.lanes[0].rival_bin.next = 0;
        for n in 1..self.lanes.len() {
            self.lanes[n].rival_strength.next = self.lanes[n - 1].best_strength.val();
            self.lanes[n].rival_bin.next = self.lanes[n - 1].best_bin.val();
        }
        let last_lane = &self.lanes[self.last_lane.index()];
        self.offsets.address.next = last_lane.best_bin.val();
        self.offset.next = self.offsets.data.val();
        self.finished.next = step == self.last_step.val();
        self.strengths.valid.next = self.finished.val();
        self.strengths.data.next = last_lane.best_strength.val();

        if self.valid.val() {
            self.head.next = self.head.val() + 1;
            self.address.next = self.head.val() - self.burst_span.val();
            self.step.next = 0;
            self.symbol.next = 0;
            self.bin.next = 0;
        }
    }
}
