use rxgen_dsp::{ConjugateMac, EnvelopeMeter};
use rxgen_hdl::prelude::*;
use rxgen_receiver::Knob;

use super::cyclic_correlators::CyclicCorrelators;
use crate::method::{DOMINANT, Method};
use crate::rtl::PreambleSearch;
use crate::rtl::at_least::AtLeast;
use crate::rtl::formats::AVERAGE;
use crate::standard::SAMPLES_PER_SYMBOL;

/// A sample's position in a symbol.
const POSITION: Format = Format::up_to(SAMPLES_PER_SYMBOL - 1);
/// The low bits that a correlation lacks, that S loses for the average, and that loses for its size.
const PARTIAL_DROPPED_BITS: usize = 2;
const SUM_DROPPED_BITS: usize = 1;
const SIZE_DROPPED_BITS: usize = 2;
const SIZE: Format = unsigned(AVERAGE.bits() - SIZE_DROPPED_BITS);

/// Finds where in a symbol the S of the cyclic correlators peaks.
///
/// For each of the 64 positions it keeps the average R = 7/8 R + S / 2, which cannot overflow. It
/// reports every R that is larger than the best so far. The size of an R is its larger part plus half
/// of the smaller. That overrates an R by a tenth at 80 ppm, where a preamble's is weakest. The first
/// 64 sums after reset only clear the averages.
///
/// Sums come at least 6 clocks apart. Latency: 5 clocks.
#[derive(Module)]
pub struct PeakFinder {
    /// S, once a sample.
    pub sums: StreamIn<Iq>,
    /// Clears the averages and reports nothing, as it should inside a frame.
    pub hold: Input<bool>,
    /// Forgets the best peak, and keeps the averages.
    pub forget: Input<bool>,
    /// At run time: the threshold.
    pub least: Option<Input>,
    /// R at each new best peak, which holds for one more clock. Signed, 13 bits.
    pub peaks: StreamOut<Iq>,
    /// The best peak is above the threshold.
    pub detected: OutputReg<bool>,
    /// The best peak is above what a frame's data reaches.
    pub dominant: OutputReg<bool>,

    position: Reg,
    /// Every average has been cleared since reset.
    primed: Reg<bool>,
    /// 7/8 of this position's average.
    faded: Reg<Iq>,
    /// Bit n: a sum came n + 1 clocks ago.
    stage: Reg,
    /// |Re R| and |Im R|, which then change places: the larger of the two sums is the size.
    whole: Reg,
    halved: Reg,
    size: Reg,
    /// The best size with its bits inverted, so that comparing is adding.
    shortfall: Reg,
    /// The size of the clock before was the best so far.
    rose: Reg<bool>,
    last_least: Option<Reg>,
    averages: Ram<Iq>,
    /// Whether the best peak is enough to be detected, and to be dominant.
    threshold: AtLeast,
    dominance: AtLeast,
    memory_bits: Const,
    sum_dropped_bits: Const,
    size_dropped_bits: Const,
    last_position: Const,
    greatest_size: Const,
}

impl PeakFinder {
    /// In clocks: to average, to take the parts' sizes, to add them, and to compare two sums.
    pub const LATENCY: usize = 5;

    /// The size of R in a clean preamble.
    fn clean_size(method: Method) -> f64 {
        let lost_bits = 2 * PARTIAL_DROPPED_BITS + SUM_DROPPED_BITS + SIZE_DROPPED_BITS;
        let scale = EnvelopeMeter::HELD_POWER / f64::from(1 << lost_bits);
        f64::from(1 << method.memory_bits()) * scale * method.clean_peak(0.0).norm()
    }

    /// The register behind `least`.
    pub fn knob(method: Method) -> Knob {
        PreambleSearch::knob_for(method, SIZE, Self::clean_size(method))
    }

    /// Adds the input `least`.
    pub fn adjustable(self) -> Self {
        Self { least: Some(Input::new(SIZE)), last_least: Some(Reg::new(SIZE)), ..self }
    }

