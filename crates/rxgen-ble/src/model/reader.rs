//! From the bits after an access address to a checked packet.

use crate::options::Ble;
use crate::standard::{ADDRESS_BITS, CHANNELS, CRC_OCTETS, Code, LENGTH_BYTE, known_bit};

/// In its byte.
const LAST_BIT: u8 = 0x80;

pub struct Reader {
    /// Dewhitened.
    pub bytes: Vec<u8>,
    code: Code,
    masks: Box<dyn Iterator<Item = u8> + Send>,
    /// Of the byte in progress.
    bits: Vec<bool>,
}

impl Reader {
    pub fn new(code: Code) -> Self {
        Self { bytes: Vec::new(), code, masks: Box::new(code.masks()), bits: Vec::new() }
    }

    pub fn push(&mut self, bit: bool) {
        self.bits.push(bit);
        if self.bits.len() == 8 {
            let byte = rxgen_link::bits::byte(&self.bits).reverse_bits();
            self.bytes.extend(self.masks.next().map(|mask| byte ^ mask));
            self.bits.clear();
        }
    }

    pub fn is_complete(&self) -> bool {
        let length = self.bytes.get(LENGTH_BYTE.at);
        length.is_some_and(|&length| self.bytes.len() == LENGTH_BYTE.octets_for(length))
    }

    /// For a complete packet. With `is_unsure`, a wrong last bit is put right.
    pub fn check(&mut self, is_unsure: bool) -> bool {
        let end = self.bytes.len() - CRC_OCTETS;
        let (pdu, received) = self.bytes.split_at_mut(end);
        let crc @ [first, second, last] = self.code.crc(pdu);
        if is_unsure && *received == [first, second, last ^ LAST_BIT] {
            received.copy_from_slice(&crc);
        }
        *received == crc
    }
}

/// The channel whose whitening makes a good advertisement of these bits, which may begin before it.
pub fn advertising_index(bits: &[bool]) -> Option<usize> {
    let usual = Ble::default().centre;
    let is_address = |window: &[bool]| {
        (0..).zip(window).all(|(place, &bit)| bit == known_bit(usual.access_address, place))
    };
    let rest = &bits[bits.windows(ADDRESS_BITS).position(is_address)? + ADDRESS_BITS..];
    (0..CHANNELS).find(|&index| {
        let mut reader = Reader::new(Code { index, ..usual });
        // The last bit may be missing; the check supplies it.
        let is_whole = rest.iter().chain(&[false]).any(|&bit| {
            reader.push(bit);
            reader.is_complete()
        });
        is_whole && reader.check(true)
    })
}
