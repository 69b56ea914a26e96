use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::{ChipFilter, EnvelopeMeter, FILTERED};
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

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
fn envelope_meter_reports_the_error_and_its_mean_size() {
    let mut meter = Bench::new(EnvelopeMeter::default());
    for_all(4, with_gaps(complex(FILTERED), 300, 1), |samples| {
        for (sample, clocks) in samples {
            for clock in 0..clocks {
                meter.samples.offer((clock == 0).then_some(sample));
                meter.clock();
                assert_eq!(
                    meter.error.peek(),
                    (clock == 0).then_some(8 - sample.re.abs() - sample.im.abs())
                );
            }
        }
    });
    for (deviation, quality) in [(0, 255), (2, 130), (4, 0)] {
        for n in 0..4000 {
            meter
                .samples
                .offer(Some(Iq::new(-4, 4 + if n % 2 == 0 { deviation } else { -deviation })));
            meter.clock();
        }
        assert!(meter.quality.val().abs_diff(quality) <= 16, "{}", meter.quality.val());
    }
    meter.assert_verilog_agrees();
}
