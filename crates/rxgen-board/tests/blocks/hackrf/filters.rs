use std::f64::consts::TAU;

use rxgen_board::hackrf::{Equaliser, Tuner};
use rxgen_front_end::shapes::DecimatorShape;
use rxgen_hdl::prelude::Iq;
use rxgen_testkit::Bench;

/// Spread over all of `bits` bits, both ends included.
fn scrambled(n: usize, bits: usize) -> i64 {
    match n % 11 {
        0..=2 => (1 << bits) - 1,
        3..=5 => 0,
        _ => ((n * n * 40_503 + n * 977) >> 3) as i64 % (1 << bits),
    }
}

#[test]
fn the_tuner_is_an_exact_shift_and_filter_of_the_codes_middles() {
    let mut tuner = Bench::new(Tuner::default());
    for (shifting, upward, q_invert) in
        [(false, false, true), (true, true, false), (true, false, true)]
    {
        (tuner.shifting.next, tuner.upward.next, tuner.q_invert.next) =
            (shifting, upward, q_invert);
        (0..4).for_each(|_| tuner.clock());
        let step = i64::from(shifting) * if upward { 1 } else { 3 };
        let turned = |(re, im): (i64, i64), quarters: i64| {
            (0..quarters % 4).fold((re, im), |(re, im), _| (-im, re))
        };
        // In halves of the ADC's step.
        let (mut shifted, mut results) = (Vec::new(), Vec::new());
        for n in 0..200 {
            let (i, q) = (scrambled(n, 8), scrambled(3 * n + 1, 8));
            (tuner.i_code.next, tuner.q_code.next) = (i, q);
            let sign = if q_invert { 1 } else { -1 };
            shifted.push(turned((2 * i - 255, sign * (2 * q - 255)), step * n as i64));
            tuner.clock();
            if n > Tuner::LATENCY && !tuner.half_clock.val() {
                let [a, b, c] = [2, 1, 0].map(|age| shifted[n + 1 - Tuner::LATENCY - age]);
                let expected = ((a.0 + 2 * b.0 + c.0) / 2, (a.1 + 2 * b.1 + c.1) / 2);
                results.push((expected, tuner.sample.val()));
                assert_eq!(tuner.status.val() & 3, i64::from(shifting) | i64::from(upward) << 1);
            }
        }
        // The shift's phase starts anywhere.
        let fits = |quarters: i64| {
            results.iter().all(|(expected, got)| turned(*expected, quarters) == (got.re, got.im))
        };
        assert!(results.len() == 98 && (0..4).any(fits));
    }
    tuner.assert_verilog_agrees();
}

#[test]
fn the_equaliser_has_its_weights_and_saturates() {
    let (mut equaliser, mut samples, mut results) =
        (Bench::new(Equaliser::default()), vec![0, 0], Vec::new());
    for n in 0..400 {
        let sample = (n < 390 && n % 7 != 5).then(|| scrambled(n, 14) - 8192);
        equaliser.samples.offer(sample.map(|re| Iq::new(re, re)));
        samples.extend(sample);
        equaliser.clock();
        results.extend(equaliser.results.peek());
        assert!(
            n >= Equaliser::LATENCY || results.len() == usize::from(n == Equaliser::LATENCY - 1)
        );
    }
    let expected = samples.windows(3).map(|x| (6 * x[1] - x[0] - x[2]).clamp(-32767, 32767));
    assert_eq!(results, expected.map(|y| Iq::new(y, y)).collect::<Vec<Iq>>());
    equaliser.assert_verilog_agrees();
}

#[test]
fn the_equaliser_flattens_its_decimator() {
    for frequency in (1..=25).map(|percent| f64::from(percent) / 100.0) {
        let gain = DecimatorShape::sum_response(4, frequency).powi(4)
            * (1.5 - 0.5 * (TAU * frequency).cos());
        assert!((20.0 * gain.log10()).abs() < 0.5, "{frequency}");
    }
}