    pub fn new(method: Method) -> Self {
        let (clean, part, size) = (Self::clean_size(method), unsigned(SIZE.bits() - 1), SIZE);
        let share_of_clean = |share: f64| AtLeast::new(size, (share * clean).round() as i64);
        Self {
            sums: StreamIn::new(ConjugateMac::new(CyclicCorrelators::SHAPE).sums.data.format()),
            hold: Input::default(),
            forget: Input::default(),
            least: None,
            last_least: None,
            peaks: StreamOut::new(AVERAGE),
            detected: OutputReg::default(),
            dominant: OutputReg::default(),
            position: Reg::new(POSITION),
            primed: Reg::default(),
            faded: Reg::data(AVERAGE),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            whole: Reg::data(part),
            halved: Reg::data(part),
            size: Reg::data(size),
            shortfall: Reg::new(size).reset_to(size.max()),
            rose: Reg::default().without_reset(),
            averages: Ram::new(POSITION.bits(), AVERAGE),
            threshold: share_of_clean(method.threshold),
            dominance: share_of_clean(DOMINANT.max(method.threshold)),
            memory_bits: Const::count(method.memory_bits()),
            sum_dropped_bits: Const::count(SUM_DROPPED_BITS),
            size_dropped_bits: Const::count(SIZE_DROPPED_BITS),
            last_position: Const::new(POSITION.max()),
            greatest_size: Const::new(size.max()),
        }
    }
}

impl Logic for PeakFinder {
    #[hdl_gen]
    fn update(&mut self) {
        let stage = self.stage.val();
        let (storing, judging_first, judging_second) =
            (stage.get_bit(0), stage.get_bit(2), stage.get_bit(3));
        self.stage.next = (stage << 1) | self.sums.valid.val().to_bits();

        // The new average waits in the data of `peaks`.
        let (old, average) = (self.averages.read_data.val(), self.peaks.data.val());
        self.averages.read_enable.next = !storing;
        self.averages.read_address.next = self.position.val();
        self.faded.next = old - (old >> self.memory_bits.val());
        if self.sums.valid.val() {
            let updated = self.faded.val() + (self.sums.data.val() >> self.sum_dropped_bits.val());
            let clearing = self.hold.val() || !self.primed.val();
            self.peaks.data.next = if clearing { ZERO } else { updated };
        }
        self.averages.write_enable.next = storing;
        self.averages.write_address.next = self.position.val();
        self.averages.write_data.next = average;
        if storing {
            self.position.next = self.position.val() + 1;
            self.primed.next = self.primed.val() || self.position.val() == self.last_position.val();
        }

        // Its size. Inverting the bits negates to within one, with no adder.
        let coarse = average >> self.size_dropped_bits.val();
        if storing {
            self.whole.next = if coarse.re < 0 { !coarse.re } else { coarse.re };
            self.halved.next = if coarse.im < 0 { !coarse.im } else { coarse.im };
        } else {
            self.whole.next = self.halved.val();
            self.halved.next = self.whole.val();
        }
        self.size.next = self.whole.val() + (self.halved.val() >> 1);

        // The best so far.
        let (greatest, shortfall) = (self.greatest_size.val(), self.shortfall.val());
        let carries = (self.size.val() + shortfall) & !greatest != 0;
        let rising = (judging_first || judging_second) && carries;
        if rising {
            self.shortfall.next = !self.size.val();
        }
        self.rose.next = rising;
        self.peaks.valid.next = judging_second && (rising || self.rose.val());
        if self.hold.val() || self.forget.val() {
            self.shortfall.next = greatest;
            self.rose.next = false;
            self.peaks.valid.next = false;
        }
        self.threshold.value.next = !shortfall;
        self.dominance.value.next = !shortfall;
        self.detected.next = self.threshold.holds.val();
        self.dominant.next = self.dominance.holds.val();
        if let Some(least) = &self.least
            && let Some(last_least) = &mut self.last_least
        {
            // A peak that was under the old threshold would hide those over a lower one.
            let is_steady = least.val() == last_least.val();
            last_least.next = least.val();
            if !is_steady {
                self.shortfall.next = greatest;
            }
            let is_detected = is_steady && shortfall + least.val() <= greatest;
            self.detected.next = is_detected;
            self.dominant.next = is_detected && self.dominance.holds.val();
        }
    }
}
