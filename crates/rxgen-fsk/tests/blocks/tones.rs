use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_fsk::Method;
use rxgen_fsk::rtl::{
    Decider, Discriminator, FREQUENCY, PHASE, Slicer, ToneDetector, ToneFilter, WEIGHT,
};
use rxgen_link::Framing;
use rxgen_link::packet::PacketFormat;
use rxgen_link::sync::{Preamble, SyncWord};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::rig::{SPACING, UNIT_FREQUENCY, amplitude, at_index, latest, phase, phasor, responses};

/// How far a sample's phasor can be off: half of 1/32 of a turn, a step of the phase, and rounding.
fn phasor_error(weight: i64) -> f64 {
    0.12 * amplitude(weight) + 0.71
}

/// A phase and a weight, and the clocks until the next.
type Sample = ((i64, i64), usize);

/// A frequency, and either a tone near it or chaos.
fn signals(count: usize, spacing: usize) -> impl Strategy<Value = (i64, Vec<Sample>)> {
    let samples = with_gaps((integer(PHASE), integer(WEIGHT)), count, spacing);
    let detuning = prop::option::weighted(0.8, prop_oneof![Just(0.0), -0.1..0.1]);
    (integer(FREQUENCY), detuning, samples).prop_map(|(frequency, detuning, mut samples)| {
        if let Some(detuning) = detuning {
            let (start, weight) = (samples[0].0.0 as f64 / 256.0, samples[0].0.1.max(4));
            let turns = frequency as f64 / UNIT_FREQUENCY + detuning;
            for (n, (sample, _)) in samples.iter_mut().enumerate() {
                *sample = (phase(start + turns * n as f64), weight);
            }
        }
        (frequency, samples)
    })
}

