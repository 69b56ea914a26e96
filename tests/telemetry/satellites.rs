//! Audio files and KISS files, for the tests and the benchmark.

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

/// The data frames of a KISS file, in hex.
pub fn kiss_frames(file: &[u8]) -> Vec<String> {
    let unescaped = |frame: &[u8]| {
        let mut pieces = frame.split(|&byte| byte == 0xdb);
        let mut bytes = pieces.next().unwrap().to_vec();
        for piece in pieces {
            bytes.push(if piece[0] == 0xdc { 0xc0 } else { 0xdb });
            bytes.extend(&piece[1..]);
        }
        hex::encode(bytes)
    };
    file.split(|&byte| byte == 0xc0)
        .filter_map(|frame| frame.strip_prefix(&[0]))
        .map(unescaped)
        .collect()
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
