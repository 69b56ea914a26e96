use std::f64::consts::TAU;

use rxgen_dsp::TangentSearch;
use rxgen_hdl::prelude::*;

use super::formats::{EARLINESS, EARLINESS_FRACTION_BITS, HALF_SAMPLES_PER_SYMBOL, PHASE, PLACE};
use crate::method::{LOOP_STEPS, Method};
use crate::rtl::formats::{ANGLE, CHIP_INDEX, OFFSET, OFFSET_STEP_HZ};

/// The bits that the loops keep below a unit of offset, and below a half sample.
const RATE_FRACTION_BITS: usize = 6;
const PLACE_FRACTION_BITS: usize = 8;
const GAIN_FRACTION_BITS: usize = 8;
/// What an update can add to the place, in half samples.
const SLIP: Format = signed(5);
/// The low bits of a product that lie below the place's fraction, the phase, and the rate.
const BELOW_PLACE: usize = GAIN_FRACTION_BITS + EARLINESS_FRACTION_BITS - PLACE_FRACTION_BITS;
const BELOW_PHASE: usize = GAIN_FRACTION_BITS + ANGLE.bits() - PHASE.bits();
const BELOW_RATE: usize =
    GAIN_FRACTION_BITS + ANGLE.bits() + CHIP_INDEX.bits() - (OFFSET.bits() + RATE_FRACTION_BITS);

/// The second-order carrier loop and the first-order timing loop, updated once a symbol.
///
/// The first update after a start only sets the offset, from the angle of the preamble's peak. Then
/// the gains start as a Kalman filter's and fall to a floor over 16 updates, so the loops settle within
/// four symbols. One multiplier serves the three gains. Latency from an update: 4 clocks to `done`.
#[derive(Module)]
pub struct TrackingLoops {
    /// Starts again, REWIND half samples back. One that is stored on this clock is among them.
    pub restart: Input<bool>,
    /// High for one clock with each half sample that goes into the history.
    pub stored: Input<bool>,
    /// High for one clock to move on by a symbol.
    pub advance: Input<bool>,
    /// With `advance`: early minus late correlation, about 16 for a half sample. Signed, 9 bits.
    pub earliness: Input,
    /// Held from `advance` to `done`. Signed, in 1/1024 of a turn.
    pub phase_error: Input,
    /// Held likewise: the symbol is too weak to start the loops from.
    pub faint: Input<bool>,
    /// High for one clock, after which the three outputs below are the next symbol's.
    pub done: Output<bool>,
    /// At the symbol's first chip, in 1/256 of a turn.
    pub phase: OutputReg,
    /// In units of 488.28125 Hz.
    pub offset: Output,
    /// The half samples stored since the symbol's first chip, inclusive, with every bit inverted.
    pub lead: OutputReg,
    /// The offset, with its fraction bits.
    rate: Reg,
    /// Where in its half sample the first chip lies.
    fraction: Reg,
    /// One less than what the lead moves by, unless a half sample is stored.
    stride: Reg,
    slip: Wire,
    /// Updates since the start, up to the last row of gains.
    step: Reg,
    /// Bit n: an update came n + 1 clocks ago.
    stage: Reg,
    /// For each step: the timing, phase and rate gain, and a zero.
    gains: Rom,
    gain: Reg,
    error: Reg,
    product: Reg,
    rewind: Const,
    /// The rate that a peak with no angle stands for.
    rate_at_no_angle: Const,
    rate_fraction_bits: Const,
    place_fraction_bits: Const,
    earliness_fraction_bits: Const,
    /// The low bits of a product that lie below the fraction, the phase, and the rate.
    below_place: Const,
    below_phase: Const,
    below_rate: Const,
    /// The low bits of the rate that turn the phase by less than a step in a symbol.
    below_symbol_turn: Const,
    /// A symbol lasts 2^SYMBOL_BITS half samples.
    symbol_bits: Const,
    /// This bit of `step` is first set at the last row.
    last_step_bit: Const,
}

impl TrackingLoops {
    /// Clocks from `advance` to `done`: the operands, and then three products in turn.
    pub const LATENCY: usize = 1 + 3;

