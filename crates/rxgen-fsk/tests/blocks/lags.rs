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
    for (lag, window, length) in [(1, 5, 1), (7, 16, 1), (3, 32, 8)] {
        let mut block = Bench::new(LagSum::in_blocks(8, AMPLITUDE, lag, window, length));
        let (latency, scale) =
            if length == 1 { (LagSum::LATENCY, 1.0) } else { (LagSum::BLOCK_LATENCY, 0.5) };
        // A steady turn puts the sum at full scale.
        let steady =
            (0..4_i64).prop_map(|step| (0..40).map(|n| (n * 64 * step % 256, 2)).collect());
        for_all(12, prop_oneof![with_gaps(integer(unsigned(8)), 40, 2), steady], |phases| {
            let offer = |block: &mut LagSum, phase| block.phases.offer(phase);
            let sums = responses(&mut block, &phases, latency, offer, |block| block.sum.peek());
            let difference = |n: usize| phases[n].0 - n.checked_sub(lag).map_or(0, |n| phases[n].0);
            let terms: Vec<Complex64> = (0..phases.len())
                .map(|n| AMPLITUDE * phasor(difference(n) as f64 / 256.0))
                .collect();
            for (n, sum) in sums.into_iter().enumerate() {
                assert_eq!(sum.is_some(), (n + 1) % length == 0);
                let Some(sum) = sum else { continue };
                let exact = scale * latest(&terms, n, window).iter().sum::<Complex64>();
                let error = (sum.re as f64 - exact.re).abs().max((sum.im as f64 - exact.im).abs());
                assert!(error <= 0.5 * window as f64);
            }
        });
        if lag == 3 {
            block.assert_verilog_agrees();
        }
    }
}

/// The offset in bit rates, the coherence as a share of a clean signal's, and `present`, once the
/// window is full of `tones` in turn, which are in deviations from the carrier.
fn acquired(
    block: &mut Bench<Acquisition>,
    method: Method,
    offset: f64,
    tones: &[f64],
) -> (f64, f64, bool) {
    let (bit, mut turns) = (method.samples_per_bit(), 0.0);
    let sample = |n: usize| {
        turns += offset / bit as f64 + method.tone_turns() * tones[n / bit % tones.len()];
        (phase(turns), SPACING + n % 5 / 4)
    };
    let samples: Vec<_> = (0..method.acquisition_window() + 4 * bit).map(sample).collect();
    let offer = |block: &mut Acquisition, phase| block.phases.offer(phase);
    let read = |block: &Acquisition| {
        Some((block.offsets.peek()?, block.coherence.val(), block.present.val()))
    };
    let estimates = responses(block, &samples, Acquisition::LATENCY, offer, read);
    let last_rung = (method.ladder().len() - 1) * bit / 4;
    assert!(
        estimates.iter().enumerate().all(|(n, found)| found.is_some() == (n % bit == last_rung))
    );
    let (offset, coherence, present) = estimates.into_iter().flatten().next_back().unwrap();
    let offset = offset as f64 / UNIT_FREQUENCY * bit as f64;
    (offset, coherence as f64 / Acquisition::CLEAN_COHERENCE, present)
}

#[test]
fn the_ladder_finds_a_preamble_anywhere_in_its_range_and_no_bare_carrier() {
    for index in [0.5, 1.0, 4.0, 8.0, 2.0] {
        let method = at_index(index);
        let mut block = Bench::new(Acquisition::new(method));
        let range = method.largest_offset_hz() / method.bitrate;
        for_all(5, prop_oneof![-range..range, Just(range), Just(-range)], |offset| {
            let (measured, coherence, present) = acquired(&mut block, method, offset, &[1.0, -1.0]);
            assert!((measured - offset).abs() < 0.01, "{index}: {measured}");
            assert!(coherence > 0.7 && present, "{index}: {coherence}");
        });
        let (_, coherence, present) = acquired(&mut block, method, range / 3.0, &[0.0]);
        assert!(coherence < 0.3 && present, "{index}: {coherence}");
        if index == 2.0 {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn without_a_preamble_the_carrier_is_found_however_unequal_the_tones() {
    for index in [0.67, 4.0, 24.0] {
        let method = Method { framing: Framing::G3ruh, ..at_index(index) };
        let (mut block, deviation) = (Bench::new(Acquisition::new(method)), index / 2.0);
        for_all(4, -deviation..deviation, |offset| {
            let (measured, coherence, _) = acquired(&mut block, method, offset, &[1.0, -1.0]);
            assert!((measured - offset).abs() < 0.06 * index.max(4.0) / 4.0, "{index}: {measured}");
            assert!(coherence > 0.6, "{index}: {coherence}");
            // The mean frequency is half a deviation up.
            let tones = [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, -1.0, -1.0];
            let (measured, ..) = acquired(&mut block, method, offset, &tones);
            assert!((measured - offset).abs() < 0.12 * deviation, "{index}: {measured}");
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
