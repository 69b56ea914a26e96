use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_burst::method::{FILTER_TAPS, matched_taps};
use rxgen_burst::rtl::FrontEnd;
use rxgen_burst::rtl::formats::{FILTER_GAIN, SAMPLE};
use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::support::{float, turned};

#[test]
fn the_output_is_the_logarithm_and_the_phase_of_the_filtered_signal() {
    let taps: Vec<f64> =
        matched_taps().iter().map(|tap| (256.0 * FILTER_GAIN * tap).round() / 256.0).collect();
    // The samples that drive the filter furthest.
    let extreme = |tap: &f64| if *tap > 0.0 { SAMPLE.min() } else { SAMPLE.max() };
    let worst = taps.iter().map(|tap| (Iq::new(extreme(tap), extreme(tap)), FILTER_TAPS)).collect();
    let signals = |format: Format| with_gaps(complex(format), 30, FILTER_TAPS);

    let (mut front_end, mut past) = (Bench::new(FrontEnd::default()), Vec::new());
    let mut check = |samples: Vec<(Iq, usize)>| {
        let (mut wanted, mut got, mut now) = (Vec::new(), Vec::new(), 0);
        let rest = [(None, FrontEnd::LATENCY)];
        for (sample, clocks) in samples.into_iter().map(|(z, clocks)| (Some(z), clocks)).chain(rest)
        {
            if let Some(sample) = sample {
                past.push(float(sample));
                let filtered: Complex64 =
                    past.iter().rev().zip(&taps).map(|(z, tap)| z * tap).sum();
                wanted.push((now + FrontEnd::LATENCY, filtered));
            }
            for clock in 0..clocks {
                front_end.samples.offer(sample.filter(|_| clock == 0));
                front_end.clock();
                now += 1;
                got.extend(front_end.polar.peek().map(|polar| (now, polar)));
            }
        }
        assert_eq!(got.len(), wanted.len());
        for ((clock, polar), (due, want)) in got.into_iter().zip(wanted) {
            let eighths = (polar >> 8) as f64 - 8.0 * (Cordic::GAIN * want.norm()).log2();
            let steps = 256.0 * (turned((polar & 255) as f64 / 256.0) / want).arg() / TAU;
            // Rounding the filter's output counts only where that is small.
            let slack = 50.0 / want.norm();
            assert_eq!(clock, due);
            assert!(
                slack > 10.0 || eighths.abs() < 0.7 + slack && steps.abs() < 1.3 + slack,
                "{eighths} eighths and {steps} steps from {want}"
            );
        }
    };
    check(worst);
    for_all(3, signals(SAMPLE), &mut check);
    for_all(2, signals(signed(8)), &mut check);
    front_end.assert_verilog_agrees();
}
