use rxgen_hdl::prelude::*;

use super::formats::LATENESS;
use crate::method::Method;
use crate::rtl::formats::OFFSET;
use crate::standard::SAMPLES_PER_SYMBOL;

/// The drift counts in 2^-16 of a sample, and spans one sample either way.
const DRIFT_FRACTION_BITS: usize = 16;
/// At the held level, a lateness of about 384 is a timing error of one sample. This limits it to 1.3.
const LIMITED_LATENESS: Format = signed(10);
/// From lateness to drift: the weight of a measurement, 3/32, times 2^16 / 384 is 2^4.
const LATENESS_GAIN_BITS: usize = 4;

/// Marks the end of each symbol, and corrects for the transmitter's chip clock.
///
/// One crystal drives carrier and chips, so the carrier offset predicts the drift: a positive
/// offset means faster chips. When the drift passes half a sample, one symbol lasts 63 or 65
/// samples. With chip tracking, the despreader's late minus early energy also steers the drift,
/// over about ten symbols; that removes what the offset cannot predict, such as a tuning error.
///
/// Latency from a sample: 1 clock.
#[derive(Module)]
pub struct ChipClock {
    /// High for one clock with each sample.
    pub sample: Input<bool>,
    /// Ends a symbol on the third sample after this clock, and forgets the drift.
    pub align: Input<bool>,
    /// The carrier offset. Signed, in units of 488.28125 Hz.
    pub offset: Input,
    /// Late minus early energy: at most one a symbol, within 61 samples of its end.
    pub lateness: StreamIn,
    /// High for one clock after the last sample of each symbol.
    pub symbol_end: OutputReg<bool>,
    /// Samples since the last symbol ended.
    age: Reg,
    /// How late the symbols are, in 1/65536 of a sample.
    drift: Reg,
    /// The drift of one symbol. A unit of offset gives 64 x 488.28125 Hz / 2.4425 GHz of a sample,
    /// which is about 27/32 of a unit of drift.
    predicted: Reg,
    limited: Narrow,
    /// The drift once this symbol's slip, a whole sample or none, is taken out.
    remainder: Wire,
    tracking: Const<bool>,
    /// The age at the last sample of a symbol that does not slip, and the age after `align`.
    last_age: Const,
    aligned_age: Const,
    half_sample_bits: Const,
    lateness_gain_bits: Const,
}

impl ChipClock {
    /// Clocks from a symbol's last sample to `symbol_end`.
    pub const LATENCY: usize = 1;
    /// Samples from `align` to the end of the symbol, in which a better peak can still replace it.
    pub const WAIT: usize = 3;

    pub fn new(method: Method) -> Self {
        Self {
            sample: Input::default(),
            align: Input::default(),
            offset: Input::new(OFFSET),
            lateness: StreamIn::new(LATENESS),
            symbol_end: OutputReg::default(),
            age: Reg::new(Format::up_to(SAMPLES_PER_SYMBOL)),
            drift: Reg::new(signed(DRIFT_FRACTION_BITS + 1)),
            predicted: Reg::data(OFFSET),
            limited: Narrow::new(0, LIMITED_LATENESS),
            remainder: Wire::new(signed(DRIFT_FRACTION_BITS)),
            tracking: Const::new(method.chip_tracking),
            last_age: Const::count(SAMPLES_PER_SYMBOL - 1),
            aligned_age: Const::count(SAMPLES_PER_SYMBOL - Self::WAIT),
            half_sample_bits: Const::count(DRIFT_FRACTION_BITS - 1),
            lateness_gain_bits: Const::count(LATENESS_GAIN_BITS),
        }
    }
}

impl Logic for ChipClock {
    #[hdl_gen]
    fn update(&mut self) {
        let (offset, age, drift) = (self.offset.val(), self.age.val(), self.drift.val());
        // 27/32 is 1 - 1/8 - 1/32.
        self.predicted.next = offset - (offset >> 3) - (offset >> 5);
        self.limited.next = self.lateness.data.val();
        self.remainder.next = drift;

        // Rounded down, so -2 is over half a sample early, and 1 is at least half a sample late.
        let half_samples = drift >> self.half_sample_bits.val();
        let (is_early, is_late) = (half_samples == -2, half_samples == 1);
        let ending = self.sample.val()
            && (age == self.last_age.val() - 1 && is_early
                || age == self.last_age.val() && !is_late
                || age == self.last_age.val() + 1);
        // The drift holds still while the end is being chosen, and from `align` until then.
        let steering =
            self.tracking.val() && self.lateness.valid.val() && age < self.aligned_age.val();

        self.symbol_end.next = ending && !self.align.val();
        if self.sample.val() {
            self.age.next = age + 1;
        }
        if self.align.val() {
            self.age.next = self.aligned_age.val();
            self.drift.next = 0;
        } else if ending {
            self.age.next = 0;
            self.drift.next = self.remainder.val() - self.predicted.val();
        } else if steering {
            // The drift moves 1/16 + 1/32 of the way to the measurement.
            let pull = self.limited.val() << self.lateness_gain_bits.val();
            self.drift.next = drift + pull - (drift >> 4) - (drift >> 5);
        }
    }
}
