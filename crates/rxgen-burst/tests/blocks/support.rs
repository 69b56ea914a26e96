//! What several of the tests need.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_burst::format::{CHECK, SAMPLES_PER_SYMBOL, pulse, symbols, whitened};
use rxgen_burst::method::{Choice, Estimation, Method};
use rxgen_hdl::prelude::Iq;
use rxgen_link::bits::top_bit_first;

/// The default settings.
pub const USUAL: Method = Method {
    branches: 1,
    max_offset_hz: 1000.0,
    candidates: 7,
    choice: Choice::Crc,
    estimation: Estimation::Fit,
    window: None,
};

pub fn float(z: Iq) -> Complex64 {
    Complex64::new(z.re as f64, z.im as f64)
}

pub fn turned(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns)
}

/// A payload and its CRC, whitened.
pub fn data_bits(payload: &[u8]) -> Vec<bool> {
    let bytes = payload.iter().copied().chain(CHECK.checksum(payload).to_be_bytes());
    whitened(top_bit_first(bytes)).collect()
}

/// A burst of unit power, whose first symbol peaks at sample `start`. Its pulses are cut to 9 symbols.
pub fn waveform(payload: &[u8], start: usize, length: usize) -> Vec<Complex64> {
    let symbols = symbols(payload);
    let cut = |time: f64| if (-4.5..4.5).contains(&time) { pulse(time) } else { 0.0 };
    let sample = |n: usize| {
        let time = (n as f64 - start as f64) / SAMPLES_PER_SYMBOL as f64;
        symbols.iter().enumerate().map(|(place, z)| z * cut(time - place as f64)).sum()
    };
    (0..length).map(sample).collect()
}
