//! The air format: from a payload to a burst's symbols.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::iter::{from_fn, repeat};

use crc::{CRC_16_IBM_3740, Crc};
use num_complex::Complex64;
use rxgen_link::bits::top_bit_first;
use rxgen_link::viterbi::ConvolutionalCode;

use crate::pilots;

pub const SAMPLES_PER_SYMBOL: usize = 4;
/// Of the root-raised-cosine pulse.
pub const ROLL_OFF: f64 = 0.5;

/// Also known as CCITT-FALSE.
pub const CHECK: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
/// The whitening sequence is w(n) = w(n - 7) xor w(n - 4), started from ones.
pub const WHITENING_DELAYS: [usize; 2] = [7, 4];
pub const CONVOLUTION: ConvolutionalCode =
    ConvolutionalCode { constraint_length: 7, generators: [0o171, 0o133] };
/// The coded bits fill rows of this length, and are sent by columns.
pub const INTERLEAVER_COLUMNS: usize = 16;
/// The scrambling sequence is s(n) = s(n - 23) xor s(n - 18).
pub const SCRAMBLING_DELAYS: [usize; 2] = [23, 18];
/// It starts from the low bits of the code times this.
const SCRAMBLING_FACTOR: u32 = 0x2F_6B49;

/// The settings that both ends of a link must share, but for the symbol rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub payload_bytes: usize,
    /// A pilot is a run of this many known symbols: Np.
    pub pilot_length: usize,
    /// Nq.
    pub pilots: usize,
    /// Chooses the pilots' signs and the scrambling.
    pub code: usize,
}

impl Shape {
    pub const USUAL: Self = Self { payload_bytes: 13, pilot_length: 4, pilots: 5, code: 0 };

    pub const fn payload_bits(self) -> usize {
        8 * self.payload_bytes
    }

    /// The payload and its check.
    pub const fn data_bits(self) -> usize {
        self.payload_bits() + CHECK.algorithm.width as usize
    }

    /// The coded bits of the data and the encoder's tail, which are all that a decoder needs.
    pub const fn terminated_bits(self) -> usize {
        2 * (self.data_bits() + CONVOLUTION.tail_bits())
    }

    /// One for each input of the encoder: the data, the tail of zeros, and more zeros until the gaps
    /// between the pilots are equal.
    pub const fn data_symbols(self) -> usize {
        (self.terminated_bits() / 2).next_multiple_of(self.pilots - 1)
    }

    pub const fn coded_bits(self) -> usize {
        2 * self.data_symbols()
    }

    /// The symbols of all pilots.
    pub const fn known_symbols(self) -> usize {
        self.pilots * self.pilot_length
    }

    /// Symbols from the start of one pilot to the start of the next.
    pub const fn pilot_spacing(self) -> usize {
        self.pilot_length + self.data_symbols() / (self.pilots - 1)
    }

    pub const fn symbols(self) -> usize {
        self.data_symbols() + self.known_symbols()
    }

    /// Samples from the first symbol to the last.
    pub const fn span(self) -> usize {
        SAMPLES_PER_SYMBOL * (self.symbols() - 1)
    }

    /// The sign of the symbol at this place, if it belongs to a pilot.
    pub fn pilot_sign(self, place: usize) -> Option<f64> {
        let (pilot, symbol) = (place / self.pilot_spacing(), place % self.pilot_spacing());
        (symbol < self.pilot_length).then(|| sign(pilots::is_negative(self.code, pilot, symbol)))
    }

    /// The place and sign of each pilot symbol.
    pub fn pilot_symbols(self) -> impl Iterator<Item = (usize, f64)> {
        (0..self.symbols()).filter_map(move |place| Some((place, self.pilot_sign(place)?)))
    }

    /// The scrambling bits before the first, the latest in bit 0. Code 0 scrambles nothing.
    pub const fn scrambling_start(self) -> u32 {
        self.code as u32 * SCRAMBLING_FACTOR % (1 << SCRAMBLING_DELAYS[0])
    }

