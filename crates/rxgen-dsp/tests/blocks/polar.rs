use std::f64::consts::TAU;

use rxgen_dsp::{Cordic, Logarithm, PhasorTable};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, integer};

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
        for clock in 0..14 {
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
