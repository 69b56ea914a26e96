//! What must never leave the emitted Verilog stuck or falsely locked.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_lab::sweep::StreamRun;
use rxgen_link::ccsds::MARKER;
use rxgen_receiver::{Core, Event};

use crate::gmsk::design;
use crate::harness::{events, frames};

fn scene(core: &dyn Core, ebn0_db: f64) -> Scene {
    Scene::new(
        &core.link().unwrap(),
        Channel::new(&core.link().unwrap(), core.sample_rate(), Some(ebn0_db)),
        9,
        0,
    )
}

fn locks(events: &[Event]) -> Vec<bool> {
    events
        .iter()
        .filter_map(|event| if let Event::Track(track) = event { Some(track.locked) } else { None })
        .collect()
}

/// The score from bit `first` on, of a stream that began with the first sample.
fn score_from(first: usize, sent: &[u8], events: &[Event], ambiguous: bool) -> StreamRun {
    let mut bits = 0;
    let is_later = |event: &&Event| {
        bits += usize::from(matches!(event, Event::Track(_)));
        bits > first
    };
    StreamRun::of(
        &sent[first / 8..],
        &events.iter().filter(is_later).cloned().collect::<Vec<Event>>(),
        ambiguous,
    )
}

fn carrier(amplitude: f64, cycles_per_bit: f64, sample: usize) -> Complex64 {
    Complex64::from_polar(amplitude, TAU * cycles_per_bit * sample as f64 / 4.0)
}

#[test]
fn it_recovers_from_steps_and_interruptions() {
    let core = design(&[]).core().unwrap();
    let mut scene = scene(&*core, 14.0);
    (scene.channel.ppm, scene.channel.shift_hz, scene.channel.level_dbfs) = (0.0, -300.0, -36.0);
    let (sent, mut clean) = (scene.random_frame(1250), Vec::new());
    scene.send(sent.clone(), &mut clean);
    // Each acts from bit 2,000 on. The interruptions end at bit 5,000.
    type Disturbance = fn(usize, Complex64) -> Complex64;
    let disturbances: [(Disturbance, usize); 9] = [
        (|n, z| z * carrier(1.0, 0.07, n), 4000),
        (|n, z| z * carrier(1.0, 1.0 / 64.0, n), 4000),
        (|n, z| z * carrier(1.0, 0.006, n), 4000),
        (|_, z| z * 31.6, 2200),
        (|_, z| z / 31.6, 2400),
        (|n, z| if n < 20_000 { Complex64::ZERO } else { z }, 6000),
        (|n, z| if n < 20_000 { carrier(0.02, -0.03125, n) } else { z }, 6000),
        (|n, z| if n < 20_000 { carrier(0.02, 0.25 - 0.03125, n) } else { z }, 6000),
        (|n, z| if n < 20_000 { carrier(0.9, 0.1, n) } else { z }, 6000),
    ];
    for (case, (disturb, recovered)) in disturbances.into_iter().enumerate() {
        let samples: Vec<_> = clean
            .iter()
            .enumerate()
            .map(|(n, &z)| if n < 8000 { z } else { disturb(n, z) })
            .collect();
        let events = events(&design(&[]), &samples);
        let run = score_from(recovered, &sent, &events, true);
        assert!(
            run.lock_bit == Some(0) && run.errors == 0 && run.slips == 0 && run.bits > 3000,
            "{case}: {run:?}"
        );
        assert!(
            locks(&events)[1900]
                && (recovered < 6000 || !locks(&events)[3600..5000].contains(&true)),
            "{case}"
        );
    }
}

#[test]
fn two_hundred_equal_bits_cause_no_slip() {
    for settings in [&[][..], &["precoding=none"], &["bt=0.25"]] {
        let core = design(settings).core().unwrap();
        let (mut scene, mut samples) = (scene(&*core, 12.0), Vec::new());
        let mut sent = scene.random_frame(1000);
        for (start, byte) in [(200, 0x00), (350, 0xff), (500, 0x55), (650, 0x33)] {
            sent[start..start + 25].fill(byte);
        }
        scene.send(sent.clone(), &mut samples);
        let run = StreamRun::of(&sent, &events(&design(settings), &samples), true);
        assert!(run.errors <= 1 && run.slips == 0 && run.bits > 6500, "{settings:?}: {run:?}");
    }
}

