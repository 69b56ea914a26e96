use proptest::prelude::*;
use rxgen_dsp::{DcBlocker, EnvelopeMeter, LevelControl, MovingSum};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

fn scale(control: &mut Bench<LevelControl>, sample: Iq, clocks: usize) -> Iq {
    let mut scaled = None;
    for clock in 1..=clocks {
        control.samples.offer((clock == 1).then_some(sample));
        control.clock();
        assert_eq!(control.scaled.valid.val(), clock == LevelControl::LATENCY);
        scaled = scaled.or(control.scaled.peek());
    }
    scaled.unwrap()
}

fn report(control: &mut Bench<LevelControl>, error: i64) {
    for error in [None, Some(error), None] {
        control.error.offer(error);
        control.clock();
    }
}

#[test]
fn samples_are_scaled_by_the_gain_and_errors_move_it() {
    let mut control = Bench::new(LevelControl::new());
    let sample = (4..=16_usize).prop_flat_map(|bits| complex(signed(bits)));
    let steps = with_gaps((sample, integer(signed(6))), 80, 4);
    for_all(12, steps, |steps| {
        control.reset();
        control.clock();
        for ((sample, error), clocks) in steps {
            let gain = control.gain.val();
            let factor = (((gain >> 5) - 127) as f64 / 10.0).exp2();
            let scaled = scale(&mut control, sample, clocks);
            for (input, output) in [(sample.re, scaled.re), (sample.im, scaled.im)] {
                let exact = (input as f64 * factor).clamp(-127.0, 127.0);
                // Rounding of the result, and of a factor with 15 fraction bits.
                assert!((output as f64 - exact).abs() <= 0.51 + input.abs() as f64 / 65536.0);
            }
            report(&mut control, error);
            let clipped = scaled.re.abs() == 127 || scaled.im.abs() == 127;
            let step = if clipped {
                -128
            } else if error < -16 {
                -64
            } else {
                error
            };
            assert_eq!(control.gain.val(), (gain + step).clamp(0, 4095));
        }
    });
    control.assert_verilog_agrees();
}

#[test]
fn the_closed_loop_settles_at_any_level() {
    let mut control = Bench::new(LevelControl::new());
    for amplitude in [32767, 40, 3000, 100, 20000] {
        for _ in 0..300 {
            let scaled = scale(&mut control, Iq::new(amplitude, 0), 4);
            report(&mut control, (24 - 2 * scaled.re).max(-32));
        }
        let output_db =
            20.0 * (amplitude as f64).log10() + LevelControl::gain_db(control.gain.val() as f64);
        assert!((output_db - 20.0 * 12_f64.log10()).abs() < 1.0, "{amplitude}: {output_db}");
    }
}

#[test]
fn the_dc_blocker_is_quick_on_an_offset_and_leaves_a_signal_alone() {
    let mut blocker = Bench::new(DcBlocker::default());
    for_all(12, (complex(signed(16)), 1..1000_i64), |(offset, size)| {
        let (offset, mut signal) =
            (offset.map(|part| part.clamp(-31_000, 31_000)), Iq::new(size + 30, size + 30));
        for n in 0..400 {
            signal = signal * J;
            for clock in 1..=3 {
                blocker.samples.offer((clock == 1).then_some(offset + signal));
                blocker.clock();
                let Some(centred) = blocker.centred.peek() else { continue };
                let error = centred - signal;
                assert!(
                    clock == DcBlocker::LATENCY
                        && (n < 250 || error.re.abs().max(error.im.abs()) <= size + 30)
                );
            }
        }
    });
    blocker.reset();
    for n in 0..6000 {
        let signal = if n / 3 % 2 == 0 { 1000 } else { -1000 };
        blocker.samples.offer((n % 3 == 0).then_some(Iq::new(300 + signal, -signal)));
        blocker.clock();
        let left = 300.0 * (-f64::from(n / 3) / 512.0).exp();
        assert!(blocker.centred.peek().is_none_or(|z| ((z.re - signal) as f64 - left).abs() < 4.0));
    }
    blocker.assert_verilog_agrees();
}

#[test]
fn the_moving_sum_is_exact() {
    let mut block = Bench::new(MovingSum::new(unsigned(8), 13));
    for_all(8, with_gaps(integer(unsigned(8)), 50, 2), |values| {
        block.reset();
        let mut history = Vec::new();
        for (value, clocks) in values {
            history.push(value);
            for clock in 0..clocks {
                block.values.offer((clock == 0).then_some(value));
                block.clock();
                assert_eq!(block.sum.valid.val(), clock + 1 == MovingSum::<i64>::LATENCY);
                assert_eq!(block.sum.data.val(), history.iter().rev().take(13).sum::<i64>());
            }
        }
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_envelope_meter_gives_the_level_error_and_its_mean_size() {
    let mut meter = Bench::new(EnvelopeMeter::default());
    let mut spread = 3.0;
    // Every sample, and then ever steadier envelopes, so that the quality crosses its range.
    let near = |reach: i64| (-reach..=reach).prop_map(|off| Iq::new(-4, 4 + off)).boxed();
    for samples in [complex(signed(5)).boxed(), near(4), near(3), near(0)] {
        for_all(1, with_gaps(samples, 1200, 1), |samples| {
            for (sample, clocks) in samples {
                let error = 8 - sample.re.abs() - sample.im.abs();
                spread += (error.abs() as f64 - spread) / 512.0;
                for clock in 1..=clocks {
                    meter.samples.offer((clock == 1).then_some(sample));
                    meter.clock();
                    let due = clock == EnvelopeMeter::LATENCY;
                    assert_eq!(meter.error.peek(), due.then_some(error));
                }
            }
            meter.samples.offer(None);
            (0..3).for_each(|_| meter.clock());
            // The leak is rounded down, which leaves the spread up to an eighth too high.
            let quality = |spread: f64| (400.0 - 128.0 * spread).clamp(0.0, 255.0);
            let allowed = quality(spread + 0.125)..=quality(spread) + 1.0;
            assert!(allowed.contains(&(meter.quality.val() as f64)), "{allowed:?}");
        });
    }
    assert_eq!(meter.quality.val(), 255);
    meter.assert_verilog_agrees();
}
