//! The options that shape a test signal.

use anyhow::Result;
use clap::{Args, value_parser};
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::sweep::MOST_FRAMES;
use rxgen_receiver::Core;
use rxgen_receiver::link::FrameFormat;

use crate::abilities::{example_for_fading, is_made_for_fading};
use crate::console::usage;
use crate::options::number_in;

/// What `signal` and `sweep` send.
#[derive(Args)]
pub struct SceneOptions {
    /// Each frame's error: uniform `within` +-PPM, `either` +PPM or -PPM, or `exact`ly PPM [default:
    /// exact if --ppm is given, else within]
    #[arg(long, value_name = "HOW", value_parser = str::parse::<Offsets>)]
    offsets: Option<Offsets>,
    /// Moves the carrier alone, from the centre of the samples
    #[arg(long, value_name = "HZ", default_value = "0", value_parser = rxgen_io::parse_frequency, allow_hyphen_values = true)]
    pub offset: f64,
    /// How fast the carrier rises during each frame
    #[arg(long, value_name = "HZ/S", default_value = "0", value_parser = |text: &str| number_in(text, -1e12..=1e12), allow_hyphen_values = true)]
    ramp: f64,
    /// Rayleigh fading with this largest Doppler shift, drawn anew for each frame and antenna
    #[arg(long, value_name = "HZ", value_parser = |text: &str| number_in(text, 0.0..=1000.0))]
    doppler: Option<f64>,
    /// The length of each random frame, check included [default: what is usual for the core]
    #[arg(long, value_name = "N")]
    octets: Option<usize>,
    /// The same length in bits, as suits a stream without framing
    #[arg(long, value_name = "N", conflicts_with = "octets")]
    bits: Option<usize>,
    /// The number of frames; without framing, of transmissions [default: for signal 10, or 1 without
    /// framing; for each point of a sweep 1000, or 4]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MOST_FRAMES))]
    pub frames: Option<u64>,
    /// The same seed gives the same signal, on any number of threads
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
}

impl SceneOptions {
    /// Without `ppm`, any error that the standard allows.
    pub fn channel(
        &self,
        core: &dyn Core,
        rate: f64,
        ebn0_db: Option<f64>,
        ppm: Option<f64>,
    ) -> Result<Channel> {
        let link = core.link().ok();
        if self.doppler.is_some() && !link.as_ref().is_some_and(is_made_for_fading) {
            let example = example_for_fading();
            return Err(usage(format!("--doppler needs a core that is made for fading{example}")));
        }
        if link.is_none() && (self.ramp != 0.0 || self.octets.or(self.bits).is_some()) {
            return Err(usage("--ramp, --octets and --bits are for cores that receive frames"));
        }
        let usual = Channel::usual(core, rate, ebn0_db);
        let offsets =
            self.offsets.unwrap_or(if ppm.is_some() { Offsets::Exact } else { usual.offsets });
        Ok(Channel {
            doppler_hz: self.doppler,
            ppm: ppm.unwrap_or(usual.ppm),
            offsets,
            shift_hz: self.offset,
            ramp_hz_per_second: self.ramp,
            ..usual
        })
    }

    pub fn octets(&self, format: &FrameFormat) -> Result<usize> {
        let octets =
            self.octets.or(self.bits.map(|bits| bits.div_ceil(8))).unwrap_or(format.usual_octets);
        check_octets(format, octets).map(|()| octets)
    }
}

pub fn check_octets(format: &FrameFormat, octets: usize) -> Result<()> {
    let (shortest, longest) = format.octets.clone().into_inner();
    if format.octets.contains(&octets) {
        return Ok(());
    }
    let range = if shortest < longest { format!("{shortest} to ") } else { String::new() };
    let check = if format.check_octets() > 0 { ", check included" } else { "" };
    Err(usage(format!("a frame has {range}{longest} octets{check}, not {octets}")))
}
