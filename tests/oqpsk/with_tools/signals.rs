//! Signals that real front ends deliver, on the emitted Verilog of both profiles.

use num_complex::Complex64;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::scene::{Scene, Sent};
use rxgen_oqpsk::link;
use rxgen_receiver::Frame;

use crate::oqpsk::design;

/// What each profile receives.
fn receive(samples: &[Complex64]) -> [Vec<Frame>; 2] {
    ["profile=coherent", "profile=partial"]
        .map(|profile| crate::harness::frames(&design(&[profile]), samples))
}

fn scene(ebn0_db: f64) -> Scene {
    Scene::new(&link(), Channel::new(&link(), 4e6, Some(ebn0_db)), 5, 0)
}

fn send(scene: &mut Scene, octets: usize, samples: &mut Vec<Complex64>) -> Sent {
    let bytes = scene.random_frame(octets);
    scene.send_after(192e-6, bytes, samples)
}

#[track_caller]
fn assert_all_received(samples: &[Complex64], sent: &[Sent]) -> Vec<Frame> {
    let profiles = receive(samples)
        .map(|frames| frames.into_iter().filter(|frame| frame.ok).collect::<Vec<Frame>>());
    for (profile, frames) in profiles.iter().enumerate() {
        assert!(
            frames.iter().map(|frame| &frame.bytes).eq(sent.iter().map(|frame| &frame.bytes)),
            "{profile}"
        );
    }
    profiles.concat()
}

#[test]
fn levels_jump_between_frames_and_are_reported() {
    let (mut scene, mut samples) = (scene(0.0), Vec::new());
    let levels = [-50.0, 0.0, -52.0, -20.0, 12.0, -45.0, -3.0, -35.0].repeat(8);
    let mut at_level = |&level_dbfs: &f64| {
        // The noise stays at -58 dBFS.
        scene.channel = Channel { level_dbfs, ebn0_db: Some(level_dbfs + 70.0), ..scene.channel };
        send(&mut scene, 10, &mut samples)
    };
    let sent: Vec<Sent> = levels.iter().map(&mut at_level).collect();
    for (frame, (sent, level)) in
        assert_all_received(&samples, &sent).iter().zip(sent.iter().zip(levels).cycle())
    {
        assert!(
            level > 0.0 || (frame.rssi_dbfs - level).abs() < 1.5,
            "{level}: {}",
            frame.rssi_dbfs
        );
        assert!((frame.sample as f64 - sent.start).abs() < 1.5);
    }
}

#[test]
fn the_lqi_rises_with_the_snr() {
    let mean_lqi = |ebn0_db: f64| {
        let (mut scene, mut samples) = (scene(ebn0_db), Vec::new());
        let sent: Vec<Sent> = (0..10).map(|_| send(&mut scene, 20, &mut samples)).collect();
        assert_all_received(&samples, &sent).iter().map(|frame| f64::from(frame.lqi)).sum::<f64>()
            / 20.0
    };
    let means = [12.0, 16.0, 20.0, 30.0].map(mean_lqi);
    assert!(means.windows(2).all(|pair| pair[1] > pair[0] + 25.0), "{means:?}");
}

#[test]
fn a_dip_in_level_does_not_end_a_frame() {
    let (mut scene, mut samples) = (scene(40.0), Vec::new());
    let mut dipped = |n: usize| {
        let sent = send(&mut scene, 30, &mut samples);
        samples[sent.start as usize + 1000 + 37 * n..][..300].iter_mut().for_each(|z| *z *= 0.1);
        sent
    };
    let sent: Vec<Sent> = (0..20).map(&mut dipped).collect();
    assert_all_received(&samples, &sent);
}

#[test]
fn a_tuning_error_does_not_mislead_the_chip_clock() {
    let (mut scene, mut samples) = (scene(14.0), Vec::new());
    let mut mistuned = |sign: f64| {
        scene.channel = Channel {
            ppm: 80.0 * sign,
            offsets: Offsets::Exact,
            shift_hz: -400e3 * sign,
            ..scene.channel
        };
        send(&mut scene, 127, &mut samples)
    };
    let sent = [1.0, -1.0, 1.0, -1.0].map(&mut mistuned);
    assert_all_received(&samples, &sent);
}

#[test]
fn a_cut_frame_is_marked_and_does_not_hide_the_next() {
    let (mut scene, mut samples) = (scene(15.0), Vec::new());
    let cut = send(&mut scene, 127, &mut samples);
    samples.truncate(cut.start as usize + 64 * 32);
    let next = send(&mut scene, 20, &mut samples);
    for frames in receive(&samples) {
        assert!(
            frames.len() == 2 && !frames[0].ok && frames[0].bytes[..10] == cut.bytes[..10],
            "{frames:?}"
        );
        assert!(frames[1].ok && frames[1].bytes == next.bytes);
    }
}

#[test]
fn noise_silence_dc_and_tones_give_no_frame_and_do_not_deafen() {
    let (mut scene, mut samples, mut sent) = (scene(15.0), Vec::new(), Vec::new());
    scene.idle(1_000_000, &mut samples);
    for (amplitude, turns_per_sample) in
        [(0.0, 0.0), (2.0, 0.0), (0.5, 0.125), (0.5, -0.01), (0.01, 1.0 / 64.0)]
    {
        let tone = |n: u32| {
            Complex64::from_polar(
                amplitude,
                std::f64::consts::TAU * turns_per_sample * f64::from(n),
            )
        };
        samples.extend((0..20_000).map(tone));
        sent.push(send(&mut scene, 5, &mut samples));
    }
    assert_all_received(&samples, &sent);
    assert!(receive(&samples).iter().all(|frames| frames.len() == sent.len()));
}
