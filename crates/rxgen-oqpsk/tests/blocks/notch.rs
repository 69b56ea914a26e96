use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::link;
use rxgen_oqpsk::notch::{FREQUENCY_BITS, GEARS, LOOK_AHEAD};
use rxgen_oqpsk::rtl::formats::{CLOCKS_PER_SAMPLE, RAW};
use rxgen_oqpsk::rtl::notch::{
    Bypass, HighPass, Notch, NotchTuner, Size, ToneCanceller, ToneJudge,
};
use rxgen_oqpsk::standard::SAMPLE_RATE;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::common::{due, float, integer_point, offers};

const FULL_SCALE: f64 = 32767.0;
const MOST_NEGATIVE: Iq = Iq::new(RAW.min(), RAW.min());

fn saturated(z: Complex64) -> Complex64 {
    Complex64::new(z.re.clamp(-FULL_SCALE, FULL_SCALE), z.im.clamp(-FULL_SCALE, FULL_SCALE))
}

#[test]
fn the_high_pass_subtracts_a_mean_over_512_samples() {
    let mut block = Bench::new(HighPass::default());
    for_all(1, with_gaps(complex(RAW), 200, 2), |samples| {
        let mut mean = Complex64::ZERO;
        for (sample, clocks) in samples.into_iter().chain([(MOST_NEGATIVE, 2); 1500]) {
            let expected = saturated(float(sample) - mean);
            mean += expected / 512.0;
            for clock in 1..=clocks {
                block.samples.offer((clock == 1).then_some(sample));
                block.clock();
                assert_eq!(block.centred.valid.val(), clock == HighPass::LATENCY);
                assert!(block.centred.peek().is_none_or(|z| (float(z) - expected).norm() < 1.5));
            }
        }
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_size_is_the_sum_of_the_parts_to_within_two() {
    let mut block = Bench::new(Size::new(RAW));
    for_all(300, prop_oneof![Just(MOST_NEGATIVE), complex(RAW)], |value| {
        block.value.next = value;
        block.clock();
        assert!((0..=2).contains(&(value.re.abs() + value.im.abs() - block.size.val())));
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_canceller_is_a_notch_with_one_pole() {
    let run = |cases| {
        let mut block = Bench::new(ToneCanceller::default());
        let samples = with_gaps(complex(RAW), 100, CLOCKS_PER_SAMPLE);
        for_all(cases, (samples, 0.0..TAU, 0..GEARS.len()), |(mut samples, angle, gear)| {
            samples.extend([(MOST_NEGATIVE, CLOCKS_PER_SAMPLE); 40]);
            let turn = integer_point(Complex64::from_polar(FULL_SCALE, angle));
            let memory = f64::from(1 << GEARS[gear].width_bits);
            // Each sample's two roundings stay in the tone for as long as it remembers.
            let tolerance = 1.0 + 1.5 * memory.sqrt();
            let (offers, mut tone, mut lead) = (offers(&samples, 0), Complex64::ZERO, 0.0_f64);
            block.reset();
            (block.turn.next, block.gear.next) = (turn, gear as i64);
            for (clock, &offer) in offers.iter().enumerate() {
                block.samples.offer(offer);
                block.clock();
                let is_lead_due = due(&offers, clock, ToneCanceller::LEAD_LATENCY).is_some();
                assert_eq!(block.leads.valid.val(), is_lead_due);
                if is_lead_due && lead.abs() > tolerance {
                    assert_eq!(block.leads.data.val(), lead > 0.0);
                }
                let sample = due(&offers, clock, ToneCanceller::LATENCY);
                assert_eq!(block.residuals.peek().map(|_| block.sample.val()), sample);
                let Some(sample) = sample.map(float) else { continue };
                let prediction = tone * float(turn) / 32768.0;
                let residual = sample - prediction;
                assert!((float(block.prediction.val()) - prediction).norm() < tolerance);
                assert!((float(block.residuals.data.val()) - residual).norm() < tolerance);
                tone = saturated(prediction + residual / memory);
                lead = (sample * tone.conj()).im / sample.norm();
            }
        });
        block
    };
    run(30);
    run(1).assert_verilog_agrees();
}

#[test]
fn the_tuners_turns_multiply_to_the_phase_of_its_frequency() {
    let mut block = Bench::new(NotchTuner::default());
    let steps = (prop::bool::weighted(0.8), 0..GEARS.len());
    for_all(1, with_gaps(steps, 900, NotchTuner::LATENCY), |steps| {
        let (mut frequency, mut phase, mut product) = (0.0, 0.0, Complex64::ONE);
        for ((up, gear), clocks) in steps {
            let step = GEARS[gear].steps[usize::from(up)];
            frequency += TAU * step as f64 / f64::from(1 << FREQUENCY_BITS);
            phase += frequency;
            block.gear.next = gear as i64;
            for clock in 1..=clocks {
                block.steps.offer((clock == 1).then_some(up));
                block.clock();
                let turn = float(block.turn.val()) / FULL_SCALE;
                if clock == NotchTuner::LATENCY {
                    product *= turn;
                }
                assert!(clock < NotchTuner::LATENCY || (turn.norm() - 1.0).abs() < 3e-5);
            }
            assert!((product / Complex64::cis(phase)).arg().abs() < 1.1 * TAU / 1024.0);
        }
    });
    block.assert_verilog_agrees();
}

/// Gives the judge a run of samples, with these residuals in turn. Returns its gear and `present`.
fn judge(
    block: &mut Bench<ToneJudge>,
    count: usize,
    sample: i64,
    residuals: &[i64],
    is_astray: bool,
) -> (i64, bool) {
    for n in 0..count {
        let residual = residuals[n % residuals.len()];
        block.sample.next = Iq::new(sample, sample);
        block.prediction.next = Iq::new(sample - residual, sample - residual);
        for clock in 1..=ToneJudge::LATENCY + n % 2 * usize::from(n + 1 < count) {
            block.residuals.offer((clock == 1).then_some(Iq::new(residual, residual)));
            block.steps.offer((clock == 1).then_some(is_astray || n % 2 == 0));
            block.clock();
        }
    }
    (block.gear.val(), block.present.val())
}

#[test]
fn the_judge_shifts_by_the_share_of_samples_that_the_notch_shrinks() {
    let block = &mut Bench::new(ToneJudge::default());
    let (less, more) = (-900, -1100);
    // Half of the votes: the score climbs through gear 0 only.
    assert_eq!(judge(block, 400, -1000, &[less, more], false), (1, false));
    // With every vote, gears 1 to 4 last 512 / 24 + 512 / 12 + 2 * 512 / 8 = 192 samples.
    assert_eq!(judge(block, 188, -1000, &[less], false), (4, false));
    assert_eq!(judge(block, 6, -1000, &[less], false), (5, true));
    // Two of three suffice to stay. Without any, the tone is held through gear 4 and no further.
    assert_eq!(judge(block, 90, -1000, &[less, less, more], false), (5, true));
    assert_eq!(judge(block, 25, -1000, &[more], false), (4, true));
    assert_eq!(judge(block, 25, -1000, &[more], false), (3, false));
    // Three of five suffice only if one of them is halved.
    assert_eq!(judge(block, 100, -1000, &[less, less, less, more, more], false), (3, false));
    assert_eq!(judge(block, 1000, -1000, &[-400, less, less, more, more], false), (4, false));
    assert_eq!(judge(block, 200, -1000, &[less], false), (7, true));
    // Steps in one direction lose every vote.
    assert_eq!(judge(block, 200, -1000, &[less], true), (0, false));

    // Twelve halved samples show a tone at once, and four that jump start the search again.
    block.reset();
    assert_eq!(judge(block, 11, RAW.min(), &[100], false), (0, false));
    assert_eq!(judge(block, 1, RAW.min(), &[100], false), (0, true));
    assert_eq!(judge(block, 320, RAW.min(), &[100], false), (7, true));
    assert_eq!(judge(block, 3, RAW.min(), &[RAW.min()], false), (7, true));
    assert_eq!(judge(block, 1, RAW.min(), &[RAW.min()], false), (0, true));
    assert_eq!(judge(block, 11, RAW.min(), &[RAW.min()], false), (0, false));
    block.assert_verilog_agrees();
}

#[test]
fn the_bypass_takes_the_residual_if_a_tone_is_present_at_either_end_of_its_delay() {
    let mut block = Bench::new(Bypass::default());
    for_all(
        1,
        with_gaps((complex(RAW), complex(RAW.widened(1)), any::<bool>()), 300, 2),
        |inputs| {
            for (n, &((sample, residual, present), clocks)) in inputs.iter().enumerate() {
                let (old_sample, old_residual, was_present) =
                    n.checked_sub(LOOK_AHEAD).map(|old| inputs[old].0).unwrap_or_default();
                let old_residual = integer_point(saturated(float(old_residual)));
                let expected = if present || was_present { old_residual } else { old_sample };
                (block.sample.next, block.present.next) = (sample, present);
                for clock in 1..=clocks {
                    block.residuals.offer((clock == 1).then_some(residual));
                    block.clock();
                    assert_eq!(block.chosen.peek(), (clock == Bypass::LATENCY).then_some(expected));
                }
            }
        },
    );
    block.assert_verilog_agrees();
}

/// Each cleaned sample, which must come on time, and whether a tone was present.
fn clean(block: &mut Bench<Notch>, samples: &[(Iq, usize)]) -> Vec<(Complex64, bool)> {
    let (offers, mut cleaned) = (offers(samples, Notch::LATENCY), Vec::new());
    block.reset();
    for (clock, &offer) in offers.iter().enumerate() {
        block.samples.offer(offer);
        block.clock();
        assert_eq!(block.cleaned.valid.val(), due(&offers, clock, Notch::LATENCY).is_some());
        cleaned.extend(block.cleaned.peek().map(|z| (float(z), block.present.val())));
    }
    cleaned.split_off(LOOK_AHEAD)
}

#[test]
fn the_notch_leaves_the_signal_and_removes_a_tone_20_decibels_above_it() {
    let frame = link().modulator.modulate(&[0x5a, 0x13, 0xc7], 0.0);
    let run = |cases| {
        let mut block = Bench::new(Notch::default());
        // Nearer to DC, the high pass takes longer to settle than this test lasts.
        let hz = prop_oneof![-2e6..-50e3, 50e3..2e6];
        let amplitudes = prop_oneof![Just(33.0), Just(FULL_SCALE / 11.5), 33.0..2800.0];
        let gaps = with_gaps(Just(()), 900, CLOCKS_PER_SAMPLE);
        for_all(cases, (hz, amplitudes, gaps), |(hz, amplitude, gaps): (f64, f64, _)| {
            let signal = |n: usize| amplitude * frame.at(n as f64 / SAMPLE_RATE);
            let tone =
                |n| Complex64::from_polar(10.0 * amplitude, TAU * hz * n as f64 / SAMPLE_RATE);
            let samples: Vec<_> =
                (0..gaps.len()).map(|n| (integer_point(signal(n) + tone(n)), gaps[n].1)).collect();
            let cleaned = clean(&mut block, &samples);
            let errors = (600..856).map(|n| (cleaned[n].0 - signal(n)).norm_sqr());
            let error = errors.sum::<f64>() / 256.0 / amplitude.powi(2);
            // The notch takes what lies near the tone, which can be two lines of the preamble.
            assert!(error < 0.25, "{error} of the signal's power");
        });
        block
    };
    run(40);
    run(1).assert_verilog_agrees();
}

#[test]
fn the_notch_finds_a_clean_tone_as_far_away_as_can_be() {
    let mut block = Bench::new(Notch::default());
    for khz in (1800..=2200).step_by(10) {
        let turns = 1e3 * f64::from(khz) / SAMPLE_RATE;
        let tone = |n: i32| integer_point(Complex64::from_polar(2e4, TAU * turns * f64::from(n)));
        let samples: Vec<_> = (0..1100).map(|n| (tone(n), CLOCKS_PER_SAMPLE)).collect();
        let cleaned = clean(&mut block, &samples);
        assert!(cleaned[1000..].iter().all(|(z, _)| z.norm() < 200.0), "{khz} kHz");
    }
}

#[test]
fn the_notch_takes_no_line_of_a_repeated_symbol_for_a_tone() {
    let mut block = Bench::new(Notch::default());
    // The largest is clipped, as many real captures are.
    let amplitudes = prop_oneof![Just(2.0 * FULL_SCALE), Just(FULL_SCALE), 33.0..FULL_SCALE];
    for_all(32, (0..16_u8, -200e3..200e3, amplitudes), |(symbol, hz, amplitude): (_, f64, _)| {
        let frame = link().modulator.modulate(&[0x11 * symbol; 30], 0.0);
        let sample = |n: i32| {
            let seconds = f64::from(n) / SAMPLE_RATE;
            let carrier = Complex64::from_polar(amplitude, TAU * hz * seconds);
            (integer_point(saturated(carrier * frame.at(seconds))), CLOCKS_PER_SAMPLE)
        };
        let cleaned = clean(&mut block, &(0..4600).map(sample).collect::<Vec<_>>());
        assert_eq!(cleaned.iter().filter(|(_, present)| *present).count(), 0);
    });
}
