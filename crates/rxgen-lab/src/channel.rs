//! What happens to a test signal on its way: offsets, fading, interference and noise.

use rand::Rng;
use rxgen_receiver::{Core, Link, Product};
use serde::{Deserialize, Serialize};
use strum::EnumString;

use crate::fading::FadedTheory;
use crate::interference::Interference;

/// How each frame's offset follows from [`Channel::ppm`]. Any other tolerance of the transmitter is
/// drawn in the same way, and is zero for `Exact`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(ascii_case_insensitive)]
#[strum(serialize_all = "lowercase", parse_err_ty = anyhow::Error, parse_err_fn = unknown)]
pub enum Offsets {
    /// Uniform between minus and plus that.
    Within,
    /// Minus or plus that, at random.
    Either,
    Exact,
}

fn unknown(_: &str) -> anyhow::Error {
    anyhow::anyhow!("expected within, either or exact")
}

impl Offsets {
    /// From -1 to 1, or `exact`.
    pub(crate) fn draw(self, random: &mut impl Rng, exact: f64) -> f64 {
        match (self, random.random_range(-1.0..1.0_f64)) {
            (Self::Within, uniform) => uniform,
            (Self::Either, uniform) => uniform.signum(),
            (Self::Exact, _) => exact,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Channel {
    pub rate: f64,
    /// The signal's power.
    pub level_dbfs: f64,
    /// None for no noise.
    pub ebn0_db: Option<f64>,
    /// Of the carrier and the symbol clock together, as one crystal would be.
    pub ppm: f64,
    pub offsets: Offsets,
    /// Added to the carrier alone.
    pub shift_hz: f64,
    /// How fast the carrier rises during each frame.
    pub ramp_hz_per_second: f64,
    /// For Rayleigh fading, drawn anew for each frame and antenna: the largest Doppler shift.
    pub doppler_hz: Option<f64>,
    /// Each has its own phase, fading and noise. They take turns in the samples.
    pub antennas: usize,
    /// The same at every antenna.
    #[serde(default, skip_serializing_if = "Interference::is_none")]
    pub interference: Interference,
    /// Frames back to back in each transmission. None for one, with its own lead and tail.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub burst: Option<u64>,
}

impl Channel {
    /// Leaves room for noise down to an Eb/N0 of 0 dB at 16 samples a bit.
    pub const USUAL_LEVEL_DBFS: f64 = -26.0;

    /// Any offset that the standard allows, at the usual level.
    pub fn new(link: &Link, rate: f64, ebn0_db: Option<f64>) -> Self {
        Self::within(link.air.tolerance_ppm, rate, ebn0_db)
    }

    /// What a core is usually tested with, on all of its antennas and its first channel.
    pub fn usual(core: &dyn Core, rate: f64, ebn0_db: Option<f64>) -> Self {
        let ppm = match core.product() {
            Product::Frames(link) | Product::SoftBits { link, .. } => link.air.tolerance_ppm,
            Product::Offsets(estimator) => estimator.signals.usual_ppm(),
        };
        Self {
            antennas: core.inlet().antennas,
            shift_hz: core.tunes_hz()[0],
            ..Self::within(ppm, rate, ebn0_db)
        }
    }

    pub fn within(ppm: f64, rate: f64, ebn0_db: Option<f64>) -> Self {
        Self {
            rate,
            level_dbfs: Self::USUAL_LEVEL_DBFS,
            ebn0_db,
            ppm,
            offsets: Offsets::Within,
            shift_hz: 0.0,
            ramp_hz_per_second: 0.0,
            doppler_hz: None,
            antennas: 1,
            interference: Interference::default(),
            burst: None,
        }
    }

    /// Of I and of Q, against the signal's amplitude.
    pub fn noise_deviation(&self, link: &Link) -> f64 {
        let samples_per_bit = self.rate / link.data_rate();
        self.ebn0_db.map_or(0.0, |db| (samples_per_bit / 10_f64.powf(db / 10.0) / 2.0).sqrt())
    }

    /// With the level lowered, if need be, until the signal, the interference and the noise fit the ADC.
    pub fn unclipped(self, link: &Link) -> Self {
        // A shaped signal peaks at under 1.5 times its RMS, and noise passes 5 deviations once in a million.
        let peak = 1.5 * (1.0 + self.interference.peak()) + 5.0 * self.noise_deviation(link);
        Self { level_dbfs: self.level_dbfs.min(-20.0 * peak.log10()), ..self }
    }

    pub fn offsets_in_words(&self) -> String {
        match self.offsets {
            Offsets::Within => format!("within +-{} ppm", self.ppm.abs()),
            Offsets::Either => format!("+-{} ppm", self.ppm.abs()),
            Offsets::Exact => format!("{} ppm", self.ppm),
        }
    }

    /// The error rate of an ideal receiver here, against the Eb/N0 at each antenna in dB.
    pub fn theory<'a>(&self, link: &'a Link, octets: usize) -> Box<dyn Fn(f64) -> f64 + 'a> {
        let Some(hz) = self.doppler_hz else {
            let gain_db = 10.0 * (self.antennas as f64).log10();
            return Box::new(move |ebn0_db| link.theory.error_rate(ebn0_db + gain_db, octets));
        };
        let frame = link.modulator.modulate(&vec![0; octets], 0.0);
        let faded =
            FadedTheory::new(frame.seconds() - 2.0 * frame.lead_seconds(), hz, self.antennas);
        Box::new(move |ebn0_db| faded.error_rate(&*link.theory, ebn0_db))
    }
}
