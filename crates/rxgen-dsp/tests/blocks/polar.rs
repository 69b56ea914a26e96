use std::f64::consts::TAU;

use rxgen_dsp::{Cordic, Logarithm, PhasorTable};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

/// The three blocks in a row.
#[derive(Module)]
struct RoundTrip {
    values: StreamIn<Iq>,
    angle: Output,
    eighths: StreamThrough,
    phasor: Output<Iq>,
    cordic: Cordic,
    logarithm: Logarithm,
    phasors: PhasorTable,
}

impl Logic for RoundTrip {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.values, &mut self.cordic.values);
        self.angle.next = self.cordic.angle.val();
        self.logarithm.values.valid.next = self.cordic.done.val();
        self.logarithm.values.data.next = self.cordic.magnitude.val();
        Stream::join(&mut self.logarithm.eighths, &mut self.eighths);
        self.phasors.angle.next = self.cordic.angle.val() >> 4;
        self.phasors.size.next = 1;
        self.phasor.next = self.phasors.phasor.val();
    }
}

#[test]
fn angle_size_and_phasor_are_right_at_every_level() {
    let mut block = Bench::new(RoundTrip {
        values: StreamIn::new(signed(16)),
        angle: Output::new(signed(12)),
        eighths: StreamThrough::new(unsigned(8)),
        phasor: Output::new(signed(8)),
        cordic: Cordic::new(signed(16), 12, 12),
        logarithm: Logarithm::new(17),
        phasors: PhasorTable::new(8, &[0.0, 100.0], 0.5),
    });
    for_all(400, (complex(signed(16)), integer(unsigned(3))), |(value, shift)| {
        let value = value >> shift;
        for clock in 0..block.cordic.latency() + Logarithm::LATENCY {
            block.values.offer((clock == 0).then_some(value));
            block.clock();
        }
        let (re, im) = (value.re as f64, value.im as f64);
        let (size, eighths) = (re.hypot(im), block.eighths.peek().unwrap() as f64);
        assert!(size > 0.0 || eighths == 0.0);
        if size >= 16.0 {
            let distance = |angle: f64| ((angle - im.atan2(re)) / 2.0).sin().abs() * 2.0;
            assert!(distance(block.angle.val() as f64 * TAU / 4096.0) < 0.002 + 0.3 / size);
            assert!((-0.1..2.2).contains(&(8.0 * (size * Cordic::GAIN).log2() - eighths)));
            let Iq { re, im } = block.phasor.val();
            assert!(distance((im as f64).atan2(re as f64)) < 0.025 + 0.3 / size);
        }
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_cordic_is_within_its_last_step_and_holds_its_results() {
    for steps in [5, 8, 13] {
        let mut cordic = Bench::new(Cordic::new(signed(16), 16, steps));
        let latency = cordic.latency();
        for_all(5, with_gaps(complex(signed(16)), 60, latency), |values| {
            for (value, clocks) in values {
                let (re, im) = (value.re as f64, value.im as f64);
                for clock in 1..=clocks {
                    cordic.values.offer((clock == 1).then_some(value));
                    cordic.clock();
                    assert_eq!(cordic.done.val(), clock == latency);
                }
                let (size, last_step) = (re.hypot(im), 0.5_f64.powi(steps as i32 - 1).atan());
                let turns = cordic.angle.val() as f64 / 65536.0 - im.atan2(re) / TAU;
                // Beside the last step: the rounding of the angle, and of a short value.
                assert!(TAU * (turns - turns.round()).abs() <= last_step + 1e-4 + 0.5 / size);
                let shortfall = Cordic::GAIN * size - cordic.magnitude.val() as f64;
                assert!(shortfall.abs() <= 3.0 + size * (1e-4 + 2.0 * last_step * last_step));
            }
        });
    }
}

#[test]
fn the_logarithm_has_its_stated_shortfall_and_scale() {
    let mut logarithm = Bench::new(Logarithm::new(20));
    let mut eighths = |value: i64| {
        for clock in 1..=3 {
            logarithm.values.offer((clock == 1).then_some(value));
            logarithm.clock();
            assert_eq!(logarithm.eighths.valid.val(), clock == Logarithm::LATENCY);
        }
        logarithm.eighths.data.val() as f64
    };
    assert_eq!([0, 1, (1 << 20) - 1].map(&mut eighths), [0.0, 0.0, 159.0]);
    assert_eq!(Logarithm::DB_PER_EIGHTH, 0.7526);
    for value in 1..1000 {
        assert!((0.0..1.7).contains(&(8.0 * (value as f64).log2() - eighths(value))));
    }
    // Levels that are even in dB, over the ten octaves under full scale.
    let (full_scale, levels) = (f64::from(1 << 20), 1000);
    let error_db = |n: i32| {
        let value = (full_scale * (-10.0 * f64::from(n) / f64::from(levels)).exp2()).round();
        let db =
            Logarithm::offset_db(full_scale) + Logarithm::DB_PER_EIGHTH * eighths(value as i64);
        db - 20.0 * (value / full_scale).log10()
    };
    let mean_db = (1..=levels).map(error_db).sum::<f64>() / f64::from(levels);
    assert!(mean_db.abs() < 0.04, "{mean_db}");
}

#[test]
fn the_phasor_table_holds_each_amplitude_at_each_angle() {
    let (amplitudes, bias) = ([3.0, 127.0, 40.5], 0.25);
    let mut table = Bench::new(PhasorTable::new(6, &amplitudes, bias));
    for (size, amplitude) in amplitudes.into_iter().enumerate() {
        for angle in 0..64 {
            (table.size.next, table.angle.next) = (size as i64, angle);
            let before = table.phasor.val();
            for _ in 0..PhasorTable::LATENCY {
                table.settle();
                assert_eq!(table.phasor.val(), before);
                table.clock();
            }
            let (sin, cos) = (TAU * (angle as f64 + bias) / 64.0).sin_cos();
            let Iq { re, im } = table.phasor.val();
            assert!((re as f64 - amplitude * cos).abs() < 0.501);
            assert!((im as f64 - amplitude * sin).abs() < 0.501);
        }
    }
}
