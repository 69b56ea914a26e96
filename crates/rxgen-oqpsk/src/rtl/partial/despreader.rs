use rxgen_hdl::prelude::*;

use super::energy::PartialEnergy;
use super::formats::{CORRECTED, LATENESS};
use crate::rtl::formats::{CHIP_INDEX, ENERGY, ROTATION_BITS, SYMBOL};
use crate::standard::{CHIPS, SAMPLES_PER_CHIP, SAMPLES_PER_SYMBOL, SYMBOLS, symbol_zero_bits};

/// Each serves a symbol and its twin.
const CANDIDATE_PASSES: usize = SYMBOLS / 2;
/// Early and late.
const TIMING_PASSES: usize = 2;
/// The history holds the symbol in hand, and the one that comes in meanwhile, with room to spare.
const ADDRESS: Format = Format::up_to(4 * SAMPLES_PER_SYMBOL - 1);

/// Decides each symbol: the largest energy in four 8-chip correlations, out of 16.
///
/// It keeps the samples in block RAM, and makes 8 passes over a symbol's chips, each for two
/// candidates. Two more passes, one sample early and one late, measure the timing error. A start
/// abandons the symbol in progress.
///
/// Samples come at least 2 clocks apart. Latency from the start: 266 clocks for the symbol, and
/// 339 for the lateness.
#[derive(Module)]
pub struct Despreader {
    /// 2 a chip, filtered and free of offset. Signed, 6 bits; -32 counts as -31.
    pub samples: StreamIn<Iq>,
    /// High for one clock, once REWIND samples have come from a symbol's first chip, inclusive.
    pub start: Input<bool>,
    /// The value of each symbol. 0 to 15.
    pub symbols: StreamOut,
    /// With a symbol: the sum of its squared correlations, over 64.
    pub energy: OutputReg,
    /// That energy one sample later, minus the same one sample earlier.
    pub lateness: StreamOut,
    limited: Narrow<Iq>,
    /// Where the next sample goes.
    head: Reg,
    /// The address of the first chip of this pass.
    first: Reg,
    running: Reg<bool>,
    /// 0 to 7 for the candidates, 8 for early, 9 for late.
    pass: Reg,
    index: Reg,
    /// The symbol of this pass, without the top bit that marks a twin.
    rotation: Wire,
    /// With the history's word: it is a chip, its place in the symbol, and the symbol's chip there.
    fetched: Reg<bool>,
    fetched_index: Reg,
    reference: Reg<bool>,
    /// The pass whose energies come next, if there is one.
    judged: Reg,
    judging: Reg<bool>,
    history: Ram<Iq>,
    meter: PartialEnergy,
    /// Bit n is chip n of symbol 0.
    sequence: Const,
    /// Each symbol rotates it by 2^ROTATION_BITS more chips.
    rotation_bits: Const,
    /// Samples from a symbol's first chip, inclusive, to its start.
    rewind: Const,
    last_chip: Const,
    last_candidate_pass: Const,
    early_pass: Const,
    late_pass: Const,
    /// The bit that is set in the symbol of a twin, and in the number of a timing pass.
    top_bit: Const,
}

impl Despreader {
    /// Clocks from the last read of a pass to its verdict: the RAM, the meter, and a register.
    const VERDICT_LATENCY: usize = 1 + PartialEnergy::TWIN_LATENCY + 1;
    /// Clocks from the start to the symbol.
    pub const LATENCY: usize = CANDIDATE_PASSES * CHIPS + Self::VERDICT_LATENCY;
    /// Clocks from the start to the lateness. The first of its reads is on the symbol's own clock.
    pub const LATENESS_LATENCY: usize =
        Self::LATENCY + (TIMING_PASSES * CHIPS - 1) + Self::VERDICT_LATENCY;
    /// The late pass needs one sample after the last chip.
    pub const LEAST_LAG: usize = 1;
    /// At the held level: between the energy of the weakest usable symbol and the best of 16 in noise.
    pub const WEAK_BELOW: i64 = 224;

