use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Scale;

use super::fine_logarithm::FineLogarithm;
use super::sampler::BitSampler;
use super::{FILTERED_FRACTION_BITS, SAMPLE};
use crate::sequence::plan::{
    CLEAN_BITS, LEVEL_AGE, METER_BITS, METERED_AGE, OLDEST_AGE, SNR_STEP_DB, level_gain,
    snr_offset_db,
};

const SUM: Format = unsigned(BitSampler::ENVELOPE.bits() + METER_BITS);
const RESULT: Format = unsigned(8);
/// The level has steps of 1/16 of an octave, from a sum of 2^6.
const LEVEL_SHIFT: usize = 1;
const LOWEST_OCTAVE: usize = 6;
/// The logarithm takes the level, and after this many clocks the roughness.
const TURN_CLOCKS: usize = 32;

/// Measures a burst's level and its Eb/N0, from its envelope.
///
/// GMSK has a constant envelope, whatever its index, offset and timing. So what changes from bit to
/// bit is noise. Envelopes come at least 66 clocks apart. Latency: 65 clocks.
#[derive(Module)]
pub struct BurstMeter {
    /// One for each bit.
    pub envelopes: StreamIn,
    /// The burst's age in bits. The sums start at 16.
    pub age: Input,
    /// The level before age 44, in steps of 0.376 dB.
    pub level: OutputReg,
    /// Over the last 128 bits or so, in steps of 0.188 dB.
    pub snr: OutputReg,
    /// The noise is at least 19 dB down.
    pub clean: OutputReg<bool>,
    last: Reg,
    change: Reg,
    /// Leaky sums of the envelope, and of the size of its change.
    total: Reg,
    roughness: Reg,
    /// Clocks since the last envelope, until the work is done.
    clocks: Reg,
    logarithm: FineLogarithm,
    total_logarithm: Reg,
    limited_level: Narrow,
    limited_snr: Narrow,
    metered_age: Const,
    level_age: Const,
    leak_bits: Const,
    clean_ratio: Const,
    turn_clocks: Const,
    lowest_logarithm: Const,
    snr_offset: Const,
}

impl BurstMeter {
    /// Clocks from an envelope to `snr`.
    pub const LATENCY: usize = 2 * TURN_CLOCKS + 1;

    pub(crate) fn level_scale() -> Scale {
        let gain = f64::from(1 << FILTERED_FRACTION_BITS) * Cordic::GAIN * level_gain();
        let lowest = f64::from(1 << LOWEST_OCTAVE) / gain / -SAMPLE.min() as f64;
        // Fixed digits keep the files the same with every maths library.
        let offset = (2000.0 * lowest.log10()).round() / 100.0;
        Scale { unit: "dBFS", scale: f64::from(1 << LEVEL_SHIFT) * SNR_STEP_DB, offset }
    }
}

impl Default for BurstMeter {
    fn default() -> Self {
        let logarithm = FineLogarithm::new(SUM);
        Self {
            envelopes: StreamIn::new(BitSampler::ENVELOPE),
            age: Input::new(Format::up_to(OLDEST_AGE)),
            level: OutputReg::data(RESULT),
            snr: OutputReg::data(RESULT),
            clean: OutputReg::default(),
            last: Reg::data(BitSampler::ENVELOPE),
            change: Reg::data(signed(BitSampler::ENVELOPE.bits() + 1)),
            total: Reg::new(SUM),
            roughness: Reg::new(SUM),
            clocks: Reg::new(Format::up_to(Self::LATENCY)),
            total_logarithm: Reg::data(logarithm.logarithm.format()),
            logarithm,
            limited_level: Narrow::new(LEVEL_SHIFT, RESULT),
            limited_snr: Narrow::new(0, RESULT),
            metered_age: Const::count(METERED_AGE),
            level_age: Const::count(LEVEL_AGE),
            leak_bits: Const::count(METER_BITS),
            clean_ratio: Const::count(CLEAN_BITS << FineLogarithm::FRACTION_BITS),
            turn_clocks: Const::count(TURN_CLOCKS),
            lowest_logarithm: Const::count(LOWEST_OCTAVE << FineLogarithm::FRACTION_BITS),
            snr_offset: Const::new((snr_offset_db() / SNR_STEP_DB).round() as i64),
        }
    }
}

impl Logic for BurstMeter {
    #[hdl_gen]
    fn update(&mut self) {
        let (envelope, clocks) = (self.envelopes.data.val(), self.clocks.val());
        let (total, roughness, change) =
            (self.total.val(), self.roughness.val(), self.change.val());
        let (leak_bits, turn_clocks) = (self.leak_bits.val(), self.turn_clocks.val());
        let is_done = clocks == 2 * turn_clocks;
        self.clocks.next = if clocks == 0 || is_done { 0 } else { clocks + 1 };

        // The sums.
        if self.envelopes.valid.val() {
            self.clocks.next = 1;
            self.last.next = envelope;
            self.change.next = envelope - self.last.val();
            self.total.next = total + envelope - (total >> leak_bits);
        }
        if clocks == 1 {
            let size = if change < 0 { -change } else { change };
            self.roughness.next = roughness + size - (roughness >> leak_bits);
        }
        if self.age.val() == self.metered_age.val() - 1 {
            self.total.next = 0;
            self.roughness.next = 0;
        }

        // Their logarithms.
        let (logarithm, is_second) = (self.logarithm.logarithm.val(), clocks == turn_clocks);
        self.logarithm.values.valid.next = clocks == 1 || is_second;
        self.logarithm.values.data.next = if is_second { roughness } else { total };
        if is_second {
            self.total_logarithm.next = logarithm;
        }
        let ratio = self.total_logarithm.val() - logarithm;
        self.limited_level.next = self.total_logarithm.val() - self.lowest_logarithm.val();
        self.limited_snr.next = ratio + self.snr_offset.val();
        if is_done {
            self.snr.next = self.limited_snr.val();
            self.clean.next = ratio >= self.clean_ratio.val();
            if self.age.val() == self.level_age.val() - 1 {
                self.level.next = self.limited_level.val();
            }
        }
    }
}
