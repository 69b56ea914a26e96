use rxgen_hdl::prelude::*;

use super::formats::LEVEL;
use crate::loops::{SCATTER_SAMPLES, firm_scatter};
use crate::method::{Detection, Method};
use crate::trellis::scatter_limits;

/// A distance, up to nearly an octave.
const DISTANCE: Format = unsigned(3);
/// Without these, the leak's rounding would hold the mean at whole distances.
const FRACTION_BITS: usize = 3;
/// In eighths of an octave: what the rounding of the levels alone scatters.
const ROUNDING: f64 = 0.5;

/// Judges the noise on a signal with a constant envelope, whatever its data, from the mean distance
/// of its level from the mean. Latency: 2 clocks.
#[derive(Module)]
pub struct ScatterMeter {
    /// Each sample's level less the mean, in eighths of an octave.
    pub excesses: StreamIn,
    /// For a sequence detector: the signal is within about 4 dB of the sensitivity.
    pub noisy: OutputReg<bool>,
    /// It is about 10 dB over it, or more.
    pub clean: OutputReg<bool>,
    /// For the bit clock: the Eb/N0 is over about 21 dB.
    pub firm: OutputReg<bool>,
    distance: Narrow,
    /// 512 times the mean distance.
    sum: Reg,
    fraction_bits: Const,
    leak_bits: Const,
    noisy_sum: Const,
    clean_sum: Const,
    firm_sum: Const,
    has_sequence: Const<bool>,
}

impl ScatterMeter {
    /// Clocks from an excess to the verdicts.
    pub const LATENCY: usize = 2;

    pub fn new(method: Method) -> Self {
        let leak_bits = SCATTER_SAMPLES.ilog2() as usize;
        let sum = |octaves: f64| {
            (8.0 * octaves).hypot(ROUNDING) * (SCATTER_SAMPLES << FRACTION_BITS) as f64
        };
        let [noisy_sum, clean_sum] = scatter_limits(method).map(|x| Const::new(sum(x) as i64));
        Self {
            excesses: StreamIn::new(signed(LEVEL.bits() + 1)),
            noisy: OutputReg::default(),
            clean: OutputReg::default(),
            firm: OutputReg::default(),
            distance: Narrow::new(0, DISTANCE),
            sum: Reg::new(DISTANCE.widened(leak_bits + FRACTION_BITS)),
            fraction_bits: Const::count(FRACTION_BITS),
            leak_bits: Const::count(leak_bits),
            noisy_sum,
            clean_sum,
            firm_sum: Const::new(sum(firm_scatter(method)) as i64),
            has_sequence: Const::new(method.detection() == Detection::Sequence),
        }
    }
}

impl Logic for ScatterMeter {
    #[hdl_gen]
    fn update(&mut self) {
        let (excess, sum) = (self.excesses.data.val(), self.sum.val());
        self.distance.next = if excess < 0 { -excess } else { excess };
        if self.excesses.valid.val() {
            self.sum.next = sum + (self.distance.val() << self.fraction_bits.val())
                - (sum >> self.leak_bits.val());
        }
        self.noisy.next = sum > self.noisy_sum.val() && self.has_sequence.val();
        self.firm.next = sum < self.firm_sum.val();
        self.clean.next = sum < self.clean_sum.val();
    }
}
