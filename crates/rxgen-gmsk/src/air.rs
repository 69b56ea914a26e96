//! The test transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use crate::method::{Framing, Method};
use crate::nmea;
use crate::standard::{self, MARKER, TRAINING_BITS, randomiser};
use rxgen_link::bits::top_bit_first;
use rxgen_link::hdlc;
use rxgen_receiver::Frame;
use rxgen_receiver::link::{
    Air, Check, Exports, FrameFormat, Link, Modulator, NativeText, Theory, Transmission, any_wrong,
};
use rxgen_receiver::tones::Tones;

/// Idle bytes before and after a test frame's marker and data.
const CCSDS_IDLE: [usize; 2] = [64, 4];
/// AIS channel 2. Any other frequency is reported as channel A.
const CHANNEL_B_HZ: f64 = 162.025e6;
const AIS_CHECK: Check = Check { octets: 2, seal: hdlc::seal };

pub fn link(method: Method) -> Link {
    let is_ais = method.framing == Framing::Ais;
    let gap_bits = match method.framing {
        Framing::None => 1.0,
        Framing::Ais => 24.0,
        // Each test frame is a new transmission, so the lock on the last one must have ended.
        Framing::Ccsds { .. } => 2000.0,
    };
    Link {
        air: Air {
            bit_rate: method.bitrate,
            // AIS is at 162 MHz. Otherwise the carrier is such that 100 ppm is 5 % of the bit rate.
            carrier_hz: method.bitrate * if is_ais { 162e6 / 9600.0 } else { 500.0 },
            // For AIS, a little over 1 kHz.
            tolerance_ppm: if is_ais { 6.2 } else { 100.0 },
            gap_seconds: gap_bits / method.bitrate,
            slot_tolerance_seconds: None,
        },
        frames: frame_format(method.framing),
        modulator: Arc::new(method),
        theory: Arc::new(method),
        exports: Exports {
            text: is_ais.then_some(NativeText { key: "nmea", of: sentences }),
            capture: None,
        },
    }
}

fn frame_format(framing: Framing) -> FrameFormat {
    match framing {
        Framing::None => FrameFormat {
            false_starts: "signals found and lost",
            ..FrameFormat::payload(1..=1_250_000, 6250)
        },
        Framing::Ais => FrameFormat {
            check: Some(AIS_CHECK),
            ..FrameFormat::payload(4..=standard::LONGEST_AIS, 23)
        },
        Framing::Ccsds { length, .. } => FrameFormat::payload(length..=length, length),
    }
}

fn sentences(frame: &Frame, frequency_hz: Option<f64>) -> String {
    let is_b = frequency_hz.is_some_and(|hz| (hz - CHANNEL_B_HZ).abs() < 12.5e3);
    let message = &frame.bytes[..frame.bytes.len() - AIS_CHECK.octets];
    nmea::sentences(message, if is_b { 'B' } else { 'A' })
}

impl Modulator for Method {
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
                self.modulated(top_bit_first(all)).led_by(8 * CCSDS_IDLE[0])
            }
            Framing::Ais => {
                let training = (0..TRAINING_BITS).map(|bit| bit % 2 == 1);
                let bits = training.chain(hdlc::framed(bytes)).chain([true]);
                // Which tone comes first is not fixed.
                let tones = hdlc::nrzi(bytes[0] & 1 == 1, bits);
                // A slot is 256 bits, gap included.
                self.modulated(tones).with_index(0.5 + 0.02 * tolerance).reserving(232)
            }
        })
    }
}

impl Theory for Method {
    /// BPSK. Without precoding each wrong decision spoils two tones, which in a frame count once.
    fn error_rate(&self, ebn0_db: f64, octets: usize) -> f64 {
        let wrong = libm::erfc(10_f64.powf(ebn0_db / 20.0)) / 2.0;
        match self.framing {
            Framing::None if self.precoded => wrong,
            Framing::None => 2.0 * wrong * (1.0 - wrong),
            Framing::Ccsds { .. } => any_wrong(8 * octets, wrong),
            Framing::Ais => any_wrong(8 * (octets + 2), wrong),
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
