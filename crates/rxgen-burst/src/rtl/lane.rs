use std::ops::Range;

use rxgen_hdl::prelude::*;

use super::correlator::{Correlator, REFERENCE, pilot_symbol};
use super::formats::{COARSE_PHASE, STRENGTH, dropped_energy_bits, steps};
use crate::method::Method;

/// Runs some of the search's passes, one after the other, and keeps the strongest bin.
///
/// On clocks without a bin it takes over a stronger one from the lane before, so that the last lane
/// ends with the best of all. Latency: 1 clock from a bin, or from the lane before, to the outputs.
#[derive(Module)]
pub struct Lane {
    /// High for one clock: forgets the best bin.
    pub clear: Input<bool>,
    /// Clocks since the first pilot symbol of the first pass was addressed.
    pub step: Input,
    /// Which pilot symbol is being addressed.
    pub symbol: Input,
    /// One clock later: its phase on each antenna, in 1/16 of a turn.
    pub phases: Vec<Input>,
    /// The correlators' energies of one clock ago were those of a bin.
    pub has_bin: Input<bool>,
    /// With a bin: its number among those of all lanes.
    pub bin: Input,
    /// The strength of the best bin of the lane before.
    pub rival_strength: Input,
    /// The number of that bin.
    pub rival_bin: Input,
    /// The strength of the best bin so far: its energy, summed over the antennas.
    pub best_strength: OutputReg,
    /// The number of that bin.
    pub best_bin: OutputReg,
    /// For each step: the phase that its pass expects of its symbol.
    references: Rom,
    correlators: Vec<Correlator>,
    /// Entry n: the energies of the first n antennas.
    sums: Vec<Wire>,
    total: Reg,
    dropped_bits: Const,
    antennas: Const,
}

impl Lane {
    /// Passes beyond the search's last repeat that one.
    pub fn new(method: Method, passes: Range<usize>, bin: Format) -> Self {
        let (shape, antennas) = (method.shape, method.branches);
        let reference = |pass: usize| {
            let hz = method.search_hz(pass.min(method.search_passes() - 1), 0);
            shape.pilot_symbols().map(move |(place, sign)| {
                let sign_turns = if sign < 0.0 { 0.5 } else { 0.0 };
                let turns = hz / method.symbol_rate * place as f64 + sign_turns;
                // The nudge settles exact halves.
                REFERENCE.wrap((steps(REFERENCE) * turns + 1e-6).round() as i64)
            })
        };
        let references = Rom::new(passes.flat_map(reference));
        let correlators = several(antennas, || Correlator::new(method));
        let energies = Format::up_to(antennas * correlators[0].energy.format().max() as usize);
        Self {
            clear: Input::default(),
            step: Input::new(references.address.format()),
            symbol: Input::new(pilot_symbol(shape)),
            phases: several(antennas, || Input::new(COARSE_PHASE)),
            has_bin: Input::default(),
            bin: Input::new(bin),
            rival_strength: Input::new(STRENGTH),
            rival_bin: Input::new(bin),
            best_strength: OutputReg::data(STRENGTH),
            best_bin: OutputReg::data(bin),
            references,
            correlators,
            sums: several(antennas + 1, || Wire::new(energies)),
            total: Reg::data(STRENGTH),
            dropped_bits: Const::count(dropped_energy_bits(shape)),
            antennas: Const::count(antennas),
        }
    }
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        self.references.address.next = self.step.val();
        self.sums[0].next = 0;
        for n in 0..self.correlators.len() {
            let correlator = &mut self.correlators[n];
            correlator.symbol.next = self.symbol.val();
            correlator.phase.next = self.phases[n].val();
            correlator.removed_phase.next = self.references.data.val();
            self.sums[n + 1].next = self.sums[n].val() + correlator.energy.val();
        }
        self.total.next = self.sums[self.antennas.index()].val() >> self.dropped_bits.val();

        let has_bin = self.has_bin.val();
        let strength = if has_bin { self.total.val() } else { self.rival_strength.val() };
        if strength > self.best_strength.val() {
            self.best_strength.next = strength;
            self.best_bin.next = if has_bin { self.bin.val() } else { self.rival_bin.val() };
        }
        if self.clear.val() {
            self.best_strength.next = 0;
        }
    }
}