#[test]
fn noise_and_bare_carriers_never_lock() {
    let (core, mut samples) = (design(&[]).core().unwrap(), Vec::new());
    scene(&*core, 10.0).idle(4 * 70_000, &mut samples);
    for (index, cycles_per_bit) in
        [0.0, 0.03, 0.25, -0.25, 0.28, -0.2, 0.5, 0.125].into_iter().enumerate()
    {
        let stretch = &mut samples[4 * 4000 * index..][..4 * 4000];
        stretch.iter_mut().enumerate().for_each(|(n, z)| *z += carrier(0.2, cycles_per_bit, n));
    }
    assert!(!locks(&events(&design(&[]), &samples)).contains(&true));
}

#[test]
fn ccsds_frames_follow_each_other_and_a_cut_one_is_marked() {
    let stream = design(&[]).core().unwrap();
    for phase in 0..4 {
        let (mut scene, mut samples) = (scene(&*stream, 14.0), Vec::new());
        let sent: Vec<Vec<u8>> = (0..6).map(|_| scene.random_frame(60)).collect();
        let framed = sent
            .iter()
            .flat_map(|frame| MARKER.to_be_bytes().into_iter().chain(frame.iter().copied()));
        let lead = scene.random_frame(40);
        let start = scene
            .send_after(
                f64::from(phase) / 9600.0,
                lead.into_iter().chain(framed).collect(),
                &mut samples,
            )
            .start;
        samples.truncate(samples.len() - 4 * 300);
        samples.iter_mut().for_each(|z| *z *= Complex64::I.powi(phase));
        let frames = frames(&design(&["framing=ccsds", "length=60"]), &samples);
        assert!(frames.len() == 6 && !frames[5].ok, "{frames:?}");
        for (n, (frame, bytes)) in frames.iter().zip(&sent).take(5).enumerate() {
            assert!(frame.ok && frame.bytes == *bytes);
            assert!(
                (frame.sample as f64 - start - 32.0 * (40 + 64 * n) as f64).abs() < 4.0,
                "{} {start}",
                frame.sample
            );
        }
    }
}

#[test]
fn a_long_run_of_equal_bits_does_not_fail_a_ccsds_frame() {
    for setting in ["bt=0.3", "precoding=none"] {
        let design = design(&["framing=ccsds", "length=60", setting]);
        let (core, mut samples) = (design.core().unwrap(), Vec::new());
        scene(&*core, 14.0).send_after(0.01, vec![0; 60], &mut samples);
        assert!(
            matches!(&frames(&design, &samples)[..], [frame] if frame.ok && frame.bytes == [0; 60]),
            "{setting}"
        );
    }
}

#[test]
fn ais_bursts_of_any_length_and_level_are_received_in_adjacent_slots() {
    let (ais, mut samples) = (design(&["framing=ais"]), Vec::new());
    let core = ais.core().unwrap();
    let mut scene = scene(&*core, 0.0);
    let bursts =
        [(23, -40.0), (55, -10.0), (23, -30.0), (11, -45.0), (128, -3.0), (23, -25.0)].repeat(4);
    let mut send = |&(octets, level_dbfs): &(usize, f64)| {
        scene.channel = Channel { level_dbfs, ebn0_db: Some(level_dbfs + 62.0), ..scene.channel };
        let bytes = scene.random_frame(octets);
        scene.send(bytes, &mut samples)
    };
    let sent: Vec<_> = bursts.iter().map(&mut send).collect();
    let frames: Vec<_> = frames(&ais, &samples).into_iter().filter(|frame| frame.ok).collect();
    assert!(
        frames.iter().map(|frame| &frame.bytes).eq(sent.iter().map(|frame| &frame.bytes)),
        "{}",
        frames.len()
    );
    for ((frame, sent), (_, level)) in frames.iter().zip(&sent).zip(bursts) {
        assert!(
            (frame.sample as f64 - sent.start).abs() < 16.0
                && (frame.cfo_hz - sent.cfo_hz).abs() < 30.0
        );
        assert!(
            sent.bytes.len() < 23 || (frame.rssi_dbfs - level).abs() < 3.0,
            "{level}: {}",
            frame.rssi_dbfs
        );
    }
}
