//! The score of one candidate, from its parts up.

use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_ofdm::rtl::{Scorer, Search, Slicer, SymbolRotator, Weigher};
use rxgen_ofdm::{Method, Modulation, TURN, UNIT_SCORE};
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

use crate::support::{SYMBOL, SYMBOL_UNIT, float, method, modulation, nearest, rough_size};

/// Once turned, the points lie at odd multiples of this.
const POINT: f64 = 64.0;

/// What turns a symbol by `turns`, and scales it to the points at the odd numbers.
fn phasor(modulation: Modulation, turns: f64) -> Complex64 {
    Complex64::from_polar(modulation.power().sqrt(), TAU * turns)
}

/// The terms of one symbol or pair, turned back.
fn turned(terms: &[Iq], phasor: Complex64) -> Complex64 {
    let against = terms.get(1).map_or(Complex64::ZERO, |&term| float(term) * phasor);
    (float(terms[0]) * phasor.conj() + against) / SYMBOL_UNIT
}

/// Against the nearest point, with each axis limited.
fn squared_error(symbol: Complex64, modulation: Modulation) -> f64 {
    let error = symbol - modulation.decide(symbol);
    [error.re, error.im].iter().map(|part| part.abs().min(127.0 / POINT).powi(2)).sum()
}

/// A symbol or a pair, whose terms may be absent, weak, or at the ends of their range.
fn terms(width: usize) -> impl Strategy<Value = Vec<Iq>> {
    let term = prop_oneof![1 => Just(ZERO), 3 => complex(signed(10)), 1 => complex(SYMBOL)];
    prop::collection::vec(term, width)
}

fn is_present(terms: &[Iq]) -> bool {
    terms.iter().any(|&term| term != ZERO)
}

fn symbols_and_pairs() -> impl Strategy<Value = Vec<Vec<Iq>>> {
    prop::collection::vec((1..=2_usize).prop_flat_map(terms), 20)
}

#[test]
fn the_rotator_turns_a_symbol_back_and_a_second_term_forward() {
    let mut rotator = Bench::new(SymbolRotator::default());
    for_all(50, (modulation(), 0.0..1.0, symbols_and_pairs()), |(modulation, turns, symbols)| {
        let factor = nearest(1024.0 * phasor(modulation, turns));
        (rotator.cosine.next, rotator.sine.next) = (factor.re, factor.im);
        let (mut expected, mut seen) = (Vec::new(), Vec::new());
        for terms in symbols.iter().chain(&[vec![ZERO], vec![ZERO]]) {
            for (n, &term) in terms.iter().enumerate() {
                (rotator.term.next, rotator.is_second.next) = (term, n == 1);
                rotator.clock();
                expected.push(POINT * turned(&terms[..=n], float(factor) / 1024.0));
                seen.push(float(rotator.turned.val() >> SymbolRotator::GUARD_BITS as i64));
            }
        }
        for (got, exact) in seen[SymbolRotator::LATENCY - 1..].iter().zip(expected) {
            // Rounding, and an eighth for each of up to four products that are rounded down.
            assert!((got.re - exact.re).abs() <= 1.0 && (got.im - exact.im).abs() <= 1.0);
        }
    });
    rotator.assert_verilog_agrees();
}

#[test]
fn the_slicer_gives_the_nearest_point_and_the_limited_error() {
    let mut slicer = Bench::new(Slicer::default());
    let parts = prop::collection::vec(prop_oneof![-600..600_i64, integer(signed(14))], 100);
    for_all(15, (modulation(), parts), |(modulation, parts)| {
        slicer.modulation.next = modulation as i64;
        // The most negative part has no size in 13 bits. The rotator's stay under 5,000.
        let parts: Vec<i64> = parts.into_iter().map(|part| part.max(-8191)).collect();
        for (n, &part) in parts.iter().enumerate() {
            slicer.part.next = part;
            slicer.clock();
            if let Some(due) = (n + 1).checked_sub(Slicer::LATENCY) {
                let symbol = Complex64::new(parts[due].abs() as f64 / POINT, 1.0);
                let error = POINT * POINT * squared_error(symbol, modulation);
                assert_eq!(slicer.squared_error.val() as f64, error);
                assert_eq!(slicer.power.val() as f64, modulation.decide(symbol).re.powi(2));
            }
        }
    });
    slicer.assert_verilog_agrees();
}

/// The least and the most that a weight may be: each term's size in quarters of the unit, rounded.
fn weight_range(terms: &[Iq]) -> [f64; 2] {
    [2.0, 0.0].map(|shortfall| {
        let quarters = |&z: &Iq| (4.0 * (rough_size(z) - shortfall) / SYMBOL_UNIT).round();
        terms.iter().map(quarters).sum::<f64>().min(15.0)
    })
}

