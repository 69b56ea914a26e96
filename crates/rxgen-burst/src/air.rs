//! The ideal transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use num_complex::Complex64;
use rxgen_receiver::link::{
    Air, Check, Exports, FrameFormat, Link, Modulator, Theory, Transmission,
};

use crate::format::{self, Shape};
use crate::method::Method;

/// Symbols on each side of a pulse's centre.
const PULSE_REACH: usize = 5;
/// Between two bursts, the pulses' tails included.
pub const GAP_SYMBOLS: usize = 50;
const CARRIER_HZ: f64 = 400e6;
/// The code's nearest error events: their distance and their number.
const SPECTRUM: [(f64, f64); 2] = [(10.0, 11.0), (12.0, 38.0)];

pub fn link(method: Method) -> Link {
    let Method { shape, symbol_rate, .. } = method;
    let (bytes, ideal) = (shape.payload_bytes, Arc::new(Ideal { shape, symbol_rate }));
    Link {
        air: Air {
            // Each data symbol carries one bit into the encoder, so Eb/N0 is the CNR.
            bit_rate: symbol_rate,
            carrier_hz: CARRIER_HZ,
            tolerance_ppm: 1e6 * method.max_offset_hz / CARRIER_HZ,
            gap_seconds: (GAP_SYMBOLS - 2 * PULSE_REACH) as f64 / symbol_rate,
            slot_tolerance_seconds: method
                .window
                .map(|symbols| (symbols - 1) as f64 / 2.0 / symbol_rate),
        },
        frames: FrameFormat { check: Check::Hidden, ..FrameFormat::payload(bytes..=bytes, bytes) },
        modulator: ideal.clone(),
        theory: ideal,
        exports: Exports::default(),
    }
}

struct Ideal {
    shape: Shape,
    symbol_rate: f64,
}

impl Modulator for Ideal {
    fn modulate(&self, bytes: &[u8], _tolerance: f64) -> Box<dyn Transmission> {
        Box::new(Burst { symbols: self.shape.burst(bytes), rate: self.symbol_rate })
    }
}

impl Theory for Ideal {
    /// Within 0.1 dB of a simulated decoder at 1 %.
    fn error_rate(&self, ebn0_db: f64, _octets: usize) -> f64 {
        let cnr = 10_f64.powf(ebn0_db / 10.0);
        let events =
            |(distance, count): (f64, f64)| count * libm::erfc((distance * cnr / 2.0).sqrt()) / 2.0;
        let starts = self.shape.data_bits() as f64;
        -(-starts * SPECTRUM.into_iter().map(events).sum::<f64>()).exp_m1()
    }

    /// The interleaver spreads each error event over the burst, so its Chernoff bound takes the mean.
    fn error_rate_in_fading(&self, ebn0s: &[f64]) -> Option<f64> {
        let mean = ebn0s.iter().map(|cnr| (-cnr / 2.0).exp()).sum::<f64>() / ebn0s.len() as f64;
        Some(if mean < 0.01 { 0.0 } else { self.error_rate(10.0 * (-2.0 * mean.ln()).log10(), 0) })
    }

    fn name(&self) -> &'static str {
        "time, offset and channel known"
    }

    fn ratio_name(&self) -> &'static str {
        "CNR"
    }
}

struct Burst {
    symbols: Vec<Complex64>,
    rate: f64,
}

impl Transmission for Burst {
    fn seconds(&self) -> f64 {
        (self.symbols.len() + 2 * PULSE_REACH) as f64 / self.rate
    }

    fn lead_seconds(&self) -> f64 {
        PULSE_REACH as f64 / self.rate
    }

    fn at(&self, seconds: f64) -> Complex64 {
        let reach = PULSE_REACH as f64;
        let time = seconds * self.rate - reach;
        let near = (time - reach).ceil() as usize
            ..((time + reach).ceil() as usize).min(self.symbols.len());
        near.map(|place| self.symbols[place] * format::pulse(time - place as f64)).sum()
    }
}
