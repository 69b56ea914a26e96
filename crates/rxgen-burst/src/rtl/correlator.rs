use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::*;

use super::formats::COARSE_PHASE;
use crate::format::Shape;
use crate::method::Method;

/// The phase that is removed from a symbol: twice as fine as the symbol's own.
pub const REFERENCE: Format = unsigned(COARSE_PHASE.bits() + 1);

/// Of each symbol's phasor.
const AMPLITUDE: usize = 7;
/// Clocks from a symbol's address to its phasor: the history's read, and the table's.
const PHASOR_LATENCY: usize = 1 + PhasorTable::LATENCY;

/// The number of a pilot symbol.
pub fn pilot_symbol(shape: Shape) -> Format {
    Format::up_to(shape.known_symbols() - 1)
}

/// One antenna's part of a pass of the search: sums each pilot's phasors, and takes a DFT of 4 points
/// across the sums, or of 2 for pilots of two symbols.
///
/// The pilot symbols are addressed one a clock, round and round, and the bins' energies come one a
/// clock. Latency: 5 clocks more than there are pilot symbols, from the first one's address to the
/// first bin.
#[derive(Module)]
pub struct Correlator {
    /// Which pilot symbol is being addressed.
    pub symbol: Input,
    /// One clock later: its phase, in 1/16 of a turn.
    pub phase: Input,
    /// With the phase: that to remove from it, in 1/32 of a turn.
    pub removed_phase: Input,
    /// Half the squared magnitude of a bin. Each phasor has the amplitude 7.
    pub energy: OutputReg,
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
    /// For each beat: a bin is at the adder, and the quarters by which it turns.
    has_bin: Table<bool>,
    quarters: Table,
    last_bin: Const,
    /// From this `symbol`, and up to the second, the first pilot is at the adder.
    first_pilot_start: Const,
    first_pilot_end: Const,
}

impl Correlator {
    /// Clocks from the first symbol's address to the energy of bin 0. The last pilot's sum passes
    /// through `bins`, `squares` and `energy`.
    pub fn latency(shape: Shape) -> usize {
        shape.known_symbols() + PHASOR_LATENCY + 3
    }

    /// The energy of a perfect match.
    pub fn full_energy(shape: Shape) -> usize {
        (shape.known_symbols() * AMPLITUDE).pow(2) / 2
    }

    pub fn new(method: Method) -> Self {
        let (shape, bins, length) = (method.shape, method.bins(), method.shape.pilot_length);
        let sum_of = |symbols: usize| Format::symmetric((symbols * AMPLITUDE) as i64);
        // Rounding lengthens some phasors, which adds under an eighth to the energy.
        let full = Self::full_energy(shape);
        let bin_of_beat = (0..length).map(|beat| (beat + length - PHASOR_LATENCY) % length);
        Self {
            symbol: Input::new(pilot_symbol(shape)),
            phase: Input::new(COARSE_PHASE),
            removed_phase: Input::new(REFERENCE),
            energy: OutputReg::data(Format::up_to(full + full / 8)),
            phasors: PhasorTable::new(REFERENCE.bits(), &[AMPLITUDE as f64], 0.0),
            partial: Reg::data(sum_of(length)),
            pilot: Reg::data(sum_of(length)),
            bins: several(bins, || Reg::data(sum_of(shape.known_symbols()))),
            squares: several(2, || Reg::data(Format::up_to(2 * full))),
            beat_mask: Const::count(length - 1),
            closing_beat: Const::count(PHASOR_LATENCY - 1),
            has_bin: Table::new(bin_of_beat.clone().map(|bin| bin < bins)),
            quarters: Table::new(bin_of_beat.map(|bin| (4 * (bin % bins) / bins) as i64)),
            last_bin: Const::count(bins - 1),
            first_pilot_start: Const::count(PHASOR_LATENCY + length),
            first_pilot_end: Const::count(PHASOR_LATENCY + length + bins),
        }
    }
}

impl Logic for Correlator {
    #[hdl_gen]
    fn update(&mut self) {
        self.phasors.size.next = 0;
        self.phasors.angle.next = (self.phase.val() << 1) - self.removed_phase.val();

        let symbol = self.symbol.val();
        let beat = symbol & self.beat_mask.val();
        let sum = self.partial.val() + self.phasors.phasor.val();
        self.partial.next = sum;
        if beat == self.closing_beat.val() {
            self.pilot.next = sum;
            self.partial.next = ZERO;
        }

        // Horner's rule: each bin turns before a pilot is added.
        let oldest = self.bins[0].val();
        let turned = match self.quarters.at(beat) {
            0 => oldest,
            1 => J * oldest,
            2 => -oldest,
            _ => -(J * oldest),
        };
        let is_first =
            symbol >= self.first_pilot_start.val() && symbol < self.first_pilot_end.val();
        let carried = if is_first { ZERO } else { turned };
        if self.has_bin.at(beat) {
            for n in 1..self.bins.len() {
                self.bins[n - 1].next = self.bins[n].val();
            }
            self.bins[self.last_bin.index()].next = carried + self.pilot.val();
        }

        let newest = self.bins[self.last_bin.index()].val();
        self.squares[0].next = newest.re * newest.re;
        self.squares[1].next = newest.im * newest.im;
        // The shifts keep Yosys from merging two multipliers and their adder, which it does wrongly.
        self.energy.next = (self.squares[0].val() >> 1) + (self.squares[1].val() >> 1);
    }
}
