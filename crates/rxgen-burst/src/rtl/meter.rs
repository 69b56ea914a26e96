use rxgen_hdl::prelude::*;

use super::formats::{DB_PER_LEVEL, FREQUENCY, LEVEL, position};
use crate::format::SAMPLES_PER_SYMBOL;
use crate::level::{
    BLOCK_SYMBOLS, QUALITY_STEP, SHORTFALL_DB, TIMINGS, measured_symbols, noise_db, offset_loss_db,
};
use crate::method::Method;
use crate::refilter::{LAST_STEP, STEPS_PER_TURN};

/// A block's sum is its mean level with this many fraction bits. Powers have one more.
const BLOCK_BITS: usize = BLOCK_SYMBOLS.ilog2() as usize;
const FRACTION_BITS: usize = BLOCK_BITS + 1;
const POWER: Format = unsigned(LEVEL.bits() + FRACTION_BITS);
const QUALITY: Format = unsigned(8);
/// A power that is this many levels under another adds nothing to it.
const WIDEST_GAP: usize = 31;
/// Clocks from a symbol's address to its level in `own` and `highest`.
const LEVEL_LATENCY: usize = 2;
/// Clocks from there to its block's effect on `power`, by way of `block` and `gap`.
const POWER_LATENCY: usize = 3;

/// Measures a stored burst's level, and finds the timing at which that is highest.
///
/// It walks through the burst once for each of three timings and each antenna. The levels of 16 symbols
/// are averaged, and the powers of these blocks are added, still as logarithms.
///
/// Latency: a walk takes 6 clocks more than the largest power of two of the burst's symbols, and one
/// clock starts them: 403 from `start` to `done` for the usual burst on one antenna.
#[derive(Module)]
pub struct Meter {
    /// High for one clock: starts on the burst at `position`.
    pub start: Input<bool>,
    /// The sample of the first symbol, as the search has it. It holds still until `done`.
    pub position: Input,
    /// The burst memories are needed.
    pub reading: OutputReg<bool>,
    /// While they are: the sample to read.
    pub address: Output,
    /// One clock after `address`: its level on each antenna, in eighths of an octave.
    pub levels: Vec<Input>,
    /// High for one clock when the results are ready. They hold until the next start.
    pub done: OutputReg<bool>,
    /// The best timing's first sample.
    pub best_position: OutputReg,
    /// At that timing: the mean level of the symbols, each on its strongest antenna.
    pub level: OutputReg,
    /// One clock before `rssi`: the carrier offset, in 1/65536 of a turn for each symbol.
    pub offset: Input,
    /// For `rssi`: the burst's link quality, which tells what noise has added, or 255 if it failed.
    pub quality: Input,
    /// The level of the mean power on the strongest antenna, in eighths of an octave. It follows
    /// `quality` on the same clock.
    pub rssi: Output,
    /// Clocks spent on this walk.
    tick: Reg,
    timing: Reg,
    antenna: Reg,
    /// The walk's first sample.
    first: Wire,
    /// The symbol to read, with as many fraction bits as the number of measured symbols has.
    cursor: Reg,
    /// Entry n: the highest level on the first n antennas.
    highest_of: Vec<Wire>,
    /// The symbol's level on the walk's antenna, and on its strongest.
    own: Reg,
    highest: Reg,
    highest_sum: Reg,
    partial: Reg,
    block: Reg,
    /// Bit n: `block` was filled n + 1 clocks ago.
    filled: Reg,
    /// The larger of `block` and `power`, and the levels between them.
    larger: Reg,
    gap: Reg,
    /// The level of the blocks' summed powers, and the highest of any walk.
    power: Reg,
    best_power: Reg,
    /// That with what the offset has taken.
    restored: Reg,
    rounded: Narrow,
    /// By the gap: what the smaller power adds to the level of the larger.
    additions: Table,
    /// For each timing: the samples after the search's.
    lateness: Table,
    symbols: Const,
    measured_bits: Const,
    symbol_shift: Const,
    fraction_bits: Const,
    /// The low bits of `tick`, and their value when a block's last level is in `own`.
    block_mask: Const,
    closing_tick: Const,
    /// From this `tick`, and up to the second, `own` holds a symbol of the walk.
    first_level_tick: Const,
    levels_end: Const,
    last_tick: Const,
    last_timing: Const,
    antennas: Const,
    /// By the quality's steps: the level of the blocks' sum over that of their mean without noise.
    surpluses: Table,
    quality_shift: Const,
    /// By the offset's steps: what it has taken.
    losses: Table,
    step_shift: Const,
}

