use std::f64::consts::TAU;

use rxgen_hdl::prelude::*;

/// From polar to Cartesian form, by table. Latency: 1 clock.
#[derive(Module)]
pub struct PhasorTable {
    /// The whole range is one turn.
    pub angle: Input,
    /// Which of the table's amplitudes.
    pub size: Input,
    /// The amplitude times exp(j angle), rounded.
    pub phasor: Output<Iq>,
    /// Q above I.
    points: Rom,
    angle_bits: Const,
    part_bits: Const,
}

impl PhasorTable {
    /// Clocks from an angle and a size to their phasor.
    pub const LATENCY: usize = 1;

    /// An angle stands for itself plus `bias` of a step.
    pub fn new(angle_bits: usize, amplitudes: &[f64], bias: f64) -> Self {
        let format = Format::symmetric(amplitudes.iter().fold(0.0, |a, b| b.max(a)).round() as i64);
        let (angles, bits) = (1 << angle_bits, format.bits());
        let entry = |amplitude: f64, angle: i32| {
            let (sin, cos) = (TAU * (f64::from(angle) + bias) / f64::from(angles)).sin_cos();
            // The nudge settles exact halves alike in every maths library.
            let [re, im] = [cos, sin].map(|part| (0.999_999 * amplitude * part).round() as i64);
            im << bits | unsigned(bits).wrap(re)
        };
        Self {
            angle: Input::new(unsigned(angle_bits)),
            size: Input::new(Format::up_to(amplitudes.len() - 1)),
            phasor: Output::new(format),
            points: Rom::new(
                amplitudes.iter().flat_map(|&a| (0..angles).map(move |n| entry(a, n))),
            ),
            angle_bits: Const::count(angle_bits),
            part_bits: Const::count(bits),
        }
    }
}

impl Logic for PhasorTable {
    #[hdl_gen]
    fn update(&mut self) {
        self.points.address.next = (self.size.val() << self.angle_bits.val()) | self.angle.val();
        self.phasor.next =
            self.points.data.val() + J * (self.points.data.val() >> self.part_bits.val());
    }
}
