use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_fsk::Method;
use rxgen_fsk::estimator::EstimatorShape;
use rxgen_fsk::rtl::{Acquisition, Estimator, LagSum};
use rxgen_hdl::prelude::*;
use rxgen_link::Framing;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

use crate::rig::{SPACING, UNIT_FREQUENCY, at_index, latest, phase, phasor, responses};

#[test]
fn a_lag_sum_adds_the_phasors_of_the_latest_differences() {
    const AMPLITUDE: f64 = 63.0;
    for (lag, window) in [(1, 5), (7, 16)] {
        let mut block = Bench::new(LagSum::new(8, AMPLITUDE, lag, window));
        // A steady turn puts the sum at full scale.
        let steady =
            (0..4_i64).prop_map(|step| (0..40).map(|n| (n * 64 * step % 256, 2)).collect());
        for_all(12, prop_oneof![with_gaps(integer(unsigned(8)), 40, 2), steady], |phases| {
            let offer = |block: &mut LagSum, phase| block.phases.offer(phase);
            let sums =
                responses(&mut block, &phases, LagSum::LATENCY, offer, |block| block.sum.peek());
            let difference = |n: usize| phases[n].0 - n.checked_sub(lag).map_or(0, |n| phases[n].0);
            let terms: Vec<Complex64> = (0..phases.len())
                .map(|n| AMPLITUDE * phasor(difference(n) as f64 / 256.0))
                .collect();
            for (n, sum) in sums.into_iter().map(Option::unwrap).enumerate() {
                let exact: Complex64 = latest(&terms, n, window).iter().sum();
                let error = (sum.re as f64 - exact.re).abs().max((sum.im as f64 - exact.im).abs());
                assert!(error <= 0.5 * window as f64);
            }
        });
        if lag == 7 {
            block.assert_verilog_agrees();
        }
    }
}

/// The offset in turns a sample, and the coherence as a share of a clean signal's, once the window
/// is full of a carrier with alternating tones `deviation` from it.
fn acquired(
    block: &mut Bench<Acquisition>,
    method: Method,
    offset: f64,
    deviation: f64,
) -> (f64, f64) {
    let bit = method.samples_per_bit();
    let sample = |n: usize| {
        let triangle = (n % (2 * bit)).abs_diff(bit) as f64;
        (phase(offset * n as f64 + deviation * triangle), SPACING + n % 5 / 4)
    };
    let samples: Vec<_> = (0..method.acquisition_window() + 4 * bit).map(sample).collect();
    let offer = |block: &mut Acquisition, phase| block.phases.offer(phase);
    let read = |block: &Acquisition| Some((block.offsets.peek()?, block.coherence.val()));
    let estimates = responses(block, &samples, Acquisition::LATENCY, offer, read);
    let last_rung = (method.ladder().len() - 1) * bit / 4;
    assert!(
        estimates.iter().enumerate().all(|(n, found)| found.is_some() == (n % bit == last_rung))
    );
    let (offset, coherence) = estimates.into_iter().flatten().next_back().unwrap();
    (offset as f64 / UNIT_FREQUENCY, coherence as f64 / Acquisition::CLEAN_COHERENCE)
}

#[test]
fn the_ladder_finds_a_preamble_anywhere_in_its_range_and_no_bare_carrier() {
    for index in [0.5, 1.0, 4.0, 8.0, 2.0] {
        let method = at_index(index);
        let (mut block, bit) =
            (Bench::new(Acquisition::new(method)), method.samples_per_bit() as f64);
        let range = method.largest_offset_hz() / method.bitrate / bit;
        for_all(5, prop_oneof![-range..range, Just(range), Just(-range)], |offset| {
            let (measured, coherence) = acquired(&mut block, method, offset, method.tone_turns());
            // Within a hundredth of the bit rate.
            assert!((measured - offset).abs() * bit < 0.01, "{index}: {measured}");
            assert!(coherence > 0.7, "{index}: {coherence}");
        });
        let (_, coherence) = acquired(&mut block, method, range / 3.0, 0.0);
        assert!(coherence < 0.3, "{index}: {coherence}");
        if index == 2.0 {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn without_a_preamble_the_short_lags_give_the_mean_frequency() {
    for index in [0.67, 4.0] {
        let method = Method { framing: Framing::G3ruh, ..at_index(index) };
        let (mut block, bit) =
            (Bench::new(Acquisition::new(method)), method.samples_per_bit() as f64);
        for_all(4, -0.5 / bit..0.5 / bit, |offset| {
            let (measured, coherence) = acquired(&mut block, method, offset, method.tone_turns());
            assert!((measured - offset).abs() * bit < 0.06, "{index}: {measured}");
            assert!(coherence > 0.6, "{index}: {coherence}");
        });
    }
}

#[test]
fn the_estimator_gives_the_turn_over_its_lag_at_any_level() {
    for lag in [1, 6] {
        let shape = EstimatorShape { samples_per_bit: 4, input_bits: 12, lag, average: 16 };
        let (mut block, count) = (Bench::new(Estimator::new(shape)), shape.span() + 8);
        let range = (0.45 / lag as f64).min(0.2);
        // The largest size clips, at the most negative value too.
        let size = prop_oneof![200.0..2047.0, Just(2400.0)];
        let noise = with_gaps(complex(signed(6)), count, Estimator::SPACING);
        for_all(8, (-range..range, size, noise), |(turns, size, noise): (f64, f64, _)| {
            let sample = |(n, &(noise, clocks)): (usize, &(Iq, usize))| {
                let z = size * phasor(turns * n as f64);
                let noisy = Iq::new(z.re as i64, z.im as i64) + noise;
                (noisy.map(|part| part.clamp(-2048, 2047)), clocks)
            };
            let samples: Vec<_> = noise.iter().enumerate().map(sample).collect();
            let offer = |block: &mut Estimator, sample| block.samples.offer(sample);
            let read = |block: &Estimator| Some((block.offset.peek()?, block.trusted.val()));
            let estimates = responses(&mut block, &samples, Estimator::latency(shape), offer, read);

            let floats: Vec<Complex64> =
                samples.iter().map(|(z, _)| Complex64::new(z.re as f64, z.im as f64)).collect();
            for (n, (offset, trusted)) in estimates.into_iter().map(Option::unwrap).enumerate() {
                assert_eq!(trusted, n + 1 >= shape.span());
                if trusted {
                    let measured = offset as f64 / f64::from(1 << 24);
                    // Half a step of the phase, over the lag.
                    let error = (measured - shape.estimate(&floats[..=n])).abs();
                    assert!(error < 0.5 / 256.0 / lag as f64 && (measured - turns).abs() < 0.005);
                }
            }
        });
        if lag == 6 {
            block.assert_verilog_agrees();
        }
    }
}
