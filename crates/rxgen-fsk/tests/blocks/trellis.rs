//! The sequence detector and its parts.

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_fsk::Method;
use rxgen_fsk::rtl::{
    Branches, Decider, PHASE, ScatterMeter, SequenceDetector, Survivors, Traceback, WEIGHT,
};
use rxgen_hdl::prelude::*;
use rxgen_receiver::link::Transmission;
use rxgen_receiver::tones::Tones;
use rxgen_testkit::{Bench, for_all, integer};

use crate::rig::{SPACING, UNIT_FREQUENCY, amplitude, at_index, phase, phasor};

const CORDIC_GAIN: f64 = 1.647;

#[test]
fn a_branch_is_the_reference_plus_the_correlation_with_its_waveform() {
    // With so wide a filter, each waveform is a straight line. A bit lies 27 samples before its tick.
    let (method, reach) = (Method { bt: Some(50.0), ..at_index(0.5) }, 27);
    let mut block = Bench::new(Branches::new(method, 0));
    let samples = prop::collection::vec((integer(PHASE), integer(WEIGHT)), reach);
    let references = [(); 2].map(|()| (integer(PHASE), 200..1100_i64));
    for_all(12, (samples, references, -9000..9000_i64, -16..16_i64), |case| {
        let (samples, references, frequency, lead) = case;
        block.reset();
        (block.frequency.next, block.lead.next) = (frequency, lead);
        for (n, (angle, size)) in references.into_iter().enumerate() {
            (block.angles[n].next, block.sizes[n].next) = (angle, size);
        }
        for &(phase, weight) in &samples {
            block.phases.offer(Some(phase));
            block.weight.next = weight;
            block.clock();
        }
        block.phases.offer(None);
        for clock in 1..Branches::LAST_LATENCY + 8 {
            block.tick.next = clock == 1;
            block.clock();
            let since = clock.checked_sub(Branches::LATENCY);
            let branch = since.filter(|since| since % 8 == 0).map(|since| since / 8);
            assert_eq!(block.done.val(), branch.is_some());
            let Some(branch) = branch else { continue };

            let ((angle, size), side) = (references[branch % 2], [-1.0, 1.0][branch / 2]);
            let term = |(n, &(phase, weight)): (usize, &(i64, i64))| {
                let own = side * (lead as f64 / 256.0 + (n as f64 + 0.5) / 32.0);
                let carrier = n as f64 * frequency as f64 / UNIT_FREQUENCY;
                amplitude(weight) * phasor((phase - angle) as f64 / 256.0 - own - carrier)
            };
            let correlation: Complex64 = samples[..8].iter().enumerate().map(term).sum();
            let exact = 0.625 * size as f64 + correlation;
            let measured = block.magnitude.val() as f64 / CORDIC_GAIN
                * phasor(block.turn.val() as f64 / 256.0);
            assert!((measured - exact).norm() < 12.0 + 0.03 * exact.norm(), "{measured} {exact}");
        }
    });
}

#[test]
fn the_survivors_are_the_paths_with_the_most_growth() {
    let mut block = Bench::new(Survivors::new(at_index(0.5)));
    let bit = ([(); 4].map(|()| (-60..300_i64, -128..128_i64)), 0..3_usize);
    for_all(6, prop::collection::vec(bit, 20), |bits| {
        block.reset();
        // The metric, and the reference's size and phase.
        let mut paths = [(0, 0, 0); 2];
        for (branches, memory) in bits {
            (block.short_memory.next, block.long_memory.next) = (memory == 0, memory == 2);
            let extended = |branch: usize| {
                let ((metric, size, angle), (growth, turn)) = (paths[branch % 2], branches[branch]);
                let magnitude: i64 = (size + growth).max(0);
                let kept = [magnitude / 8, magnitude / 2, magnitude / 2 + magnitude / 4][memory];
                let angle = PHASE.wrap(angle + turn + [-64, 64][branch / 2]);
                (magnitude, (metric + magnitude - size, kept, angle))
            };
            let candidates = [0, 1, 2, 3].map(extended);
            for (n, (magnitude, _)) in candidates.into_iter().enumerate() {
                (block.magnitude.next, block.turn.next) = (magnitude, branches[n].1);
                for clock in 0..if n == 3 { Survivors::LATENCY } else { 2 } {
                    assert!(!block.renewed.val());
                    block.done.next = clock == 0;
                    block.clock();
                }
            }
            let before = paths[0].0.max(paths[1].0);
            for tone in 0..2 {
                let [a, b] = [0, 1].map(|from| candidates[2 * tone + from].1);
                paths[tone] = if b.0 > a.0 { b } else { a };
                assert_eq!(block.choices[tone].val(), b.0 > a.0);
                assert!((block.margins[tone].val() - (a.0 - b.0).abs()).abs() <= 1);
                let ports = [&block.growths[tone], &block.angles[tone]].map(|port| port.val());
                let path = (ports[0] + before, block.sizes[tone].val(), ports[1]);
                assert_eq!(path, paths[tone]);
            }
            assert!(block.renewed.val() && block.best.val() == (paths[1].0 > paths[0].0));
            block.clock();
        }
    });
}

