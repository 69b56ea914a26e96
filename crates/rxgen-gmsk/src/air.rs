//! The test transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use rxgen_link::ais;
use rxgen_link::bits::top_bit_first;
use rxgen_link::{Encoded, Framing, hdlc};
use rxgen_receiver::link::{
    Air, Burst, Exports, FrameFormat, Link, Measure, Modulator, NativeText, Theory, Transmission,
    any_wrong, compose,
};
use rxgen_receiver::telemetry;

use crate::method::{INDEX, Method};
use crate::sequence::plan::SNR_STEP_DB;

/// The most and the usual bytes of a test stream: 10 million bits, and 50,000.
const LONGEST_STREAM: usize = 1_250_000;
const USUAL_STREAM: usize = 6250;
/// Idle bits before a test frame, in which the loops lock.
const LEAD_BITS: usize = 512;
/// The same with a convolutional code, whose symbols are much weaker.
const CODED_LEAD_BITS: usize = 4096;
/// Bytes in a G3RUH test frame.
const USUAL_G3RUH_OCTETS: usize = 32;
/// Each test frame is a new transmission, so the lock on the last one must have ended.
const FRAME_GAP_BITS: usize = 2000;
/// Except for AIS, the carrier in bit rates and its tolerance, which is then 5 % of the bit rate.
const CARRIER: f64 = 500.0;
const TOLERANCE_PPM: f64 = 100.0;
/// Between the two AIS channels.
const AIS_MIDDLE_HZ: f64 = NativeText::NMEA.middle_hz;
/// The carrier and its tolerance for AIS: that at 9600 b/s, and a little over 1 kHz.
const AIS_CARRIER: f64 = AIS_MIDDLE_HZ / 9600.0;
const AIS_TOLERANCE_PPM: f64 = 6.2;
/// How far an AIS transmitter's modulation index may be off.
const AIS_INDEX_TOLERANCE: f64 = 0.02;
/// How far that of real ones is, which only the sequence demodulator bears.
const REAL_INDEX_TOLERANCE: f64 = 0.05;

/// A fast crystal tunes too high, which puts a signal below the centre.
const SEQUENCE_MEASURES: &[Measure] = &[
    Measure { key: "snr_db", of: |frame| f64::from(frame.lqi) * SNR_STEP_DB },
    Measure { key: "crystal_ppm", of: |frame| -1e6 * frame.cfo_hz / AIS_MIDDLE_HZ },
];

pub fn link(method: Method) -> Link {
    let is_ais = method.framing == Some(Framing::Ais);
    let (carrier, tolerance_ppm, gap_bits) = match method.framing {
        None => (CARRIER, TOLERANCE_PPM, 1),
        Some(Framing::Ais) => (AIS_CARRIER, AIS_TOLERANCE_PPM, ais::GAP_BITS),
        Some(_) => (CARRIER, TOLERANCE_PPM, FRAME_GAP_BITS),
    };
    Link {
        air: Air {
            bit_rate: method.bitrate,
            carrier_hz: method.bitrate * carrier,
            tolerance_ppm,
            gap_seconds: gap_bits as f64 / method.bitrate,
            slot_tolerance_seconds: None,
        },
        frames: frame_format(method.framing),
        modulator: Arc::new(method),
        theory: Arc::new(method),
        exports: Exports { text: is_ais.then_some(NativeText::NMEA), ..Exports::default() },
    }
}

pub fn sequence_link(method: Method) -> Link {
    let link = link(method);
    Link {
        modulator: Arc::new(RealTransmitter(method)),
        exports: Exports { measures: SEQUENCE_MEASURES, ..link.exports },
        ..link
    }
}

/// An AIS transmitter with the whole range of real modulation indices.
struct RealTransmitter(Method);

impl Modulator for RealTransmitter {
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission> {
        self.0.modulate(bytes, tolerance * REAL_INDEX_TOLERANCE / AIS_INDEX_TOLERANCE)
    }

    fn compose(&self, bytes: &mut [u8]) {
        self.0.compose(bytes);
    }
}

fn frame_format(framing: Option<Framing>) -> FrameFormat {
    match framing {
        None => FrameFormat {
            false_starts: "signals found and lost",
            ..FrameFormat::payload(1..=LONGEST_STREAM, USUAL_STREAM)
        },
        Some(framing @ Framing::Ais) => FrameFormat::payload(framing.octets(), ais::ONE_SLOT)
            .ending_in_check(hdlc::FCS_BYTES, hdlc::seal),
        Some(framing @ Framing::G3ruh) => {
            FrameFormat::payload(framing.octets(), USUAL_G3RUH_OCTETS)
                .ending_in_check(hdlc::FCS_BYTES, hdlc::seal)
        }
        Some(framing) => telemetry::frame_format(framing),
    }
}

fn lead_bits(framing: Framing) -> usize {
    if framing.symbols_per_bit() > 1 { CODED_LEAD_BITS } else { LEAD_BITS }
}

impl Modulator for Method {
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission> {
        let Some(framing) = self.framing else {
            return Box::new(self.modulated(top_bit_first(bytes.iter().copied())));
        };
        let Encoded { bits, lead_bits } = framing.encode(bytes, lead_bits(framing));
        let tones = self.modulated(bits).led_by(lead_bits);
        Box::new(match framing {
            Framing::Ais => tones
                .with_index(INDEX + AIS_INDEX_TOLERANCE * tolerance)
                .reserving(ais::SLOT_BITS - ais::GAP_BITS),
            _ => tones,
        })
    }

    fn compose(&self, bytes: &mut [u8]) {
        self.framing.into_iter().for_each(|framing| compose(framing, bytes));
    }

    fn modulate_burst(&self, frames: &[Vec<u8>]) -> Option<Burst> {
        let framing = self.framing?;
        telemetry::burst(framing, frames, lead_bits(framing), |bits| self.modulated(bits))
    }
}

impl Theory for Method {
    /// BPSK. Without precoding each wrong decision spoils two tones, which in a frame count once.
    fn error_rate(&self, ebn0_db: f64, octets: usize) -> f64 {
        let bpsk = |ratio: f64| libm::erfc(ratio.sqrt()) / 2.0;
        let wrong = bpsk(10_f64.powf(ebn0_db / 10.0));
        match self.framing {
            Some(framing) if framing.coded().is_some() => {
                telemetry::frame_error_rate(framing, ebn0_db, octets, bpsk)
            }
            None if self.precoded => wrong,
            None => 2.0 * wrong * (1.0 - wrong),
            // Both flags must be right too.
            Some(Framing::Ais) => any_wrong(8 * octets + 2 * hdlc::FLAG_BITS, wrong),
            Some(_) => any_wrong(8 * octets, wrong),
        }
    }
}
