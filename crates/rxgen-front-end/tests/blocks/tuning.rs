use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_front_end::Plan;
use rxgen_front_end::rtl::{DcTuning, Tuner};
use rxgen_front_end::shapes::MixerShape;
use rxgen_hdl::prelude::Iq;
use rxgen_testkit::Bench;

use crate::complex;
use crate::plans::request;

#[test]
fn the_tuner_is_a_wire_until_it_is_tuned_and_then_turns_with_a_gain_of_one() {
    let (shape, sample) = (MixerShape::exact(16, 20, 12, 6), Iq::new(-32_000, 5_000));
    let mut bench = Bench::new(Tuner::new(shape));
    bench.samples.offer(Some(sample));
    bench.settle();
    assert_eq!(bench.tuned.peek(), Some(sample));
    bench.samples.offer(None);

    let mut turns = 0.0;
    for tune in [70_001, -(1 << 19), -3, 0, 400_000] {
        bench.tune.next = tune;
        bench.clock();
        for _ in 0..20 {
            for clock in 0..Tuner::latency(&shape) {
                bench.samples.offer((clock == 0).then_some(sample));
                bench.clock();
                assert_eq!(bench.tuned.valid.val(), clock + 1 == Tuner::latency(&shape));
            }
            let want = complex(sample) * Complex64::cis(-TAU * turns);
            assert!((complex(bench.tuned.data.val()) - want).norm() < 1e-3 * want.norm(), "{tune}");
            turns += tune as f64 / f64::from(1 << shape.phase_bits);
        }
    }
    bench.assert_verilog_agrees();
}

#[test]
fn the_dc_turns_by_the_tuning_times_the_ratio() {
    for input_rate in [2.4e6, 250e3, 76_800.0] {
        let plan = Plan::new(request(input_rate, 12, -3e3, true));
        let (mut bench, bits) = (Bench::new(DcTuning::new(&plan, 0)), plan.tuning_bits());
        let assert_turns = |bench: &Bench<DcTuning>, tune: i64| {
            let error = tune as f64 / (bits as f64).exp2() * plan.ratio()
                - bench.turns.val() as f64 / 32_f64.exp2();
            assert!((error - error.round()).abs() < 32_f64.exp2().recip(), "{input_rate}, {tune}");
        };
        assert_turns(&bench, plan.tuning(0));
        for tune in [0, 1, -1, 4_321, -(1 << (bits - 1)), (1 << (bits - 1)) - 1] {
            bench.tune.next = tune;
            (0..2 * bits + 2).for_each(|_| bench.clock());
            assert_turns(&bench, tune);
        }
    }
}
