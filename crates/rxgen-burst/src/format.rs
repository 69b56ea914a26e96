//! The air format: from 13 bytes to 148 symbols.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use crc::{CRC_16_IBM_3740, Crc};
use num_complex::Complex64;
use rxgen_link::bits::top_bit_first;
use rxgen_link::viterbi::ConvolutionalCode;

pub const SYMBOL_RATE: f64 = 9600.0;
pub const SAMPLES_PER_SYMBOL: usize = 4;
/// Of the root-raised-cosine pulse.
pub const ROLL_OFF: f64 = 0.5;

pub const PAYLOAD_BYTES: usize = 13;
pub const PAYLOAD_BITS: usize = 8 * PAYLOAD_BYTES;
/// Also known as CCITT-FALSE.
pub const CHECK: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
/// The payload and its check.
pub const DATA_BITS: usize = PAYLOAD_BITS + CHECK.algorithm.width as usize;
/// The whitening sequence is w(n) = w(n - 7) xor w(n - 4), started from ones.
pub const WHITENING_DELAYS: [usize; 2] = [7, 4];

pub const CODE: ConvolutionalCode =
    ConvolutionalCode { constraint_length: 7, generators: [0o171, 0o133] };
/// The encoder's input: the data, the code's tail of zeros, and more zeros up to a whole byte.
pub const INPUT_BITS: usize = (DATA_BITS + CODE.tail_bits()).next_multiple_of(8);
pub const CODED_BITS: usize = 2 * INPUT_BITS;
/// The coded bits of the data and the code's tail, which are all that a decoder needs.
pub const TERMINATED_BITS: usize = 2 * (DATA_BITS + CODE.tail_bits());
/// The coded bits fill a square of this side by rows, and are sent by columns.
pub const INTERLEAVER_SIDE: usize = CODED_BITS.isqrt();

/// A pilot is a run of known symbols.
pub const PILOTS: usize = 5;
pub const PILOT_LENGTH: usize = 4;
pub const PILOT_SYMBOLS: usize = PILOTS * PILOT_LENGTH;
/// Symbols from the start of one pilot to the start of the next.
pub const PILOT_SPACING: usize = 36;
/// Bit 4 n + m: symbol m of pilot n is negative.
pub const PILOT_SIGNS: i64 = 0xA_C0AA;
pub const SYMBOLS: usize = CODED_BITS / 2 + PILOT_SYMBOLS;

/// The sign of the symbol at this place, if it belongs to a pilot.
pub fn pilot_sign(place: usize) -> Option<f64> {
    let (pilot, symbol) = (place / PILOT_SPACING, place % PILOT_SPACING);
    (symbol < PILOT_LENGTH).then(|| sign(PILOT_SIGNS >> (PILOT_LENGTH * pilot + symbol) & 1 == 1))
}

/// The place and sign of each pilot symbol.
pub fn pilot_symbols() -> impl Iterator<Item = (usize, f64)> {
    (0..SYMBOLS).filter_map(|place| Some((place, pilot_sign(place)?)))
}

fn sign(bit: bool) -> f64 {
    if bit { -1.0 } else { 1.0 }
}

/// Whitens, or undoes it.
pub fn whitened(bits: impl Iterator<Item = bool>) -> impl Iterator<Item = bool> {
    let [far, near] = WHITENING_DELAYS;
    bits.scan(u8::MAX, move |state, bit| {
        *state = *state << 1 | (*state >> (far - 1) ^ *state >> (near - 1)) & 1;
        Some(bit ^ (*state & 1 == 1))
    })
}

/// The place among the coded bits of a sent bit, and the other way round.
pub fn interleaved(place: usize) -> usize {
    INTERLEAVER_SIDE * (place % INTERLEAVER_SIDE) + place / INTERLEAVER_SIDE
}

pub fn symbols(payload: &[u8]) -> Vec<Complex64> {
    let bytes = payload.iter().copied().chain(CHECK.checksum(payload).to_be_bytes());
    let inputs = whitened(top_bit_first(bytes)).chain([false; INPUT_BITS - DATA_BITS]);
    let coded: Vec<bool> = CODE.encode(inputs).collect();
    let mut sent = (0..CODED_BITS).map(|place| sign(coded[interleaved(place)]));
    let mut part = |place: usize| pilot_sign(place).or_else(|| sent.next()).unwrap_or(0.0);
    (0..SYMBOLS).map(|place| FRAC_1_SQRT_2 * Complex64::new(part(place), part(place))).collect()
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
        let bytes = payload.iter().copied().chain(CHECK.checksum(&payload).to_be_bytes());
        let bits: Vec<bool> = whitened(top_bit_first(bytes)).collect();
        let hex: String = bits.chunks(8).map(|bits| format!("{:02x}", byte(bits))).collect();
        assert_eq!(hex, "0ef3cb01222bb00bdceebe21f6fd65");
        let negative: Vec<bool> =
            symbols(&payload).iter().flat_map(|z| [z.re < 0.0, z.im < 0.0]).collect();
        let hex: String = negative.chunks(8).map(|bits| format!("{:02x}", byte(bits))).collect();
        assert_eq!(
            hex,
            "33499b52466f4b5f55332425049c4e87764d00bf4cc76b1353d45b0fe8220802ddba7eac33"
        );
    }
}
