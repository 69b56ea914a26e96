use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::*;

use super::formats::COARSE_PHASE;
use crate::format::{PILOT_LENGTH, PILOT_SYMBOLS};
use crate::method::{BINS, BURST_SPAN};

/// Addresses the phases of the last samples, which span a burst.
pub const HISTORY: Format = Format::up_to(BURST_SPAN);
/// The number of a pilot symbol.
pub const PILOT_SYMBOL: Format = Format::up_to(PILOT_SYMBOLS - 1);
/// The phase that is removed from a symbol: twice as fine as the symbol's own.
pub const REFERENCE: Format = unsigned(COARSE_PHASE.bits() + 1);
pub const ENERGY: Format = Format::up_to(Correlator::FULL_ENERGY);

/// Of each symbol's phasor.
const AMPLITUDE: usize = 7;
/// Clocks from a symbol's address to its phasor: the history's read, and the table's.
const PHASOR_LATENCY: usize = 1 + PhasorTable::LATENCY;
/// Clocks from the address of a pilot's first symbol to the pilot's sum.
const PILOT_LATENCY: usize = PHASOR_LATENCY + PILOT_LENGTH;

// The bins take turns at one adder while the next pilot is summed.
const _: () = assert!(BINS == PILOT_LENGTH);

/// One antenna's part of the pilot search: sums each pilot's phasors, and takes a 4-point DFT
/// across the five sums.
///
/// The 20 pilot symbols are addressed one a clock, round and round. The bins' energies come one a
/// clock, the first of them 25 clocks after the first symbol.
#[derive(Module)]
pub struct Correlator {
    /// In 1/16 of a turn. No symbol is read on a clock that brings one.
    pub phases: StreamIn,
    /// With a phase: the address at which to keep it.
    pub head: Input,
    /// Of the pilot symbol to read.
    pub address: Input,
    /// Which of the 20 that is.
    pub symbol: Input,
    /// The phase to remove from it, one clock later, in 1/32 of a turn.
    pub removed_phase: Input,
    /// Half the squared magnitude of a bin. A perfect match gives 9800.
    pub energy: OutputReg,
    history: Ram,
    phasors: PhasorTable,
    /// The sum of a pilot's phasors so far, and that of the last whole pilot.
    partial: Reg<Iq>,
    pilot: Reg<Iq>,
    /// The bins' sums, in a ring through one adder.
    bins: Vec<Reg<Iq>>,
    squares: Vec<Reg>,
    /// A beat is the place of `symbol` within its pilot.
    beat_mask: Const,
    /// The beat on which the phasor of a pilot's last symbol comes.
    closing_beat: Const,
    /// For each beat: the bin that is at the adder.
    bin_of_beat: Table,
    /// From this `symbol`, and up to the second, the first pilot is at the adder.
    first_pilot_start: Const,
    first_pilot_end: Const,
}

impl Correlator {
    /// Clocks from the first symbol's address to the energy of bin 0. The last pilot's sum passes
    /// through `bins`, `squares` and `energy`.
    pub const LATENCY: usize = PILOT_SYMBOLS - PILOT_LENGTH + PILOT_LATENCY + 3;
    /// The energy of a perfect match.
    pub const FULL_ENERGY: usize = (PILOT_SYMBOLS * AMPLITUDE).pow(2) / 2;
}

impl Default for Correlator {
    fn default() -> Self {
        let sum_of = |symbols: usize| Format::symmetric((symbols * AMPLITUDE) as i64);
        Self {
            phases: StreamIn::new(COARSE_PHASE),
            head: Input::new(HISTORY),
            address: Input::new(HISTORY),
            symbol: Input::new(PILOT_SYMBOL),
            removed_phase: Input::new(REFERENCE),
            energy: OutputReg::data(ENERGY),
            history: Ram::new(HISTORY.bits(), COARSE_PHASE),
            phasors: PhasorTable::new(REFERENCE.bits(), &[AMPLITUDE as f64], 0.0),
            partial: Reg::data(sum_of(PILOT_LENGTH)),
            pilot: Reg::data(sum_of(PILOT_LENGTH)),
            bins: several(BINS, || Reg::data(sum_of(PILOT_SYMBOLS))),
            squares: several(2, || Reg::data(ENERGY.widened(1))),
            beat_mask: Const::count(PILOT_LENGTH - 1),
            closing_beat: Const::count((PILOT_LATENCY - 1) % PILOT_LENGTH),
            bin_of_beat: Table::new(
                (0..BINS as i64).map(|beat| (beat - PILOT_LATENCY as i64).rem_euclid(BINS as i64)),
            ),
            first_pilot_start: Const::count(PILOT_LATENCY),
            first_pilot_end: Const::count(PILOT_LATENCY + BINS),
        }
    }
}

impl Logic for Correlator {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.write_enable.next = self.phases.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = self.phases.data.val();
        self.history.read_enable.next = !self.phases.valid.val();
        self.history.read_address.next = self.address.val();
        self.phasors.size.next = 0;
        self.phasors.angle.next = (self.history.read_data.val() << 1) - self.removed_phase.val();

        let symbol = self.symbol.val();
        let beat = symbol & self.beat_mask.val();
        let sum = self.partial.val() + self.phasors.phasor.val();
        self.partial.next = sum;
        if beat == self.closing_beat.val() {
            self.pilot.next = sum;
            self.partial.next = ZERO;
        }

        // Horner's rule: bin k turns by k quarters before each pilot is added.
        let bin = self.bin_of_beat.at(beat);
        let oldest = self.bins[0].val();
        let turned = match bin {
            0 => oldest,
            1 => J * oldest,
            2 => -oldest,
            _ => -(J * oldest),
        };
        let is_first =
            symbol >= self.first_pilot_start.val() && symbol < self.first_pilot_end.val();
        let carried = if is_first { ZERO } else { turned };
        for n in 1..self.bins.len() {
            self.bins[n - 1].next = self.bins[n].val();
        }
        self.bins[3].next = carried + self.pilot.val();

        let newest = self.bins[3].val();
        self.squares[0].next = newest.re * newest.re;
        self.squares[1].next = newest.im * newest.im;
        // The shifts keep Yosys from merging two multipliers and their adder, which it does wrongly.
        self.energy.next = (self.squares[0].val() >> 1) + (self.squares[1].val() >> 1);
    }
}
