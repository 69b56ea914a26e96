//! `rxgen scan`.

mod decode_command;
mod listing;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use num_complex::Complex64;
use rxgen_io::{Format, Opening, Output, Recording, Unit};
use rxgen_scan::{Scanner, Waterfall};

pub use self::decode_command::{
    LONGEST_PACKET, ZIGBEE_CHIP_RATE, ble_settings, offset_hz, roundest, significant,
};
use self::listing::Listing;
pub use self::listing::with_unit;
use crate::console::{note, print_if_read, usage};
use crate::options::{number_in, parse_rate};

/// Without --seconds, no more is read than this; of a pipe, which may never end, no more than that either.
const MOST_SAMPLES: u64 = 1 << 29;
const PIPE_SECONDS: f64 = 60.0;
const LONGEST_SECONDS: f64 = 1e9;
/// Sample rates beyond these are mistakes.
const RATES: std::ops::RangeInclusive<f64> = 1.0..=1e12;

#[derive(Args)]
pub struct Arguments {
    /// An I/Q recording; - is standard input
    file: PathBuf,
    /// The sample rate [default: from the header, the metadata or the name]
    #[arg(long, value_name = "HZ", value_parser = parse_rate, allow_hyphen_values = true)]
    rate: Option<f64>,
    /// cf32, cf64, cs16, cu16, cs8, cu8, wav, sigmf, npy or sdriq [default: from the header or the name]
    #[arg(long, value_name = "F", value_parser = |name: &str| name.parse::<Format>().map(|_| name.to_lowercase()))]
    format: Option<String>,
    /// Exchange I and Q, which mirrors the spectrum, before anything else
    #[arg(long)]
    swap_iq: bool,
    /// Leave out this much at the start
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = parse_seconds, allow_hyphen_values = true)]
    skip: f64,
    /// Read no more than this [default: 2^29 samples, and of a pipe at most 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_hyphen_values = true)]
    seconds: Option<f64>,
    /// Print one JSON object for each signal
    #[arg(long)]
    json: bool,
    /// Draw the spectrum and a waterfall, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

fn parse_seconds(text: &str) -> Result<f64> {
    number_in(text, Unit::Seconds, 0.0..=LONGEST_SECONDS)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { file, plot, .. } = arguments;
    let name = if file.as_os_str() == "-" {
        "standard input".to_owned()
    } else {
        file.display().to_string()
    };
    if plot.as_ref().is_some_and(|path| path.as_os_str() == "-") {
        return Err(usage("--plot needs a file name; for a pipe, use /dev/stdout or a named pipe"));
    }
    if arguments.seconds == Some(0.0) {
        return Err(usage("--seconds must be more than 0"));
    }
    let mut recording = arguments.open().with_context(|| name.clone())?;
    rxgen_io::refuse_overwrites(&recording.files, plot.as_deref().as_slice()).map_err(usage)?;
    let (rate, mut plot) = (recording.rate, Output::if_asked(plot)?);

    let (mut scanner, mut waterfall) = (Scanner::new(rate), Waterfall::default());
    crate::console::warn_of(&name, &recording.journal);
    let read = arguments.read(&mut recording, |samples| {
        scanner.push(samples);
        if plot.is_some() {
            waterfall.push(samples);
        }
    });
    crate::console::warn_of(&name, &recording.journal);
    let (samples, has_more) = read.with_context(|| name.clone())?;
    let (signals, is_complete) = scanner.finish();

    if let Some(plot) = &mut plot {
        plot.write_all(waterfall.svg(&name, rate, arguments.skip, &signals)?.as_bytes())?;
    }
    let listing = Listing::new(arguments, &recording, &signals);
    let lines = if arguments.json { listing.json() } else { listing.text() };
    lines.iter().try_for_each(|line| print_if_read(line))?;
    let seconds = samples as f64 / rate;
    let count = match signals.len() {
        0 => "no signal stands out of the noise".to_owned(),
        1 => "1 signal".to_owned(),
        count => format!("{count} signals"),
    };
    note(&format!("{name}: {count} in {seconds:.3} s"));
    if has_more && arguments.seconds.is_none() {
        note("the rest was not read; --skip and --seconds choose another part, or a longer one");
    }
    if !is_complete {
        note(
            "there were too many bursts to look at the weakest; a shorter part, with --seconds, shows more",
        );
    }
    plot.map_or(Ok(()), Output::commit)?;
    recording.journal.take_fault().map_or(Ok(()), |fault| Err(fault.context(name)))
}

impl Arguments {
    fn open(&self) -> Result<Recording> {
        let format = self.format.as_deref().map(str::parse).transpose()?;
        let opening = Opening { format, rate: self.rate, takes_audio: true, ..Opening::default() };
        let recording =
            Recording::open_with(&self.file, Opening { swap_iq: self.swap_iq, ..opening })?;
        ensure!(
            !recording.is_audio,
            "it is one channel of sound, and `scan` needs I and Q; `decode` takes FM audio"
        );
        ensure!(
            RATES.contains(&recording.rate),
            "the sample rate is {}; it must be 1 to 1000G",
            rxgen_io::hertz(recording.rate)
        );
        Ok(recording)
    }

    fn first_sample(&self, rate: f64) -> u64 {
        (self.skip * rate).round() as u64
    }

    /// Gives the chosen part to `take`. Returns its length, and whether the recording goes on.
    fn read(
        &self,
        recording: &mut Recording,
        mut take: impl FnMut(&[Complex64]),
    ) -> Result<(u64, bool)> {
        let samples_in = |seconds: f64| (seconds * recording.rate).ceil() as u64;
        let usual = if recording.is_file() {
            MOST_SAMPLES
        } else {
            MOST_SAMPLES.min(samples_in(PIPE_SECONDS))
        };
        let start = self.first_sample(recording.rate);
        let end = start.saturating_add(self.seconds.map_or(usual, samples_in));
        let (mut reader, mut block, mut read) = (recording.reader()?, Vec::new(), 0);
        while read <= end && reader.read(&mut block)? {
            let [from, to] = [start, end]
                .map(|place| place.saturating_sub(read).min(block.len() as u64) as usize);
            if self.swap_iq {
                block.iter_mut().for_each(|z| *z = Complex64::new(z.im, z.re));
            }
            take(&block[from..to]);
            read += block.len() as u64;
        }
        ensure!(
            read > start,
            "it lasts {:.3} s, and --skip is {}",
            read as f64 / recording.rate,
            self.skip
        );
        Ok((read.min(end) - start, read > end))
    }
}
