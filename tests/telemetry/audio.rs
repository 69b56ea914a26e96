//! FM audio as the input of `decode`.

use std::f64::consts::TAU;
use std::fs::File;
use std::process::Stdio;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::commands::assert_received;
use super::satellites::{AUDIO_RATE, frames_found, write_audio};
use crate::support::{Case, Run, Workspace};

/// What was sent, and a discriminator's output in Hz. Between the frames that is loud noise.
fn discriminated(workspace: &Workspace, options: &str) -> (Vec<Value>, Vec<f64>) {
    let sent = workspace.json(&format!(
        "signal {options} --out iq.cf32 --rate {AUDIO_RATE} --ebn0 32 --frames 3 --gap 0.1"
    ));
    let part = |bytes: &[u8]| f64::from(f32::from_le_bytes(bytes.try_into().unwrap()));
    let sample = |bytes: &[u8]| Complex64::new(part(&bytes[..4]), part(&bytes[4..]));
    let samples: Vec<Complex64> = workspace.read("iq.cf32").chunks(8).map(sample).collect();
    let hz = |pair: &[Complex64]| (pair[1] * pair[0].conj()).arg() / TAU * f64::from(AUDIO_RATE);
    (sent, samples.windows(2).map(hz).collect())
}

fn ac_coupled(audio: &[f64], corner_hz: f64) -> impl Iterator<Item = f64> {
    audio.iter().scan(0.0, move |mean, value| {
        *mean += (value - *mean) * TAU * corner_hz / f64::from(AUDIO_RATE);
        Some(value - *mean)
    })
}

#[test]
fn level_polarity_offset_and_coupling_do_not_matter() {
    let workspace = Workspace::new();
    for core in [
        "ax100",
        "ax25",
        "ais",
        "fsk --set framing=ccsds --set reed_solomon=dual --set convolutional=ccsds --set length=40",
    ] {
        let (sent, audio) = discriminated(&workspace, core);
        for (channels, gain, dc, corner_hz) in
            [(1, 1e-8, 0.0, 30.0), (2, -2e-5, 0.4, 0.0), (1, -9.0, 0.0, 0.0)]
        {
            let scaled = ac_coupled(&audio, corner_hz).map(|hz| gain * hz + dc);
            write_audio(&workspace.path("a.wav"), channels, scaled);
            let run = workspace.run(&format!("decode {core} a.wav --engine model --json"));
            assert!(run.stderr.contains("FM audio"));
            assert_received(&sent, &run.lines(), 20.0, &format!("{core}, gain {gain}"));
        }
    }
}

#[test]
fn a_pipe_gives_the_same_and_swap_iq_inverts_the_audio() {
    let workspace = Workspace::new();
    let (sent, audio) = discriminated(&workspace, "fsk");
    // It starts with silence, which does not tell whether two channels are one.
    let inverted = audio.iter().enumerate().map(|(n, hz)| if n < 3000 { 0.0 } else { -1e-5 * hz });
    write_audio(&workspace.path("a.wav"), 2, inverted);
    let mut command = workspace.command("decode fsk - --engine model --json --swap-iq");
    let piped = Run::of(command.stdin(Stdio::from(File::open(workspace.path("a.wav")).unwrap())));
    assert_received(&sent, &piped.succeeded().lines(), 10.0, "a pipe");
    let upright = workspace.run("decode fsk a.wav --engine model");
    assert!(
        upright.stdout.is_empty()
            && upright.stderr.contains("add --swap-iq: the audio is inverted")
    );
}

#[test]
fn silence_noise_and_a_single_sample_give_no_frame_and_misuse_is_refused() {
    let (workspace, mut random) = (Workspace::new(), ChaCha8Rng::seed_from_u64(1));
    let noise: Vec<f64> = (0..100_000).map(|_| random.random_range(-1.0..1.0)).collect();
    for audio in [&[0.0; 5000][..], &[0.3; 5000], &[0.5], &noise] {
        write_audio(&workspace.path("a.wav"), 1, audio.iter().copied());
        assert_eq!(workspace.run("decode ax100 a.wav --engine model").stdout, "");
    }
    assert!(
        workspace.run("decode ccsds a.wav --engine model").stderr.contains("`decode fsk` with")
    );
    for (arguments, cause) in [
        ("decode ax100 a.wav --offset 1k", "leave out --offset"),
        ("decode ax100 a.wav --set bitrate=57600", "takes audio from 72"),
        ("decode ax100 a.wav --set input_rate=48k", "mono"),
        ("decode oqpsk a.wav", "mono"),
    ] {
        workspace.refuses(arguments, 1, cause);
    }
}

/// Asserts that each recording gives its frames and no other.
pub fn assert_all_decoded(cases: impl Iterator<Item = Case>, engine: &str) -> usize {
    let workspace = Workspace::new();
    let decoded = |case: Case| {
        let frames = case.decode(&workspace, &format!("decode fsk --engine {engine}")).lines();
        let counts = [frames_found(&case, &frames), frames.len()];
        assert_eq!(counts, [case.expected().len(); 2], "{}", case.index["file"]);
        frames.len()
    };
    cases.map(decoded).sum()
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn the_model_reads_every_frame_of_the_real_passes() {
    assert_eq!(assert_all_decoded(Case::all("satellites").unwrap().into_iter(), "model"), 53);
}