#[test]
fn a_bit_is_traced_back_through_three_more_unless_those_are_noise() {
    let mut block = Bench::new(Traceback::default());
    let growth = prop::sample::select(&[16, 208][..]);
    let step = (any::<[bool; 2]>(), [0..8_i64, 0..8], any::<bool>(), growth);
    for_all(6, prop::collection::vec(step, 40), |steps| {
        for (now, &(choices, margins, best, growth)) in steps.iter().enumerate() {
            for n in 0..2 {
                (block.choices[n].next, block.margins[n].next) = (choices[n], 64 * margins[n]);
                block.growths[n].next = if n == usize::from(best) { growth } else { 0 };
            }
            block.best.next = best;
            for clock in 0..Traceback::LATENCY {
                block.renewed.next = clock == 0;
                block.clock();
            }
            let decision = block.decisions.peek().unwrap();
            let Some(then) = now.checked_sub(3) else { continue };

            let back = |from: usize, tone: bool| {
                (then + 1..=from).rev().fold(tone, |tone, n| steps[n].0[usize::from(tone)])
            };
            let traced = back(now, best);
            let has_ended = steps[then + 1..=now].iter().filter(|step| step.3 == 208).count() < 2;
            assert_eq!(decision > 0, if has_ended { steps[then].2 } else { traced });
            assert_eq!(block.faint.val(), steps[then].3 == 16);
            let (mut tone, mut least) = (best, 7);
            for n in (then + 1..=now).rev() {
                let (choice, margin) =
                    (steps[n].0[usize::from(tone)], steps[n].1[usize::from(tone)]);
                if back(n - 1, !choice) != traced {
                    least = least.min(margin);
                }
                tone = choice;
            }
            assert_eq!(decision.abs(), 4 * least + 2);
        }
    });
}

#[test]
fn the_scatter_is_the_mean_distance_from_the_mean_level() {
    // At this index, noisy is over 1.9 eighths of an octave, and clean is under 1.1.
    let mut block = Bench::new(ScatterMeter::new(at_index(0.5)));
    // It is firm under 1.
    for (excesses, verdicts) in [
        ([1, -1, 0], (false, true, true)),
        ([2, -1, -2], (false, false, false)),
        ([0, -256, 255], (true, false, false)),
        ([-3, 3, 3], (true, false, false)),
        ([1, 1, -2], (false, false, false)),
    ] {
        block.reset();
        for excess in excesses.repeat(120) {
            block.excesses.offer(Some(excess));
            block.clock();
        }
        let got = (block.noisy.val(), block.clean.val(), block.firm.val());
        assert_eq!(got, verdicts, "{excesses:?}");
    }
}

#[test]
fn a_sequence_is_decided_with_any_memory_and_a_wrong_index_is_learnt() {
    for (index, bt) in [(0.3, Some(0.5)), (0.9, None), (0.5, None)] {
        let method = at_index(index);
        let mut block = Bench::new(SequenceDetector::new(method));
        let bits = prop::collection::vec(any::<bool>(), 40);
        let verdicts = prop::sample::select(&[(true, false), (false, false), (false, true)][..]);
        for_all(
            3,
            (bits, verdicts, integer(signed(14)), 0.92..1.08),
            |(bits, verdicts, centre, share)| {
                let signal = Tones::new(1.0, share * index, bt, bits.clone());
                block.reset();
                (block.centre.next, block.adapting.next) = (centre, true);
                (block.noisy.next, block.clean.next) = verdicts;
                (block.weight.next, block.engaged.next) = (5, true);
                let mut decided = Vec::new();
                for clock in 0..8 * SPACING * bits.len() {
                    let n = clock / SPACING;
                    let turns = signal.at((n as f64 + 0.5) / 8.0).arg() / std::f64::consts::TAU;
                    let sample = phase(turns + n as f64 * centre as f64 / UNIT_FREQUENCY);
                    block.phases.offer((clock % SPACING == 0).then_some(sample));
                    // As from the bit clock: 12 clocks after the sample that ends the timing filter.
                    block.tick.next =
                        clock % 64 == ((3 + method.timing_half_window()) * SPACING + 12) % 64;
                    block.clock();
                    decided.extend(block.decisions.peek().map(|soft| soft > 0));
                }
                assert!(decided.windows(30).any(|window| window == &bits[2..32]), "{index}");
            },
        );
        if index == 0.5 {
            block.assert_verilog_agrees();
        }
    }
}
