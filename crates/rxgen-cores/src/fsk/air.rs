//! The test transmitter, and the error rate of an ideal receiver.

use std::ops::RangeInclusive;

use super::method::{Framing, LONGEST_G3RUH, Method};
use crate::bits::top_bit_first;
use crate::core::{Link, Transmission};
use crate::hdlc;
use crate::tones::Tones;

/// The crystal error that stands for the largest offset.
const TOLERANCE_PPM: f64 = 50.0;

impl Link for Method {
    fn bytes_name(&self) -> &'static str {
        "payload"
    }

    fn bit_rate(&self) -> f64 {
        self.bitrate
    }

    fn carrier_hz(&self) -> f64 {
        self.largest_offset_hz() * 1e6 / TOLERANCE_PPM
    }

    fn tolerance_ppm(&self) -> f64 {
        TOLERANCE_PPM
    }

    fn gap_seconds(&self) -> f64 {
        32.0 / self.bitrate
    }

    fn usual_octets(&self) -> usize {
        match self.framing {
            Framing::Sync { length, .. } => length,
            Framing::G3ruh => 32,
        }
    }

    fn octets(&self) -> RangeInclusive<usize> {
        match self.framing {
            Framing::Sync { length, .. } => 1..=length,
            Framing::G3ruh => 4..=LONGEST_G3RUH,
        }
    }

    fn check_octets(&self) -> usize {
        if self.framing == Framing::G3ruh { 2 } else { 0 }
    }

    fn seal(&self, bytes: &mut [u8]) {
        if self.framing == Framing::G3ruh {
            hdlc::seal(bytes);
        }
    }

    fn may_end_early(&self) -> bool {
        self.framing != Framing::G3ruh
    }

    fn modulate(&self, bytes: &[u8], _tolerance: f64) -> Box<dyn Transmission> {
        let (lead_bits, tones): (usize, Vec<bool>) = match self.framing {
            Framing::Sync { word, bits, .. } => {
                let preamble = (0..self.preamble_bits).map(|bit| bit % 2 == 0);
                let sync = top_bit_first(word.to_be_bytes()).skip(64 - bits);
                let data = top_bit_first(bytes.iter().copied());
                (self.preamble_bits, preamble.chain(sync).chain(data).collect())
            }
            Framing::G3ruh => {
                let flags = hdlc::FLAG.repeat(self.preamble_bits.div_ceil(8));
                let bits = [&flags[..], &hdlc::framed(bytes), &hdlc::FLAG].concat();
                (flags.len(), scrambled(hdlc::nrzi(false, bits), bytes[0].into()).collect())
            }
        };
        let tones = Tones::new(self.bitrate, self.index(), self.bt, tones);
        Box::new(Tones { lead_bits, ..tones })
    }

    /// For G3RUH each wrong tone spoils six bits, which in a frame count once.
    fn theory(&self, ebn0_db: f64, octets: usize) -> f64 {
        let wrong = (-10_f64.powf(ebn0_db / 10.0) / 2.0).exp() / 2.0;
        -((8 * octets) as f64 * (-wrong).ln_1p()).exp_m1()
    }

    fn theory_name(&self) -> &'static str {
        "non-coherent, orthogonal tones"
    }

    fn point_axes(&self) -> [&'static str; 2] {
        ["Energy of the upper tone", "Energy of the lower tone"]
    }
}

/// x^17 + x^12 + 1. `state` holds earlier outputs, newest lowest.
fn scrambled(bits: impl Iterator<Item = bool>, state: u32) -> impl Iterator<Item = bool> {
    bits.scan(state, |state, bit| {
        *state = *state << 1 | (u32::from(bit) ^ *state >> 11 ^ *state >> 16) & 1;
        Some(*state & 1 == 1)
    })
}
