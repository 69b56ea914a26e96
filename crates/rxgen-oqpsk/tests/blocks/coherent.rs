use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::coherent::passes::{ACROSS, EARLY, LAST_SEARCH, LATE, REST, TICKS};
use rxgen_oqpsk::rtl::coherent::{
    AngleTable, Attempts, ChipReader, CoherentDemodulator, Retuner, SymbolCorrelator,
};
use rxgen_oqpsk::rtl::formats::{FILTERED, OFFSET_STEP_HZ};
use rxgen_oqpsk::standard::{self, chip_point};
use rxgen_oqpsk::{Method, link};
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

use crate::common::{due, float, integer_point, offers};

#[test]
fn the_retuner_adds_a_quarter_of_the_slope_when_the_carrier_is_far_off() {
    let (mut block, mut past) = (Bench::new(Retuner::default()), [ZERO; 3]);
    // Either side of 93.75 kHz, and the ends of the range.
    for (offset, is_known, sign) in [
        (191, true, 0.0),
        (192, true, 1.0),
        (2047, true, 1.0),
        (-192, true, 0.0),
        (-193, true, -1.0),
        (-2048, true, -1.0),
        (400, false, 0.0),
    ] {
        (block.offset.next, block.is_known.next) = (offset, is_known);
        block.clock();
        for_all(2, with_gaps(complex(FILTERED), 60, 1), |samples| {
            let offers = offers(&samples, Retuner::LATENCY);
            for (clock, &offer) in offers.iter().enumerate() {
                block.samples.offer(offer);
                block.clock();
                let cause = due(&offers, clock, Retuner::LATENCY);
                assert_eq!(block.retuned.valid.val(), cause.is_some());
                let Some(sample) = cause else { continue };
                past = [sample, past[0], past[1]];
                let exact = float(past[1]) + float(J * (past[2] - past[0])) * sign / 4.0;
                let error = float(block.retuned.data.val()) - exact;
                assert!(error.re.abs().max(error.im.abs()) <= 0.5);
            }
        });
    }
    block.assert_verilog_agrees();
}

#[test]
fn the_reader_gives_any_stored_sample_turned_back_by_any_angle() {
    let mut block = Bench::new(ChipReader::default());
    let sample = complex(signed(6)).prop_filter("in range", |z| float(*z).norm() < 32.0);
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
            if let Some((place, angle)) = due(&reads, clock, ChipReader::LATENCY) {
                let (sample, turns) =
                    (float(history[place as usize]), (angle as f64 + 0.5) / 256.0);
                let exact = sample * Complex64::from_polar(15.0 / 8.0, -TAU * turns);
                // The result is rounded down, and the phasor's parts to the nearest.
                let error = block.chip.val() as f64 + 0.5 - exact.re;
                assert!(error.abs() <= 0.5 + sample.l1_norm() / 16.0);
            }
        }
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_angle_table_is_within_two_degrees_at_any_length() {
    let mut block = Bench::new(AngleTable::default());
    let vector = (6..=10_usize).prop_flat_map(|bits| complex(signed(bits)));
    for_all(600, vector, |vector| {
        for clock in 0..AngleTable::LATENCY {
            block.vectors.offer((clock == 0).then_some(vector));
            block.clock();
        }
        let (exact, angle) = (float(vector) + Complex64::new(0.5, 0.5), block.angle.val());
        let error = (exact * Complex64::cis(-TAU * (angle as f64 + 0.5) / 1024.0)).arg();
        assert!(error.abs() < 2_f64.to_radians().max(1.0 / exact.norm()), "{error}");
        block.clock();
        assert_eq!(block.angle.val(), angle);
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_correlator_finds_the_best_symbol_and_measures_it_exactly() {
    // The sign of a chip, once it has been turned onto the real axis.
    let sign =
        |symbol, i: usize| (chip_point(symbol, i) * (-Complex64::I).powu(i as u32)).re.round();
    let run = |cases| {
        let mut block = Bench::new(SymbolCorrelator::default());
        let noise = prop::array::uniform4(prop::array::uniform32(integer(signed(5))));
        let symbols = (0..16_usize, 0.0..80.0, prop::bool::weighted(0.2), noise);
        // Any one pass clears the sums. Returns the total on its last tick.
        let pass = |block: &mut Bench<SymbolCorrelator>, pass: usize, chips: &[i64; 32]| {
            let mut total = 0;
            for tick in 0..if pass == REST { 1 } else { TICKS } {
                (block.pass.next, block.tick.next) = (pass as i64, tick as i64);
                block.chip.next = *chips.get(tick.wrapping_sub(ChipReader::LATENCY)).unwrap_or(&37);
                total = block.total.val();
                block.clock();
            }
            total as f64
        };
        pass(&mut block, LATE, &[0; 32]);
        for_all(cases, symbols, |(sent, size, assumed, noise): (_, f64, _, [[i64; 32]; 4])| {
            let [mut chips, across, early, late] = noise;
            for (i, chip) in chips.iter_mut().enumerate() {
                *chip = (*chip + (sign(sent, i) * size) as i64).clamp(-48, 47);
            }
            let exact = |symbol: usize, chips: &[i64; 32]| {
                (0..32).map(|i| (chips[i] as f64 + 0.5) * sign(symbol, i)).sum::<f64>()
            };
            block.assumed.next = assumed;
            pass(&mut block, REST, &chips);
            for search in if assumed { LAST_SEARCH } else { 0 }..ACROSS {
                pass(&mut block, search, &chips);
            }
            let imaginary = pass(&mut block, ACROSS, &across);
            let winner = block.winner.val() as usize;
            let is_best = (0..16).all(|symbol| exact(symbol, &chips) <= exact(winner, &chips));
            assert!(if assumed { winner == 0 } else { is_best });
            assert_eq!(block.best.val() as f64, exact(winner, &chips));
            assert_eq!(imaginary, exact(winner, &across));
            pass(&mut block, EARLY, &early);
            assert_eq!(pass(&mut block, LATE, &late), exact(winner, &early) + exact(winner, &late));
        });
        block
    };
    run(100);
    run(12).assert_verilog_agrees();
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
                let (mut completed_at, mut latency, mut strength) = (0, 0, 0);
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
                        strength = block.strength.val();
                        latency =
                            CoherentDemodulator::BACKLOG_LATENCY + (clock - completed_at) as usize;
                    }
                }
                // By the last symbol it has caught up.
                assert_eq!(latency, CoherentDemodulator::LATENCY);
                assert_eq!(symbols, standard::symbols(&psdu)[2..]);
                assert!(
                    (block.offset.val() as f64 * OFFSET_STEP_HZ - offset_hz).abs() < 800.0
                        && strength > 320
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
    // After a strong symbol, and until a weaker one, a peak must be dominant.
    assert_eq!(step(|b| (b.symbols.valid.next, b.strength.next) = (true, 192)), NOTHING);
    assert_eq!(step(|b| b.peak.next = true), NOTHING);
    assert_eq!(step(|b| (b.symbols.valid.next, b.strength.next) = (true, 191)), NOTHING);
    assert_eq!(step(|b| b.peak.next = true), RESTARTS);
    assert_eq!(step(|b| (b.symbols.valid.next, b.strength.next) = (true, 192)), NOTHING);
    assert_eq!(step(|b| (b.peak.next, b.dominant.next) = (true, true)), RESTARTS);
    assert_eq!(step(|b| (b.peak.next, b.dominant.next) = (true, false)), RESTARTS);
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
