use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::*;

use super::formats::{LEVEL, PHASE, POLAR, POSITION};
use crate::format::{PILOT_LENGTH, PILOTS};

/// A symbol's level relative to the pilots', in quarters of an octave (1.5 dB). Size 0 is silence.
const SIZE: Format = unsigned(4);
/// The size of a symbol at the pilots' level, and the amplitude of its phasor.
const USUAL_SIZE: i64 = 10;
const USUAL_AMPLITUDE: f64 = 21.0;
const SIZES_PER_OCTAVE: f64 = 4.0;
/// Of a phasor's angle.
const ANGLE_BITS: usize = 6;

/// A pilot's share in the channel, with `WEIGHT_FRACTION_BITS`.
const WEIGHT: Format = signed(8);
pub const WEIGHT_FRACTION_BITS: usize = 6;
/// Holds five products of a pilot and a weight.
pub const SUM: Format = signed(17);

/// A slot is a clock of the multipliers. The first ones weigh the pilots, and these take the symbol.
const REAL_SLOT: usize = PILOTS;
const IMAGINARY_SLOT: usize = REAL_SLOT + 1;
/// For each symbol. Their counter wraps.
pub const SLOTS: usize = (IMAGINARY_SLOT + 1).next_power_of_two();
pub const SLOT: Format = Format::up_to(SLOTS - 1);
/// Clocks from choosing two operands to adding their product.
const PRODUCT_LATENCY: usize = 2;

/// One antenna's burst memory and channel estimate.
///
/// A stored symbol becomes a phasor, of amplitude 21 at the pilots' level. Each pilot's four phasors
/// are summed. Then a symbol takes 8 slots of one pair of multipliers: five weigh the pilots for the
/// next symbol's channel, and two multiply this symbol by the conjugate of its own.
#[derive(Module)]
pub struct Branch {
    /// Filtered samples: the level in the high byte, and the phase in the low one.
    pub polar: StreamIn,
    /// With a sample: the address at which to keep it.
    pub head: Input,
    /// Of the symbol to read. It must not be `head`.
    pub address: Input,
    /// One clock after `address`: the symbol's level, in eighths of an octave.
    pub symbol_level: Output,
    /// One clock after `address`: the pilots' level, and the phase to remove, in 1/256 of a turn.
    pub level: Input,
    pub phase: Input,
    /// Two clocks after `address`: the symbol starts a pilot's sum, or adds to it.
    pub opening: Input<bool>,
    pub adding: Input<bool>,
    /// The slots are in use.
    pub equalising: Input<bool>,
    pub slot: Input,
    /// In slots 0 to 4: a pilot's weight, in 1/64.
    pub weight: Input,
    /// In slot 1 of the following symbol: the symbol times the conjugate of its channel.
    pub sum: OutputReg<Iq>,
    store: Ram,
    size: Narrow,
    phasors: PhasorTable,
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
    /// The size of a symbol at the pilots' level, in the unit of a level.
    usual_eighths: Const,
    last_pilot: Const,
    real_slot: Const,
    imaginary_slot: Const,
    /// The slots in which the first product of the channel, and of the symbol, reaches the sum.
    channel_sum_slot: Const,
    symbol_sum_slot: Const,
}

impl Branch {
    /// Clocks from an address to its phasor: the memory's read, and the table's.
    pub const PHASOR_LATENCY: usize = 1 + PhasorTable::LATENCY;
    /// Clocks from a symbol's slot 0 to its `sum`.
    pub const LATENCY: usize = IMAGINARY_SLOT + PRODUCT_LATENCY + 1;
}

impl Default for Branch {
    fn default() -> Self {
        let amplitude =
            |size: i64| USUAL_AMPLITUDE * ((size - USUAL_SIZE) as f64 / SIZES_PER_OCTAVE).exp2();
        let amplitudes: Vec<f64> =
            [0.0].into_iter().chain((1..=SIZE.max()).map(amplitude)).collect();
        let pilot = Format::symmetric(PILOT_LENGTH as i64 * amplitude(SIZE.max()).round() as i64);
        Self {
            polar: StreamIn::new(POLAR),
            head: Input::new(POSITION),
            address: Input::new(POSITION),
            symbol_level: Output::new(LEVEL),
            level: Input::new(LEVEL),
            phase: Input::new(PHASE),
            opening: Input::default(),
            adding: Input::default(),
            equalising: Input::default(),
            slot: Input::new(SLOT),
            weight: Input::new(WEIGHT),
            sum: OutputReg::data(SUM),
            store: Ram::new(POSITION.bits(), POLAR),
            size: Narrow::new(0, SIZE),
            phasors: PhasorTable::new(ANGLE_BITS, &amplitudes, 0.0),
            pilots: several(PILOTS, || Reg::data(pilot)),
            rounded: Narrow::new(WEIGHT_FRACTION_BITS, pilot),
            channel: Reg::data(pilot),
            operand: Reg::data(pilot),
            factor: Reg::data(WEIGHT),
            product: Reg::data(pilot.widened(WEIGHT.bits() - 1)),
            phase_bits: Const::count(PHASE.bits()),
            fine_phase_bits: Const::count(PHASE.bits() - ANGLE_BITS),
            usual_eighths: Const::new(2 * USUAL_SIZE),
            last_pilot: Const::count(PILOTS - 1),
            real_slot: Const::count(REAL_SLOT),
            imaginary_slot: Const::count(IMAGINARY_SLOT),
            channel_sum_slot: Const::count(PRODUCT_LATENCY),
            symbol_sum_slot: Const::count(REAL_SLOT + PRODUCT_LATENCY),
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
        self.symbol_level.next = stored >> self.phase_bits.val();
        self.size.next =
            (self.symbol_level.val() - self.level.val() + self.usual_eighths.val()) >> 1;
        self.phasors.size.next = self.size.val();
        self.phasors.angle.next = (stored - self.phase.val()) >> self.fine_phase_bits.val();
        let (phasor, slot) = (self.phasors.phasor.val(), self.slot.val());

        // The ring turns to make room for a pilot, and to bring each to the multipliers.
        if self.opening.val() || self.equalising.val() && slot < self.real_slot.val() {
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
        if self.equalising.val() {
            self.operand.next = self.pilots[0].val();
            self.factor.next = self.weight.val();
            if slot == self.real_slot.val() {
                self.operand.next = !self.channel.val();
                self.factor.next = phasor.re;
            } else if slot == self.imaginary_slot.val() {
                self.operand.next = J * !self.channel.val();
                self.factor.next = phasor.im;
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
