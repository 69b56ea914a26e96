//! The link layer's channels and packets.

use std::ops::RangeInclusive;

use crc::{CRC_24_BLE, Crc};
use rxgen_link::packet::{BitOrder, Length, LengthByte, Whitening};
use strum::{EnumString, VariantNames};

pub const CHANNELS: usize = 40;
pub const CHANNEL_SPACING_HZ: f64 = 2e6;
pub const ADVERTISING_ADDRESS: u32 = 0x8e89_bed6;
pub const ADDRESS_BITS: usize = 32;
pub const HEADER_OCTETS: usize = 2;
pub const CRC_OCTETS: usize = 3;
/// Of a PDU with its CRC.
pub const OCTETS: RangeInclusive<usize> =
    HEADER_OCTETS + CRC_OCTETS..=HEADER_OCTETS + u8::MAX as usize + CRC_OCTETS;
/// The header's second byte counts the payload.
pub const LENGTH_BYTE: LengthByte = LengthByte { at: 1, plus: *OCTETS.start() as i64 };
pub const LENGTH: Length = Length { most: *OCTETS.end(), byte: Some(LENGTH_BYTE) };

const CRC: Crc<u32> = Crc::<u32>::new(&CRC_24_BLE);

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
pub enum Phy {
    #[strum(serialize = "1m")]
    OneMega,
    #[strum(serialize = "2m")]
    TwoMega,
}

impl Phy {
    pub fn bit_rate(self) -> f64 {
        match self {
            Self::OneMega => 1e6,
            Self::TwoMega => 2e6,
        }
    }

    pub fn preamble_bits(self) -> usize {
        match self {
            Self::OneMega => 8,
            Self::TwoMega => 16,
        }
    }
}

/// A channel's place in the band, from 0 at 2402 MHz.
pub fn radio_channel(index: usize) -> usize {
    match index {
        37 => 0,
        38 => 12,
        39 => 39,
        0..=10 => index + 1,
        _ => index + 2,
    }
}

/// The index of the channel that is so many channels above this one. None outside the band.
pub fn index_beside(index: usize, steps: i64) -> Option<usize> {
    (0..CHANNELS).find(|&other| radio_channel(other) as i64 == radio_channel(index) as i64 + steps)
}

/// x^7 + x^4 + 1. The standard starts a register of the other form from the index, with a 1 above it.
pub fn whitening(index: usize) -> Whitening {
    let (bits, feedback) = (7, 0b100_0100);
    let first_bits = (0..bits).scan(0b100_0000 | index as u16, |register, place| {
        let first = *register & 1;
        *register = (*register >> 1) ^ (first * feedback);
        Some(first << place)
    });
    Whitening { bits, taps: 0b1_0001, seed: first_bits.sum(), order: BitOrder::Lsb }
}

/// Bit `place` of an access address, counted in the order of sending. The preamble's places are negative.
pub fn known_bit(access_address: u32, place: i64) -> bool {
    let bits = if place < 0 { access_address ^ place as u32 } else { access_address >> place };
    bits & 1 == 1
}

/// What two ends of a link agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code {
    pub index: usize,
    pub access_address: u32,
    pub crc_init: u32,
    pub is_whitened: bool,
}

impl Code {
    /// One for each byte of a PDU and its CRC.
    pub fn masks(self) -> impl Iterator<Item = u8> {
        whitening(self.index).masks().map(move |mask| if self.is_whitened { mask } else { 0 })
    }

    /// In the order of sending.
    pub fn crc(self, pdu: &[u8]) -> [u8; CRC_OCTETS] {
        let mut digest = CRC.digest_with_initial(self.crc_init);
        digest.update(pdu);
        let [bytes @ .., _] = digest.finalize().to_le_bytes();
        bytes
    }

    /// Fills in the length and the CRC.
    pub fn seal(self, bytes: &mut [u8]) {
        bytes[LENGTH_BYTE.at] = LENGTH_BYTE.value_for(bytes.len()) as u8;
        let (pdu, crc) = bytes.split_at_mut(bytes.len() - CRC_OCTETS);
        crc.copy_from_slice(&self.crc(pdu));
    }

    /// From the preamble on. True is the upper tone.
    pub fn bits(self, phy: Phy, bytes: &[u8]) -> Vec<bool> {
        let known = -(phy.preamble_bits() as i64)..ADDRESS_BITS as i64;
        let whitened = bytes.iter().zip(self.masks()).map(|(byte, mask)| byte ^ mask);
        let rest = whitened.flat_map(|byte| (0..8).map(move |place| byte >> place & 1 == 1));
        known.map(|place| known_bit(self.access_address, place)).chain(rest).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CODE: Code = Code {
        index: 37,
        access_address: ADVERTISING_ADDRESS,
        crc_init: 0x55_5555,
        is_whitened: true,
    };

    #[test]
    fn a_known_packet_has_its_known_bits() {
        let mut bytes = [0x42, 0, 6, 5, 4, 3, 2, 1, 2, 1, 6, 0, 0, 0];
        CODE.seal(&mut bytes);
        assert_eq!((bytes[1], &bytes[11..]), (9, &[0xfc, 0xb6, 0x33][..]));
        let hex = |bits: &[bool]| {
            format!("{:02x}", bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit)))
        };
        let sent: String = CODE.bits(Phy::OneMega, &bytes).chunks(8).map(hex).collect();
        assert_eq!(sent, "aad6be898ecfdb51a439a464b1773017b42044");
        let odd = Code { access_address: 0x7176_4129, ..CODE }.bits(Phy::TwoMega, &[]);
        assert_eq!(odd.chunks(8).map(hex).collect::<String>(), "555529417671");
    }

    #[test]
    fn the_whitening_follows_from_the_index() {
        assert!(whitening(37).masks().take(4).eq([0x8d, 0xd2, 0x57, 0xa1]));
        assert!(whitening(0).masks().take(4).eq([0x40, 0xb2, 0xbc, 0xc3]));
    }

    #[test]
    fn the_advertising_channels_lie_among_the_others() {
        let band: Vec<usize> = (0..=40).map_while(|steps| index_beside(37, steps)).collect();
        let expected = [37].into_iter().chain(0..=10).chain([38]).chain(11..=36).chain([39]);
        assert_eq!(band, expected.collect::<Vec<usize>>());
        assert_eq!([index_beside(37, -1), index_beside(11, -2)], [None, Some(10)]);
    }
}
