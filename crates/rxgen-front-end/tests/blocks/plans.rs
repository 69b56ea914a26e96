use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_front_end::model::{self, Stage};
use rxgen_front_end::rtl::FrontEnd;
use rxgen_front_end::shapes::StageShape;
use rxgen_front_end::{Band, Plan, Request};
use rxgen_hdl::Simulator;
use rxgen_hdl::verilog::{export, review};
use rxgen_testkit::for_all;

use crate::{complex, rounded};

/// A channel of 9600 b/s, at 4 samples a bit.
pub fn request(input_rate: f64, input_bits: usize, tune_hz: f64, multipliers: bool) -> Request {
    let band = Band {
        pass_hz: 6720.0,
        stop_hz: 12_480.0,
        rejection_db: 90.0,
        bit_rate: 9600.0,
        bears_tones: false,
        admits_neighbours: false,
    };
    let tunes_hz = vec![tune_hz];
    Request {
        input_rate,
        input_bits,
        tunes_hz,
        output_rate: 38_400.0,
        output_clocks: 32,
        band,
        multipliers,
    }
}

/// The RTL's outputs and the model's, for a tone at this distance from the channel and 0.9 of full scale.
fn outputs(plan: &Plan, hz: f64, count: usize) -> [Vec<Complex64>; 2] {
    let Request { input_rate, input_bits, output_clocks, .. } = plan.request;
    let turns = (plan.request.tunes_hz[0] + hz) / input_rate;
    let inputs = ((count + plan.delay_samples() + 3) as f64 * plan.ratio()) as usize;
    let tone: Vec<Complex64> =
        (0..inputs).map(|n| 29_491.2 * Complex64::cis(TAU * turns * n as f64)).collect();
    let (mut rtl, mut results, mut since) =
        (Simulator::new(FrontEnd::new(plan, 0)), Vec::new(), output_clocks);
    for sample in &tone {
        for clock in 0..plan.clocks_per_sample() {
            rtl.samples.offer((clock == 0).then(|| rounded(*sample)));
            rtl.clock();
            since += 1;
            if let Some(result) = rtl.channel.peek() {
                assert!(std::mem::take(&mut since) >= output_clocks);
                results.push(complex(result));
            }
        }
    }
    let mut modelled =
        tone.iter().map(|sample| sample / f64::from(1 << (16 - input_bits))).collect();
    model::FrontEnd::new(&plan.stages(0)).process(&mut modelled);
    [results, modelled].map(|all| all[..count].to_vec())
}

fn level_db(samples: &[Complex64]) -> f64 {
    let power = samples.iter().map(Complex64::norm_sqr).sum::<f64>() / samples.len() as f64;
    10.0 * power.log10() - 20.0 * 29_491.2_f64.log10()
}

#[test]
fn the_channel_keeps_its_level_and_its_time_and_neighbours_are_rejected() {
    for (request, rejection_db) in [
        (request(250e3, 16, -25e3, false), 86.0),
        (request(2.048e6, 16, 333e3, true), 86.0),
        (request(2.4e6, 8, 100e3, false), 58.0),
        (request(30.72e6, 12, 5e6, true), 80.0),
    ] {
        let plan = Plan::new(request);
        let settled = plan.delay_samples();
        for hz in [-6000.0, 1000.0] {
            for results in outputs(&plan, hz, settled + 30) {
                for (n, result) in results.iter().enumerate().skip(settled) {
                    let gain = result / Complex64::cis(TAU * hz * n as f64 / 38_400.0) / 29_491.2;
                    let late_samples = gain.arg() / (TAU * hz / 38_400.0);
                    assert!(
                        (gain.norm() - 1.0).abs() < 0.02 && late_samples.abs() < 0.3,
                        "{plan:?}: {gain}"
                    );
                }
            }
        }
        let middle_rate = plan.describe()[0].1.iter().rev().nth(1).unwrap().rate;
        for hz in [12_600.0, -25e3, 38_400.0, middle_rate - 6000.0] {
            for results in outputs(&plan, hz, settled + 30) {
                let level = level_db(&results[settled..]);
                assert!(level < -rejection_db, "{plan:?}: {level} dB at {hz} Hz");
            }
        }
    }
}

#[test]
fn dc_is_removed_wherever_it_falls_in_the_channel() {
    for tune_hz in [0.0, 2400.0, -9000.0, 13_000.0] {
        let plan = Plan::new(request(250e3, 16, tune_hz, true));
        for results in outputs(&plan, -tune_hz, 400) {
            assert!(level_db(&results[100..]) < -48.0, "{tune_hz}: {}", level_db(&results[100..]));
        }
        for results in outputs(&plan, 5000.0, 400) {
            assert!(level_db(&results[100..]).abs() < 0.1, "{tune_hz}");
        }
    }
}

#[test]
fn any_rates_get_a_plan_that_keeps_up_and_can_be_written() {
    let drawn = (0.0..1.0, 0.0..1.0, 8..=16_usize, -1.0..1.0, any::<bool>(), 4..300_usize);
    for_all(
        60,
        drawn,
        |(bit_share, rate_share, input_bits, tune_share, multipliers, clocks): (
            f64,
            f64,
            _,
            f64,
            _,
            _,
        )| {
            let bit_rate = 10.0 * 1e6_f64.powf(bit_share);
            let input_rate = 1.25 * bit_rate * (61.44e6 / 1.25 / bit_rate).powf(rate_share.powi(2));
            let tune_hz = tune_share * (input_rate - 1.25 * bit_rate) / 2.0;
            let usual = request(input_rate, input_bits, tune_hz, multipliers);
            let band =
                Band { pass_hz: 0.7 * bit_rate, stop_hz: 1.3 * bit_rate, bit_rate, ..usual.band };
            let plan = Plan::new(Request {
                output_rate: 4.0 * bit_rate,
                output_clocks: clocks,
                band,
                ..usual
            });
            assert!((plan.ratio() * 4.0 * bit_rate / input_rate - 1.0).abs() < 3e-7);
            let each_output = plan.clocks_per_sample() as f64 * plan.ratio();
            for stage in plan.stages(0) {
                if let StageShape::Resampler(shape) = stage {
                    assert!(each_output >= shape.working_clocks().max(clocks) as f64);
                }
            }
            assert_eq!(
                review(&export(&FrontEnd::new(&plan, 0), "front_end", "").unwrap()),
                [""; 0]
            );
            if each_output < 1000.0 {
                let [rtl, model] = outputs(&plan, 0.3 * bit_rate, 60);
                let errors: Vec<Complex64> = rtl.iter().zip(model).map(|(a, b)| a - b).collect();
                assert!(level_db(&errors) < -33.0, "{plan:?}: {}", level_db(&errors));
            }
        },
    );
}
