//! The figures of `docs/telemetry.md`.

use std::fs;
use std::path::Path;
use std::process::Command;

use hound::WavReader;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::Value;

use crate::Section;
use crate::report::{Report, Target};
use crate::satellites::{AUDIO_RATE, frames_found, write_audio};
use crate::support::{Case, Workspace, number};

pub const SECTIONS: &[Section] = &[
    ("telemetry-wrong-frames", wrong_frames),
    ("telemetry-recordings", recordings),
    ("telemetry-gr-satellites", beside_gr_satellites),
    ("telemetry-boards", boards),
];

fn wrong_frames(report: &mut Report) {
    for (name, settings, frames) in [
        ("concatenated", "--ebn0 -3:3:0.5", 800),
        ("shortened", "--ebn0 -3:5:1 --set length=32 --set derandomise=false", 800),
    ] {
        let options = format!("--frames {frames} --burst 100 --offsets either");
        let sweep = format!("ccsds {settings} {options} --engine model --seed 77");
        let results = report.sweep(&format!("telemetry-wrong-{name}"), &sweep);
        let total = |key: &str| -> f64 {
            results["points"].as_array().unwrap().iter().map(|point| number(&point[key])).sum()
        };
        let what = format!("{name}: of {} frames {} are lost, and", total("frames"), total("lost"));
        report.figure(&what, total("wrong"), "wrong ones pass", Target::AtMost(0.0));
    }
}

fn recordings(report: &mut Report) {
    let Some(cases) = Case::all("satellites") else {
        return println!("- skipped: RXGEN_RECORDINGS is not set");
    };
    for case in &cases {
        let frames = case.decode(&report.workspace, "decode fsk --engine verilog").lines();
        let (found, all) = (frames_found(case, &frames) as f64, case.expected().len() as f64);
        report.figure(&case.index["file"].to_string(), found, "frames", Target::AtLeast(all));
    }
}

/// The power of each recording's frames, over that of the noise within half the bit rate.
const SNRS_DB: [f64; 6] = [f64::INFINITY, 17.0, 14.0, 11.0, 9.0, 7.0];
type Counts = [usize; SNRS_DB.len()];

/// Both get the same audio, with white noise added.
fn beside_gr_satellites(report: &mut Report) {
    let Some(cases) = Case::all("satellites") else {
        return println!("- skipped: RXGEN_RECORDINGS is not set");
    };
    let (mut random, mut all, mut compared) =
        (ChaCha8Rng::seed_from_u64(77), Vec::new(), Vec::new());
    for case in cases {
        let audio = read_audio(&case.path);
        let band_share = number(&case.index["settings"]["bitrate"]) / f64::from(AUDIO_RATE);
        let power = frame_power(&case, &audio) / band_share;
        let versions = SNRS_DB.map(|snr_db| {
            let deviation = (power / 10_f64.powf(snr_db / 10.0)).sqrt();
            let noisy = |value: &f64| value + deviation * random.sample::<f64, _>(StandardNormal);
            audio.iter().map(noisy).collect::<Vec<f64>>()
        });
        let case = Case { path: report.workspace.path("noisy.wav"), ..case };
        let ours: Counts = versions.each_ref().map(|audio| {
            write_audio(&case.path, 1, audio.iter().copied());
            frames_found(
                &case,
                &case.decode(&report.workspace, "decode fsk --engine verilog").lines(),
            )
        });
        all.push(ours);
        print!("- {}: rxgen {ours:?}, ", case.index["file"]);
        match by_gr_satellites(&report.workspace, &case, &versions) {
            Ok(theirs) => {
                println!("gr-satellites {theirs:?}");
                compared.push([ours, theirs]);
            }
            Err(why) => {
                println!("MISSED: gr-satellites {why}");
                report.misses += 1;
            }
        }
    }
    for (n, snr_db) in SNRS_DB.into_iter().enumerate() {
        let total: usize = all.iter().map(|counts| counts[n]).sum();
        report.figure(&format!("at {snr_db} dB"), total as f64, "frames", Target::None);
        let [ours, theirs] =
            [0, 1].map(|who| compared.iter().map(|both| both[who][n]).sum::<usize>());
        println!(
            "  - of the {} files that both can read: rxgen {ours}, gr-satellites {theirs}",
            compared.len()
        );
    }
}

