use std::f64::consts::FRAC_PI_4;

use rxgen_hdl::prelude::*;

const SAMPLE: Format = signed(5);
/// The size of a part, or of an error.
const SIZE: Format = unsigned(SAMPLE.bits());
/// The mean of |I| + |Q| that the gain control is to hold.
const WANTED_LEVEL: i64 = 8;
/// The mean size of the error has this many fraction bits, and covers 2^AVERAGE_BITS samples.
const FRACTION_BITS: usize = 12;
const AVERAGE_BITS: usize = 9;
/// That mean for noise alone, roughly.
const NOISE_SPREAD: i64 = 3;

/// Measures the filtered signal's level, for the gain control, and its steadiness, for the LQI.
///
/// A clean MSK-like signal has a nearly constant envelope. So the mean size of the level error falls
/// as the SNR rises, whatever the timing and the offset. Latency: 1 clock.
#[derive(Module)]
pub struct EnvelopeMeter {
    /// From the filter behind the gain control. Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// 8 - |I| - |Q|. It holds until the next sample.
    pub error: StreamOut,
    /// 0 for noise, 255 for a clean signal. It follows the last 512 samples or so.
    pub quality: OutputReg,
    /// |I| and |Q|.
    folded: Wire<Iq>,
    deviation: Reg,
    deviated: Reg<bool>,
    /// The mean of |error|, with FRACTION_BITS fraction bits.
    spread: Reg,
    steadiness: Narrow,
    wanted_level: Const,
    fraction_bits: Const,
    average_bits: Const,
}

impl EnvelopeMeter {
    /// Clocks from a sample to its error.
    pub const LATENCY: usize = 1;
    /// The filtered power at which a constant envelope makes the mean error zero.
    pub const HELD_POWER: f64 = Self::HELD_AMPLITUDE * Self::HELD_AMPLITUDE;
    /// Over a turn, the mean of |I| + |Q| is 4 / pi times the amplitude.
    const HELD_AMPLITUDE: f64 = WANTED_LEVEL as f64 * FRAC_PI_4;
}

impl Default for EnvelopeMeter {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(SAMPLE),
            error: StreamOut::new(SAMPLE.widened(1)),
            quality: OutputReg::data(unsigned(8)),
            folded: Wire::new(SIZE),
            deviation: Reg::data(SIZE),
            deviated: Reg::default(),
            spread: Reg::new(SIZE.widened(FRACTION_BITS)).reset_to(NOISE_SPREAD << FRACTION_BITS),
            steadiness: Narrow::new(0, unsigned(8)),
            wanted_level: Const::new(WANTED_LEVEL),
            fraction_bits: Const::count(FRACTION_BITS),
            average_bits: Const::count(AVERAGE_BITS),
        }
    }
}

impl Logic for EnvelopeMeter {
    #[hdl_gen]
    fn update(&mut self) {
        let (re, im) = (self.samples.data.val().re, self.samples.data.val().im);
        self.folded.next = (if re < 0 { -re } else { re }) + J * (if im < 0 { -im } else { im });
        self.error.valid.next = self.samples.valid.val();
        if self.samples.valid.val() {
            self.error.data.next =
                self.wanted_level.val() - self.folded.val().re - self.folded.val().im;
        }

        let error = &self.error.data;
        self.deviated.next = self.error.valid.val();
        self.deviation.next = if error.val() < 0 { -error.val() } else { error.val() };
        if self.deviated.val() {
            let share =
                self.deviation.val() << (self.fraction_bits.val() - self.average_bits.val());
            self.spread.next =
                self.spread.val() + share - (self.spread.val() >> self.average_bits.val());
        }
        // The quality falls by 128 for each unit of spread: from 255 at 1.13 to 0 at 3.13.
        let (at_no_spread, slope_bits) = (400, 7);
        self.steadiness.next =
            at_no_spread - (self.spread.val() >> (self.fraction_bits.val() - slope_bits));
        self.quality.next = self.steadiness.val();
    }
}
