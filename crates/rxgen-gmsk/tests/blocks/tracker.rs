use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_gmsk::Method;
use rxgen_gmsk::rtl::{ChannelFilter, LEVELLED, Tracker};
use rxgen_hdl::prelude::*;
use rxgen_link::Framing;
use rxgen_receiver::{Core, Transmission};
use rxgen_testkit::{Bench, for_all};

use crate::{method, rounded};

const TURN: f64 = (1 << 24) as f64;

/// From reset, with the loops started `offset` cycles a bit up. Returns the projections.
fn track(block: &mut Bench<Tracker>, method: Method, offset: f64, samples: &[Iq]) -> Vec<i64> {
    block.reset();
    block.start_rate.next = (offset / method.samples_per_bit as f64 * TURN) as i64;
    (block.load.next, block.tracking.next) = (true, true);
    let mut projections = Vec::new();
    for (n, &sample) in samples.iter().enumerate() {
        for clock in 0..method.clocks_per_sample() + usize::from(n % 5 == 0) {
            block.samples.offer((clock == 0).then_some(sample));
            block.clock();
            block.load.next = false;
            projections.extend(block.projections.peek());
        }
    }
    projections
}

/// `tones` at the level that the level control holds, `delay` bits late, with a carrier.
fn signal(method: Method, tones: &[bool], offset: f64, phase: f64, delay: f64) -> Vec<Iq> {
    let (sent, size) = (method.modulated(tones.to_vec()), ChannelFilter::held_amplitude(method));
    let at = |n: usize| {
        let time = n as f64 / method.samples_per_bit as f64;
        rounded(sent.at(time - delay) * Complex64::from_polar(size, TAU * (phase + offset * time)))
    };
    (0..tones.len() * method.samples_per_bit).map(at).collect()
}

/// The projections are about 32 in size, and change sign at each upper tone.
#[track_caller]
fn assert_follows(projections: &[i64], tones: &[bool]) {
    let last = &projections[projections.len() - 50..];
    let changes: Vec<bool> = last.windows(2).map(|pair| (pair[0] < 0) != (pair[1] < 0)).collect();
    assert!(tones.windows(changes.len()).any(|sent| sent == changes));
    assert!(last.iter().all(|projection| (25..=38).contains(&projection.abs())), "{last:?}");
}

#[test]
fn the_loops_pull_in_phase_frequency_and_timing() {
    for bt in [0.5, 0.3] {
        let method =
            Method { bt, carrier_bandwidth_hz: 0.008, timing_bandwidth_hz: 0.005, ..method() };
        let mut block = Bench::new(Tracker::new(method));
        let tones = prop::collection::vec(any::<bool>(), 900);
        for_all(3, (tones, -0.06..0.06, 0.0..1.0, 0.3..0.5), |(tones, offset, phase, delay)| {
            let samples = signal(method, &tones, offset, phase, delay);
            assert_follows(&track(&mut block, method, offset + 0.001, &samples), &tones);
            let measured = block.rate.val() as f64 / TURN * method.samples_per_bit as f64;
            assert!((measured - offset).abs() < 2e-4, "{measured}");
        });
    }
}

#[test]
fn a_burst_is_decided_from_its_own_blocks() {
    let method = Method {
        framing: Some(Framing::Ais),
        block: 8,
        bt: 0.4,
        carrier_bandwidth_hz: 0.025,
        ..method()
    };
    let tones: Vec<bool> = (0..330).map(|n| n * n / 3 % 11 < 5).collect();
    let mut block = Bench::new(Tracker::new(method));
    let projections = track(&mut block, method, 0.1, &signal(method, &tones, 0.1, 0.05, 0.375));
    assert_follows(&projections, &tones);
}

#[test]
fn a_point_comes_after_the_stated_latency() {
    let method = Method { bt: 0.3, ..method() };
    let mut block = Bench::new(Tracker::new(method));
    let (spacing, mut points) = (block.latency(), 0);
    for n in 0..80 {
        for clock in 1..=spacing {
            let part = if n % 8 < 5 { LEVELLED.min() } else { LEVELLED.max() };
            block.samples.offer((clock == 1).then_some(Iq::new(part, !part)));
            block.tracking.next = n > 70;
            block.clock();
            assert!(!block.points.valid.val() || clock == spacing, "{clock} {spacing}");
            points += usize::from(block.points.valid.val());
        }
    }
    assert_eq!(points, 80 / method.samples_per_bit);
    block.assert_verilog_agrees();
}
