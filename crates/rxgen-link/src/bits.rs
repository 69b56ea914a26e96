//! Bytes as bits, and back.

pub fn top_bit_first(bytes: impl IntoIterator<Item = u8>) -> impl Iterator<Item = bool> {
    bytes.into_iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
}

/// From its bits, top bit first.
pub fn byte(bits: &[bool]) -> u8 {
    bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit))
}
