use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::coherent::{CoherentDemodulator, MidpointFilter, SymbolCorrelator};
use rxgen_oqpsk::rtl::{Attempts, OFFSET_STEP_HZ};
use rxgen_oqpsk::standard::{self, chip_point};
use rxgen_oqpsk::{Method, link};
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::{float, integer_point};

#[test]
fn the_midpoint_filter_is_the_rounded_convolution() {
    let (mut filter, mut past) = (Bench::new(MidpointFilter::default()), [ZERO; 3]);
    let sample = prop_oneof![4 => complex(signed(5)), 1 => complex(signed(8))];
    for_all(8, with_gaps(sample, 60, MidpointFilter::LATENCY), |samples| {
        for (sample, clocks) in samples {
            past = [sample, past[0], past[1]];
            let expected = ((past[0] + past[2]) * 4 + past[1] * 6)
                .map(|part| ((part + 8) >> 4).clamp(-15, 15));
            for clock in 1..=clocks {
                filter.samples.offer((clock == 1).then_some(sample));
                filter.clock();
                assert_eq!(
                    filter.filtered.peek(),
                    (clock == MidpointFilter::LATENCY).then_some(expected)
                );
            }
        }
    });
    filter.assert_verilog_agrees();
}

#[test]
fn the_correlator_finds_the_best_symbol_and_measures_it_exactly() {
    let mut block = Bench::new(SymbolCorrelator::default());
    for_all(
        80,
        (0..16_usize, 0.0..80.0, prop::collection::vec(complex(signed(6)), 32)),
        |(sent, size, noise)| {
            let chips: Vec<Iq> = (0..32)
                .map(|i| {
                    (integer_point(chip_point(sent, i) * size) + noise[i]).map(|x| x.clamp(-40, 40))
                })
                .collect();
            let exact = |symbol: usize| {
                (0..32).map(|i| float(chips[i]) * chip_point(symbol, i).conj()).sum::<Complex64>()
            };
            block.clear.next = true;
            block.clock();
            block.clear.next = false;
            for (passes, latency) in
                [(4, SymbolCorrelator::DECISION_LATENCY), (1, SymbolCorrelator::LATENCY)]
            {
                block.searching.next = passes == 4;
                for clock in 1..32 * passes + latency {
                    block.chips.offer((clock <= 32 * passes).then(|| chips[(clock - 1) % 32]));
                    block.clock();
                    assert_eq!(
                        block.decided.val() || block.correlations.valid.val(),
                        clock + 1 == 32 * passes + latency
                    );
                }
            }
            let winner = exact(block.winner.val() as usize);
            assert!((0..16).all(|symbol| exact(symbol).re <= winner.re));
            assert_eq!(float(block.correlations.data.val()), winner);
        },
    );
    block.assert_verilog_agrees();
}

#[test]
fn the_demodulator_pulls_in_frequency_phase_and_timing() {
    let method = Method::default();
    let mut block = Bench::new(CoherentDemodulator::new(method, 125));
    let errors = (-200e3..200e3, -12e3..12e3, 0.0..TAU, -2.0..2.0);
    for_all(
        10,
        (any::<[u8; 4]>(), errors),
        |(psdu, (offset_hz, error_hz, phase, late)): (_, (f64, f64, f64, f64))| {
            let (frame, mut symbols) = (link().modulator.modulate(&psdu, 0.0), Vec::new());
            let peak = integer_point(Complex64::from_polar(
                1500.0,
                method.clean_peak(offset_hz + error_hz).arg(),
            ));
            block.reset();
            // A chip's pulse peaks 4 half samples after it begins.
            for clock in 0..3 * (128 * 20 + 100) {
                let seconds = (f64::from(clock / 3) + 4.0 - late) / 8e6;
                let sample = frame.at(seconds)
                    * Complex64::from_polar(6.0, phase + TAU * offset_hz * seconds);
                block.samples.offer((clock % 3 == 0).then(|| integer_point(sample)));
                block.peaks.offer((clock == 3 * (128 * 7 + 124) + 1).then_some(peak));
                block.clock();
                symbols.extend(block.symbols.peek().map(|symbol| symbol as usize));
            }
            assert_eq!(symbols, standard::symbols(&psdu)[2..]);
            assert!(
                (block.offset.val() as f64 * OFFSET_STEP_HZ - offset_hz).abs() < 800.0
                    && block.strength.val() > 320
            );
        },
    );
    block.assert_verilog_agrees();
}

#[test]
fn attempts_start_on_peaks_and_end_on_stray_symbols() {
    let mut block = Bench::new(Attempts::default());
    // Returns whether it restarted, and whether it gave up.
    let mut step = |change: fn(&mut Attempts)| {
        change(&mut block);
        let mut seen = (false, false);
        for _ in 0..4 {
            block.clock();
            seen = (seen.0 | block.restart.val(), seen.1 | block.give_up.val());
            block.peak.next = false;
            block.symbols.offer(None);
        }
        (seen, block.hold_search.val())
    };
    assert_eq!(
        step(|b| (b.peak.next, b.gain.next, b.strength.next) = (true, 60, 300)),
        ((false, false), false)
    );
    assert_eq!(step(|b| (b.peak.next, b.detected.next) = (true, true)), ((true, false), false));
    assert_eq!(step(|b| b.symbols.offer(Some(0))), ((false, false), false));
    assert_eq!(step(|b| b.symbols.offer(Some(3))), ((false, true), false));
    assert_eq!(step(|b| b.locked.next = true), ((false, false), true));
    assert_eq!(step(|b| (b.peak.next, b.gain.next) = (true, 45)), ((false, false), false));
    assert_eq!(step(|b| (b.peak.next, b.dominant.next) = (true, true)), ((true, false), false));
    assert_eq!(step(|b| b.locked.next = false), ((false, true), false));
    block.assert_verilog_agrees();
}
