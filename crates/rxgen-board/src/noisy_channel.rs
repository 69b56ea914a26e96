use rxgen_dsp::TableRotator;
use rxgen_hdl::prelude::*;

/// The oscillator's phase, of which the rotator takes the top 8 bits.
const PHASE_BITS: usize = 24;

/// Moves a signal off frequency, scales it and adds white noise.
///
/// Samples come at least 4 clocks apart. Latency: 8 clocks.
#[derive(Module)]
pub struct NoisyChannel {
    /// From the transmitter.
    pub samples: StreamIn<Iq>,
    /// For the receiver.
    pub received: StreamOut<Iq>,
    phase: Reg,
    rotator: TableRotator,
    /// Marsaglia's xorshift generator, and its two inner steps.
    random: Reg,
    shifted: Vec<Wire>,
    /// Each the sum of two of its bytes.
    halves: Vec<Reg>,
    noise: Reg<Iq>,
    rate: Const,
}

impl NoisyChannel {
    pub const LATENCY: usize = TableRotator::LATENCY + 1;
    /// Before any bits are dropped: the size of the rotator's phasors.
    pub const GAIN: f64 = 127.0;
    /// Of each part of the noise: four uniform bytes, times 8.
    pub const NOISE_RMS: f64 = 8.0 * 147.8;

    /// The offset is in turns a sample.
    pub fn new(offset_turns: f64, dropped_bits: usize) -> Self {
        Self {
            samples: StreamIn::new(signed(16)),
            received: StreamOut::new(signed(16)),
            phase: Reg::new(unsigned(PHASE_BITS)),
            rotator: TableRotator::new(signed(16), 8, 8, dropped_bits, signed(15)),
            random: Reg::new(unsigned(32)).reset_to(0x1234_5678),
            shifted: several(2, || Wire::new(unsigned(32))),
            halves: several(2, || Reg::data(unsigned(9))),
            noise: Reg::data(signed(10)),
            rate: Const::new((offset_turns * f64::from(1 << PHASE_BITS)).round() as i64),
        }
    }
}

impl Logic for NoisyChannel {
    #[hdl_gen]
    fn update(&mut self) {
        let random = self.random.val();
        self.shifted[0].next = random ^ (random << 13);
        self.shifted[1].next = self.shifted[0].val() ^ (self.shifted[0].val() >> 17);
        self.random.next = self.shifted[1].val() ^ (self.shifted[1].val() << 5);
        self.halves[0].next = (random & 0xff) + ((random >> 8) & 0xff);
        self.halves[1].next = ((random >> 16) & 0xff) + (random >> 24);
        self.noise.next = self.noise.val().im + J * (self.halves[0].val() - self.halves[1].val());

        Stream::join(&mut self.samples, &mut self.rotator.samples);
        self.rotator.angle.next = self.phase.val() >> 16;
        if self.samples.valid.val() {
            self.phase.next = self.phase.val() - self.rate.val();
        }
        self.received.valid.next = self.rotator.rotated.valid.val();
        self.received.data.next = self.rotator.rotated.data.val() + (self.noise.val() << 3);
    }
}
