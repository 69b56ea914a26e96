use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_hdl::prelude::*;
use rxgen_link::bits::top_bit_first;
use rxgen_link::ccsds::randomiser;
use rxgen_receiver::Transmission;

use super::formats::LEVELLED;
use crate::method::Method;

/// The weights are in eighths.
const WEIGHT_BITS: usize = 3;
/// Pseudo-random bits over which the filter's gain is averaged, and the bytes that hold them.
const PROBE_BITS: usize = 250;
const PROBE_BYTES: usize = 32;

/// A low-pass filter for the level control and the frequency search, at 2 samples a bit.
///
/// It takes the mean of each half bit, and filters those with (1, 2, 1) / 8. The noise bandwidth is
/// three quarters of the bit rate, which leaves room for the offset. For bursts it is the whole bit
/// rate, from (2, 2) / 8. Samples come at least 2 clocks apart.
/// Latency from the last sample of a half bit: 3 clocks.
#[derive(Module)]
pub struct ChannelFilter {
    /// From the level control. Signed, 8 bits.
    pub samples: StreamIn<Iq>,
    /// One output for each half bit. Signed, 5 bits, rounded and saturated.
    pub filtered: StreamOut<Iq>,
    /// Samples into the half bit, and their sum.
    place: Reg,
    half: Reg<Iq>,
    /// Bit n: a half bit ended n + 1 clocks ago.
    stage: Reg,
    earlier_half: Reg<Iq>,
    /// The sum of the last two half bits, and that sum half a bit ago.
    pair: Reg<Iq>,
    earlier_pair: Reg<Iq>,
    rounded: Narrow<Iq>,
    last_place: Const,
    wide: Const<bool>,
}

impl ChannelFilter {
    /// Clocks from the last sample of a half bit to its result.
    pub const LATENCY: usize = 3;
    pub const FILTERED: Format = signed(5);

    pub fn new(method: Method) -> Self {
        let half_bit = method.samples_per_bit / 2;
        let half = LEVELLED.widened(half_bit.ilog2() as usize);
        Self {
            samples: StreamIn::new(LEVELLED),
            filtered: StreamOut::new(Self::FILTERED),
            place: Reg::new(Format::up_to(half_bit - 1)),
            half: Reg::data(half),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            earlier_half: Reg::new(half),
            pair: Reg::new(half.widened(1)),
            earlier_pair: Reg::data(half.widened(1)),
            rounded: Narrow::new(WEIGHT_BITS + half_bit.ilog2() as usize, Self::FILTERED),
            last_place: Const::count(half_bit - 1),
            wide: Const::new(method.is_bursty()),
        }
    }

    /// The amplitude of a clean input whose filtered |I| + |Q| is 8 on average.
    pub fn held_amplitude(method: Method) -> f64 {
        let signal = method.modulated(top_bit_first(randomiser().take(PROBE_BYTES)));
        let (samples, half_bit) = (method.samples_per_bit, method.samples_per_bit / 2);
        let filtered = |start: usize| -> Complex64 {
            let weight = |n: usize| method.channel_weights()[n / half_bit] / (2 * half_bit) as f64;
            (0..3 * half_bit)
                .map(|n| {
                    weight(n) * signal.at((start + n) as f64 / samples as f64 / method.bitrate)
                })
                .sum()
        };
        let mean =
            (samples..(PROBE_BITS + 1) * samples).map(|start| filtered(start).norm()).sum::<f64>()
                / (PROBE_BITS * samples) as f64;
        // The mean of |I| + |Q| is 4 / pi of the amplitude.
        TAU / mean
    }
}

impl Logic for ChannelFilter {
    #[hdl_gen]
    fn update(&mut self) {
        let (sample, place) = (self.samples.data.val(), self.place.val());
        let is_ending = self.samples.valid.val() && place == self.last_place.val();
        self.stage.next = (self.stage.val() << 1) | is_ending.to_bits();
        if self.samples.valid.val() {
            self.place.next = (place + 1) & self.last_place.val();
            self.half.next = if place == 0 { sample } else { self.half.val() + sample };
        }
        let pair = self.pair.val();
        if self.stage.val().get_bit(0) {
            self.earlier_half.next = self.half.val();
            self.pair.next = self.half.val() + self.earlier_half.val();
            self.earlier_pair.next = pair;
        }
        self.rounded.next =
            if self.wide.val() { pair << 1 } else { pair + self.earlier_pair.val() };
        self.filtered.valid.next = self.stage.val().get_bit(1);
        self.filtered.data.next = self.rounded.val();
    }
}
