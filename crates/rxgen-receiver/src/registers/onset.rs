use rxgen_dsp::Logarithm;
use rxgen_hdl::prelude::*;

/// |I| and |Q|, taken together.
const SIZE: Format = unsigned(15);
/// The level is a mean over about 2^this samples.
const MEAN_BITS: usize = 4;
/// In eighths of an octave: 3 dB.
const MARGIN: usize = 4;
/// The floor rises 2^this times in each span, by an eighth of an octave.
const CREEP_BITS: usize = 2;

/// Says whether the level has lately risen. It notices a strong transmission within a few samples,
/// which a receiver may do only at its end.
///
/// The floor is the lowest recent level. A level that has stood above it for a whole span becomes the
/// floor. Noise often counts as a rise, but never for long. Latency: 4 clocks.
#[derive(Module)]
pub struct OnsetDetector {
    /// The receiver's input. Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// The level is 3 dB or more above the floor.
    pub has_risen: OutputReg<bool>,
    size: Reg,
    size_valid: Reg<bool>,
    logarithm: Logarithm,
    /// In eighths of an octave; the mean has fraction bits.
    mean: Reg,
    floor: Reg,
    /// Samples since the level was last near the floor.
    age: Reg,
    mean_bits: Const,
    margin: Const,
    last_age: Const,
    creep_mask: Const,
}

impl OnsetDetector {
    /// The span is the power of two from `span_samples` up.
    pub fn new(span_samples: usize) -> Self {
        let (logarithm, last_age) =
            (Logarithm::new(SIZE.bits()), span_samples.next_power_of_two() - 1);
        let level = logarithm.eighths.data.format();
        Self {
            samples: StreamIn::new(signed(16)),
            has_risen: OutputReg::default(),
            size: Reg::data(SIZE),
            size_valid: Reg::default(),
            logarithm,
            mean: Reg::new(level.widened(MEAN_BITS)).reset_to(level.max() << MEAN_BITS),
            floor: Reg::new(level).reset_to(level.max()),
            age: Reg::new(Format::up_to(last_age)),
            mean_bits: Const::count(MEAN_BITS),
            margin: Const::count(MARGIN),
            last_age: Const::count(last_age),
            creep_mask: Const::hex((last_age >> CREEP_BITS) as i64),
        }
    }
}

impl Logic for OnsetDetector {
    #[hdl_gen]
    fn update(&mut self) {
        // Inverting stands in for negating, and OR for the larger part.
        let sample = self.samples.data.val();
        self.size.next = (if sample.re < 0 { !sample.re } else { sample.re })
            | (if sample.im < 0 { !sample.im } else { sample.im });
        self.size_valid.next = self.samples.valid.val();
        self.logarithm.values.valid.next = self.size_valid.val();
        self.logarithm.values.data.next = self.size.val();

        let (level, floor, age) =
            (self.mean.val() >> self.mean_bits.val(), self.floor.val(), self.age.val());
        let excess = level - floor;
        self.has_risen.next = excess >= self.margin.val();
        if self.logarithm.eighths.valid.val() {
            self.mean.next = self.mean.val() - level + self.logarithm.eighths.data.val();
            self.age.next = if self.has_risen.val() { age + 1 } else { 0 };
            if excess < 0 || age == self.last_age.val() {
                self.floor.next = level;
            } else if (!age & self.creep_mask.val()) == 0 {
                self.floor.next = floor + 1;
            }
        }
    }
}
