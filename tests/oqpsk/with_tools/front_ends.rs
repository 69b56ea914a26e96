//! What the coherent profile must survive with no gain setting, losing at most 2 % of frames.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::scene::Scene;
use rxgen_oqpsk::link;

use crate::harness::frames;
use crate::impairments::{of_length, share_lost};
use crate::oqpsk::design;

const MOST_LOST: f64 = 0.02;

fn unchanged(_: usize, sample: Complex64) -> Complex64 {
    sample
}

/// Spreads evenly over 0 to 1, in no order.
fn scattered(count: &mut f64, step: f64) -> f64 {
    *count += 1.0;
    (*count * *count * step).fract()
}

/// Sets the signal's Eb/N0 over noise at -56 dBFS.
fn over_quiet_noise(scene: &mut Scene, ebn0_db: f64) {
    scene.channel =
        Channel { level_dbfs: ebn0_db - 12.04 - 56.0, ebn0_db: Some(ebn0_db), ..scene.channel };
}

#[test]
fn levels_that_jump_by_65_decibels() {
    let (mut count, mut send) = (0.0, of_length(20));
    let jumping = |scene: &mut Scene, samples: &mut Vec<Complex64>| {
        let share = scattered(&mut count, 0.618_034);
        // Every fourth pair is the worst: the weakest after the strongest.
        over_quiet_noise(
            scene,
            match count as usize % 8 {
                0 => 75.0,
                1 => 10.0,
                _ => 10.0 + 65.0 * share,
            },
        );
        send(scene, samples)
    };
    assert_eq!(share_lost(10.0, 240, jumping, unchanged), 0.0);
}

#[test]
fn a_dc_offset_20_decibels_above_the_noise() {
    let noise_dbfs = Channel::USUAL_LEVEL_DBFS + 12.04 - 9.5;
    let offset = Complex64::from_polar(10_f64.powf((noise_dbfs + 20.0) / 20.0), 0.6);
    assert!(share_lost(9.5, 200, of_length(20), |_, z| z + offset) <= MOST_LOST);
}

#[test]
fn iq_imbalance_of_one_decibel_and_five_degrees() {
    let (sin, cos) = 5_f64.to_radians().sin_cos();
    let unbalanced =
        |_, z: Complex64| Complex64::new(z.re * 10_f64.powf(0.05), z.im * cos + z.re * sin);
    assert!(share_lost(9.5, 200, of_length(20), unbalanced) <= MOST_LOST);
}

#[test]
fn five_octet_frames() {
    assert!(share_lost(9.5, 300, of_length(5), unchanged) <= MOST_LOST);
}

#[test]
fn carrier_and_chip_clock_that_are_independent() {
    let (mut count, mut send) = (0.0, of_length(127));
    let independent = |scene: &mut Scene, samples: &mut Vec<Complex64>| {
        let (ppm, cfo_hz) = (
            160.0 * scattered(&mut count, 0.618_034) - 80.0,
            400e3 * scattered(&mut count, 0.414_214) - 200e3,
        );
        scene.channel = Channel {
            ppm,
            offsets: Offsets::Exact,
            shift_hz: cfo_hz - 2480.0 * ppm,
            ..scene.channel
        };
        send(scene, samples)
    };
    assert!(share_lost(10.0, 100, independent, unchanged) <= MOST_LOST);
}

#[test]
fn a_strong_carrier_blip_just_before_the_frame() {
    let mut count = 0.0;
    let after_blip = |scene: &mut Scene, samples: &mut Vec<Complex64>| {
        over_quiet_noise(scene, 15.0);
        scene.idle(800, samples);
        let amplitude = 10_f64.powf(-2.0 * scattered(&mut count, 0.618_034));
        let length = 20 + (300.0 * scattered(&mut count, 0.732_051)) as usize;
        let turns = [0.0, 0.002, -0.03, 0.125, 0.05][count as usize % 5];
        let blip = samples.iter_mut().rev().take(length).enumerate();
        blip.for_each(|(n, z)| {
            *z += Complex64::from_polar(amplitude, 1.0 + TAU * turns * n as f64)
        });
        let bytes = scene.random_frame(20);
        scene.send_after(50e-6, bytes, samples).bytes
    };
    assert!(share_lost(15.0, 200, after_blip, unchanged) <= MOST_LOST);
}

#[test]
fn a_stronger_frame_takes_over_and_the_weaker_one_is_marked() {
    let noisy = Channel { level_dbfs: -35.0, ..Channel::new(&link(), 4e6, Some(13.0)) };
    let louder = Channel { level_dbfs: -20.0, ebn0_db: None, ..noisy };
    let (mut weak, mut strong) =
        (Scene::new(&link(), noisy, 4, 0), Scene::new(&link(), louder, 4, 1));
    let (mut samples, mut pairs) = (Vec::new(), Vec::new());
    for n in 0..100 {
        let (first, second, mut overlay) =
            (weak.random_frame(30), strong.random_frame(20), Vec::new());
        let start = weak.send(first.clone(), &mut samples).start as usize;
        weak.idle(3400, &mut samples);
        strong.send_after(0.0, second.clone(), &mut overlay);
        samples[start + 1100 + 33 * n..].iter_mut().zip(overlay).for_each(|(z, extra)| *z += extra);
        pairs.push((first, second));
    }
    let frames = frames(&design(&[]), &samples);
    let is_handed_over = |(first, second): &&(Vec<u8>, Vec<u8>)| {
        frames.windows(2).any(|two| {
            !two[0].ok && two[0].bytes[0] == first[0] && two[1].ok && two[1].bytes == *second
        })
    };
    let count = pairs.iter().filter(is_handed_over).count();
    assert!(count >= 98, "{count}");
}
