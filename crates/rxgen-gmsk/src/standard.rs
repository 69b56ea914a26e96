//! The framings: CCSDS telemetry, and AIS after ITU-R M.1371.

/// The attached sync marker, top bit first.
pub const MARKER: u32 = 0x1acf_fc1d;
/// Bits of a marker that may be wrong. Random data matches once in 200,000 bits.
pub const MARKER_ERRORS: u32 = 3;

pub const TRAINING_BITS: usize = 24;
/// Five slots hold 128 bytes, FCS included.
pub const LONGEST_AIS: usize = 136;

/// The CCSDS pseudo-random sequence, x^8 + x^7 + x^5 + x^3 + 1, as bytes.
pub fn randomiser() -> impl Iterator<Item = u8> {
    let step = |state: u8| state << 1 | (state & 0b1001_0101).count_ones() as u8 & 1;
    std::iter::successors(Some(0xff), move |&state| Some(step(state))).step_by(8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_randomiser_starts_as_published() {
        assert_eq!(randomiser().take(5).collect::<Vec<u8>>(), [0xff, 0x48, 0x0e, 0xc0, 0x9a]);
    }
}
