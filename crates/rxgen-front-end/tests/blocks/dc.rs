use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rxgen_front_end::model::{self, Stage};
use rxgen_front_end::rtl::DcCanceller;
use rxgen_front_end::shapes::DcShape;
use rxgen_testkit::Bench;

use crate::{complex, rounded, run};

const BIT: usize = 4;
const NOISE: f64 = 20.0;

/// What the RTL and the model take from each sample of a signal in noise.
fn estimates(bits: usize, seed: u64, signal: impl Fn(usize) -> Complex64) -> [Vec<Complex64>; 2] {
    let (shape, mut random) = (DcShape::new(BIT as f64, 5), ChaCha8Rng::seed_from_u64(seed));
    let mut noise = || NOISE * random.sample::<f64, _>(StandardNormal);
    let samples: Vec<_> = (0..bits * BIT)
        .map(|n| (rounded(signal(n) + Complex64::new(noise(), noise())), 4))
        .collect();
    let mut bench = Bench::new(DcCanceller::new(shape));
    let results = run(&mut bench, &samples, 0);
    assert_eq!(results[0].0, DcCanceller::LATENCY);
    if bits <= 300 && seed == 0 {
        bench.assert_verilog_agrees();
    }
    let mut modelled: Vec<Complex64> = samples.iter().map(|(sample, _)| complex(*sample)).collect();
    model::DcCanceller::new(shape).process(&mut modelled);
    [results.into_iter().map(|(_, result)| complex(result)).collect(), modelled].map(
        |centred: Vec<_>| samples.iter().zip(centred).map(|((x, _), y)| complex(*x) - y).collect(),
    )
}

fn worst(estimates: &[Complex64], from_bit: usize, dc: Complex64) -> f64 {
    estimates[from_bit * BIT..].iter().map(|estimate| (estimate - dc).norm()).fold(0.0, f64::max)
}

#[test]
fn any_dc_is_under_the_noise_within_a_block_and_then_fades() {
    for (seed, dc) in
        [Complex64::new(-32600.0, 32600.0), Complex64::new(3.0, -700.0)].into_iter().enumerate()
    {
        for estimates in estimates(300, seed as u64, |_| dc) {
            assert!(
                worst(&estimates, 12, dc) < 0.7 * NOISE && worst(&estimates, 200, dc) < 0.2 * NOISE
            );
        }
    }
}

#[test]
fn neither_a_thousand_equal_bits_nor_a_frame_60_db_up_moves_it() {
    let dc = Complex64::new(900.0, -400.0);
    for seed in 1..=20 {
        let phase = Complex64::cis(seed as f64);
        let signal = |n: usize| match n / BIT {
            60..200 | 700..1700 => dc + 7.0 * NOISE * phase,
            2000..3000 => dc + 1000.0 * NOISE * Complex64::cis(TAU * 1e-5 * (n * n) as f64),
            _ => dc,
        };
        for estimates in estimates(3100, seed, signal) {
            assert!(
                worst(&estimates, 12, dc) < 1.5 * NOISE,
                "{seed}: {}",
                worst(&estimates, 12, dc)
            );
        }
    }
}

#[test]
fn packets_that_dwell_on_0_hz_for_two_thirds_of_the_time_do_not_move_it() {
    // At an Eb/N0 of 16 dB. A preamble has half its amplitude on 0 Hz.
    let signal = |n: usize| {
        let (packet, bit) = (n / BIT / 296, n / BIT % 296);
        let share = [0.0, 0.5, 1.0][(bit / 48).min(2)];
        share * 4.5 * NOISE * Complex64::cis((packet * packet) as f64)
    };
    for estimates in estimates(100_000, 1, signal) {
        let worst = worst(&estimates, 3000, Complex64::ZERO);
        assert!(worst < 0.4 * NOISE, "{worst}");
    }
}

#[test]
fn a_step_of_40_db_over_the_noise_is_gone_within_12_000_bits() {
    let dc = Complex64::new(100.0 * NOISE, 0.0);
    for estimates in estimates(14_000, 1, |n| if n < 1000 * BIT { Complex64::ZERO } else { dc }) {
        assert!(worst(&estimates, 13_000, dc) < 0.3 * NOISE, "{}", worst(&estimates, 13_000, dc));
    }
}