#[test]
fn a_tone_filter_gives_the_energy_and_the_cross_product_of_its_halves() {
    for index in [8.0, 2.0, 0.5] {
        let method = at_index(index);
        let (half, scale) = (method.half_window(), 8.0 / method.samples_per_bit() as f64);
        let mut block = Bench::new(ToneFilter::new(method, half));
        for_all(16, signals(3 * half, SPACING), |(frequency, samples)| {
            block.frequency.next = frequency;
            let offer = |block: &mut ToneFilter, sample: Option<(i64, i64)>| {
                block.phases.offer(sample.map(|(phase, _)| phase));
                block.weight.next = sample.map_or(0, |(_, weight)| weight);
            };
            let read = |block: &ToneFilter| Some((block.energy.peek()?, block.skew.val()));
            let outputs = responses(&mut block, &samples, ToneFilter::LATENCY, offer, read);

            // Each mixed sample, with its largest error.
            let mixed = |(n, &((phase, weight), _)): (usize, &Sample)| {
                let turns = phase as f64 / 256.0 - n as f64 * frequency as f64 / UNIT_FREQUENCY;
                (scale * amplitude(weight) * phasor(turns), scale * phasor_error(weight))
            };
            let terms: Vec<_> = samples.iter().enumerate().map(mixed).collect();
            let sum = |last: Option<usize>| {
                let terms = last.map_or(&[][..], |last| latest(&terms, last, half));
                terms
                    .iter()
                    .fold((Complex64::ZERO, 1.5), |sum, term| (sum.0 + term.0, sum.1 + term.1))
            };
            for (n, output) in outputs.into_iter().enumerate() {
                let (energy, skew) = output.unwrap();
                let [(newer, a), (older, b)] = [Some(n), n.checked_sub(half)].map(sum);
                assert!(((energy as f64).sqrt() - (newer + older).norm()).abs() < (a + b) / 2.0);
                let error = (skew as f64 - (newer * older.conj()).im).abs();
                assert!(error < a * older.norm() + b * newer.norm() + a * b);
            }
        });
        if index == 0.5 {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_discriminator_sums_the_sine_of_the_change_over_two_samples() {
    for index in [2.0, 8.0] {
        let bit = at_index(index).samples_per_bit();
        let mut block = Bench::new(Discriminator::new(at_index(index)));
        for_all(16, signals(2 * bit + 2, Discriminator::LATENCY), |(centre, samples)| {
            block.centre.next = centre;
            let mut terms = Vec::new();
            for (n, &((phase, weight), clocks)) in samples.iter().enumerate() {
                let before = block.swing.val();
                for clock in 1..=clocks {
                    block.phases.offer((clock == 1).then_some(phase));
                    block.weight.next = if clock == 1 { weight } else { 0 };
                    block.clock();
                    assert!(clock >= Discriminator::LATENCY || block.swing.val() == before);
                }
                let change = (phase - samples[n.saturating_sub(2)].0.0) as f64 / 256.0;
                let sine = phasor(change - 2.0 * centre as f64 / UNIT_FREQUENCY).im;
                terms.push([amplitude(weight) * sine, phasor_error(weight)]);
                if n > bit {
                    let [exact, error] = [0, 1].map(|part| {
                        latest(&terms, n, bit).iter().map(|term| term[part]).sum::<f64>() * 8.0
                            / bit as f64
                    });
                    assert!((block.swing.val() as f64 - exact).abs() < error + 1.0);
                }
            }
        });
        if index == 8.0 {
            block.assert_verilog_agrees();
        }
    }
}

/// What the detector shows after two bits of one frequency, in turns a sample.
struct Verdict {
    soft: i64,
    energies: [i64; 2],
    skews: [i64; 2],
    faint: bool,
}

fn verdict(block: &mut Bench<ToneDetector>, method: Method, turns: f64, weight: i64) -> Verdict {
    let bit = method.samples_per_bit();
    let samples: Vec<_> =
        (0..2 * bit).map(|n| (phase(turns * n as f64), SPACING + n % 3 / 2)).collect();
    block.weight.next = weight;
    let read = |block: &ToneDetector| {
        Some(Verdict {
            soft: block.soft.peek()?,
            energies: [0, 1].map(|tone| block.energies[tone].val()),
            skews: [0, 1].map(|tone| block.skews[tone].val()),
            faint: block.faint.val(),
        })
    };
    let offer = |block: &mut ToneDetector, phase| block.phases.offer(phase);
    let outputs = responses(block, &samples, ToneDetector::latency(method), offer, read);
    assert_eq!(outputs.iter().flatten().count(), 2 * method.values_per_bit());
    outputs.into_iter().next_back().flatten().unwrap()
}

#[test]
fn the_detector_tells_the_tones_apart_around_any_centre() {
    for index in [0.5, 1.0, 8.0, 40.0, 2.0] {
        let method = at_index(index);
        let (mut block, bit) = (Bench::new(ToneDetector::new(method)), method.samples_per_bit());
        for_all(6, (integer(FREQUENCY), 0..2_usize, -600..600_i64), |(centre, tone, trim)| {
            let side = [-1.0, 1.0][tone];
            block.centre.next = centre;
            (block.trims[tone].next, block.trims[1 - tone].next) = (trim, 0);
            let turns = (centre + trim) as f64 / UNIT_FREQUENCY + side * method.tone_turns();

            let usual = verdict(&mut block, method, turns, 5);
            assert!(usual.soft as f64 * side > 0.0 && !usual.faint);
            assert!((52..=127).contains(&usual.energies[tone]), "{:?}", usual.energies);
            assert!(usual.energies[1 - tone] < usual.energies[tone] / 4);
            let loudest = verdict(&mut block, method, turns, WEIGHT.max());
            assert!(
                (3.5..4.5).contains(&(loudest.soft as f64 / usual.soft as f64))
                    || !method.is_narrow()
            );
            assert!(
                loudest.soft as f64 * side > usual.soft as f64 * side
                    && loudest.energies[tone] == 127
            );
            let silent = verdict(&mut block, method, turns, 0);
            assert!(silent.faint && silent.soft == 0);
            for detuning in [-0.1, 0.1].map(|share| share * (index / 8.0).max(1.0)) {
                let skew =
                    verdict(&mut block, method, turns + detuning / bit as f64, 5).skews[tone];
                assert!(skew as f64 * detuning > 0.0);
            }
        });
        if index == 2.0 {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_discriminator_decides_a_tone_that_misses_both_filters() {
    let method = at_index(8.0);
    let (mut block, bit) = (Bench::new(ToneDetector::new(method)), method.samples_per_bit());
    for side in [-1.0, 1.0] {
        // One cycle a bit away is a filter's first null.
        let missed =
            verdict(&mut block, method, side * (method.tone_turns() - 1.0 / bit as f64), 5);
        assert!(missed.energies == [0, 0] && missed.soft as f64 * side > 2000.0 && !missed.faint);
    }
}

#[test]
fn a_slicer_decides_the_bit_at_its_tick_or_for_a_sudden_word_four_bits_before() {
    let sudden = SyncWord { preamble: Preamble::Any, ..SyncWord::exact(0x2dd4, 16) };
    let sudden = Method { framing: Framing::Sync(PacketFormat::plain(sudden, 1)), ..at_index(2.0) };
    for (method, lag) in [(at_index(2.0), 0), (sudden, 4)] {
        let mut block = Bench::new(Slicer::new(method));
        for_all(3, prop::collection::vec(prop::option::of(any::<bool>()), 16), |bits| {
            block.reset();
            let (mut turns, mut decided) = (0.0, Vec::new());
            for clock in 0..64 * bits.len() {
                let (bit, is_sample) = (bits[clock / 64], clock % SPACING == 0);
                if is_sample {
                    turns += method.tone_turns() * if bit == Some(true) { 1.0 } else { -1.0 };
                }
                block.phases.offer(is_sample.then_some(phase(turns)));
                block.weight.next = if bit.is_some() { 5 } else { 0 };
                // 3 clocks after the value of the last bit's last sample.
                block.tick.next = clock > 64 && clock % 64 == 4;
                block.clock();
                let soft = block.decisions.peek();
                decided.extend(soft.map(|soft| (!block.faint.val()).then_some(soft > 0)));
                assert!(soft.is_none_or(|soft| soft == 0 || (24..48).contains(&soft.abs())));
            }
            assert_eq!(decided[lag..], bits[..bits.len() - 1 - lag]);
        });
    }
}
