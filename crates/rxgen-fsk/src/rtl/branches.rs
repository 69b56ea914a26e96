use rxgen_dsp::{Cordic, PhasorTable};
use rxgen_hdl::prelude::*;

use super::formats::{FINE_PHASE_BITS, FREQUENCY, PHASE, WEIGHT, weighted_phasors};
use crate::method::Method;
use crate::trellis::{SAMPLES_PER_BIT, branch_turns, reach};

const BRANCHES: usize = 4;
/// Samples that are kept: the trellis's reach, and what comes while a bit waits and is read.
const ADDRESS: Format = unsigned(6);
/// A reference and a correlation together.
const SUM: Format = signed(11);
const CORDIC_STEPS: usize = SAMPLES_PER_BIT - 1;
/// Clocks from a sample's address to its part in the sum: the RAM, `mixed`, the table and `sum`.
const SUM_LATENCY: usize = 3 + PhasorTable::LATENCY;

/// Correlates a bit's samples with each branch of the trellis, and adds the survivor's reference.
///
/// The branches come in the order 0 after 0, 0 after 1, 1 after 0 and 1 after 1. Each is worked in
/// the frame of its reference, which so is a real number.
///
/// Ticks come at least 48 clocks apart on average, and 32 at least. Latency: 21 clocks to the first
/// branch, from a tick or from the end of the bit before. The others follow 8 apart.
#[derive(Module)]
pub struct Branches {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// With a phase: the amplitude in steps of 3 dB. 5 is the usual one, and 0 is silence.
    pub weight: Input,
    /// The carrier. Signed, in 1/65536 of the sample rate.
    pub frequency: Input,
    /// From the bit clock: high for one clock, `reach` samples after a bit's first began.
    pub tick: Input<bool>,
    /// For the survivor that ends in each tone: its reference's phase. It holds from a tick until the
    /// last branch is done.
    pub angles: Vec<Input>,
    /// Likewise that reference's size, with the CORDIC's gain.
    pub sizes: Vec<Input>,
    /// What the upper tone gains by mid-bit, beyond the nominal index, on the scale of a phase.
    pub lead: Input,
    /// High for one clock, with the next two.
    pub done: Output<bool>,
    /// The size of the sum, with the CORDIC's gain.
    pub magnitude: Output,
    /// Its angle from the reference. Signed, on the scale of a phase.
    pub turn: Output,
    /// The carrier's phase, in 1/65536 of a turn.
    oscillator: Reg,
    /// Each word is a weight, then a phase without the carrier.
    samples: Ram,
    derotated: Wire,
    position: Reg,
    /// A tick waits; and the place of its bit's first sample.
    is_waiting: Reg<bool>,
    next_first: Reg,
    first: Reg,
    is_running: Reg<bool>,
    /// Clocks into the bit's work. Up to 31 it is a branch, then one of its samples.
    step: Reg,
    /// The reference's phase with the lead, and the branch's own, for the sample that is read.
    base: Reg,
    shape: Reg,
    /// That sample's phase against both, and its weight.
    mixed: Reg,
    mixed_weight: Reg,
    phasors: PhasorTable,
    /// The reference without the CORDIC's gain.
    seed: Reg,
    sum: Reg<Iq>,
    /// Bit n: a branch's first sample, or its last, was addressed n + 1 clocks ago.
    firsts: Reg,
    lasts: Reg,
    polar: Cordic,
    shapes: Table,
    reach: Const,
    last_step: Const,
    phase_bits: Const,
    fine_bits: Const,
    oscillator_shift: Const,
}

impl Branches {
    /// Clocks from a tick to the first branch: `is_waiting`, `is_running`, and its samples.
    pub const LATENCY: usize =
        2 + SAMPLES_PER_BIT - 1 + SUM_LATENCY + Cordic::latency_for(CORDIC_STEPS);
    /// The same to the last.
    pub const LAST_LATENCY: usize = Self::LATENCY + (BRANCHES - 1) * SAMPLES_PER_BIT;
    /// Clocks after the last branch by which the survivors have been renewed.
    pub const RENEWAL: usize = 3;
    pub const MAGNITUDE: Format = unsigned(SUM.bits());

