//! Audio files and real passes, for the tests and the benchmark.

use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};
use serde_json::Value;

use crate::support::{Case, number};

pub const AUDIO_RATE: u32 = 48_000;

/// As 32-bit floats, with the same sound in each channel.
pub fn write_audio(path: &Path, channels: u16, audio: impl IntoIterator<Item = f64>) {
    let (sample_rate, sample_format) = (AUDIO_RATE, SampleFormat::Float);
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format };
    let mut writer = WavWriter::create(path, spec).unwrap();
    for value in audio {
        (0..channels).for_each(|_| writer.write_sample(value as f32).unwrap());
    }
    writer.finalize().unwrap();
}

/// How many of a recording's frames are among these, within two bits of their time.
pub fn frames_found(case: &Case, frames: &[Value]) -> usize {
    let reach = 2.0 * number(&case.index["rate"]) / number(&case.index["settings"]["bitrate"]);
    let is_found = |want: &&Value| {
        frames.iter().any(|got| {
            got["payload"] == want["payload"]
                && (number(&got["sample"]) - number(&want["sample"])).abs() <= reach
        })
    };
    case.expected().iter().filter(is_found).count()
}
