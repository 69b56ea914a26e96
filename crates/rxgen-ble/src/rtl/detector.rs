use rxgen_dsp::{Cordic, Delay, TableRotator};
use rxgen_hdl::prelude::*;

use super::formats::{
    ANGLE, CLOCKS_PER_BIT, CLOCKS_PER_SAMPLE, FREQUENCY, SAMPLE, SCATTER, TIMING, TUNING,
};
use super::loops::Loops;
use super::matched_filter::MatchedFilter;
use super::search::AddressSearch;
use crate::method::{FIRST_PLACE, Gear, SAMPLES_PER_BIT, SEARCH_TAPS};
use crate::standard::ADDRESS_BITS;

/// The samples are turned in whole steps of the cosine table, so a strong neighbour leaves no spur.
const TABLE_BITS: usize = TUNING.bits() + 1 + SAMPLES_PER_BIT.ilog2() as usize;
const RESIDUE_BITS: usize = FREQUENCY.bits() - TUNING.bits();
const COSINE_BITS: usize = 16;
const CORDIC_STEPS: usize = ANGLE.bits();

/// Goes back to the start of an address that the search has found, and gives its bits and all that follow.
///
/// The first three bits end the preamble. Samples come 4 clocks apart. Latency: 94 clocks
/// from `restart` to the first bit; the others follow 16 clocks apart.
#[derive(Module)]
pub struct Detector {
    /// The channel, at 4 samples a bit.
    pub samples: StreamIn<Iq>,
    /// High for one clock: the search has found an address.
    pub restart: Input<bool>,
    /// With `restart`: how late the address is, in 1/2048 of a bit.
    pub first_timing: Input,
    /// From `restart` on: its carrier offset, in 1/32768 of the bit rate. It must hold.
    pub first_frequency: Input,
    /// The next bit is known.
    pub is_known: Input<bool>,
    /// If so, its value.
    pub known: Input<bool>,
    /// How fast the loops are to follow the next bit.
    pub gear: Input<Gear>,
    /// The decisions. 1 is the upper tone.
    pub bits: StreamThrough<bool>,
    /// In 1/32768 of the bit rate.
    pub frequency: OutputReg,
    /// In 1/4096 of a turn.
    pub scatter: Output,
    /// With a bit: the last error was an eighth of a turn or more.
    pub is_astray: Output<bool>,
    delay: Delay<Iq>,
    /// The first frequency in whole steps of the table, and what that leaves to the loops.
    tuning: Reg,
    residue: Wire,
    /// By which the next sample is turned back.
    turn: Reg,
    rotator: TableRotator,
    filter: MatchedFilter,
    polar: Cordic,
    loops: Loops,
    residue_bits: Const,
}

impl Detector {
    /// Clocks from `restart` to the first bit.
    pub const LATENCY: usize = MatchedFilter::REST_CLOCKS
        + MatchedFilter::LATENCY
        + Cordic::latency_for(CORDIC_STEPS)
        + Loops::LATENCY;

    /// Clocks from `restart` to the bit at this place after the start of the address.
    pub const fn latency_to(place: usize) -> usize {
        Self::LATENCY + (place as i64 - FIRST_PLACE) as usize * CLOCKS_PER_BIT
    }

    /// It centres the first window on the end of the first bit. The half samples to the middles of the
    /// search's window and of this one cancel.
    const DELAY_SAMPLES: usize = {
        let clocks = AddressSearch::LATENCY + MatchedFilter::REST_CLOCKS - TableRotator::LATENCY;
        let bits = (ADDRESS_BITS as i64 - FIRST_PLACE - 1) as usize;
        clocks.div_ceil(CLOCKS_PER_SAMPLE) + bits * SAMPLES_PER_BIT + SEARCH_TAPS / 2
            - (MatchedFilter::LAG_SAMPLES + 1)
    };
}

impl Default for Detector {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(SAMPLE),
            restart: Input::default(),
            first_timing: Input::new(TIMING),
            first_frequency: Input::new(FREQUENCY),
            is_known: Input::default(),
            known: Input::default(),
            gear: Input::default(),
            bits: StreamThrough { valid: Output::default(), data: Output::default() },
            frequency: OutputReg::data(FREQUENCY.widened(1)),
            scatter: Output::new(SCATTER),
            is_astray: Output::default(),
            delay: Delay::new(SAMPLE, Self::DELAY_SAMPLES),
            tuning: Reg::new(TUNING.widened(1)),
            residue: Wire::new(signed(RESIDUE_BITS)),
            turn: Reg::new(unsigned(TABLE_BITS)),
            rotator: TableRotator::new(SAMPLE, TABLE_BITS, COSINE_BITS, COSINE_BITS - 1, SAMPLE),
            filter: MatchedFilter::default(),
            polar: Cordic::new(MatchedFilter::FILTERED, ANGLE.bits(), CORDIC_STEPS),
            loops: Loops::default(),
            residue_bits: Const::count(RESIDUE_BITS),
        }
    }
}

impl Logic for Detector {
    #[hdl_gen]
    fn update(&mut self) {
        self.residue.next = self.first_frequency.val();
        self.tuning.next = (self.first_frequency.val() >> self.residue_bits.val())
            + (self.residue.val() < 0).to_bits();
        let tuning = self.tuning.val();
        Stream::join(&mut self.samples, &mut self.delay.values);
        self.rotator.samples.valid.next = self.samples.valid.val();
        self.rotator.samples.data.next = self.delay.oldest.val();
        self.rotator.angle.next = self.turn.val();
        if self.samples.valid.val() {
            self.turn.next = self.turn.val() + tuning;
        }

        Stream::join(&mut self.rotator.rotated, &mut self.filter.samples);
        self.filter.restart.next = self.restart.val();
        self.filter.timing.next = self.loops.timing.val();
        Stream::join(&mut self.filter.filtered, &mut self.polar.values);

        self.loops.angles.valid.next = self.polar.done.val() && self.filter.is_running.val();
        self.loops.angles.data.next = self.polar.angle.val();
        self.loops.restart.next = self.restart.val();
        self.loops.first_timing.next = self.first_timing.val();
        self.loops.first_frequency.next = self.residue.val();
        self.loops.is_known.next = self.is_known.val();
        self.loops.known.next = self.known.val();
        self.loops.gear.next = self.gear.val();
        Stream::join(&mut self.loops.bits, &mut self.bits);
        self.frequency.next = (tuning << self.residue_bits.val()) + self.loops.frequency.val();
        self.is_astray.next = self.loops.is_astray.val();
        self.scatter.next = self.loops.scatter.val();
    }
}
