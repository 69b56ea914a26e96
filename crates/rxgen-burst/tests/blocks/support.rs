//! What several of the tests need.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_burst::format::{SAMPLES_PER_SYMBOL, Shape, pulse};
use rxgen_burst::method::Method;
use rxgen_hdl::prelude::Iq;

/// The default settings.
pub const USUAL: Method = Method::USUAL;

pub const fn shape(payload_bytes: usize, pilot_length: usize, pilots: usize, code: usize) -> Shape {
    Shape { payload_bytes, pilot_length, pilots, code }
}

/// The usual shape, the corners, and one whose padding crosses a power of two.
pub const SHAPES: [Shape; 6] = [
    Shape::USUAL,
    shape(4, 8, 9, 15),
    shape(64, 2, 3, 1),
    shape(4, 2, 3, 7),
    shape(64, 8, 9, 2),
    shape(5, 4, 8, 9),
];

/// The default settings, but for the shape.
pub fn shaped(shape: Shape) -> Method {
    Method { shape, ..USUAL }
}

pub fn float(z: Iq) -> Complex64 {
    Complex64::new(z.re as f64, z.im as f64)
}

pub fn turned(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns)
}

/// A burst of unit power, whose first symbol peaks at sample `start`. Its pulses are cut to 9 symbols.
pub fn waveform(shape: Shape, payload: &[u8], start: usize, length: usize) -> Vec<Complex64> {
    let symbols = shape.burst(payload);
    let cut = |time: f64| if (-4.5..4.5).contains(&time) { pulse(time) } else { 0.0 };
    let sample = |n: usize| {
        let time = (n as f64 - start as f64) / SAMPLES_PER_SYMBOL as f64;
        symbols.iter().enumerate().map(|(place, z)| z * cut(time - place as f64)).sum()
    };
    (0..length).map(sample).collect()
}
