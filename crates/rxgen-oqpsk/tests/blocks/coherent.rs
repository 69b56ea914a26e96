use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::coherent::{
    Attempts, ChipReader, CoherentDemodulator, MidpointFilter, SymbolCorrelator,
};
use rxgen_oqpsk::rtl::formats::{FILTERED, OFFSET_STEP_HZ};
use rxgen_oqpsk::standard::{self, chip_point};
use rxgen_oqpsk::{Method, link};
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

use crate::common::{due, float, integer_point, offers};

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
fn the_reader_gives_any_stored_sample_turned_back_by_any_angle() {
    let mut block = Bench::new(ChipReader::default());
    let sample = complex(FILTERED).prop_map(|z| z.map(|part| part.max(-15)));
    let read = (integer(unsigned(10)), integer(unsigned(8)));
    for_all(1, (with_gaps(sample, 1100, 1), with_gaps(read, 800, 1)), |(samples, reads)| {
        let (mut history, mut head) = ([ZERO; 1024], 0);
        for offer in offers(&samples, 0) {
            block.samples.offer(offer);
            block.clock();
            if let Some(sample) = offer {
                (history[head], head) = (sample, (head + 1) % 1024);
            }
            assert_eq!(block.head.val(), head as i64);
        }
        block.samples.offer(None);

        let reads = offers(&reads, ChipReader::LATENCY);
        for (clock, &read) in reads.iter().enumerate() {
            block.reading.next = read.is_some();
            (block.place.next, block.angle.next) = read.unwrap_or_default();
            block.clock();
            let cause = due(&reads, clock, ChipReader::LATENCY);
            assert_eq!(block.chips.valid.val(), cause.is_some());
            if let Some((place, angle)) = cause {
                let (sample, turns) =
                    (float(history[place as usize]), (angle as f64 + 0.5) / 256.0);
                let exact = sample * Complex64::from_polar(15.0 / 8.0, -TAU * turns);
                // The result is rounded down, and the phasor's parts to the nearest.
                let error = float(block.chips.data.val()) + Complex64::new(0.5, 0.5) - exact;
                assert!(error.re.abs().max(error.im.abs()) <= 0.5 + sample.l1_norm() / 16.0);
            }
        }
    });

    for clock in 0..2 * ChipReader::LATENCY {
        (block.reading.next, block.cancel.next) = (clock < 2, clock == 2);
        block.clock();
        assert!(!block.chips.valid.val());
    }
    block.assert_verilog_agrees();
}

