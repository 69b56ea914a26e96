//! The constants of the 2.4 GHz O-QPSK physical layer.

use crc::{CRC_16_KERMIT, Crc};
use num_complex::Complex64;

pub const CHIP_RATE: f64 = 2e6;
pub const BIT_RATE: f64 = 250e3;
/// Each carries 4 bits. Symbols 1 to 7 are symbol 0 rotated by 4 chips at a time. Each of those 8
/// has a twin, 8 higher, whose odd chips are inverted.
pub const SYMBOLS: usize = 16;
/// In a symbol.
pub const CHIPS: usize = 32;
/// From one symbol to the next.
pub const ROTATION_CHIPS: usize = 4;
pub const SAMPLES_PER_CHIP: usize = 2;
pub const SAMPLE_RATE: f64 = SAMPLES_PER_CHIP as f64 * CHIP_RATE;
pub const SAMPLES_PER_SYMBOL: usize = SAMPLES_PER_CHIP * CHIPS;
pub const PREAMBLE_SYMBOLS: usize = 8;
/// The start-of-frame delimiter.
pub const SFD: u8 = 0xa7;
/// Preamble, start-of-frame delimiter and length.
pub const HEADER_SYMBOLS: usize = PREAMBLE_SYMBOLS + 4;
/// The PSDU is what follows the header. The shortest is one octet and the check: anything less
/// would pass the check on silence, or have none.
pub const SHORTEST_PSDU: usize = 3;
pub const LONGEST_PSDU: usize = 127;
/// Energy detection takes the mean over this many symbols.
pub const ENERGY_SYMBOLS: usize = 8;
/// The middle of the band. No channel is more than 1.6 % from it.
pub const MID_BAND_HZ: f64 = 2.4425e9;

/// The first chip is the top bit.
const SYMBOL_ZERO: u32 = 0b1101_1001_1100_0011_0101_0010_0010_1110;

pub const FCS_OCTETS: usize = 2;
/// The frame check sequence, which ends the PSDU.
pub const FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_KERMIT);

/// Whether chip `index` of `symbol` is a one.
pub fn chip(symbol: usize, index: usize) -> bool {
    let rotated = SYMBOL_ZERO.rotate_right((ROTATION_CHIPS * (symbol % 8)) as u32);
    (rotated >> (CHIPS - 1 - index) & 1 == 1) ^ (symbol >= 8 && index % 2 == 1)
}

/// Bit n is chip n of symbol 0.
pub fn symbol_zero_bits() -> i64 {
    SYMBOL_ZERO.reverse_bits().into()
}

/// A chip as a point: +-1 if it is even, +-j if it is odd.
pub fn chip_point(symbol: usize, index: usize) -> Complex64 {
    let axis = if index % 2 == 1 { Complex64::I } else { Complex64::ONE };
    if chip(symbol, index) { axis } else { -axis }
}

/// The symbols of a whole frame.
pub fn symbols(psdu: &[u8]) -> Vec<usize> {
    let header = [0, 0, 0, 0, SFD, psdu.len() as u8];
    header.iter().chain(psdu).flat_map(|octet| [octet & 15, octet >> 4]).map(usize::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chips_match_the_standards_table() {
        let row = |symbol| {
            (0..CHIPS).map(|i| if chip(symbol, i) { '1' } else { '0' }).collect::<String>()
        };
        assert_eq!(row(0), "11011001110000110101001000101110");
        assert_eq!(row(1), "11101101100111000011010100100010");
        assert_eq!(row(8), "10001100100101100000011101111011");
        assert_eq!(row(15), "11001001011000000111011110111000");
    }
}
