use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_dsp::{AllPassDelay, LoopFilter, LoopShape, Nco, Rotator, StridedFir, TableRotator};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

fn float(z: Iq) -> Complex64 {
    Complex64::new(z.re as f64, z.im as f64)
}

#[test]
fn the_rotator_takes_out_its_own_phase() {
    let mut rotator = Bench::new(Rotator::new(signed(10)));
    let step = (complex(signed(10)), prop::option::of(integer(signed(24))));
    for_all(10, (integer(signed(24)), with_gaps(step, 50, 4)), |(rate, steps)| {
        rotator.reset();
        rotator.rate.next = rate;
        let (mut phase, mut now, mut expected, mut seen) = (0, 0, Vec::new(), Vec::new());
        for ((sample, nudge), clocks) in steps.into_iter().chain([((J, None), 8)]) {
            let turns = (phase >> 16) as f64 / 256.0;
            expected.push((
                now + Rotator::LATENCY,
                float(sample),
                Complex64::from_polar(127.0 / 128.0, -TAU * turns),
            ));
            for clock in 0..clocks {
                rotator.samples.offer((clock == 0).then_some(sample));
                rotator.nudges.offer(nudge.filter(|_| clock == clocks % 2));
                rotator.clock();
                now += 1;
                seen.extend(rotator.rotated.peek().map(|z| (now, float(z))));
            }
            phase = unsigned(24).wrap(phase + rate + nudge.unwrap_or(0));
            assert_eq!(rotator.phase.val(), phase);
        }
        assert_eq!(seen.len(), expected.len());
        for ((time, got), (due, sample, phasor)) in seen.into_iter().zip(expected) {
            let (exact, bound) = (sample * phasor, 0.5 + sample.l1_norm() / 256.0);
            assert!(time == due && (got.re - exact.re.clamp(-511.0, 511.0)).abs() <= bound);
            assert!((got.im - exact.im.clamp(-511.0, 511.0)).abs() <= bound);
        }
    });
    rotator.assert_verilog_agrees();
}

#[test]
fn the_loop_filter_is_proportional_and_integral() {
    let mut filter =
        Bench::new(LoopFilter::new(LoopShape { gain: 1700, slowness_bits: 8, range_bits: 7 }));
    let step = (integer(LoopFilter::ERROR), integer(LoopFilter::GAIN), prop::bool::weighted(0.8));
    for_all(
        20,
        (integer(signed(18)), with_gaps(step, 30, LoopFilter::LATENCY)),
        |(preset, steps)| {
            filter.presets.offer(Some(preset));
            filter.clock();
            filter.presets.offer(None);
            let mut integral = preset << 8;
            for ((error, gain, integrate), clocks) in steps {
                (filter.gain.next, filter.integrate.next) = (gain, integrate);
                let gain = if gain == 0 { 1700 } else { gain };
                for clock in 1..=clocks {
                    filter.errors.offer((clock == 1).then_some(error));
                    filter.clock();
                    let nudge = signed(24).wrap(error * gain);
                    assert_eq!(
                        filter.nudges.peek(),
                        (clock == LoopFilter::NUDGE_LATENCY).then_some(nudge)
                    );
                }
                let sum = integral + ((((error * gain) >> 8) * gain) >> 4);
                if integrate && signed(26).wrap(sum) == sum {
                    integral = sum;
                }
                assert_eq!(filter.rate.val(), integral >> 8);
            }
        },
    );
    filter.assert_verilog_agrees();
}

#[test]
fn the_all_pass_delay_moves_smoothly_through_whole_samples() {
    for lag in [0, 90] {
        let mut delay = Bench::new(AllPassDelay::new(signed(8), 2, lag, 7));
        for_all(8, (-0.125..0.125, -0.03..0.03), |(frequency, drift): (f64, f64)| {
            delay.advance.next = 0;
            delay.reset();
            let tone = |time: f64| Complex64::from_polar(127.0, TAU * frequency * time);
            let (mut outputs, mut since_output) = (0, 7);
            for clock in 0..8 * 500 {
                let input = tone(f64::from(clock / 8));
                delay.samples.offer(
                    (clock % 8 == 0)
                        .then_some(Iq::new(input.re.round() as i64, input.im.round() as i64)),
                );
                delay.clock();
                since_output += 1;
                let Some(output) = delay.delayed.peek() else { continue };
                assert!(std::mem::take(&mut since_output) >= 7);
                assert!(outputs > 0 || clock as usize + 1 == 8 * lag + AllPassDelay::LATENCY);
                let time = f64::from(outputs) * (1.0 + drift) - 1.5;
                let response = float(output) / (2.0 * tone(time));
                // The gain, and the delay that the block promises, with rounding.
                assert!(
                    outputs < 8 || (response.norm() - 1.0).abs() < 0.05,
                    "{outputs}: {response}"
                );
                assert!(
                    outputs < 8 || response.arg().abs() < TAU * frequency.abs() * 0.15 + 0.015,
                    "{outputs}: {response}"
                );
                outputs += 1;
                delay.advance.next = (256.0 * drift * f64::from(outputs + 1)).round() as i64;
            }
            assert!((f64::from(outputs) - (500 - lag) as f64 / (1.0 + drift)).abs() < 2.0);
        });
        // Any input, and any jump of the delay.
        for_all(1, with_gaps((complex(signed(8)), 0..1024_i64), 300, 12), |steps| {
            for ((sample, advance), clocks) in steps {
                delay.advance.next = advance;
                for clock in 0..clocks {
                    delay.samples.offer((clock == 0).then_some(sample));
                    delay.clock();
                }
            }
        });
        delay.assert_verilog_agrees();
    }
}

