//! Runs a transmitter's RTL, and makes a continuous signal of its samples.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use rxgen_hdl::Simulator;
use rxgen_receiver::link::Modulator;
use rxgen_receiver::{Design, Sample, Transmission, Transmitter};

/// Samples on each side that the reconstruction filter reaches.
const REACH: i64 = 8;

/// One frame's samples from a transmitter that has just been reset.
pub fn samples(transmitter: Box<dyn Transmitter>, bytes: &[u8]) -> Vec<Sample> {
    let (mut core, mut rest, mut samples) = (Simulator::new(transmitter), bytes, Vec::new());
    core.m_axis_tready.next = true;
    loop {
        core.s_axis_tdata.next = rest.first().copied().unwrap_or(0).into();
        (core.s_axis_tvalid.next, core.s_axis_tlast.next) = (!rest.is_empty(), rest.len() == 1);
        if core.s_axis_tready.val() && !rest.is_empty() {
            rest = &rest[1..];
        }
        core.clock();
        if core.m_axis_tvalid.val() {
            let word = core.m_axis_tdata.val();
            samples.push([word as i16, (word >> 16) as i16]);
            if core.m_axis_tlast.val() {
                return samples;
            }
        }
    }
}

/// A transmitter's RTL, in the place of a link's ideal one.
pub struct RtlModulator {
    design: Design,
    rate: f64,
    ideal: Arc<dyn Modulator>,
}

impl RtlModulator {
    /// None unless the design is a transmitter.
    pub fn of(design: &Design) -> Option<Self> {
        let (_, (rate, _)) = design.transmitter().zip(design.pace())?;
        let link = Design::with_defaults(design.entry.receiver()?).core().ok()?.link().ok()?;
        Some(Self { design: design.clone(), rate, ideal: link.modulator })
    }
}

impl Modulator for RtlModulator {
    fn modulate(&self, bytes: &[u8], _tolerance: f64) -> Box<dyn Transmission> {
        let transmitter = self.design.transmitter().expect("the design is a transmitter");
        Box::new(Converted::new(transmitter, self.rate, bytes))
    }

    fn compose(&self, bytes: &mut [u8]) {
        self.ideal.compose(bytes);
    }
}

/// A transmitter's samples behind an ideal DAC.
pub struct Converted {
    samples: Vec<Complex64>,
    rate: f64,
    lead_samples: usize,
}

impl Converted {
    pub fn new(transmitter: Box<dyn Transmitter>, rate: f64, bytes: &[u8]) -> Self {
        let (level, lead_samples) = (transmitter.level(), transmitter.lead_samples());
        let scaled = |[re, im]: Sample| Complex64::new(re.into(), im.into()) / level;
        let samples = samples(transmitter, bytes).into_iter().map(scaled).collect();
        Self { samples, rate, lead_samples }
    }
}

impl Transmission for Converted {
    fn seconds(&self) -> f64 {
        self.samples.len() as f64 / self.rate
    }

    fn lead_seconds(&self) -> f64 {
        self.lead_samples as f64 / self.rate
    }

    /// A sinc under a Hann window.
    fn at(&self, seconds: f64) -> Complex64 {
        let place = seconds * self.rate;
        let term = |n: i64| {
            let angle = PI * (place - n as f64);
            let sinc = if angle.abs() < 1e-9 { 1.0 } else { angle.sin() / angle };
            let window = (angle / 2.0 / REACH as f64).cos().powi(2);
            Some(self.samples.get(usize::try_from(n).ok()?)? * sinc * window)
        };
        (1 - REACH..=REACH).filter_map(|n| term(place.floor() as i64 + n)).sum()
    }
}
