//! The options that shape a test signal.

use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use clap::Args;
use rxgen_io::{Unit, hertz};
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::interference::{Beside, Interference};
use rxgen_lab::scene::sends_bursts;
use rxgen_lab::sweep::MOST_FRAMES;
use rxgen_receiver::Core;
use rxgen_receiver::link::FrameFormat;

use crate::abilities::{example_for_fading, is_made_for_fading};
use crate::console::usage;
use crate::options::{count_in, number_in};

/// Frames in one transmission, whose symbols are all held in memory.
const LONGEST_BURST: u64 = 2000;
const STRONGER_DB: RangeInclusive<f64> = -60.0..=100.0;

/// What `signal` and `sweep` send.
#[derive(Args)]
pub struct SceneOptions {
    /// Each frame's error: uniform `within` +-PPM, `either` +PPM or -PPM, or `exact`ly PPM [default:
    /// exact if --ppm is given, else within]
    #[arg(long, value_name = "HOW", value_parser = str::parse::<Offsets>)]
    offsets: Option<Offsets>,
    /// Moves the carrier alone, from the centre of the samples [default: 0, or the first `tune_hz`]
    #[arg(long, value_name = "HZ", value_parser = rxgen_io::parse_frequency, allow_hyphen_values = true)]
    offset: Option<f64>,
    /// How fast the carrier rises during each frame
    #[arg(long, value_name = "HZ/S", default_value = "0", value_parser = |text: &str| number_in(text, Unit::HertzPerSecond, -1e12..=1e12), allow_hyphen_values = true)]
    ramp: f64,
    /// Rayleigh fading with this largest Doppler shift, drawn anew for each frame and antenna
    #[arg(long, value_name = "HZ", value_parser = |text: &str| number_in(text, Unit::Hertz, 0.0..=1000.0))]
    doppler: Option<f64>,
    /// Add a neighbour that sends like the signal, without a pause, HZ from it and DB stronger
    #[arg(long, value_name = "HZ:DB", value_parser = parse_beside, allow_hyphen_values = true)]
    neighbour: Option<Beside>,
    /// Add a neighbour with narrow FM: a 400 Hz tone, at a deviation of 3 kHz
    #[arg(long, value_name = "HZ:DB", value_parser = parse_beside, allow_hyphen_values = true)]
    fm_neighbour: Option<Beside>,
    /// Add a bare carrier
    #[arg(long, value_name = "HZ:DB", value_parser = parse_beside, allow_hyphen_values = true)]
    tone: Option<Beside>,
    /// Add DC, this much stronger than the signal
    #[arg(long, value_name = "DB", value_parser = |text: &str| number_in(text, Unit::Decibels, STRONGER_DB), allow_hyphen_values = true)]
    dc: Option<f64>,
    /// The length of each frame, check included [default: what is usual for the core]
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_length(text, Unit::Bytes))]
    octets: Option<usize>,
    /// The same length in bits, as suits a stream without framing
    #[arg(long, value_name = "N", conflicts_with = "octets", value_parser = |text: &str| parse_length(text, Unit::Bits))]
    bits: Option<usize>,
    /// The number of frames; without framing, of transmissions [default: for signal 10, or 1 without
    /// framing; for each point of a sweep 1000, or 4]
    #[arg(long, value_name = "N", value_parser = |text: &str| count_in(text, Unit::None, 1..=MOST_FRAMES))]
    pub frames: Option<u64>,
    /// Send this many frames back to back in each transmission, as CCSDS and AX100 do; in a sweep, at
    /// most 100
    #[arg(long, value_name = "N", value_parser = |text: &str| count_in(text, Unit::None, 1..=LONGEST_BURST))]
    burst: Option<u64>,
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
        if self.burst.is_some() && !sends_bursts(core) {
            return Err(usage("--burst needs the framing ccsds, ax100 or ax100-rs"));
        }
        let usual = Channel::usual(core, rate, ebn0_db);
        let shift_hz = self.offset.unwrap_or(usual.shift_hz);
        let &Self { neighbour, fm_neighbour, tone, dc, .. } = self;
        let interference = Interference { neighbour, fm_neighbour, tone, dc_db: dc };
        if link.is_none() && !interference.is_none() {
            return Err(usage(
                "--neighbour, --fm-neighbour, --tone and --dc are for cores that receive frames",
            ));
        }
        let wanted_hz = core.front_end().map(|_| shift_hz);
        let mut carriers =
            interference.signals().map(|signal| shift_hz + signal.hz).chain(wanted_hz);
        if let Some(hz) = carriers.find(|hz| hz.abs() > rate / 2.0) {
            return Err(usage(format!(
                "a signal at {} is outside the samples, which reach {} either side of their centre; \
                 they need a higher rate, from --rate or `input_rate`",
                hertz(hz),
                hertz(rate / 2.0)
            )));
        }
        let offsets =
            self.offsets.unwrap_or(if ppm.is_some() { Offsets::Exact } else { usual.offsets });
        let channel = Channel {
            doppler_hz: self.doppler,
            ppm: ppm.unwrap_or(usual.ppm),
            offsets,
            shift_hz,
            interference,
            burst: self.burst,
            ramp_hz_per_second: self.ramp,
            ..usual
        };
        // The usual level leaves no room for the noise of a whole ADC's band, nor for a strong neighbour.
        let is_crowded = core.front_end().is_some() || !interference.is_none();
        Ok(link.filter(|_| is_crowded).map_or(channel, |link| channel.unclipped(&link)))
    }

    pub fn octets(&self, format: &FrameFormat) -> Result<usize> {
        let octets =
            self.octets.or(self.bits.map(|bits| bits.div_ceil(8))).unwrap_or(format.usual_octets);
        check_octets(format, octets).map(|()| octets)
    }
}

/// Each core has its own limits, which are checked later.
fn parse_length(text: &str, unit: Unit) -> Result<usize> {
    count_in(text, unit, 0..=u32::MAX.into()).map(|count| count as usize)
}

fn parse_beside(text: &str) -> Result<Beside> {
    let (hz, db) =
        text.split_once(':').context("expected a distance and a level, such as 25k:40")?;
    Ok(Beside {
        hz: rxgen_io::parse_frequency(hz)?,
        db: number_in(db, Unit::Decibels, STRONGER_DB)?,
    })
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