#[test]
fn the_strided_filter_is_the_rounded_convolution() {
    let taps = [3, -100, 127, 64, -7, 1, 20];
    let mut filter = Bench::new(StridedFir::new(signed(10), &taps, 2, 9, signed(8)));
    let (mut history, mut now, mut expected, mut seen) = (vec![ZERO; 8], 0, Vec::new(), Vec::new());
    for_all(10, with_gaps(complex(signed(10)), 39, 4), |samples| {
        for (sample, clocks) in samples.into_iter().chain([(J, 16)]) {
            history.push(sample);
            let sum =
                history.iter().rev().zip(taps).fold(ZERO, |sum, (&sample, tap)| sum + sample * tap);
            let rounded = sum.map(|part| ((part + 256) >> 9).clamp(-127, 127));
            expected.extend((history.len() % 2 == 1).then_some((now + filter.latency(), rounded)));
            for clock in 0..clocks {
                filter.samples.offer((clock == 0).then_some(sample));
                filter.clock();
                now += 1;
                seen.extend(filter.filtered.peek().map(|z| (now, z)));
            }
        }
        assert_eq!(seen, expected);
    });
    filter.assert_verilog_agrees();
}

#[test]
fn the_all_pass_delay_is_the_thiran_filter_at_its_closest_spacing() {
    let mut delay = Bench::new(AllPassDelay::new(signed(10), 0, 0, 5));
    let samples = with_gaps(complex(signed(10)), 60, 5);
    for_all(30, (0..128_i64, samples), |(advance, samples)| {
        delay.advance.next = advance;
        delay.reset();
        let d = 1.5 - advance as f64 / 256.0;
        let (a, mut older, mut y) = ((1.0 - d) / (1.0 + d), Complex64::ZERO, Complex64::ZERO);
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (sample, clocks) in samples.into_iter().chain([(ZERO, 6)]) {
            inputs.push(2.0 * float(sample));
            for clock in 0..clocks {
                delay.samples.offer((clock == 0).then_some(sample));
                delay.clock();
                outputs.extend(delay.delayed.peek().map(float));
            }
        }
        assert_eq!(outputs.len(), inputs.len());
        for (n, (x, got)) in inputs.into_iter().zip(outputs).enumerate() {
            // Rounding of the result, and of a coefficient that stands for four values of `advance`.
            let bound = 0.71 + (x - y).norm() * (0.5 / 128.0 + 0.75 / 256.0);
            // The first three outputs are on the way to the advance.
            assert!(n < 3 || (got - (a * (x - y) + older)).norm() <= bound);
            (older, y) = (x, got);
        }
    });
}

#[test]
fn the_oscillator_sums_its_rates_and_nudges_from_the_last_preset() {
    let mut oscillator = Bench::new(Nco::default());
    let (change, turn) = (integer(signed(Nco::BITS)), unsigned(Nco::BITS));
    let preset = prop::option::weighted(0.1, integer(turn));
    let mut phases = vec![0];
    let clock = (any::<bool>(), change.clone(), prop::option::of(change), preset);
    for_all(1000, clock, |(tick, rate, nudge, preset)| {
        (oscillator.tick.next, oscillator.rate.next) = (tick, rate);
        // A stream's data counts only with its `valid`.
        (oscillator.nudges.valid.next, oscillator.nudges.data.next) =
            (nudge.is_some(), nudge.unwrap_or(rate));
        oscillator.presets.offer(preset);
        oscillator.clock();
        let sum = phases[phases.len() - 1] + i64::from(tick) * rate + nudge.unwrap_or(0);
        phases.push(preset.unwrap_or(sum.rem_euclid(1 << Nco::BITS)));
        assert_eq!(oscillator.phase.val(), phases[phases.len() - Nco::LATENCY]);
    });
    oscillator.assert_verilog_agrees();
}

#[test]
fn the_table_rotator_turns_back_by_each_angle() {
    for (bits, angle_bits, cosine_bits, dropped_bits, output) in
        [(5, 4, 5, 3, 6), (16, 10, 12, 12, 15)]
    {
        let (input, output) = (signed(bits), signed(output));
        let mut rotator =
            Bench::new(TableRotator::new(input, angle_bits, cosine_bits, dropped_bits, output));
        let (step, limit) = (0.5_f64.powi(dropped_bits as i32), output.max() as f64);
        let gain = signed(cosine_bits).max() as f64 * step;
        let steps = with_gaps((complex(input), integer(unsigned(angle_bits))), 50, 4);
        for_all(8, steps, |steps| {
            let (mut now, mut expected, mut seen) = (0, Vec::new(), Vec::new());
            for ((sample, angle), clocks) in steps.into_iter().chain([((J, 0), 8)]) {
                let turns = angle as f64 / f64::from(1 << angle_bits);
                let exact = float(sample) * Complex64::from_polar(gain, -TAU * turns);
                // Rounding of the result, and of the two cosines in each part.
                let bound = 0.5 + float(sample).l1_norm() * step / 2.0;
                expected.push((now + TableRotator::LATENCY, exact, bound));
                for clock in 0..clocks {
                    rotator.samples.offer((clock == 0).then_some(sample));
                    rotator.angle.next = if clock == 0 { angle } else { !angle };
                    rotator.clock();
                    now += 1;
                    seen.extend(rotator.rotated.peek().map(|z| (now, float(z))));
                }
            }
            assert_eq!(seen.len(), expected.len());
            for ((time, got), (due, exact, bound)) in seen.into_iter().zip(expected) {
                assert!(time == due && (got.re - exact.re.clamp(-limit, limit)).abs() <= bound);
                assert!((got.im - exact.im.clamp(-limit, limit)).abs() <= bound);
            }
        });
        if bits == 5 {
            rotator.assert_verilog_agrees();
        }
    }
}
