//! The coherent profile's own search, with 8 correlators.

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::Simulator;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::Method;
use rxgen_oqpsk::rtl::AtLeast;
use rxgen_oqpsk::rtl::coherent::{CyclicCorrelators, PeakFinder, Search};
use rxgen_oqpsk::rtl::formats::FILTERED;
use rxgen_oqpsk::standard::chip_point;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::common::{due, float, hold, offers};

#[test]
fn the_comparison_with_a_constant_is_exact() {
    for bound in 0..64 {
        let mut block = Simulator::new(AtLeast::new(unsigned(6), bound));
        for value in 0..64 {
            block.value.next = value;
            block.clock();
            assert_eq!(block.holds.val(), value >= bound);
        }
    }
}

/// A quarter of the 9 correlations that end with the last of these samples, oldest first.
fn partials(samples: &[Iq]) -> Vec<Complex64> {
    let first = samples.len() - 71;
    let term = |i: usize| float(samples[first + 2 * i]) * chip_point(0, (i + 28) % 32).conj();
    (0..9).map(|k| (4 * k..4 * k + 4).map(term).sum::<Complex64>() / 4.0).collect()
}

#[test]
fn the_cyclic_correlations_are_a_symbols_and_the_one_before_them() {
    let mut block = Bench::new(CyclicCorrelators::default());
    let extremes = prop_oneof![Just(Iq::new(-16, 15)), Just(Iq::new(15, -16))];
    let sample = prop_oneof![complex(FILTERED), extremes];
    for_all(2, with_gaps(sample, 300, 6), |samples| {
        let (offers, mut taken) = (offers(&samples, 8), Vec::new());
        for (clock, &offer) in offers.iter().enumerate() {
            hold(&mut block.samples, offer);
            block.clock();
            let cause = |beat: usize| due(&offers, clock, CyclicCorrelators::LATENCY + beat);
            taken.extend(cause(0));
            let beat = (0..5).find(|&beat| cause(beat).is_some());
            assert_eq!(block.valid.val().then(|| block.beat.val() as usize), beat);
            let Some(beat) = beat.filter(|_| taken.len() > 70) else { continue };
            for (lane, partial) in block.partials.iter().enumerate() {
                let (got, exact) = (float(partial.val()), partials(&taken));
                let Some(exact) = exact.get(2 * beat + lane) else {
                    assert_eq!(partial.val(), ZERO);
                    continue;
                };
                // Each of two pairs is within a half.
                assert!((got.im - exact.re).abs().max((got.re - exact.im).abs()) <= 1.0);
            }
        }
    });
    block.assert_verilog_agrees();
}

/// One sum. Returns the peak that it caused.
fn find(block: &mut Bench<PeakFinder>, sum: Iq) -> Option<Iq> {
    let mut peak = None;
    for clock in 1..=6 {
        block.sums.offer((clock == 1).then_some(sum));
        block.clock();
        assert!(clock == PeakFinder::LATENCY || !block.peaks.valid.val());
        peak = peak.or(block.peaks.peek());
    }
    assert!(peak.is_none_or(|peak| peak == block.peaks.data.val()));
    peak
}

#[test]
fn the_peak_finder_reports_each_average_that_is_the_largest_so_far() {
    let method = Method::default();
    // The held power is 39.5, and each factor of S has lost two bits.
    let clean = 8.0 * 39.5 / 16.0 * method.clean_peak(0.0).norm() / 2.0;
    let run = |cases, symbols: usize| {
        let mut block = Bench::new(PeakFinder::new(method));
        let peak = prop_oneof![complex(signed(8)), Just(Iq::new(-784, 784))];
        let clutter = prop::collection::vec(complex(signed(5)), 64 * symbols);
        for_all(cases, (peak, 0..64_usize, clutter), |(peak, position, clutter)| {
            block.hold.next = false;
            block.reset();
            let (mut averages, mut best) = ([ZERO; 64], 0);
            for (n, clutter) in clutter.into_iter().enumerate() {
                let (sum, average) =
                    (if n % 64 == position { peak } else { clutter }, &mut averages[n % 64]);
                if n >= 64 {
                    *average = *average - (*average >> 3) + (sum >> 1);
                }
                let [a, b] = [average.re, average.im].map(|part| part.max(!part) / 4);
                let size = a.max(b) + a.min(b) / 2;
                assert_eq!(find(&mut block, sum), (size > best).then_some(*average));
                best = best.max(size);
                for (flag, share) in [(block.detected.val(), 0.12), (block.dominant.val(), 0.28)] {
                    let excess = best as f64 - share * clean / 4.0;
                    assert!(excess.abs() < 1.0 || flag == (excess > 0.0));
                }
            }
            block.hold.next = true;
            assert!((0..64).all(|_| find(&mut block, peak).is_none()) && !block.detected.val());
            block.hold.next = false;
            assert_eq!(find(&mut block, Iq::new(18, -18)), Some(Iq::new(9, -9)));
        });
        block
    };
    run(12, 40);
    run(1, 4).assert_verilog_agrees();
}

#[test]
fn the_search_gives_the_conjugate_sum_of_nine_correlations() {
    let (mut block, mut peaks) = (Simulator::new(Search::new(Method::default())), 0);
    let (latency, mut errors, mut sizes) = (Search::latency(Method::default()), 0.0, 0.0);
    // The first symbol clears the averages, so in the second each is half of one S.
    for_all(6, with_gaps(complex(signed(4)), 128, 6), |samples| {
        let (offers, mut taken) = (offers(&samples, latency), Vec::new());
        block.edge(true);
        for (clock, &offer) in offers.iter().enumerate() {
            hold(&mut block.samples, offer);
            // With each peak forgotten at once, every S is the best so far.
            block.forget.next = block.peaks.valid.val();
            block.clock();
            let cause = due(&offers, clock, latency);
            taken.extend(cause);
            assert!(cause.is_some() || !block.peaks.valid.val());
            if let Some(peak) = block.peaks.peek().filter(|_| taken.len() > 70) {
                let exact: Complex64 =
                    partials(&taken).windows(2).map(|pair| pair[0].conj() * pair[1]).sum();
                errors += (2.0 * float(peak) - exact).norm_sqr();
                (sizes, peaks) = (sizes + exact.norm_sqr(), peaks + 1);
            }
        }
    });
    // Rounding adds 3 % to the power of each factor. A missing product would add 12 % more.
    assert!(peaks > 250 && errors < 0.1 * sizes, "{peaks} peaks, {} wrong", errors / sizes);
}
