use rxgen_hdl::prelude::*;

use crate::nco::Nco;
use crate::table_rotator::TableRotator;

/// The table has 2^ANGLE_BITS phasors, with parts of COSINE_BITS bits.
const ANGLE_BITS: usize = 8;
const COSINE_BITS: usize = 8;

/// Phase rotator with NCO: multiplies each sample by exp(-j phase), then advances the phase.
///
/// The table has 256 phasors of 8 bits, so the gain is 127/128 and spurs are 48 dB down. Samples
/// come at least 4 clocks apart. Latency: 7 clocks.
#[derive(Module)]
pub struct Rotator {
    /// The signal to turn.
    pub samples: StreamIn<Iq>,
    /// The frequency to remove. Signed, in 1/2^24 of a turn for each sample.
    pub rate: Input,
    /// Added to the phase once. Signed, in 1/2^24 of a turn.
    pub nudges: StreamIn,
    /// In the format of the samples, rounded and saturated.
    pub rotated: StreamThrough<Iq>,
    /// In 1/2^24 of a turn.
    pub phase: Output,
    oscillator: Nco,
    mixer: TableRotator,
    /// Low bits of the phase that the table does not see.
    fine_bits: Const,
}

impl Rotator {
    /// Clocks from a sample to the rotated one.
    pub const LATENCY: usize = TableRotator::LATENCY;

    pub fn new(format: Format) -> Self {
        Self {
            samples: StreamIn::new(format),
            rate: Input::new(signed(Nco::BITS)),
            nudges: StreamIn::new(signed(Nco::BITS)),
            rotated: StreamThrough::new(format),
            phase: Output::new(unsigned(Nco::BITS)),
            oscillator: Nco::default(),
            mixer: TableRotator::new(format, ANGLE_BITS, COSINE_BITS, COSINE_BITS - 1, format),
            fine_bits: Const::count(Nco::BITS - ANGLE_BITS),
        }
    }
}

impl Logic for Rotator {
    #[hdl_gen]
    fn update(&mut self) {
        self.oscillator.tick.next = self.samples.valid.val();
        self.oscillator.rate.next = self.rate.val();
        Stream::join(&mut self.nudges, &mut self.oscillator.nudges);
        self.oscillator.presets.valid.next = false;
        self.oscillator.presets.data.next = 0;
        self.phase.next = self.oscillator.phase.val();
        Stream::join(&mut self.samples, &mut self.mixer.samples);
        self.mixer.angle.next = self.oscillator.phase.val() >> self.fine_bits.val();
        Stream::join(&mut self.mixer.rotated, &mut self.rotated);
    }
}
