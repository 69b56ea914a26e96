//! The precision that a request calls for.

use std::f64::consts::TAU;

use crate::request::Request;

/// An ADC's quantisation noise hides what a rejection beyond this would gain: in dB for each bit, and
/// for a channel that is a sixtieth of the ADC's band.
const DB_PER_BIT: f64 = 6.0;
const NARROW_CHANNEL_DB: f64 = 18.0;
/// The widest factor of one multiplier in an ECP5, and in an iCE40.
const WIDE_FACTOR_BITS: usize = 18;
const NARROW_FACTOR_BITS: usize = 16;
/// Of the error that the resampler's steps in time give a tone at the edge of the pass band: against
/// the wanted signal, and against a tone that may be 30 dB stronger.
const USUAL_TIMING_ERROR: f64 = 0.025;
const FINE_TIMING_ERROR: f64 = 0.004;
/// The tuning is right to this share of the pass band.
const TUNING_ERROR: f64 = 1e-4;
/// A recording's own filter has spoilt what lies beyond this share of its rate.
const USABLE_SHARE: f64 = 0.42;

impl Request {
    pub(crate) fn rejection_db(&self) -> f64 {
        self.band.rejection_db.min(DB_PER_BIT * self.input_bits as f64 + NARROW_CHANNEL_DB)
    }

    /// The edges of the pass band and the stop band, as far as the two rates allow. Nothing may alias
    /// into the pass band, nor be an image of it.
    pub(crate) fn edges_hz(&self) -> (f64, f64) {
        let slower = self.input_rate.min(self.output_rate);
        let pass = self.band.pass_hz.min(USABLE_SHARE * slower);
        (pass, self.band.stop_hz.min(slower - pass))
    }

    /// Each step lowers the spurs by 6 dB. All of them together are 5 dB under what the steps alone give.
    pub(super) fn mixer_steps(&self) -> usize {
        (self.rejection_db() / DB_PER_BIT).ceil() as usize - 1
    }

    pub(super) fn mixer_phase_bits(&self) -> usize {
        (self.input_rate / (2.0 * TUNING_ERROR * self.edges_hz().0)).log2().ceil() as usize
    }

    /// Of the samples after this decimation. Each fourfold gains a bit; three more are for headroom
    /// and to keep the rounding under the ADC's.
    pub(super) fn data_bits(&self, decimation: usize) -> usize {
        let bits = self.input_bits + (decimation.ilog2() as usize).div_ceil(2) + 3;
        // One bit over a narrow factor is not worth twice the multipliers.
        if bits == NARROW_FACTOR_BITS + 1 { NARROW_FACTOR_BITS } else { bits.min(WIDE_FACTOR_BITS) }
    }

    /// Of each weight, for a filter without multipliers.
    pub(super) fn digits(&self) -> Option<usize> {
        (!self.multipliers).then(|| (self.rejection_db() / (2.0 * DB_PER_BIT)).ceil() as usize)
    }

    /// For a resampler whose input has this rate. Its timing error is even over one phase.
    pub(super) fn phase_bits(&self, rate: f64) -> usize {
        let has_dc_tone = |hz: &f64| *hz != 0.0 && self.band.admits_dc(*hz);
        let is_fine = self.band.bears_tones || self.tunes_hz.iter().any(has_dc_tone);
        let limit = if is_fine { FINE_TIMING_ERROR } else { USUAL_TIMING_ERROR };
        let error_of_one_phase = TAU * self.edges_hz().0 / rate / 12_f64.sqrt();
        (error_of_one_phase / limit).log2().ceil().max(1.0) as usize
    }
}
