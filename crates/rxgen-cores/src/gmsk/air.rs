//! The test transmitter, and the error rate of an ideal receiver.

use std::ops::RangeInclusive;

use super::method::{Framing, Method};
use super::nmea;
use super::standard::{self, MARKER, TRAINING_BITS, randomiser};
use crate::bits::top_bit_first;
use crate::core::{Frame, Link, Transmission};
use crate::hdlc;
use crate::tones::Tones;

/// Idle bytes before and after a test frame's marker and data.
const CCSDS_IDLE: [usize; 2] = [64, 4];
/// AIS channel 2. Any other frequency is reported as channel A.
const CHANNEL_B_HZ: f64 = 162.025e6;

impl Link for Method {
    fn bytes_name(&self) -> &'static str {
        "payload"
    }

    fn bit_rate(&self) -> f64 {
        self.bitrate
    }

    /// AIS is at 162 MHz. Otherwise the carrier is such that 100 ppm is 5 % of the bit rate.
    fn carrier_hz(&self) -> f64 {
        self.bitrate * if self.is_bursty() { 162e6 / 9600.0 } else { 500.0 }
    }

    /// For AIS, a little over 1 kHz.
    fn tolerance_ppm(&self) -> f64 {
        if self.is_bursty() { 6.2 } else { 100.0 }
    }

    fn gap_seconds(&self) -> f64 {
        let bits = match self.framing {
            Framing::None => 1.0,
            Framing::Ais => 24.0,
            // Each test frame is a new transmission, so the lock on the last one must have ended.
            Framing::Ccsds { .. } => 2000.0,
        };
        bits / self.bitrate
    }

    fn stream_is_ambiguous(&self) -> Option<bool> {
        (self.framing == Framing::None).then_some(self.precoded)
    }

    fn native_text(
        &self,
        frame: &Frame,
        frequency_hz: Option<f64>,
    ) -> Option<(&'static str, String)> {
        // Other software would take the sentence of a failed frame for good.
        if self.framing != Framing::Ais || !frame.ok {
            return None;
        }
        let is_b = frequency_hz.is_some_and(|hz| (hz - CHANNEL_B_HZ).abs() < 12.5e3);
        let message = &frame.bytes[..frame.bytes.len() - self.check_octets()];
        Some(("nmea", nmea::sentences(message, if is_b { 'B' } else { 'A' })))
    }

    fn usual_octets(&self) -> usize {
        match self.framing {
            Framing::None => 6250,
            Framing::Ais => 23,
            Framing::Ccsds { length, .. } => length,
        }
    }

    fn octets(&self) -> RangeInclusive<usize> {
        match self.framing {
            Framing::None => 1..=1_250_000,
            Framing::Ais => 4..=standard::LONGEST_AIS,
            Framing::Ccsds { length, .. } => length..=length,
        }
    }

    fn check_octets(&self) -> usize {
        if self.framing == Framing::Ais { 2 } else { 0 }
    }

    fn seal(&self, bytes: &mut [u8]) {
        if self.framing == Framing::Ais {
            hdlc::seal(bytes);
        }
    }

    /// An AIS transmitter's modulation index is 0.48 to 0.52.
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission> {
        let bytes_of = bytes.iter().copied();
        Box::new(match self.framing {
            Framing::None => self.modulated(top_bit_first(bytes_of)),
            Framing::Ccsds { derandomise, .. } => {
                let [before, after] = CCSDS_IDLE.map(|count| randomiser().skip(1).take(count));
                let data = bytes_of
                    .zip(randomiser())
                    .map(|(byte, mask)| if derandomise { byte ^ mask } else { byte });
                let all = before.chain(MARKER.to_be_bytes()).chain(data).chain(after);
                Tones { lead_bits: 8 * CCSDS_IDLE[0], ..self.modulated(top_bit_first(all)) }
            }
            Framing::Ais => {
                let training = (0..TRAINING_BITS).map(|bit| bit % 2 == 1);
                let bits = training.chain(hdlc::framed(bytes)).chain([true]);
                // Which tone comes first is not fixed.
                let tones = hdlc::nrzi(bytes[0] & 1 == 1, bits);
                // A slot is 256 bits, gap included.
                Tones { index: 0.5 + 0.02 * tolerance, reserved_bits: 232, ..self.modulated(tones) }
            }
        })
    }

    /// BPSK. Without precoding each wrong decision spoils two tones, which in a frame count once.
    fn theory(&self, ebn0_db: f64, octets: usize) -> f64 {
        let wrong = libm::erfc(10_f64.powf(ebn0_db / 20.0)) / 2.0;
        let any_of = |bits: usize| -(bits as f64 * (-wrong).ln_1p()).exp_m1();
        match self.framing {
            Framing::None if self.precoded => wrong,
            Framing::None => 2.0 * wrong * (1.0 - wrong),
            Framing::Ccsds { .. } => any_of(8 * octets),
            Framing::Ais => any_of(8 * (octets + 2)),
        }
    }
}

impl Method {
    /// Applies the precoding, and no framing.
    pub fn modulated(self, bits: impl Iterator<Item = bool>) -> Tones {
        let mut previous = false;
        let is_upper = |(k, bit): (usize, bool)| {
            let before = std::mem::replace(&mut previous, bit);
            if self.precoded { (bit == before) == (k % 2 == 0) } else { bit }
        };
        Tones::new(self.bitrate, 0.5, Some(self.bt), bits.enumerate().map(is_upper))
    }
}
