use rxgen_dsp::{Delay, MovingSum, PhasorTable};
use rxgen_hdl::prelude::*;

use super::block_sum::BlockSum;
use super::broad_filter::BroadFilter;
use super::formats::{
    ENERGY, FINE_PHASE_BITS, FREQUENCY, LARGEST_AMPLITUDE, PHASE, WEIGHT, scaling_bits,
    weighted_phasors,
};
use super::tone_meter::ToneMeter;
use crate::method::{Detection, Method};

/// Matched filter for one tone, in two halves. Over an index of 8, a broad filter adds to it.
///
/// Phases come at least 8 clocks apart. Latency: 9 clocks. With a broad filter, it is 10 from every
/// eighth phase.
#[derive(Module)]
pub struct ToneFilter {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// With a phase: the amplitude in steps of 3 dB. 5 is the usual one, and 0 is silence.
    pub weight: Input,
    /// The filter's. Signed, in 1/65536 of the sample rate.
    pub frequency: Input,
    /// |newer + older|^2, for the sums over the two halves, plus any broad filter's share. It holds
    /// until the next.
    pub energy: StreamThrough,
    /// Im(newer conj(older)), or the broad filter's skew: positive if the signal lies above the
    /// filter. It changes up to 2 clocks before the energy.
    pub skew: Output,
    /// The filter's own phase, in 1/65536 of a turn.
    oscillator: Reg,
    phasors: PhasorTable,
    looked_up: Reg<bool>,
    broad: Option<BroadFilter>,
    half: MovingSum<Iq>,
    earlier: Delay<Iq>,
    older: Reg<Iq>,
    meter: ToneMeter,
    dropped_bits: Const,
    fine_bits: Const,
    /// From the oscillator to a phase.
    oscillator_shift: Const,
    /// From the broad filter's sum to its share of the energy.
    broad_shift: Const,
}

impl ToneFilter {
    /// Clocks from a phase to its energy, without a broad filter.
    pub const LATENCY: usize = PhasorTable::LATENCY + MovingSum::<Iq>::LATENCY + ToneMeter::LATENCY;

    /// The same for any index, from the last phase of a block.
    pub fn latency(method: Method) -> usize {
        Self::LATENCY + if method.block() > 1 { BlockSum::LATENCY } else { 0 }
    }

    /// `half` counts the values in each half.
    pub fn new(method: Method, half: usize) -> Self {
        let phasors = weighted_phasors();
        let broad = (method.detection() == Detection::Broad)
            .then(|| BroadFilter::new(method, phasors.phasor.format()));
        let value = broad.as_ref().map_or(phasors.phasor.format(), |b| b.blocks.data.format());
        let largest = (LARGEST_AMPLITUDE * half * method.block()) >> scaling_bits(method);
        let scaled = Format::symmetric(largest as i64);
        let share = method.broad_share().max(1) << BroadFilter::TERM_BITS;
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            frequency: Input::new(FREQUENCY),
            energy: StreamThrough::new(ENERGY),
            skew: Output::new(ENERGY),
            oscillator: Reg::new(unsigned(FREQUENCY.bits())),
            phasors,
            looked_up: Reg::default(),
            half: MovingSum::new(value, half),
            earlier: Delay::new(scaled, half),
            older: Reg::data(scaled),
            meter: ToneMeter::new(scaled),
            // A block is already halved.
            dropped_bits: Const::count(scaling_bits(method) - usize::from(broad.is_some())),
            broad,
            fine_bits: Const::count(FINE_PHASE_BITS),
            oscillator_shift: Const::count(FREQUENCY.bits() - PHASE.bits()),
            broad_shift: Const::count((share / method.values_per_bit()).ilog2() as usize),
        }
    }
}

impl Logic for ToneFilter {
    #[hdl_gen]
    fn update(&mut self) {
        // Mixing down is a subtraction of phases.
        if self.phases.valid.val() {
            self.oscillator.next = self.oscillator.val() + self.frequency.val();
        }
        let mixed = self.phases.data.val() - (self.oscillator.val() >> self.oscillator_shift.val());
        self.phasors.angle.next = mixed >> self.fine_bits.val();
        self.phasors.size.next = self.weight.val();
        self.looked_up.next = self.phases.valid.val();

        self.energy.valid.next = self.meter.energy.valid.val();
        if let Some(broad) = &mut self.broad {
            broad.samples.valid.next = self.looked_up.val();
            broad.samples.data.next = self.phasors.phasor.val();
            Stream::join(&mut broad.blocks, &mut self.half.values);
            let sums = broad.sums.data.val();
            self.energy.data.next =
                self.meter.energy.data.val() + (sums.re << self.broad_shift.val());
            self.skew.next = sums.im;
        } else {
            self.half.values.valid.next = self.looked_up.val();
            self.half.values.data.next = self.phasors.phasor.val();
            self.energy.data.next = self.meter.energy.data.val();
            self.skew.next = self.meter.skew.val();
        }

        // The sums over the two halves.
        let newer = self.half.sum.data.val() >> self.dropped_bits.val();
        self.earlier.values.valid.next = self.half.sum.valid.val();
        self.earlier.values.data.next = newer;
        if self.half.sum.valid.val() {
            self.older.next = self.earlier.oldest.val();
        }
        self.meter.start.next = self.half.sum.valid.val();
        self.meter.newer.next = newer;
        self.meter.older.next = self.older.val();
    }
}
