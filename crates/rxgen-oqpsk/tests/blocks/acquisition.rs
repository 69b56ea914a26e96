use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::{PartialCorrelators, PreambleSearch, TAP, mac_shape};
use rxgen_oqpsk::standard::chip_point;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::{float, integer_point, method};

#[test]
fn partial_correlations_are_exact() {
    for count in [8, 16, 32] {
        let (shape, run) = (mac_shape(method(count)), 32 / count);
        let mut block = Bench::new(PartialCorrelators::new(method(count)));
        let width = block.taps.len();
        // The most negative taps, matched to the chips, give the largest sums.
        let matched =
            (0..36).map(|tap| integer_point(chip_point(0, 31 - tap % 32) * -8.0).map(|x| x.min(7)));
        let line =
            prop_oneof![4 => prop::collection::vec(complex(TAP), 36), 1 => Just(matched.collect())];
        for_all(5, with_gaps(line, 20, shape.beats), |lines| {
            let (mut expected, mut seen) = (Vec::new(), Vec::new());
            for (taps, clocks) in lines.into_iter().chain([(vec![J; 36], 10)]) {
                let term = |tap: usize| float(taps[tap]) * chip_point(0, 31 - tap).conj();
                let partial = |k: usize| {
                    (k * run..(k + 1) * run).filter(|&tap| tap < 32).map(term).sum::<Complex64>()
                };
                expected
                    .extend((0..shape.lanes * shape.beats).map(|k| (k / shape.lanes, partial(k))));
                for beat in 0..clocks {
                    (block.taps_valid.next, block.taps_beat.next) =
                        (beat < shape.beats, beat as i64);
                    (0..width)
                        .for_each(|lane| block.taps[lane].next = taps[(beat * width + lane) % 36]);
                    block.clock();
                    assert!(
                        beat + 1 != PartialCorrelators::LATENCY
                            || block.valid.val() && block.beat.val() == 0
                    );
                    let partials = block.partials.iter().filter(|_| block.valid.val());
                    seen.extend(
                        partials.map(|partial| (block.beat.val() as usize, float(partial.val()))),
                    );
                }
            }
            assert_eq!(seen, expected);
        });
        block.assert_verilog_agrees();
    }
}

/// One sum, with the end of a symbol or not. Returns the peak that it caused.
fn search(block: &mut Bench<PreambleSearch>, sum: Iq, symbol_end: bool) -> Option<Iq> {
    for clock in 0..PreambleSearch::LATENCY {
        block.sums.offer((clock == 0).then_some(sum));
        block.symbol_end.next = symbol_end && clock == 0;
        block.clock();
    }
    block.peaks.peek()
}

#[test]
fn preamble_search_follows_the_repeating_peak() {
    let mut block = Bench::new(PreambleSearch::new(method(16)));
    let peak =
        complex(block.sums.data.format()).prop_filter("strong", |z| float(*z).norm() > 400.0);
    let clutter = prop::collection::vec(complex(signed(6)), 64 * 8);
    for_all(12, (peak, 0..64_usize, clutter), |(peak, position, clutter)| {
        block.hold.next = false;
        block.reset();
        let mut average = Complex64::ZERO;
        for (n, clutter) in clutter.into_iter().enumerate() {
            let at_peak = n % 64 == position;
            let report = search(
                &mut block,
                if at_peak { peak } else { clutter },
                n % 64 == (position + 3) % 64,
            );
            if at_peak && n >= 64 {
                average = 0.75 * average + float(peak);
                average = Complex64::new(
                    average.re.clamp(-4095.0, 4095.0),
                    average.im.clamp(-4095.0, 4095.0),
                );
                // Each step rounds down by less than one.
                assert!((float(report.unwrap()) - average).norm() < 6.0);
            } else if n < 64 || n > 64 + position {
                assert_eq!(report, None);
            } else {
                assert!(!block.detected.val());
            }
        }
        assert!(block.detected.val());
        block.hold.next = true;
        assert!(
            (0..64).all(|_| search(&mut block, peak, false).is_none()) && !block.detected.val()
        );
        block.hold.next = false;
        assert_eq!(search(&mut block, Iq::new(9, -9), false), Some(Iq::new(9, -9)));
    });
    block.assert_verilog_agrees();
}