    /// `lag` is the samples that come after a symbol's last chip and before its start.
    pub fn new(lag: usize) -> Self {
        let pass = Format::up_to(CANDIDATE_PASSES + TIMING_PASSES - 1);
        let first_to_last_chip = (CHIPS - 1) * SAMPLES_PER_CHIP;
        Self {
            samples: StreamIn::new(CORRECTED),
            start: Input::default(),
            symbols: StreamOut::new(SYMBOL),
            energy: OutputReg::data(ENERGY),
            lateness: StreamOut::new(LATENESS),
            limited: Narrow::new(0, CORRECTED),
            head: Reg::new(ADDRESS),
            first: Reg::data(ADDRESS),
            running: Reg::default(),
            pass: Reg::data(pass),
            index: Reg::data(CHIP_INDEX),
            rotation: Wire::new(Format::up_to(CANDIDATE_PASSES - 1)),
            fetched: Reg::default(),
            fetched_index: Reg::data(CHIP_INDEX),
            reference: Reg::default().without_reset(),
            judged: Reg::data(pass),
            judging: Reg::default(),
            history: Ram::new(ADDRESS.bits(), CORRECTED),
            meter: PartialEnergy::new(),
            sequence: Const::hex(symbol_zero_bits()),
            rotation_bits: Const::count(ROTATION_BITS),
            rewind: Const::count(first_to_last_chip + 1 + lag),
            last_chip: Const::count(CHIPS - 1),
            last_candidate_pass: Const::count(CANDIDATE_PASSES - 1),
            early_pass: Const::count(CANDIDATE_PASSES),
            late_pass: Const::count(CANDIDATE_PASSES + 1),
            top_bit: Const::count(SYMBOL.bits() - 1),
        }
    }
}

impl Logic for Despreader {
    #[hdl_gen]
    fn update(&mut self) {
        let (pass, index, winner) = (self.pass.val(), self.index.val(), self.symbols.data.val());
        let top_bit = self.top_bit.val();

        // Store the samples.
        self.limited.next = self.samples.data.val();
        self.history.write_enable.next = self.samples.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = self.limited.val();
        if self.samples.valid.val() {
            self.head.next = self.head.val() + 1;
        }

        // Give the meter every second sample, and the sequence rotated by 4 chips for each symbol.
        self.rotation.next = if pass.get_bit(top_bit) { winner } else { pass };
        let rotation_chips = self.rotation.val() << self.rotation_bits.val();
        let rotated = (index - rotation_chips) & self.last_chip.val();
        self.history.read_enable.next = self.running.val();
        self.history.read_address.next = self.first.val() + (index << 1);
        self.reference.next = self.sequence.val().get_bit(rotated);
        self.fetched.next = self.running.val();
        self.fetched_index.next = index;
        self.meter.chips.valid.next = self.fetched.val();
        self.meter.chips.data.next = self.history.read_data.val();
        self.meter.index.next = self.fetched_index.val();
        self.meter.is_one.next = self.reference.val();

        // Step through the chips and the passes.
        if self.running.val() {
            self.index.next = index + 1;
            if index == self.last_chip.val() {
                let candidates_done = pass == self.last_candidate_pass.val();
                self.pass.next = pass + 1;
                self.judged.next = pass;
                self.judging.next = true;
                // The early pass waits for the decision.
                self.running.next = !candidates_done && pass != self.late_pass.val();
                // One sample early, and from there to one sample late.
                if candidates_done {
                    self.first.next = self.first.val() - 1;
                } else if pass == self.early_pass.val() {
                    self.first.next = self.first.val() + 2;
                }
            }
        }

        // Judge the two energies of each pass. The twin's comes second.
        let (measured, is_twin) = (self.meter.energies.data.val(), self.meter.twin.val());
        let judged = self.judged.val();
        self.symbols.valid.next = false;
        self.lateness.valid.next = false;
        if self.meter.energies.valid.val() && self.judging.val() {
            let is_candidate = !judged.get_bit(top_bit);
            if is_candidate {
                if measured > self.energy.val() {
                    self.energy.next = measured;
                    self.symbols.data.next = (is_twin.to_bits() << top_bit) | judged;
                }
                if judged == self.last_candidate_pass.val() && is_twin {
                    self.symbols.valid.next = true;
                    self.running.next = true;
                }
            } else {
                // From zero, this gives the early energy, and then the late one minus that.
                if is_twin == winner.get_bit(top_bit) {
                    self.lateness.data.next = measured - self.lateness.data.val();
                }
                let is_late = judged.get_bit(0);
                self.lateness.valid.next = is_late && is_twin;
            }
        }
        if self.symbols.valid.val() {
            self.lateness.data.next = 0;
        }

        if self.start.val() {
            self.first.next = self.head.val() - self.rewind.val();
            self.running.next = true;
            self.pass.next = 0;
            self.index.next = 0;
            self.judging.next = false;
            self.fetched.next = false;
            self.energy.next = 0;
            self.symbols.data.next = 0;
            self.symbols.valid.next = false;
        }
    }
}
