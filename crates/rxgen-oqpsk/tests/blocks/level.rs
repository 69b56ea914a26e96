use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_dsp::EnvelopeMeter;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::formats::{RAW, RSSI};
use rxgen_oqpsk::rtl::{ChipFilter, EnergyDetector, HalfSampleFilter, Leveller};
use rxgen_oqpsk::standard::SAMPLE_RATE;
use rxgen_oqpsk::{Method, Profile, link};
use rxgen_receiver::Core;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

use crate::common::{due, float, hold, integer_point, offers};

#[test]
fn chip_filter_is_the_rounded_convolution() {
    let mut filter = Bench::new(ChipFilter::default());
    for bits in [5, 8] {
        for_all(10, with_gaps(complex(signed(bits)), 60, 2), |samples| {
            filter.reset();
            let mut past = [Iq::default(); 4];
            for (sample, clocks) in samples {
                past = [sample, past[0], past[1], past[2]];
                let sum = (past[0] + past[3]) * 2 + (past[1] + past[2]) * 5;
                let expected = sum.map(|part| ((part + 8) >> 4).clamp(-15, 15));
                for clock in 1..=clocks {
                    filter.samples.offer((clock == 1).then_some(sample));
                    filter.clock();
                    assert_eq!(
                        filter.filtered.peek(),
                        (clock == ChipFilter::LATENCY).then_some(expected)
                    );
                }
            }
        });
    }
    filter.assert_verilog_agrees();
}

#[test]
fn the_half_sample_filter_gives_each_midpoint_and_then_the_chip_filter() {
    let (mut filter, mut past) = (Bench::new(HalfSampleFilter::default()), [ZERO; 4]);
    let sample = prop_oneof![8 => complex(signed(5)), 1 => complex(signed(8))];
    // Its own rounding enters its sums over two samples.
    for clock in 0..6 {
        filter.samples.offer((clock % 2 == 0).then_some(ZERO));
        filter.clock();
    }
    for_all(8, with_gaps(sample, 60, HalfSampleFilter::LATENCY), |samples| {
        for (sample, clocks) in samples {
            past = [sample, past[0], past[1], past[2]];
            // In halves, with one more half for the rounding.
            let midpoint = |n: usize| {
                let sum = (past[n] + past[n + 2]) * 2 + past[n + 1] * 3;
                sum.map(|part| ((part >> 2) + 1).clamp(-32, 31))
            };
            for clock in 1..=clocks {
                filter.samples.offer((clock == 1).then_some(sample));
                filter.clock();
                let other = midpoint(usize::from(clock == 1));
                assert_eq!(filter.filtered.data.val(), (midpoint(1) + other) >> 2);
                assert_eq!(filter.filtered.valid.val(), clock <= HalfSampleFilter::LATENCY);
                assert_eq!(filter.is_second.val(), clock == HalfSampleFilter::LATENCY);
            }
        }
    });
    filter.assert_verilog_agrees();
}

/// The filtered samples, each of which must come on time.
fn level(block: &mut Bench<Leveller>, samples: &[(Iq, usize)]) -> Vec<Iq> {
    let (offers, mut filtered) = (offers(samples, Leveller::LATENCY), Vec::new());
    block.reset();
    for (clock, &offer) in offers.iter().enumerate() {
        hold(&mut block.samples, offer);
        block.clock();
        let is_due = |latency| due(&offers, clock, latency).is_some();
        if let Some(half_samples) = &block.half_samples {
            let is_either = is_due(Leveller::LATENCY - 1) || is_due(Leveller::LATENCY);
            assert_eq!(half_samples.valid.val(), is_either);
        }
        assert_eq!(block.filtered.valid.val(), is_due(Leveller::LATENCY));
        filtered.extend(block.filtered.peek());
    }
    filtered
}

#[test]
fn the_leveller_holds_the_filtered_power_and_reports_the_level() {
    let frame = link().modulator.modulate(&[0x5a; 8], 0.0);
    let run = |profile, cases| {
        let mut block = Bench::new(Leveller::new(profile));
        let levels = prop_oneof![Just(0.0), -60.0..0.0];
        for_all(cases, (levels, with_gaps(Just(()), 700, 4)), |(dbfs, gaps): (f64, _)| {
            // The carrier turns, so that no one phase is favoured.
            let sample = |n: usize| {
                let carrier =
                    Complex64::from_polar(32767.0 * 10_f64.powf(dbfs / 20.0), 0.1 * n as f64);
                integer_point(carrier * frame.at(n as f64 / SAMPLE_RATE))
            };
            let samples: Vec<_> =
                gaps.iter().enumerate().map(|(n, gap)| (sample(n), gap.1)).collect();
            let filtered = level(&mut block, &samples);
            let power = filtered[500..].iter().map(|&z| float(z).norm_sqr()).sum::<f64>() / 200.0;
            assert!((10.0 * (power / EnvelopeMeter::HELD_POWER).log10()).abs() < 0.5, "{power}");
            let reported = Method::default().meta_scales().rssi.apply(block.rssi.val());
            assert!((reported - dbfs).abs() < 1.0, "{reported}");
            assert_eq!(block.gain.val(), (255 - block.rssi.val()) / 2);
            assert!(block.lqi.val() > 128);
        });

        // The most negative input keeps its sign, and comes down to |I| + |Q| = 8.
        let filtered = level(&mut block, &[(Iq::new(RAW.min(), RAW.min()), 4); 300]);
        assert!(filtered.iter().all(|z| z.re < 0 && z.im < 0));
        assert_eq!(filtered.last(), Some(&Iq::new(-4, -4)));
        block
    };
    run(Profile::Partial, 12);
    run(Profile::Coherent, 12);
    run(Profile::Coherent, 1).assert_verilog_agrees();
}

#[test]
fn the_energy_is_the_mean_of_eight_symbols_against_either_threshold() {
    let method = Method::default();
    let usual = method.meta_scales().rssi.count(method.cca_threshold_dbfs) as i64;
    let mut block = Bench::new(EnergyDetector::new(method));
    let inputs = (integer(RSSI), prop_oneof![Just(0), integer(RSSI)]);
    for_all(1, with_gaps(inputs, 700, 2), |inputs| {
        let full_scale = [((255, 254), 2); 520];
        let mut levels = Vec::new();
        for ((level, threshold), clocks) in inputs.into_iter().chain(full_scale) {
            levels.push(level);
            let mean = levels.iter().rev().take(512).sum::<i64>() / 512;
            block.threshold.next = threshold;
            for clock in 1..=clocks {
                block.levels.offer((clock == 1).then_some(level));
                block.clock();
                if clock >= EnergyDetector::LATENCY {
                    assert_eq!(block.energy.val(), mean);
                    assert_eq!(
                        block.busy.val(),
                        mean > if threshold == 0 { usual } else { threshold }
                    );
                }
            }
        }
    });
    assert!(block.energy.val() == 255 && block.busy.val());
    block.assert_verilog_agrees();
}
