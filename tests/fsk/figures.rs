//! The promised figures, on few packets. `make bench` measures them closely.

use num_complex::Complex64;
use rxgen_fsk::estimator::EstimatorShape;

use crate::estimator::EstimatorRig;
use crate::support::{Workspace, number};

#[test]
fn a_click_moves_only_the_usual_estimate() {
    for (lag, range) in [(1, 299.0..301.0), (16, 0.0..10.0)] {
        let mut rig = EstimatorRig::at_lag(lag);
        let furthest = rig.through_click().into_iter().fold(0.0, |most, hz| hz.abs().max(most));
        assert!(range.contains(&furthest), "lag {lag}: {furthest} Hz");
        rig.block.assert_verilog_agrees();
    }
}

#[test]
fn the_estimator_reads_a_carrier_in_any_shape_and_distrusts_chaos() {
    for (input_bits, lag, average, samples_per_bit) in
        [(8, 5, 100, 2), (24, 37, 8, 16), (24, 1, 4096, 2), (12, 1024, 300, 64)]
    {
        let shape = EstimatorShape { samples_per_bit, input_bits, lag, average };
        let (mut rig, radians) = (EstimatorRig::new(shape), -2.0 / lag as f64);
        let carrier: Vec<Complex64> =
            (0..shape.span()).map(|n| Complex64::cis(radians * n as f64)).collect();
        let estimates = rig.run(&carrier);
        let (last, earlier) = estimates.split_last().unwrap();
        let truth = radians / std::f64::consts::TAU * 38_400.0;
        assert!((last.unwrap() / truth - 1.0).abs() < 0.005, "{shape:?}: {last:?}");
        assert!(estimates.len() == carrier.len() && earlier.iter().all(Option::is_none));
    }
    let chirp: Vec<Complex64> =
        (0..200).map(|n| Complex64::cis(0.005 * f64::from(n * n))).collect();
    assert!(EstimatorRig::at_lag(16).run(&chirp).iter().all(Option::is_none));
}

mod with_tools {
    use super::*;

    #[test]
    fn the_estimate_holds_at_6_db() {
        let mut rig = EstimatorRig::at_lag(16);
        for (index, most_hz) in [(0.5, 22.0), (1.0, 30.0)] {
            let [rtl, model] = rig.rms_errors_hz(index, 6.0, 100);
            assert!(rtl <= most_hz && (rtl / model - 1.0).abs() < 0.03, "{index}: {rtl} {model}");
        }
        rig.confirm_in_verilog();
        assert!(EstimatorRig::at_lag(1).rms_errors_hz(1.0, 6.0, 50)[0] > 100.0);
    }

    #[test]
    fn few_packets_are_lost_at_14_db() {
        for settings in [
            "length=32 --octets 32",
            "length=32 --set deviation=19200",
            "framing=g3ruh --set deviation=3200",
        ] {
            let sweep =
                format!("sweep fsk --engine verilog,model --ebn0 14 --frames 200 --set {settings}");
            for point in Workspace::new().json(&sweep)[0]["points"].as_array().unwrap() {
                assert!(
                    number(&point["per"]) <= 0.01 && number(&point["cfo_rms_hz"]) < 100.0,
                    "{point}"
                );
            }
        }
    }
}
