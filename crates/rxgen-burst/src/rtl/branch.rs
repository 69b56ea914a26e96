use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::*;

use super::formats::{LEVEL, PHASE, POLAR, position};
use super::taps::{self, TAP_FRACTION_BITS};
use crate::format::Shape;
use crate::method::Method;

/// A symbol's level relative to the burst's, in quarters of an octave (1.5 dB). Size 0 is silence.
const SIZE: Format = unsigned(4);
/// The size of a symbol at the burst's level, and the amplitude of its phasor.
const USUAL_SIZE: i64 = 10;
const USUAL_AMPLITUDE: f64 = 21.0;
const SIZES_PER_OCTAVE: f64 = 4.0;
/// Of a phasor's angle.
const ANGLE_BITS: usize = 6;

/// A pilot's share in the channel, with `WEIGHT_FRACTION_BITS`.
const WEIGHT: Format = signed(8);
pub const WEIGHT_FRACTION_BITS: usize = 6;
/// A level that may be raised until every sample is silence beside it.
pub const REFERENCE_LEVEL: Format = unsigned(LEVEL.bits() + 1);
/// Clocks from choosing two operands to adding their product.
const PRODUCT_LATENCY: usize = 2;
/// A symbol's slots beyond those that weigh the pilots: two for its parts, and one to finish.
const FURTHER_SLOTS: usize = 3;

/// One antenna's burst memory, second filter and channel estimate.
///
/// A stored sample becomes a phasor, of amplitude 21 at the burst's level. Each pilot's phasors are
/// summed. Then each symbol takes a round of slots, in which seven samples are filtered into it, and one
/// pair of multipliers weighs the pilots for its channel. In two slots of the next round, they multiply
/// it by the conjugate of that.
///
/// Latency: two rounds and 1 clock from a symbol's slot 0 to its `sum`. A round has 3 clocks more than
/// there are pilots, and at least 8.
#[derive(Module)]
pub struct Branch {
    /// Filtered samples: the level in the high byte, and the phase in the low one.
    pub polar: StreamIn,
    /// With a sample: the address at which to keep it.
    pub head: Input,
    /// Of the sample to read. It must not be `head`.
    pub address: Input,
    /// One clock after `address`: the sample's level, in eighths of an octave.
    pub sample_level: Output,
    /// One clock after `address`: the level that gives a phasor of amplitude 21.
    pub level: Input,
    /// One clock after `address`: the phase to remove, in 1/256 of a turn.
    pub phase: Input,
    /// Two clocks after `address`: the sample starts a pilot's sum.
    pub opening: Input<bool>,
    /// Two clocks after `address`: the sample belongs to a pilot's sum.
    pub adding: Input<bool>,
    /// The slots are in use.
    pub equalising: Input<bool>,
    /// The clock within a symbol's round.
    pub slot: Input,
    /// In the slots that weigh: a pilot's weight, in 1/64, and 0 after the last pilot's.
    pub weight: Input,
    /// In slot 1 of the next round but one: the symbol times the conjugate of its channel.
    pub sum: OutputReg<Iq>,
    store: Ram,
    size: Narrow,
    phasors: PhasorTable,
    /// For each slot: the power of two that weighs its phasor in the second filter.
    tap_shifts: Table,
    /// That filter's sum so far, and its last result.
    filtering: Reg<Iq>,
    filtered: Narrow<Iq>,
    symbol: Reg<Iq>,
    /// The pilots' sums, in a ring.
    pilots: Vec<Reg<Iq>>,
    rounded: Narrow<Iq>,
    channel: Reg<Iq>,
    operand: Reg<Iq>,
    factor: Reg,
    product: Reg<Iq>,
    phase_bits: Const,
    /// The low bits of a phase that the table of phasors does without.
    fine_phase_bits: Const,
    /// The size of a symbol at the burst's level, in the unit of a level.
    usual_eighths: Const,
    last_pilot: Const,
    /// The slot in which the phasor of the first tap comes.
    first_tap_slot: Const,
    real_slot: Const,
    imaginary_slot: Const,
    /// The slots in which the first product of the channel, and of the symbol, reaches the sum.
    channel_sum_slot: Const,
    symbol_sum_slot: Const,
}

impl Branch {
    /// Clocks from an address to its phasor: the memory's read, and the table's.
    pub const PHASOR_LATENCY: usize = 1 + PhasorTable::LATENCY;
    /// The slot in which `sum` is complete.
    pub const SUM_SLOT: usize = 1 + PRODUCT_LATENCY + 1 - FURTHER_SLOTS;

    /// The clocks of a symbol's round.
    pub fn slots(shape: Shape) -> usize {
        (shape.pilots + FURTHER_SLOTS).max(taps::READS + 1)
    }

    /// The first of those, which weigh the pilots.
    pub fn weighing_slots(shape: Shape) -> usize {
        Self::slots(shape) - FURTHER_SLOTS
    }

