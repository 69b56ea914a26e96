//! The broadcast channel's message and its code, from 3GPP TS 36.212.

use crc::{CRC_16_XMODEM, Crc};

use crate::sequences::gold;

/// A message is spread over this many frames.
pub const FRAMES_PER_MESSAGE: usize = 4;

const MESSAGE_BITS: usize = 24;
const CHECK_BITS: usize = 16;
const BITS: usize = MESSAGE_BITS + CHECK_BITS;
/// Each has its top bit on the newest input.
const GENERATORS: [usize; 3] = [0o133, 0o171, 0o165];
const STATES: usize = 64;
pub const CODED_BITS: usize = BITS * GENERATORS.len();
/// The interleaver's columns.
const COLUMNS: usize = 32;
/// In resource blocks, by the message's first three bits.
const BANDWIDTHS: [usize; 6] = [6, 15, 25, 50, 75, 100];
/// The last bits of a message, which the first releases of the standard leave at zero.
const SPARE_BITS: usize = 10;

/// The master information block: 24 bits, of which the highest is sent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mib(pub u32);

impl Mib {
    /// That of the narrowest cell, in the frame of this number.
    pub fn of_frame(number: usize) -> Self {
        Self(u32::from((number / FRAMES_PER_MESSAGE) as u8) << SPARE_BITS)
    }

    /// The cell's width. None for a code that the standard does not have.
    pub fn resource_blocks(self) -> Option<usize> {
        BANDWIDTHS.get(self.0 as usize >> (MESSAGE_BITS - 3)).copied()
    }

    pub(crate) fn uses_spare_bits(self) -> bool {
        self.0 & ((1 << SPARE_BITS) - 1) != 0
    }

    /// The message and its CRC, whose mask tells the ports.
    fn with_check(self, ports: usize) -> u64 {
        let mask = match ports {
            1 => 0,
            2 => 0xffff,
            _ => 0x5555,
        };
        let check = Crc::<u16>::new(&CRC_16_XMODEM).checksum(&self.0.to_be_bytes()[1..]);
        u64::from(self.0) << CHECK_BITS | u64::from(check ^ mask)
    }

    /// The encoder's three outputs for each bit. It starts in the state that it ends in.
    pub(crate) fn encoded(self, ports: usize) -> [bool; CODED_BITS] {
        let word = self.with_check(ports);
        let bit = |n: usize| (word >> (BITS - 1 - n % BITS) & 1) as usize;
        std::array::from_fn(|place| {
            let (n, output) = (place / GENERATORS.len(), place % GENERATORS.len());
            let register = (0..7).map(|age| bit(n + BITS - age) << (6 - age)).sum();
            is_odd(register, GENERATORS[output])
        })
    }

    /// The likeliest message, if its CRC is that of these ports. A positive value means 0.
    pub(crate) fn decoded(soft: &[f64; CODED_BITS], ports: usize) -> Option<Self> {
        let word = viterbi(soft);
        let message = Self((word >> CHECK_BITS) as u32);
        let is_empty = soft.iter().all(|&value| value == 0.0);
        (!is_empty && message.with_check(ports) == word && message.resource_blocks().is_some())
            .then_some(message)
    }
}

fn is_odd(register: usize, generator: usize) -> bool {
    (register & generator).count_ones() % 2 == 1
}

/// No state is known, so it goes round three times, and the middle turn counts.
fn viterbi(soft: &[f64; CODED_BITS]) -> u64 {
    let outputs: [usize; 2 * STATES] = std::array::from_fn(|register| {
        (0..3).map(|n| usize::from(is_odd(register, GENERATORS[n])) << n).sum()
    });
    let mut paths = [(0.0, 0_u128); STATES];
    for values in soft.as_chunks::<3>().0.iter().cycle().take(3 * BITS) {
        let gains: [f64; 8] = std::array::from_fn(|bits| {
            (0..3).map(|n| if bits >> n & 1 == 1 { -values[n] } else { values[n] }).sum()
        });
        paths = std::array::from_fn(|state| {
            let [even, odd] = [2 * state, 2 * state + 1].map(|register| {
                let (metric, bits) = paths[register % STATES];
                (metric + gains[outputs[register]], bits << 1 | (register / STATES) as u128)
            });
            if even.0 >= odd.0 { even } else { odd }
        });
    }
    let (_, bits) = paths.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    (bits >> BITS) as u64 & ((1 << BITS) - 1)
}

/// For each bit that a message's four frames send: the coded bit that it is, and whether it is inverted.
pub fn sent_bits(cell_id: usize) -> impl Iterator<Item = (usize, bool)> {
    // The columns are read in bit-reversed order, odd ones first. The first row starts with gaps.
    let columns = (0..COLUMNS as u8).map(|n| usize::from(n.reverse_bits() >> 3 ^ 1));
    let gaps = 2 * COLUMNS - BITS;
    let order = columns
        .flat_map(|column| [column, column + COLUMNS])
        .filter_map(move |n| n.checked_sub(gaps));
    let outputs = GENERATORS.len();
    let places =
        (0..outputs).flat_map(move |output| order.clone().map(move |n| outputs * n + output));
    places.cycle().zip(gold(cell_id as u32, 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_survives_wrong_bits_and_only_its_own_ports_pass() {
        for (message, ports) in [(Mib(0xa3fc00), 4), (Mib(0x684c00), 2), (Mib(0), 1)] {
            let mut soft = message.encoded(ports).map(|bit| if bit { -1.0 } else { 1.0 });
            soft.iter_mut().step_by(11).for_each(|value| *value *= -1.0);
            for tried in [1, 2, 4] {
                assert_eq!(Mib::decoded(&soft, tried), (tried == ports).then_some(message));
            }
        }
        assert_eq!(Mib::decoded(&[0.0; CODED_BITS], 1), None);
    }

    #[test]
    fn every_coded_bit_is_sent_once_before_any_is_repeated() {
        let mut places: Vec<usize> =
            sent_bits(7).take(CODED_BITS).map(|(place, _)| place).collect();
        assert_eq!(places[..3], [3 * 9, 3 * 25, 3 * 17]);
        places.sort_unstable();
        assert!(places.into_iter().eq(0..CODED_BITS));
    }
}
