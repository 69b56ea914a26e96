//! The pilot generator: a matrix for each `code`, cut to size and encoded differentially.

/// The most rows and columns that a burst's pilots have.
pub const MOST_PILOT_SYMBOLS: usize = 8;
pub const MOST_PILOTS: usize = 9;

/// For each code: the start vector, and the rows of the matrix V. Top bits come first, and 1 is minus.
///
/// The corner of code 0 is the Hadamard matrix of order 4. A search chose the other bits, so that no
/// code resembles another, or itself, at any shift in time or frequency.
pub const CODES: [(u8, u64); 16] = [
    (0x51, 0x075C_3F6D_B2D3_FF95),
    (0xAE, 0x56B2_DD60_98CE_6173),
    (0x25, 0xB118_BAE0_2F6C_10F6),
    (0x90, 0xEF3C_CD8E_8BA3_045D),
    (0x95, 0xFA19_5A13_E27B_B7D0),
    (0x5E, 0xEE01_A3EE_24D2_C0B8),
    (0x09, 0xD3E4_80F8_C447_51CB),
    (0x6E, 0x1AC6_85B2_70C4_E0F5),
    (0x90, 0x0425_C59D_6114_9702),
    (0x60, 0xC510_52F5_0C9D_67ED),
    (0xE2, 0xCB94_CF39_55D7_9773),
    (0x2F, 0x73B4_DE58_119B_2F99),
    (0x10, 0x48CD_2EB9_AAA2_FAC5),
    (0xEC, 0x712E_20D3_6CD6_AD5F),
    (0x26, 0xC2A7_D1B2_8535_F13B),
    (0x29, 0x0D62_6F11_860E_5D31),
];

/// Symbol m of pilot n is the start vector's entry m, times the first n entries of row m.
pub fn is_negative(code: usize, pilot: usize, symbol: usize) -> bool {
    let (start, matrix) = CODES[code];
    let first = start << symbol & 0x80 != 0;
    let steps = u16::from(matrix.to_be_bytes()[symbol]) >> (MOST_PILOTS - 1 - pilot);
    first ^ (steps.count_ones() % 2 == 1)
}
