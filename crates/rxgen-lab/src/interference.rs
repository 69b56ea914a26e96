//! What else is on the air: a neighbour, a tone, and the radio's own DC.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rxgen_receiver::{Link, Transmission};
use serde::{Deserialize, Serialize};

/// Narrow FM as the type tests of radios for 25 kHz channels have it.
const FM_AUDIO_HZ: f64 = 400.0;
const FM_DEVIATION_HZ: f64 = 3000.0;
/// A neighbour's frames are as long as the link allows, up to this.
const NEIGHBOUR_OCTETS: usize = 255;
/// Its clock against the wanted one's. Were its symbols in step with the samples, the aliases of its
/// side lobes would add in phase, as they never do behind an ADC.
const NEIGHBOUR_CLOCK: f64 = 1.0005;
/// Each frame rises and falls within this many bits, as a transmitter's must that keeps to its channel.
const RAMP_BITS: f64 = 6.0;

/// A signal's distance from the wanted channel, and its power against the wanted signal's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Beside {
    pub hz: f64,
    pub db: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Interference {
    /// Sends frames like the wanted ones, without a pause.
    pub neighbour: Option<Beside>,
    pub fm_neighbour: Option<Beside>,
    pub tone: Option<Beside>,
    /// At the centre of the samples, against the wanted signal.
    pub dc_db: Option<f64>,
}

fn amplitude(db: f64) -> f64 {
    10_f64.powf(db / 20.0)
}

impl Interference {
    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    pub fn signals(&self) -> impl Iterator<Item = Beside> {
        [self.neighbour, self.fm_neighbour, self.tone].into_iter().flatten()
    }

    /// The sum of the amplitudes, against the wanted signal's.
    pub fn peak(&self) -> f64 {
        self.signals().map(|signal| signal.db).chain(self.dc_db).map(amplitude).sum()
    }

    /// Each part, after a comma.
    pub fn in_words(&self) -> String {
        let names = ["neighbour", "FM", "tone"].into_iter().zip([
            self.neighbour,
            self.fm_neighbour,
            self.tone,
        ]);
        let signals = names.filter_map(|(name, signal)| {
            signal
                .map(|Beside { hz, db }| format!(", {name} {db:+} dB at {}Hz", rxgen_io::hertz(hz)))
        });
        signals.chain(self.dc_db.map(|db| format!(", DC {db:+} dB"))).collect()
    }
}

/// An amplitude that turns at a steady rate.
struct Carrier {
    phasor: Complex64,
    turn: Complex64,
}

impl Carrier {
    fn step(&mut self) -> Complex64 {
        self.phasor *= self.turn;
        self.phasor
    }
}

/// Makes an [`Interference`] sample by sample, for a wanted signal of amplitude 1.
pub(crate) struct Interferers {
    link: Link,
    rate: f64,
    random: ChaCha8Rng,
    samples: u64,
    /// The neighbour's frame, and the time at which it began.
    frame: Option<(Box<dyn Transmission>, f64)>,
    neighbour: Option<Carrier>,
    fm_neighbour: Option<Carrier>,
    tones: Vec<Carrier>,
}

impl Interferers {
    /// The wanted channel lies `shift_hz` from the centre of the samples.
    pub fn new(
        link: &Link,
        wanted: Interference,
        rate: f64,
        shift_hz: f64,
        mut random: ChaCha8Rng,
    ) -> Self {
        let mut carrier = |Beside { hz, db }| Carrier {
            phasor: Complex64::from_polar(amplitude(db), random.random_range(0.0..TAU)),
            turn: Complex64::cis(TAU * (shift_hz + hz) / rate),
        };
        let dc = wanted.dc_db.map(|db| Beside { hz: -shift_hz, db });
        Self {
            neighbour: wanted.neighbour.map(&mut carrier),
            fm_neighbour: wanted.fm_neighbour.map(&mut carrier),
            tones: wanted.tone.into_iter().chain(dc).map(&mut carrier).collect(),
            link: link.clone(),
            rate,
            random,
            samples: 0,
            frame: None,
        }
    }

    pub fn step(&mut self) -> Complex64 {
        let seconds = self.samples as f64 / self.rate;
        self.samples += 1;
        let mut sum: Complex64 = self.tones.iter_mut().map(Carrier::step).sum();
        if let Some(carrier) = &mut self.fm_neighbour {
            let swing = FM_DEVIATION_HZ / FM_AUDIO_HZ * (TAU * FM_AUDIO_HZ * seconds).sin();
            sum += carrier.step() * Complex64::cis(swing);
        }
        if let Some(carrier) = self.neighbour.as_mut().map(Carrier::step) {
            sum += carrier * self.envelope(seconds);
        }
        sum
    }

    fn envelope(&mut self, seconds: f64) -> Complex64 {
        self.frame
            .take_if(|(frame, start)| (seconds - *start) * NEIGHBOUR_CLOCK >= frame.seconds());
        let (frame, start) = self.frame.get_or_insert_with(|| {
            let (shortest, longest) = self.link.frames.octets.clone().into_inner();
            let mut bytes = vec![0; NEIGHBOUR_OCTETS.clamp(shortest, longest)];
            self.random.fill(&mut bytes[..]);
            (self.link.modulator.modulate(&bytes, 0.0), seconds)
        });
        let within = (seconds - *start) * NEIGHBOUR_CLOCK;
        let ramp = within.min(frame.seconds() - within) * self.link.air.bit_rate / RAMP_BITS;
        frame.at(within) * if ramp < 1.0 { (PI / 2.0 * ramp).sin().powi(2) } else { 1.0 }
    }
}