    /// `rewind` is the backlog just after a start.
    pub fn new(method: Method, rewind: usize) -> Self {
        // Each chip overlaps its neighbours, which adds to the peak's angle and stretches it a little.
        // The angle is also rounded down, by half a step on average.
        let steps = TangentSearch::STEPS_PER_TURN;
        let bias = method.clean_peak(0.0).arg() / TAU * steps - 0.5;
        let hz_per_step = method.hz_per_turn() / method.overshoot() / steps;
        let rate_per_step = hz_per_step / OFFSET_STEP_HZ * f64::from(1 << RATE_FRACTION_BITS);
        let first_row = [0, 0, (rate_per_step * f64::from(1 << BELOW_RATE)).round() as i64, 0];
        let row = |[phase, rate, timing]: [f64; 3]| {
            let fixed = |gain: f64| (gain * f64::from(1 << GAIN_FRACTION_BITS)).round() as i64;
            [-timing, phase, rate, 0.0].map(fixed)
        };
        let gains = Rom::new([first_row].into_iter().chain(method.loop_gains().map(row)).flatten());
        let rate = OFFSET.widened(RATE_FRACTION_BITS);
        Self {
            restart: Input::default(),
            stored: Input::default(),
            advance: Input::default(),
            earliness: Input::new(EARLINESS),
            phase_error: Input::new(ANGLE),
            faint: Input::default(),
            done: Output::default(),
            phase: OutputReg::data(PHASE),
            offset: Output::new(OFFSET),
            lead: OutputReg::data(PLACE),
            rate: Reg::data(rate),
            fraction: Reg::data(unsigned(PLACE_FRACTION_BITS)),
            stride: Reg::data(PLACE),
            slip: Wire::new(SLIP),
            step: Reg::data(Format::up_to(LOOP_STEPS)),
            stage: Reg::new(unsigned(Self::LATENCY)),
            gain: Reg::data(gains.data.format()),
            error: Reg::data(ANGLE),
            product: Reg::data(gains.data.format().widened(ANGLE.bits())),
            gains,
            rewind: Const::count(rewind),
            rate_at_no_angle: Const::new((-bias * rate_per_step).round() as i64),
            rate_fraction_bits: Const::count(RATE_FRACTION_BITS),
            place_fraction_bits: Const::count(PLACE_FRACTION_BITS),
            earliness_fraction_bits: Const::count(EARLINESS_FRACTION_BITS),
            below_place: Const::count(BELOW_PLACE),
            below_phase: Const::count(BELOW_PHASE),
            below_rate: Const::count(BELOW_RATE),
            below_symbol_turn: Const::count(rate.bits() - CHIP_INDEX.bits() - PHASE.bits()),
            symbol_bits: Const::count(HALF_SAMPLES_PER_SYMBOL.ilog2() as usize),
            last_step_bit: Const::count(LOOP_STEPS.ilog2() as usize),
        }
    }
}

impl Logic for TrackingLoops {
    #[hdl_gen]
    fn update(&mut self) {
        let (stage, step, product) = (self.stage.val(), self.step.val(), self.product.val());
        let (advance, rate, fraction) = (self.advance.val(), self.rate.val(), self.fraction.val());
        let half_sample = 1 << self.place_fraction_bits.val();
        self.stage.next = (stage << 1) | advance.to_bits();
        // Whose product is ready.
        let (for_place, for_phase, for_rate) =
            (stage.get_bit(1), stage.get_bit(2), stage.get_bit(3));

        // The three gains and their errors go through the multiplier on successive clocks. The first
        // gain waits at the table's output.
        self.gains.address.next = (step << 2) | ((stage & 1) << 1) | advance.to_bits();
        self.gain.next = self.gains.data.val();
        // The chips were read at the middle of the half sample that the place lies in. Both terms of
        // the error are rounded down, which the one makes up for.
        let past_middle = (fraction - (half_sample >> 1))
            >> (self.place_fraction_bits.val() - self.earliness_fraction_bits.val());
        self.error.next =
            if advance { self.earliness.val() + past_middle + 1 } else { self.phase_error.val() };
        self.product.next = self.error.val() * self.gain.val();

        // The place. The slip is one short, like the stride.
        let rounding = product.get_bit(self.below_place.val() - 1).to_bits();
        let moved = (fraction | -half_sample) + (product >> self.below_place.val()) + rounding;
        let symbol = 1 << self.symbol_bits.val();
        self.slip.next = moved >> self.place_fraction_bits.val();
        self.stride.next = -1;
        if for_place {
            let slip = self.slip.val();
            self.fraction.next = moved;
            self.stride.next = (slip & (symbol - 1)) | if slip < 0 { 0 } else { symbol };
        }
        self.lead.next = self.lead.val() + self.stride.val() + (!self.stored.val()).to_bits();

        // The carrier. Rounding the correction down offsets rounding the rate down to `offset`.
        let (correction, symbol_turn) =
            (product >> self.below_phase.val(), rate >> self.below_symbol_turn.val());
        if for_place || for_phase {
            self.phase.next = self.phase.val() + if for_phase { correction } else { symbol_turn };
        }
        if for_rate {
            self.rate.next = rate + (product >> self.below_rate.val());
            let repeats = step.get_bit(self.last_step_bit.val()) || step == 1 && self.faint.val();
            if !repeats {
                self.step.next = step + 1;
            }
        }
        self.offset.next = rate >> self.rate_fraction_bits.val();
        self.done.next = for_rate;

        if self.restart.val() {
            self.lead.next = !self.rewind.val();
            self.stride.next = -1;
            self.fraction.next = half_sample >> 1;
            self.rate.next = self.rate_at_no_angle.val();
            self.step.next = 0;
            self.stage.next = 0;
        }
    }
}