    /// `late_samples` have come since the one that brought out a tick.
    pub fn new(method: Method, late_samples: usize) -> Self {
        let shape = |step: usize| {
            let (branch, sample) = (step / SAMPLES_PER_BIT, step % SAMPLES_PER_BIT);
            let turns = branch_turns(method, branch % 2 == 1, branch / 2 == 1, sample);
            PHASE.wrap((turns * f64::from(1 << PHASE.bits())).round() as i64)
        };
        let last_step = Self::LAST_LATENCY + Self::RENEWAL - 3;
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            frequency: Input::new(FREQUENCY),
            tick: Input::default(),
            angles: several(2, || Input::new(PHASE)),
            sizes: several(2, || Input::new(Self::MAGNITUDE)),
            lead: Input::new(signed(PHASE.bits())),
            done: Output::default(),
            magnitude: Output::new(Self::MAGNITUDE),
            turn: Output::new(signed(PHASE.bits())),
            oscillator: Reg::new(unsigned(FREQUENCY.bits())),
            samples: Ram::new(ADDRESS.bits(), PHASE.widened(WEIGHT.bits())),
            derotated: Wire::new(PHASE),
            position: Reg::new(ADDRESS),
            is_waiting: Reg::default(),
            next_first: Reg::data(ADDRESS),
            first: Reg::new(ADDRESS),
            is_running: Reg::default(),
            step: Reg::new(Format::up_to(last_step)),
            base: Reg::data(PHASE),
            shape: Reg::data(PHASE),
            mixed: Reg::data(PHASE),
            mixed_weight: Reg::data(WEIGHT),
            phasors: weighted_phasors(),
            seed: Reg::data(unsigned(SUM.bits() - 1)),
            sum: Reg::data(SUM),
            firsts: Reg::new(unsigned(SUM_LATENCY - 1)),
            lasts: Reg::new(unsigned(SUM_LATENCY)),
            polar: Cordic::new(SUM, PHASE.bits(), CORDIC_STEPS),
            shapes: Table::new((0..BRANCHES * SAMPLES_PER_BIT).map(shape)),
            reach: Const::count(reach(method) + late_samples),
            last_step: Const::count(last_step),
            phase_bits: Const::count(PHASE.bits()),
            fine_bits: Const::count(FINE_PHASE_BITS),
            oscillator_shift: Const::count(FREQUENCY.bits() - PHASE.bits()),
        }
    }
}

impl Logic for Branches {
    #[hdl_gen]
    fn update(&mut self) {
        // The samples go into RAM without their carrier.
        let carrier = self.oscillator.val() >> self.oscillator_shift.val();
        self.derotated.next = self.phases.data.val() - carrier;
        self.samples.write_enable.next = self.phases.valid.val();
        self.samples.write_address.next = self.position.val();
        self.samples.write_data.next =
            (self.weight.val() << self.phase_bits.val()) | self.derotated.val();
        if self.phases.valid.val() {
            self.oscillator.next = self.oscillator.val() + self.frequency.val();
            self.position.next = self.position.val() + 1;
        }

        // The schedule.
        let step = self.step.val();
        let is_free = !self.is_running.val() || step == self.last_step.val();
        if is_free {
            self.is_running.next = self.is_waiting.val();
            self.is_waiting.next = false;
            self.first.next = self.next_first.val();
            self.step.next = 0;
        } else {
            self.step.next = step + 1;
        }
        if self.tick.val() {
            self.is_waiting.next = true;
            self.next_first.next = self.position.val() - self.reach.val();
        }
        let (sample, before, is_upper) = (step & 7, step.get_bit(3), step.get_bit(4));
        let is_reading = self.is_running.val() && !step.get_bit(5);
        self.firsts.next = (self.firsts.val() << 1) | (is_reading && sample == 0).to_bits();
        self.lasts.next = (self.lasts.val() << 1) | (is_reading && sample == 7).to_bits();

        // Each sample, less the phase that the branch expects.
        self.samples.read_enable.next = is_reading;
        self.samples.read_address.next = self.first.val() + sample;
        let angle = if before { self.angles[1].val() } else { self.angles[0].val() };
        self.base.next = angle + if is_upper { self.lead.val() } else { -self.lead.val() };
        self.shape.next = self.shapes.at(step & 31);
        let word = self.samples.read_data.val();
        self.mixed.next = word - self.base.val() - self.shape.val();
        self.mixed_weight.next = word >> self.phase_bits.val();
        self.phasors.angle.next = self.mixed.val() >> self.fine_bits.val();
        self.phasors.size.next = self.mixed_weight.val();

        // The sum starts from the reference. 5/8 undoes the CORDIC's gain to within 3 %.
        let size = if before { self.sizes[1].val() } else { self.sizes[0].val() };
        self.seed.next = (size >> 1) + (size >> 3);
        let so_far =
            if self.firsts.val().get_bit(2) { self.seed.val() + ZERO } else { self.sum.val() };
        self.sum.next = so_far + self.phasors.phasor.val();
        self.polar.values.valid.next = self.lasts.val().get_bit(3);
        self.polar.values.data.next = self.sum.val();
        self.done.next = self.polar.done.val();
        self.magnitude.next = self.polar.magnitude.val();
        self.turn.next = self.polar.angle.val();
    }
}
