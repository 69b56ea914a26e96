//! `rxgen signal`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, value_parser};
use rxgen_cores::{Core, Link};
use rxgen_io::{Format, SampleWriter, Tuner, parse_frequency};
use rxgen_lab::channel::{Channel, Offsets, Scene, Sent};
use serde_json::json;

use crate::console::{note, print_if_read, rounded, usage};
use crate::options::{self, SettingOptions, number_in};

#[derive(Args)]
pub struct Arguments {
    /// A core; see `rxgen list`
    core: String,
    /// The recording to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// cf32, cs16, cs8, cu8, wav or sigmf [default: from the extension]
    #[arg(long, value_name = "F", value_parser = str::parse::<Format>)]
    format: Option<Format>,
    /// The sample rate [default: the core's]
    #[arg(long, value_name = "HZ", value_parser = options::parse_rate)]
    rate: Option<f64>,
    /// Where the channel lies, from the centre of the recording
    #[arg(long, value_name = "HZ", default_value = "0", value_parser = parse_frequency, allow_hyphen_values = true)]
    offset: f64,
    /// The number of frames
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// The length of each random frame, check included
    #[arg(long, value_name = "N", default_value_t = 20)]
    octets: usize,
    /// Send these bytes, with the check added, in place of random ones
    #[arg(long, value_name = "HEX", conflicts_with = "octets")]
    payload: Option<String>,
    /// Add noise for this Eb/N0 [default: no noise]
    #[arg(long, value_name = "DB", value_parser = |text: &str| number_in(text, options::EBN0_DB), allow_hyphen_values = true)]
    ebn0: Option<f64>,
    /// The error of carrier and symbol clock [default: the standard's limit]
    #[arg(long, value_parser = |text: &str| number_in(text, options::PPM), allow_hyphen_values = true)]
    ppm: Option<f64>,
    #[arg(long, value_name = "HOW", value_parser = options::parse_offsets, help = options::OFFSETS_HELP)]
    offsets: Option<Offsets>,
    /// The signal's power
    #[arg(long, value_name = "DBFS", default_value_t = Channel::USUAL_LEVEL_DBFS, value_parser = |text: &str| number_in(text, -200.0..=60.0), allow_hyphen_values = true)]
    level: f64,
    /// The same seed gives the same signal
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Print one JSON object for each frame
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: SettingOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let core = arguments.settings.core_design(&arguments.core)?.core()?;
    let (link, channel) = (core.link(), arguments.channel(&*core)?);
    let fixed_frame = arguments.fixed_frame(link)?;
    let format = arguments.format.or(Format::from_extension(&arguments.out));
    let format = format.ok_or_else(|| {
        usage(format!("the extension names no format; add --format {}", Format::NAMES))
    })?;
    let paths = SampleWriter::paths(&arguments.out, format);
    arguments.settings.protect(&[], &paths.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;

    let mut writer = SampleWriter::create(&arguments.out, format, channel.rate)?;
    let (mut scene, mut samples) = (Scene::new(link, channel, arguments.seed, 0), Vec::new());
    let mut clipped = false;
    for frame in 1..=arguments.frames {
        let bytes = fixed_frame.clone().unwrap_or_else(|| scene.random_frame(arguments.octets));
        let sent = scene.send(bytes, &mut samples);
        if frame == arguments.frames {
            scene.idle((link.gap_seconds() * channel.rate) as usize, &mut samples);
        }
        clipped |= samples.iter().any(|z| z.re.abs().max(z.im.abs()) > 1.0);
        writer.write(&samples)?;
        samples.clear();
        print_if_read(&arguments.line(link, &sent))?;
    }
    if clipped {
        note(
            "some samples exceed full scale, which clips an integer format; lower --level to avoid it",
        );
    }
    writer.commit()
}

impl Arguments {
    fn channel(&self, core: &dyn Core) -> Result<Channel> {
        let rate = self.rate.unwrap_or(core.sample_rate());
        // What `decode` would refuse is of no use as a test signal.
        Tuner::new(rate, self.offset, core.sample_rate(), core.half_bandwidth_hz())
            .map_err(usage)?;
        let usual = Channel::new(core.link(), rate, self.ebn0);
        Ok(Channel {
            level_dbfs: self.level,
            ppm: self.ppm.unwrap_or(usual.ppm),
            offsets: options::offsets_or_default(self.offsets, self.ppm.is_some()),
            shift_hz: self.offset,
            ..usual
        })
    }

    fn fixed_frame(&self, link: &dyn Link) -> Result<Option<Vec<u8>>> {
        let Some(text) = &self.payload else {
            return options::check_octets(link, self.octets).map(|()| None);
        };
        let mut bytes =
            hex::decode(text).context("--payload must be whole bytes in hex").map_err(usage)?;
        bytes.resize(bytes.len() + link.check_octets(), 0);
        options::check_octets(link, bytes.len())?;
        link.seal(&mut bytes);
        Ok(Some(bytes))
    }

    fn line(&self, link: &dyn Link, sent: &Sent) -> String {
        let (name, bytes) = (link.bytes_name(), hex::encode(&sent.bytes));
        let (sample, cfo_hz) = (sent.start.round() as u64, rounded(sent.cfo_hz, 0));
        if self.json {
            json!({name: bytes, "sample": sample, "cfo_hz": cfo_hz}).to_string()
        } else {
            format!("sample {sample}  {:+.1} kHz  {bytes}", cfo_hz / 1e3)
        }
    }
}