    pub fn new(method: Method) -> Self {
        let (shape, position) = (method.shape, position(method));
        let (slots, real_slot) = (Self::slots(shape), Self::weighing_slots(shape));
        let tap_shift = |slot: usize| taps::shift((slot + slots - Self::PHASOR_LATENCY) % slots);
        let amplitude =
            |size: i64| USUAL_AMPLITUDE * ((size - USUAL_SIZE) as f64 / SIZES_PER_OCTAVE).exp2();
        let amplitudes: Vec<f64> =
            [0.0].into_iter().chain((1..=SIZE.max()).map(amplitude)).collect();
        let pilot =
            Format::symmetric(shape.pilot_length as i64 * amplitude(SIZE.max()).round() as i64);
        Self {
            polar: StreamIn::new(POLAR),
            head: Input::new(position),
            address: Input::new(position),
            sample_level: Output::new(LEVEL),
            level: Input::new(REFERENCE_LEVEL),
            phase: Input::new(PHASE),
            opening: Input::default(),
            adding: Input::default(),
            equalising: Input::default(),
            slot: Input::new(Format::up_to(slots - 1)),
            weight: Input::new(WEIGHT),
            sum: OutputReg::data(pilot.widened(WEIGHT.bits())),
            store: Ram::new(position.bits(), POLAR),
            size: Narrow::new(0, SIZE),
            phasors: PhasorTable::new(ANGLE_BITS, &amplitudes, 0.0),
            tap_shifts: Table::new((0..slots).map(tap_shift)),
            filtering: Reg::data(WEIGHT.widened(TAP_FRACTION_BITS)),
            filtered: Narrow::new(TAP_FRACTION_BITS, WEIGHT),
            symbol: Reg::data(WEIGHT),
            pilots: several(shape.pilots, || Reg::data(pilot)),
            rounded: Narrow::new(WEIGHT_FRACTION_BITS, pilot),
            channel: Reg::data(pilot),
            operand: Reg::data(pilot),
            factor: Reg::data(WEIGHT),
            product: Reg::data(pilot.widened(WEIGHT.bits() - 1)),
            phase_bits: Const::count(PHASE.bits()),
            fine_phase_bits: Const::count(PHASE.bits() - ANGLE_BITS),
            usual_eighths: Const::new(2 * USUAL_SIZE),
            last_pilot: Const::count(shape.pilots - 1),
            first_tap_slot: Const::count(Self::PHASOR_LATENCY),
            real_slot: Const::count(real_slot),
            imaginary_slot: Const::count(real_slot + 1),
            channel_sum_slot: Const::count(PRODUCT_LATENCY),
            symbol_sum_slot: Const::count(real_slot + PRODUCT_LATENCY),
        }
    }
}

impl Logic for Branch {
    #[hdl_gen]
    fn update(&mut self) {
        // From the memory to a phasor.
        self.store.write_enable.next = self.polar.valid.val();
        self.store.write_address.next = self.head.val();
        self.store.write_data.next = self.polar.data.val();
        self.store.read_enable.next = self.address.val() != self.head.val();
        self.store.read_address.next = self.address.val();
        let stored = self.store.read_data.val();
        self.sample_level.next = stored >> self.phase_bits.val();
        self.size.next =
            (self.sample_level.val() - self.level.val() + self.usual_eighths.val()) >> 1;
        self.phasors.size.next = self.size.val();
        self.phasors.angle.next = (stored - self.phase.val()) >> self.fine_phase_bits.val();
        let (phasor, slot) = (self.phasors.phasor.val(), self.slot.val());

        // The ring turns to make room for a pilot, and to bring each to the multipliers.
        if self.opening.val() || self.equalising.val() && slot <= self.last_pilot.val() {
            for n in 0..self.pilots.len() {
                self.pilots[n].next = self.pilots[(n + 1) % self.pilots.len()].val();
            }
        }
        let newest = &mut self.pilots[self.last_pilot.index()];
        if self.opening.val() {
            newest.next = phasor;
        } else if self.adding.val() {
            newest.next = newest.val() + phasor;
        }

        self.rounded.next = self.sum.val();
        self.filtered.next = self.filtering.val();
        let (tap, symbol) = (phasor << self.tap_shifts.at(slot), self.symbol.val());
        if self.equalising.val() {
            self.filtering.next = self.filtering.val() + tap;
            if slot == self.first_tap_slot.val() {
                self.filtering.next = tap;
                self.symbol.next = self.filtered.val();
            }

            self.operand.next = self.pilots[0].val();
            self.factor.next = self.weight.val();
            if slot == self.real_slot.val() {
                self.operand.next = !self.channel.val();
                self.factor.next = symbol.re;
            } else if slot == self.imaginary_slot.val() {
                self.operand.next = J * !self.channel.val();
                self.factor.next = symbol.im;
            }
            self.product.next = self.operand.val() * self.factor.val();
            self.sum.next = self.sum.val() + self.product.val();
            if slot == self.channel_sum_slot.val() || slot == self.symbol_sum_slot.val() {
                self.sum.next = self.product.val();
            }
            if slot == self.symbol_sum_slot.val() {
                self.channel.next = self.rounded.val();
            }
        }
    }
}