    /// For each sent bit: its place among the coded bits, and the sign that scrambles it.
    pub fn sent_bits(self) -> impl Iterator<Item = (usize, f64)> {
        let column = move |first: usize| (first..self.coded_bits()).step_by(INTERLEAVER_COLUMNS);
        let signs = sequence(SCRAMBLING_DELAYS, self.scrambling_start()).map(sign);
        (0..INTERLEAVER_COLUMNS).flat_map(column).zip(signs)
    }

    /// With unit power. Zeros fill a short payload.
    pub fn burst(self, payload: &[u8]) -> Vec<Complex64> {
        let mut payload = payload.to_vec();
        payload.resize(self.payload_bytes, 0);
        let inputs = data_bits(&payload).chain(repeat(false)).take(self.data_symbols());
        let coded: Vec<bool> = CONVOLUTION.encode(inputs).collect();
        let mut sent = self.sent_bits().map(|(place, scrambling)| scrambling * sign(coded[place]));
        let mut part = |place: usize| self.pilot_sign(place).or_else(|| sent.next()).unwrap_or(0.0);
        let symbol = |place| FRAC_1_SQRT_2 * Complex64::new(part(place), part(place));
        (0..self.symbols()).map(symbol).collect()
    }
}

fn sign(bit: bool) -> f64 {
    if bit { -1.0 } else { 1.0 }
}

/// Each bit is the XOR of two earlier ones. `state` holds those before the first, the latest in bit 0.
fn sequence([far, near]: [usize; 2], mut state: u32) -> impl Iterator<Item = bool> {
    from_fn(move || {
        state = state << 1 | (state >> (far - 1) ^ state >> (near - 1)) & 1;
        Some(state & 1 == 1)
    })
}

/// Whitens, or undoes it.
pub fn whitened(bits: impl Iterator<Item = bool>) -> impl Iterator<Item = bool> {
    bits.zip(sequence(WHITENING_DELAYS, u32::MAX)).map(|(bit, mask)| bit ^ mask)
}

/// A payload and its check, whitened.
pub fn data_bits(payload: &[u8]) -> impl Iterator<Item = bool> {
    let bytes = payload.iter().copied().chain(CHECK.checksum(payload).to_be_bytes());
    whitened(top_bit_first(bytes))
}

/// The root-raised-cosine pulse of unit energy, at a time in symbols.
pub fn pulse(time: f64) -> f64 {
    // The formula is 0/0 at 0 and at half a symbol.
    let time = if (2.0 * time - (2.0 * time).round()).abs() < 1e-7 { time + 1e-6 } else { time };
    let scaled = 4.0 * ROLL_OFF * time;
    let numerator =
        ((1.0 - ROLL_OFF) * PI * time).sin() + scaled * ((1.0 + ROLL_OFF) * PI * time).cos();
    numerator / (PI * time * (1.0 - scaled * scaled))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rxgen_link::bits::byte;

    #[test]
    fn a_counting_payload_gives_the_known_bits_and_symbols() {
        let payload: Vec<u8> = (0..13).collect();
        let bits: Vec<bool> = data_bits(&payload).collect();
        let hex: String = bits.chunks(8).map(|bits| format!("{:02x}", byte(bits))).collect();
        assert_eq!(hex, "0ef3cb01222bb00bdceebe21f6fd65");
        let negative: Vec<bool> =
            Shape::USUAL.burst(&payload).iter().flat_map(|z| [z.re < 0.0, z.im < 0.0]).collect();
        let hex: String = negative.chunks(8).map(|bits| format!("{:02x}", byte(bits))).collect();
        assert_eq!(
            hex,
            "33499b52466f4b5f55332425049c4e87764d00bf4cc76b1353d45b0fe8220802ddba7eac33"
        );
    }
}