impl Meter {
    fn walk_clocks(method: Method) -> usize {
        measured_symbols(method.shape) + LEVEL_LATENCY + POWER_LATENCY + 1
    }

    /// Clocks from `start` to `done`.
    pub fn latency(method: Method) -> usize {
        1 + TIMINGS.len() * method.branches * Self::walk_clocks(method)
    }

    pub fn new(method: Method) -> Self {
        let (position, measured) = (position(method), measured_symbols(method.shape));
        let (measured_bits, last_tick) = (measured.ilog2() as usize, Self::walk_clocks(method) - 1);
        let fixed = |db: f64| (f64::from(1 << FRACTION_BITS) * db / DB_PER_LEVEL).round() as i64;
        let addition = |gap: usize| {
            let ratio = 10_f64.powf(-(gap as f64 + 0.5) * DB_PER_LEVEL / 10.0);
            if gap < WIDEST_GAP { fixed(10.0 * (1.0 + ratio).log10()) } else { 0 }
        };
        let blocks = (measured / BLOCK_SYMBOLS) as f64;
        let surplus =
            |steps| fixed(10.0 * blocks.log10() + noise_db(method.branches, steps) - SHORTFALL_DB);
        Self {
            start: Input::default(),
            position: Input::new(position),
            reading: OutputReg::default(),
            address: Output::new(position),
            levels: several(method.branches, || Input::new(LEVEL)),
            done: OutputReg::default(),
            best_position: OutputReg::data(position),
            level: OutputReg::data(LEVEL),
            offset: Input::new(FREQUENCY),
            quality: Input::new(QUALITY),
            rssi: Output::new(LEVEL),
            tick: Reg::new(Format::up_to(last_tick)),
            timing: Reg::data(Format::up_to(TIMINGS.len() - 1)),
            antenna: Reg::data(Format::up_to(method.branches - 1)),
            first: Wire::new(position),
            cursor: Reg::data(Format::up_to(method.shape.symbols() * measured)),
            highest_of: several(method.branches + 1, || Wire::new(LEVEL)),
            own: Reg::data(LEVEL),
            highest: Reg::data(LEVEL),
            highest_sum: Reg::data(LEVEL.widened(measured_bits)),
            partial: Reg::data(LEVEL.widened(BLOCK_BITS)),
            block: Reg::data(POWER),
            filled: Reg::new(unsigned(POWER_LATENCY - 1)),
            larger: Reg::data(POWER),
            gap: Reg::data(LEVEL),
            power: Reg::data(POWER),
            best_power: Reg::data(POWER),
            restored: Reg::data(POWER),
            rounded: Narrow::new(FRACTION_BITS, LEVEL),
            additions: Table::new((0..=WIDEST_GAP).map(addition)),
            lateness: Table::new(TIMINGS),
            symbols: Const::count(method.shape.symbols()),
            measured_bits: Const::count(measured_bits),
            symbol_shift: Const::count(SAMPLES_PER_SYMBOL.ilog2() as usize),
            fraction_bits: Const::count(FRACTION_BITS),
            block_mask: Const::count(BLOCK_SYMBOLS - 1),
            closing_tick: Const::count(LEVEL_LATENCY - 1),
            first_level_tick: Const::count(LEVEL_LATENCY),
            levels_end: Const::count(LEVEL_LATENCY + measured),
            last_tick: Const::count(last_tick),
            last_timing: Const::count(TIMINGS.len() - 1),
            antennas: Const::count(method.branches),
            surpluses: Table::new((0..=QUALITY.max() as usize / QUALITY_STEP).map(surplus)),
            losses: Table::new((0..=LAST_STEP).map(|steps| fixed(offset_loss_db(steps)))),
            step_shift: Const::count(FREQUENCY.bits() - STEPS_PER_TURN.ilog2() as usize),
            quality_shift: Const::count(QUALITY_STEP.ilog2() as usize),
        }
    }
}

