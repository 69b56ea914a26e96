//! The ideal transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use num_complex::Complex64;
use rxgen_receiver::link::{
    Air, Check, Exports, FrameFormat, Link, Modulator, Theory, Transmission,
};

use crate::format::{self, DATA_BITS, PAYLOAD_BYTES, SYMBOL_RATE, SYMBOLS};
use crate::method::Method;

/// Symbols on each side of a pulse's centre.
const PULSE_REACH: usize = 5;
/// Between two bursts, the pulses' tails included.
const GAP_SYMBOLS: usize = 50;
const CARRIER_HZ: f64 = 400e6;
/// The code's nearest error events: their distance and their number.
const SPECTRUM: [(f64, f64); 2] = [(10.0, 11.0), (12.0, 38.0)];

pub fn link(method: Method) -> Link {
    Link {
        air: Air {
            // Each data symbol carries one bit into the encoder, so Eb/N0 is the CNR.
            bit_rate: SYMBOL_RATE,
            carrier_hz: CARRIER_HZ,
            tolerance_ppm: 1e6 * method.max_offset_hz / CARRIER_HZ,
            gap_seconds: (GAP_SYMBOLS - 2 * PULSE_REACH) as f64 / SYMBOL_RATE,
            slot_tolerance_seconds: method
                .window
                .map(|symbols| (symbols - 1) as f64 / 2.0 / SYMBOL_RATE),
        },
        frames: FrameFormat {
            check: Check::Hidden,
            ..FrameFormat::payload(PAYLOAD_BYTES..=PAYLOAD_BYTES, PAYLOAD_BYTES)
        },
        modulator: Arc::new(Ideal),
        theory: Arc::new(Ideal),
        exports: Exports::default(),
    }
}

struct Ideal;

impl Modulator for Ideal {
    fn modulate(&self, bytes: &[u8], _tolerance: f64) -> Box<dyn Transmission> {
        Box::new(Burst(format::symbols(bytes)))
    }
}

impl Theory for Ideal {
    /// Within 0.1 dB of a simulated decoder at 1 %.
    fn error_rate(&self, ebn0_db: f64, _octets: usize) -> f64 {
        let cnr = 10_f64.powf(ebn0_db / 10.0);
        let events =
            |(distance, count): (f64, f64)| count * libm::erfc((distance * cnr / 2.0).sqrt()) / 2.0;
        -(-(DATA_BITS as f64) * SPECTRUM.into_iter().map(events).sum::<f64>()).exp_m1()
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

struct Burst(Vec<Complex64>);

impl Transmission for Burst {
    fn seconds(&self) -> f64 {
        (SYMBOLS + 2 * PULSE_REACH) as f64 / SYMBOL_RATE
    }

    fn lead_seconds(&self) -> f64 {
        PULSE_REACH as f64 / SYMBOL_RATE
    }

    fn at(&self, seconds: f64) -> Complex64 {
        let reach = PULSE_REACH as f64;
        let time = seconds * SYMBOL_RATE - reach;
        let near = (time - reach).ceil() as usize..((time + reach).ceil() as usize).min(SYMBOLS);
        near.map(|place| self.0[place] * format::pulse(time - place as f64)).sum()
    }
}
