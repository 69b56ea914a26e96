use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_front_end::LowPass;
use rxgen_front_end::rtl::{Decimator, Mixer, Resampler};
use rxgen_front_end::shapes::{DecimatorShape, MixerShape, ResamplerShape};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex as any_sample, for_all, with_gaps};

use crate::{complex, run};

#[test]
fn the_mixer_turns_each_sample_further_than_the_last() {
    for (input_bits, steps, clocks, dropped_bits) in
        [(8, 10, 10, 0), (16, 14, 1, 2), (12, 12, 5, 0)]
    {
        let output_bits = MixerShape::exact_bits(input_bits) - dropped_bits;
        let (advance, phase_bits) = (-1_234_567, 24);
        let shape = MixerShape {
            input_bits,
            advance,
            phase_bits,
            steps,
            clocks,
            dropped_bits,
            output_bits,
        };
        let mut bench = Bench::new(Mixer::new(shape));
        for_all(3, with_gaps(any_sample(signed(input_bits)), 80, clocks), |samples| {
            bench.reset();
            let results = run(&mut bench, &samples, 20);
            assert_eq!((results.len(), results[0].0), (samples.len(), Mixer::latency(&shape)));
            for (n, ((sample, _), (_, result))) in samples.iter().zip(results).enumerate() {
                let turn = Complex64::cis(TAU * n as f64 * advance as f64 / 16_777_216.0);
                let exact = complex(*sample) * shape.gain() * turn;
                let limit = 2.2 * 0.5_f64.powi(steps as i32) * exact.norm() + 5.0;
                assert!(
                    (complex(result) - exact).norm() < limit,
                    "{shape:?}: {result:?}, not {exact}"
                );
            }
        });
        if clocks == 5 {
            bench.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_decimator_keeps_one_in_each_ratio_of_its_moving_sums() {
    for (ratio, order, dropped_bits) in [(2, 2, 0), (3, 5, 0), (25, 3, 12)] {
        let output_bits =
            12 + (ratio as f64).powi(order as i32).log2().ceil() as usize + 1 - dropped_bits;
        let shape = DecimatorShape { input_bits: 12, ratio, order, dropped_bits, output_bits };
        let mut bench = Bench::new(Decimator::new(shape));
        for_all(3, with_gaps(any_sample(signed(12)), 12 * ratio, 1), |mut samples| {
            samples[..5 * ratio].fill((Iq::new(-2048, 2047), 1));
            bench.reset();
            let mut sums = vec![Complex64::ZERO; order - 1];
            sums.extend(samples.iter().map(|(sample, _)| complex(*sample)));
            for _ in 0..order {
                sums = (1..=sums.len())
                    .map(|end| sums[end.saturating_sub(ratio)..end].iter().sum())
                    .collect();
            }
            let results = run(&mut bench, &samples, 10);
            assert_eq!((results.len(), results[0].0), (12, ratio - 1 + Decimator::latency(&shape)));
            for (exact, (_, result)) in sums.iter().skip(ratio - 1).step_by(ratio).zip(results) {
                let error = complex(result) - exact / f64::from(1 << dropped_bits);
                let limit = if dropped_bits == 0 { 0.0 } else { f64::from(1 << (order - 2)) };
                assert!(error.re.abs().max(error.im.abs()) <= limit, "{shape:?}: {error}");
            }
        });
        if ratio == 25 {
            bench.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_resampler_weighs_the_samples_around_each_of_its_instants() {
    // Folded and not; with and without multipliers; down and up.
    for (step, fraction_bits, phase_bits, lanes, digits) in [
        (1, 0, 0, 2, None),
        (2, 0, 0, 1, Some(7)),
        (651, 8, 3, 3, None),
        (651, 8, 2, 2, Some(7)),
        (111, 8, 4, 1, None),
    ] {
        let shape = ResamplerShape {
            input_bits: 16,
            step,
            fraction_bits,
            first_place: 1.3,
            phase_bits,
            filter: LowPass { cutoff: 0.2, taps: 12, rejection_db: 60.0 },
            decimators: Vec::new(),
            gain: 1.1,
            lanes,
            digits,
            output_clocks: 5,
        };
        let (weights, period) = (shape.weights(), shape.working_clocks().max(5));
        let clocks = (period as f64 / shape.ratio()).ceil() as usize;
        let mut bench = Bench::new(Resampler::new(&shape));
        for_all(3, with_gaps(any_sample(signed(16)), 70, clocks), |mut samples| {
            samples[..30].iter_mut().for_each(|sample| sample.1 = clocks);
            bench.reset();
            let results = run(&mut bench, &samples, 200);
            let positions = (0..).map(|n| shape.first_position() + n * step);
            let due: Vec<i64> = positions.take_while(|at| at >> fraction_bits < 70).collect();
            assert_eq!(results.len(), due.len());
            assert_eq!(results[0].0, 7 * clocks + Resampler::latency(&shape));
            assert!(results.windows(2).all(|pair| pair[1].0 - pair[0].0 >= 5));
            for (position, (_, result)) in due.into_iter().zip(results) {
                let phase = (position >> (fraction_bits - phase_bits)) as usize % weights.len();
                let history = samples[..=(position >> fraction_bits) as usize].iter().rev();
                let exact: Complex64 =
                    history.zip(&weights[phase]).map(|((x, _), w)| complex(*x) * w).sum();
                let limited = Complex64::new(
                    exact.re.clamp(-32767.0, 32767.0),
                    exact.im.clamp(-32767.0, 32767.0),
                );
                let limit = if digits.is_some() { 12.0 } else { 4.0 };
                assert!(
                    (complex(result) - limited).norm() < limit,
                    "{shape:?}: {result:?}, not {exact}"
                );
            }
        });
        if lanes == 2 {
            bench.assert_verilog_agrees();
        }
    }
}
