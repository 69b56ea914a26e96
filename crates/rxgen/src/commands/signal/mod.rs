//! `rxgen signal`.

mod offsets;
mod recorder;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use rxgen_cores::{Core, Design, Link, Transmission};
use rxgen_io::Format;
use rxgen_lab::channel::{Channel, Modulator, Scene, Sent};
use rxgen_lab::decode::tuner;
use rxgen_lab::transmit::Converted;
use serde_json::json;

use self::recorder::Recorder;
use crate::console::{print_if_read, rounded, usage};
use crate::options::{self, SceneOptions, SettingOptions, number_in};

#[derive(Args)]
pub struct Arguments {
    /// A receiver, for its ideal signal; or a transmitter, whose RTL makes the signal
    core: String,
    /// The recording to write; once for each antenna
    #[arg(long, value_name = "FILE", required = true)]
    out: Vec<PathBuf>,
    /// cf32, cs16, cs8, cu8, wav or sigmf [default: from the extension]
    #[arg(long, value_name = "F", value_parser = str::parse::<Format>)]
    format: Option<Format>,
    /// The sample rate [default: the core's]
    #[arg(long, value_name = "HZ", value_parser = options::parse_rate)]
    rate: Option<f64>,
    /// Send these bytes, with the check added, in place of random ones
    #[arg(long, value_name = "HEX", conflicts_with_all = ["octets", "bits"])]
    payload: Option<String>,
    /// Add noise for this Eb/N0; for `burst` it is the CNR, and for `ofdm-cfo` the SNR [default: no noise]
    #[arg(long, visible_aliases = ["cnr", "snr"], value_name = "DB", value_parser = |text: &str| number_in(text, options::EBN0_DB), allow_hyphen_values = true)]
    ebn0: Option<f64>,
    /// The error of carrier and symbol clock [default: the standard's limit]
    #[arg(long, value_parser = |text: &str| number_in(text, options::PPM), allow_hyphen_values = true)]
    ppm: Option<f64>,
    /// The signal's power
    #[arg(long, value_name = "DBFS", default_value_t = Channel::USUAL_LEVEL_DBFS, value_parser = |text: &str| number_in(text, -200.0..=60.0), allow_hyphen_values = true)]
    level: f64,
    /// The time before each frame [default: one to two of the standard's shortest gaps]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| number_in(text, 0.0..=60.0))]
    gap: Option<f64>,
    /// Print one JSON object for each frame
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    settings: SettingOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (receiver, transmitter) = arguments.settings.link_designs(&arguments.core)?;
    let core = receiver.core()?;
    if let Some(method) = core.estimator() {
        return offsets::run(arguments, method);
    }
    let (link, channel) = (core.link()?, arguments.channel(&*core)?);
    let (fixed_frame, octets) = (arguments.fixed_frame(link)?, arguments.scene.octets(link)?);
    let mut recorder = Recorder::create(arguments, channel.antennas, channel.rate)?;
    let rate = core.sample_rate();
    let through_rtl = |bytes: &[u8]| -> Box<dyn Transmission> {
        match transmitter.as_ref().and_then(Design::transmitter) {
            Some(rtl) => Box::new(Converted::new(rtl, rate, bytes)),
            None => link.modulate(bytes, 0.0),
        }
    };
    let mut scene = Scene::new(link, channel, arguments.scene.seed, 0);
    scene.modulator = transmitter.as_ref().map(|_| &through_rtl as Modulator);
    for _ in 0..arguments.scene.frames(&*core, [10, 1]) {
        let bytes = fixed_frame.clone().unwrap_or_else(|| scene.random_frame(octets));
        let sent = match arguments.gap {
            Some(seconds) => scene.send_after(seconds, bytes, &mut recorder),
            None => scene.send(bytes, &mut recorder),
        };
        recorder.check()?;
        print_if_read(&arguments.line(link, &sent))?;
    }
    scene.idle(
        (arguments.gap.unwrap_or(0.0).max(link.gap_seconds()) * channel.rate) as usize,
        &mut recorder,
    );
    recorder.commit()
}

impl Arguments {
    fn channel(&self, core: &dyn Core) -> Result<Channel> {
        let rate = self.rate.unwrap_or(core.sample_rate());
        // What `decode` would refuse is of no use as a test signal.
        tuner(core, rate, self.scene.offset).map_err(usage)?;
        Ok(Channel {
            level_dbfs: self.level,
            ..self.scene.channel(core, rate, self.ebn0, self.ppm)?
        })
    }

    fn fixed_frame(&self, link: &dyn Link) -> Result<Option<Vec<u8>>> {
        let Some(text) = &self.payload else { return Ok(None) };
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
        let mut fields = json!({name: bytes, "sample": sample, "cfo_hz": cfo_hz});
        let mut text = format!("sample {sample}  {cfo_hz:+} Hz  {bytes}");
        if let Some(strobe) = sent.strobe {
            fields["strobe"] = strobe.into();
            text += &format!("  strobe {strobe}");
        }
        if self.json { fields.to_string() } else { text }
    }
}