#[test]
fn the_correlator_finds_the_best_symbol_and_measures_it_exactly() {
    let run = |cases| {
        let mut block = Bench::new(SymbolCorrelator::default());
        for_all(
            cases,
            (0..16_usize, 0.0..80.0, prop::collection::vec(complex(signed(6)), 32)),
            |(sent, size, noise)| {
                let chips: Vec<Iq> = (0..32)
                    .map(|i| {
                        (integer_point(chip_point(sent, i) * size) + noise[i])
                            .map(|x| x.clamp(-40, 40))
                    })
                    .collect();
                let exact = |symbol: usize| {
                    (0..32)
                        .map(|i| float(chips[i]) * chip_point(symbol, i).conj())
                        .sum::<Complex64>()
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
        block
    };
    run(80);
    run(16).assert_verilog_agrees();
}

#[test]
fn the_demodulator_pulls_in_frequency_phase_and_timing() {
    let run = |cases| {
        let method = Method::default();
        let mut block =
            Bench::new(CoherentDemodulator::new(method, CoherentDemodulator::LEAST_LAG));
        let errors = (-200e3..200e3, -12e3..12e3, 0.0..TAU, -2.0..2.0);
        for_all(
            cases,
            (any::<[u8; 4]>(), errors),
            |(psdu, (offset_hz, error_hz, phase, late)): (_, (f64, f64, f64, f64))| {
                let (frame, mut symbols) = (link().modulator.modulate(&psdu, 0.0), Vec::new());
                let peak = integer_point(Complex64::from_polar(
                    1500.0,
                    method.clean_peak(offset_hz + error_hz).arg(),
                ));
                block.reset();
                let (mut completed_at, mut latency) = (0, 0);
                // A chip's pulse peaks 4 half samples after it begins.
                for clock in 0..3 * (128 * 20 + 100) {
                    let seconds = (f64::from(clock / 3) + 4.0 - late) / 8e6;
                    let sample = frame.at(seconds)
                        * Complex64::from_polar(6.0, phase + TAU * offset_hz * seconds);
                    block.samples.offer((clock % 3 == 0).then(|| integer_point(sample)));
                    block.peaks.offer((clock == 3 * (128 * 7 + 124) + 1).then_some(peak));
                    let was_waiting = block.backlog.val() < 128;
                    block.clock();
                    if was_waiting && block.backlog.val() == 128 {
                        completed_at = clock;
                    }
                    if let Some(symbol) = block.symbols.peek() {
                        symbols.push(symbol as usize);
                        latency =
                            CoherentDemodulator::BACKLOG_LATENCY + (clock - completed_at) as usize;
                    }
                }
                // By the last symbol it has caught up.
                assert_eq!(latency, CoherentDemodulator::LATENCY);
                assert_eq!(symbols, standard::symbols(&psdu)[2..]);
                assert!(
                    (block.offset.val() as f64 * OFFSET_STEP_HZ - offset_hz).abs() < 800.0
                        && block.strength.val() > 320
                );
            },
        );
        block
    };
    run(10);
    run(1).assert_verilog_agrees();
}

#[test]
fn attempts_start_on_peaks_and_end_on_stray_symbols() {
    let mut block = Bench::new(Attempts::default());
    // Returns whether it restarted and whether it gave up, each on time, and whether the search rests.
    let mut step = |change: fn(&mut Attempts)| {
        let was_locked = block.locked.val();
        change(&mut block);
        let (mut restarted, mut gave_up) = (false, false);
        for clock in 1..=4 {
            block.clock();
            let give_up_latency = if was_locked { 1 } else { Attempts::GIVE_UP_LATENCY };
            assert!(!block.restart.val() || clock == Attempts::LATENCY);
            assert!(!block.give_up.val() || clock == give_up_latency);
            restarted |= block.restart.val();
            gave_up |= block.give_up.val();
            block.peak.next = false;
            block.symbols.offer(None);
        }
        [restarted, gave_up, block.hold_search.val()]
    };
    const NOTHING: [bool; 3] = [false; 3];
    const RESTARTS: [bool; 3] = [true, false, false];
    const GIVES_UP: [bool; 3] = [false, true, false];
    const RESTS: [bool; 3] = [false, false, true];

    // Before a frame, a peak must be above the threshold, and decided symbols must be preamble.
    assert_eq!(step(|b| (b.peak.next, b.gain.next) = (true, 60)), NOTHING);
    assert_eq!(step(|b| (b.peak.next, b.detected.next) = (true, true)), RESTARTS);
    assert_eq!(step(|b| (b.symbols.valid.next, b.strength.next) = (true, 95)), GIVES_UP);
    assert_eq!(step(|b| (b.symbols.valid.next, b.strength.next) = (true, 96)), NOTHING);
    assert_eq!(step(|b| b.symbols.offer(Some(3))), GIVES_UP);
    assert_eq!(
        step(|b| (b.symbols.valid.next, b.strength.next, b.assumed.next) = (true, 0, true)),
        NOTHING
    );
    // Inside one, the gain must fall by 15 steps, which is 9 dB, and the peak must be dominant.
    assert_eq!(step(|b| b.locked.next = true), RESTS);
    assert_eq!(step(|b| b.gain.next = 46), RESTS);
    assert_eq!(step(|b| (b.peak.next, b.gain.next) = (true, 45)), NOTHING);
    assert_eq!(step(|b| (b.peak.next, b.dominant.next) = (true, true)), RESTARTS);
    assert_eq!(step(|b| b.locked.next = false), GIVES_UP);
    block.assert_verilog_agrees();
}