impl Logic for Meter {
    #[hdl_gen]
    fn update(&mut self) {
        let (tick, block, power) = (self.tick.val(), self.block.val(), self.power.val());

        // Read the symbols.
        let symbol = self.cursor.val() >> self.measured_bits.val();
        self.first.next = self.position.val() + self.lateness.at(self.timing.val());
        self.address.next = self.first.val() + (symbol << self.symbol_shift.val());
        self.highest_of[0].next = 0;
        for n in 0..self.levels.len() {
            let (level, others) = (self.levels[n].val(), self.highest_of[n].val());
            self.highest_of[n + 1].next = if level > others { level } else { others };
            if self.antenna.val() == n as i64 {
                self.own.next = level;
            }
        }
        self.highest.next = self.highest_of[self.antennas.index()].val();

        // Sum the levels of a block, and add its power to that of the others.
        let has_level = tick >= self.first_level_tick.val() && tick < self.levels_end.val();
        let ends_block = has_level && (tick & self.block_mask.val()) == self.closing_tick.val();
        let sum = self.partial.val() + self.own.val();
        if has_level {
            self.highest_sum.next = self.highest_sum.val() + self.highest.val();
            self.partial.next = sum;
        }
        if ends_block {
            self.block.next = sum << 1;
            self.partial.next = 0;
        }
        self.filled.next = (self.filled.val() << 1) | ends_block.to_bits();
        let excess = block - power;
        self.larger.next = if excess < 0 { power } else { block };
        self.gap.next = (if excess < 0 { !excess } else { excess }) >> self.fraction_bits.val();
        if self.filled.val().get_bit(1) {
            self.power.next = self.larger.val() + self.additions.at(self.gap.val());
        }

        // Keep the best walk. The earlier wins a tie.
        let ends_walk = tick == self.last_tick.val();
        let ends_timing = ends_walk && self.antenna.val() == self.antennas.val() - 1;
        let ends_all = ends_timing && self.timing.val() == self.last_timing.val();
        if ends_walk && power > self.best_power.val() {
            self.best_power.next = power;
            self.best_position.next = self.first.val();
            self.level.next = self.highest_sum.val() >> self.measured_bits.val();
        }
        self.done.next = ends_all;

        // Correct it for the offset and the noise.
        let offset = self.offset.val();
        let steps = (if offset < 0 { !offset } else { offset }) >> self.step_shift.val();
        self.restored.next = self.best_power.val() + self.losses.at(steps);
        let surplus = self.surpluses.at(self.quality.val() >> self.quality_shift.val());
        self.rounded.next = self.restored.val() - surplus;
        self.rssi.next = self.rounded.val();

        self.tick.next = tick + 1;
        self.cursor.next = self.cursor.val() + self.symbols.val();
        if ends_walk || !self.reading.val() {
            self.tick.next = 0;
            self.cursor.next = 0;
            self.highest_sum.next = 0;
            self.partial.next = 0;
            self.power.next = 0;
        }
        if ends_timing {
            self.antenna.next = 0;
            self.timing.next = self.timing.val() + 1;
            self.reading.next = !ends_all;
        } else if ends_walk {
            self.antenna.next = self.antenna.val() + 1;
        }
        if self.start.val() {
            self.reading.next = true;
            self.timing.next = 0;
            self.antenna.next = 0;
            self.best_power.next = 0;
        }
    }
}
