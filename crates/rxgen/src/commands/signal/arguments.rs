//! The options of `signal`.

use std::path::PathBuf;

use clap::Args;
use rxgen_io::{Format, Unit};

use crate::options::{self, SettingOptions, number_in};
use crate::scene_options::SceneOptions;

#[derive(Args)]
pub struct Arguments {
    /// A receiver, for its ideal signal; or a transmitter, whose RTL makes the signal
    pub(super) core: String,
    /// The recording to write; once for each antenna
    #[arg(long, value_name = "FILE", required = true)]
    pub(super) out: Vec<PathBuf>,
    /// cf32, cf64, cs16, cu16, cs8, cu8, wav or sigmf [default: from the extension]
    #[arg(long, value_name = "F", value_parser = str::parse::<Format>)]
    pub(super) format: Option<Format>,
    /// The sample rate [default: the core's]
    #[arg(long, value_name = "HZ", value_parser = options::parse_rate)]
    pub(super) rate: Option<f64>,
    /// Send these bytes, with the check added, in place of test messages
    #[arg(long, value_name = "HEX", conflicts_with_all = ["octets", "bits"])]
    pub(super) payload: Option<String>,
    /// Send random bytes with a good check, in place of messages that the standard's software reads
    #[arg(long, conflicts_with = "payload")]
    pub(super) random: bool,
    /// Add noise for this Eb/N0, or the CNR or SNR of a core that counts in those [default: no noise]
    #[arg(long, visible_aliases = ["cnr", "snr"], value_name = "DB", value_parser = |text: &str| number_in(text, Unit::Decibels, options::EBN0_DB), allow_hyphen_values = true)]
    pub(super) ebn0: Option<f64>,
    /// The error of carrier and symbol clock [default: the standard's limit]
    #[arg(long, value_parser = |text: &str| number_in(text, Unit::Ppm, options::PPM), allow_hyphen_values = true)]
    pub(super) ppm: Option<f64>,
    /// The signal's power [default: -26, or less where interference or an ADC's noise would clip]
    #[arg(long, value_name = "DBFS", value_parser = |text: &str| number_in(text, Unit::Level, -200.0..=60.0), allow_hyphen_values = true)]
    pub(super) level: Option<f64>,
    /// The time before each frame [default: one to two of the standard's shortest gaps]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| number_in(text, Unit::Seconds, 0.0..=60.0))]
    pub(super) gap: Option<f64>,
    /// Print one JSON object for each frame
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) scene: SceneOptions,
    #[command(flatten)]
    pub(super) settings: SettingOptions,
}