#[test]
fn the_weight_is_the_amplitude_of_a_symbol_or_a_pair_or_its_square() {
    for (latency, power) in [(4, 1), (7, 1), (7, 2)] {
        let mut weigher = Bench::new(Weigher::new(latency, power == 2));
        let mut expected: Vec<[f64; 2]> = Vec::new();
        for_all(30, symbols_and_pairs(), |symbols| {
            for terms in symbols {
                for (n, &term) in terms.iter().enumerate() {
                    (weigher.term.next, weigher.is_second.next) = (term, n == 1);
                    weigher.clock();
                    expected.push(weight_range(&terms[..=n]));
                    if let Some(due) = expected.len().checked_sub(latency) {
                        let [least, most] = expected[due].map(|size: f64| size.powi(power));
                        assert!((least..=most).contains(&(weigher.weight.val() as f64)));
                    }
                }
            }
        });
        if power == 2 {
            weigher.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_scorer_sums_the_weighted_errors_and_powers_of_the_symbols_that_are_present() {
    const SYMBOLS: usize = 8;
    for (weight_power, by_snr) in [(0, false), (0, true), (1, false), (1, true), (2, false)] {
        let mut scorer =
            Bench::new(Scorer::new(Method { weight_power, by_snr, ..method(SYMBOLS) }));
        let block = (1..=2_usize).prop_flat_map(|width| with_gaps(terms(width), SYMBOLS, 1));
        for_all(100, (modulation(), 0.0..1.0, block), |(modulation, turns, block)| {
            let factor = nearest(1024.0 * phasor(modulation, turns));
            (scorer.cosine.next, scorer.sine.next) = (factor.re, factor.im);
            (scorer.modulation.next, scorer.clear.next) = (modulation as i64, true);
            scorer.clock();
            scorer.clear.next = false;
            for (n, (terms, clocks)) in block.iter().enumerate() {
                let is_last = n + 1 == SYMBOLS;
                let idle = if is_last { Scorer::LATENCY } else { *clocks } - 1;
                for clock in 0..terms.len() + idle {
                    assert!(!scorer.done.val());
                    scorer.symbols.offer(terms.get(clock).copied());
                    scorer.first_term.next = terms.len() == 2 && clock == 0;
                    scorer.second_term.next = terms.len() == 2 && clock == 1;
                    scorer.last.next = is_last && clock + 1 >= terms.len();
                    scorer.clock();
                }
            }
            assert!(scorer.done.val());

            // The least and the most that each sum may be, with every part within one step.
            let (mut errors, mut powers, mut count) = ([0.0; 2], [0.0; 2], 0);
            for (terms, _) in block.iter().filter(|(terms, _)| is_present(terms)) {
                let symbol = turned(terms, float(factor) / 1024.0);
                let weights = weight_range(terms).map(|size| size.powi(weight_power as i32));
                let distance = POINT * squared_error(symbol, modulation).sqrt();
                for (end, step) in [-1.0, 1.0].into_iter().enumerate() {
                    let size = Complex64::new(symbol.re.abs(), symbol.im.abs());
                    let point = modulation.decide(size + Complex64::new(step, step) / POINT);
                    let power = if by_snr { point.norm_sqr() } else { modulation.power() };
                    let error = (distance + 1.5 * step).max(0.0).powi(2) + 2.0 * step;
                    errors[end] += weights[end] * error;
                    powers[end] += weights[end] * power;
                }
                count += 1;
            }
            assert!((errors[0]..=errors[1]).contains(&(scorer.error.val() as f64)));
            assert!((powers[0]..=powers[1]).contains(&(scorer.power.val() as f64)));
            assert_eq!(scorer.count.val(), count);
        });
        if weight_power == 1 && by_snr {
            scorer.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_search_scores_the_start_of_the_block_for_its_angle() {
    let method = Method { subset: 12, ..method(16) };
    let mut search = Bench::new(Search::new(Method { takes_four_ports: true, ..method }));
    let block = prop_oneof![1 => Just(vec![ZERO; method.block]), 9 => terms(method.block)];
    let candidate = (modulation(), integer(signed(18)), any::<bool>());
    for_all(60, (candidate, block, 0..3_usize), |((modulation, angle, paired), block, pause)| {
        (search.modulation.next, search.angle.next) = (modulation as i64, angle);
        search.paired.next = paired;
        let is_still = paired && modulation == Modulation::Qpsk && angle % 2 == 0;
        search.still.as_mut().unwrap().next = is_still;
        let mut result = (0, 0);
        for clock in 1..=Search::latency(method) + pause {
            search.start.next = clock == 1;
            let read = block[search.address.val() as usize];
            search.clock();
            search.symbol.next = read;
            assert_eq!(search.scores.valid.val(), clock == Search::latency(method));
            result = search.scores.peek().map_or(result, |score| (score, search.count.val()));
        }

        let phasor = phasor(modulation, (256.0 * angle as f64 / TURN + 0.5).floor() / 256.0);
        let symbols = block[..method.subset].chunks(1 + usize::from(paired));
        let errors: Vec<f64> = symbols
            .filter(|terms| is_present(terms))
            .map(|terms| match terms {
                [first, second] if is_still => {
                    turned(&[*first], phasor) + turned(&[*second], phasor.norm().into())
                }
                _ => turned(terms, phasor),
            })
            .map(|symbol| squared_error(symbol, modulation))
            .collect();
        let exact = (errors.iter().sum::<f64>() / errors.len().max(1) as f64).sqrt();
        let got = (result.0 as f64 / UNIT_SCORE * modulation.power()).sqrt();
        // As RMS distances: each part is within a step, and the table's rounding adds up to a half.
        assert!((got - exact).abs() <= 2.0 / POINT, "{got} {exact}");
        assert_eq!(result.1, errors.len() as i64);
    });
    search.assert_verilog_agrees();
}