/// It takes most framings in one polarity only, so it gets the one in which it reads the first version.
fn by_gr_satellites(
    workspace: &Workspace,
    case: &Case,
    versions: &[Vec<f64>],
) -> Result<Counts, String> {
    const ARGUMENTS: &str = "satellite.yml --wavfile noisy.wav --samp_rate 48000 --hexdump";
    fs::write(workspace.path("satellite.yml"), satyaml(&case.index["settings"])).unwrap();
    let count = |audio: &[f64], sign: f64| {
        write_audio(&case.path, 1, audio.iter().map(|value| sign * value));
        let run = gr_satellites(workspace).args(ARGUMENTS.split(' ')).output();
        let run = run.map_err(|_| "is not installed; Debian and conda-forge have it".to_owned())?;
        let errors = String::from_utf8_lossy(&run.stderr);
        match run.status.success() {
            true => Ok(count_in_dump(case, &String::from_utf8_lossy(&run.stdout))),
            false => Err(format!("fails: {}", errors.lines().last().unwrap_or_default())),
        }
    };
    let (sign, mut counts) =
        (if count(&versions[0], 1.0)? > 0 { 1.0 } else { -1.0 }, Counts::default());
    for (found, audio) in counts.iter_mut().zip(versions) {
        *found = count(audio, sign)?;
    }
    Ok(counts)
}

/// It uploads what it decodes unless it is told not to, here both by its environment and by its settings.
fn gr_satellites(workspace: &Workspace) -> Command {
    fs::create_dir_all(workspace.path(".gr_satellites")).unwrap();
    fs::write(workspace.path(".gr_satellites/config.ini"), "[Groundstation]\nsubmit_tlm = no\n")
        .unwrap();
    let mut command = Command::new("gr_satellites");
    command.current_dir(workspace.path("")).env("HOME", workspace.path(""));
    command.env("GR_SATELLITES_SUBMIT_TLM", "0");
    command
}

/// A made-up satellite with one transmitter and no telemetry server.
fn satyaml(settings: &Value) -> String {
    let framing = match (settings["framing"].as_str().unwrap(), &settings["convolutional"]) {
        ("g3ruh", _) => "AX.25 G3RUH",
        ("ax100", _) => "AX100 ASM+Golay",
        ("ax100-rs", _) => "AX100 Reed Solomon",
        (_, Value::Null) => "CCSDS Reed-Solomon",
        _ => "CCSDS Concatenated",
    };
    let mut lines =
        vec![format!("baudrate: {}", settings["bitrate"]), format!("framing: {framing}")];
    for (theirs, ours) in
        [("RS basis", "reed_solomon"), ("RS interleaving", "depth"), ("frame size", "length")]
    {
        lines.extend(settings.get(ours).map(|value| format!("{theirs}: {value}")));
    }
    lines.extend(
        settings
            .get("convolutional")
            .map(|name| format!("convolutional: {name}").replace("nasa-dsn", "NASA-DSN")),
    );
    format!(
        "name: Test\nnorad: 0\ndata:\n  &frames Frames:\n    unknown\ntransmitters:\n  Downlink:\n    \
         frequency: 435.0e+6\n    modulation: FSK\n    {}\n    data:\n    - *frames\n",
        lines.join("\n    ")
    )
}

fn read_audio(path: &Path) -> Vec<f64> {
    let samples = WavReader::open(path).unwrap().into_samples::<i16>();
    samples.map(|sample| f64::from(sample.unwrap()) / 32768.0).collect()
}

/// The mean over the first 256 bits of each frame, without DC.
fn frame_power(case: &Case, audio: &[f64]) -> f64 {
    let length = 256.0 * f64::from(AUDIO_RATE) / number(&case.index["settings"]["bitrate"]);
    let variance = |frame: &Value| {
        let part = &audio[number(&frame["sample"]) as usize..][..length as usize];
        let mean = part.iter().sum::<f64>() / length;
        part.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / length
    };
    case.expected().iter().map(variance).sum::<f64>() / case.expected().len() as f64
}

/// Its lines are an address, a colon, and bytes. A G3RUH frame has no FCS there.
fn count_in_dump(case: &Case, dump: &str) -> usize {
    let rows = dump.lines().filter_map(|line| line.split_once(": ").filter(|row| row.0.len() == 4));
    let digits: String = rows.flat_map(|(_, bytes)| bytes.split(' ')).collect();
    let check_digits = if case.index["settings"]["framing"] == "g3ruh" { 4 } else { 0 };
    let is_found = |want: &&Value| {
        let payload = want["payload"].as_str().unwrap();
        digits.contains(&payload[..payload.len() - check_digits])
    };
    case.expected().iter().filter(is_found).count()
}

fn boards(report: &mut Report) {
    report.synth("ccsds --set bitrate=1M", "ulx3s", Target::None);
    for core in ["ccsds", "ax100"] {
        report.synth(core, "icebreaker", Target::None);
    }
}
