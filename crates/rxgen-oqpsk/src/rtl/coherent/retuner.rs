use rxgen_hdl::prelude::*;

use super::formats::RETUNED;
use crate::method::RETUNE_FROM_HZ;
use crate::rtl::formats::{FILTERED, OFFSET, OFFSET_STEP_HZ};

/// The low bits of an offset that do not count.
const IGNORED_BITS: usize = 6;

/// Moves the chip filter toward a carrier that is far off.
///
/// The filter comes before the offset is known, and 200 kHz off it loses 0.25 dB. Turning its taps
/// with the carrier is, to first order, adding the output's slope at a right angle:
/// `y[k] + j (y[k - 1] - y[k + 1]) / 4`, or minus that for a negative offset. This leaves the phase and
/// the timing as they are, so it can begin anywhere in a frame.
///
/// Samples may come on every clock. Latency: one sample, and 2 clocks.
#[derive(Module)]
pub struct Retuner {
    /// Filtered, half a sample apart. Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// In units of 488.28125 Hz. Within 93.75 kHz, samples pass unchanged. It acts a clock later.
    pub offset: Input,
    /// Without this they also do.
    pub is_known: Input<bool>,
    /// The samples, as a filter that is tuned to the offset would give them. Signed, 6 bits, rounded.
    pub retuned: StreamOut<Iq>,
    is_far: Reg<bool>,
    is_below: Reg<bool>,
    newer: Reg<Iq>,
    /// With its bits inverted, so that subtracting it is adding.
    older: Reg<Iq>,
    /// Twice what is to be subtracted from the middle sample.
    excess: Reg<Iq>,
    sloped: Reg<bool>,
    ignored_bits: Const,
    /// Bit n: an offset whose size, without the ignored bits, is n, is far.
    far_sizes: Const,
}

impl Retuner {
    /// Clocks from a sample to the retuned one before it.
    pub const LATENCY: usize = 2;
    pub const SAMPLES_LATE: usize = 1;
}

impl Default for Retuner {
    fn default() -> Self {
        let far_from = (RETUNE_FROM_HZ / OFFSET_STEP_HZ) as usize >> IGNORED_BITS;
        let sizes = 1 << (OFFSET.bits() - 1 - IGNORED_BITS);
        Self {
            samples: StreamIn::new(FILTERED),
            offset: Input::new(OFFSET),
            is_known: Input::default(),
            retuned: StreamOut::new(RETUNED),
            is_far: Reg::default().without_reset(),
            is_below: Reg::default().without_reset(),
            newer: Reg::data(FILTERED),
            older: Reg::data(FILTERED),
            excess: Reg::data(FILTERED),
            sloped: Reg::default(),
            ignored_bits: Const::count(IGNORED_BITS),
            far_sizes: Const::hex((far_from..sizes).map(|size| 1 << size).sum()),
        }
    }
}

impl Logic for Retuner {
    #[hdl_gen]
    fn update(&mut self) {
        let coarse = self.offset.val() >> self.ignored_bits.val();
        let size = (coarse ^ -(coarse < 0).to_bits()) & 0x1f;
        self.is_far.next = self.is_known.val() && self.far_sizes.val().get_bit(size);
        self.is_below.next = coarse < 0;

        let (newer, older, excess) = (self.newer.val(), self.older.val(), self.excess.val());
        let (half_rise, flip) =
            ((self.samples.data.val() + older) >> 1, -self.is_below.val().to_bits());
        self.excess.next = (!half_rise.im ^ flip) + J * (half_rise.re ^ flip);
        if !self.is_far.val() {
            self.excess.next = ZERO;
        }
        if self.samples.valid.val() {
            self.newer.next = self.samples.data.val();
            self.older.next = !newer.re + J * !newer.im;
        }
        self.sloped.next = self.samples.valid.val();

        // By now the middle sample is the older one.
        let inverted_re = older.re + (excess.re >> 1) + (excess.re & 1);
        let inverted_im = older.im + (excess.im >> 1) + (excess.im & 1);
        self.retuned.valid.next = self.sloped.val();
        self.retuned.data.next = !inverted_re + J * !inverted_im;
    }
}
