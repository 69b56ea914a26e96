//! The model's way from symbols to frames.

use crate::standard::{FCS, HEADER_SYMBOLS, PREAMBLE_SYMBOLS, SFD, SHORTEST_PSDU};

/// Preamble symbols that must come right before the start-of-frame delimiter.
const ZEROS_NEEDED: usize = 2;
/// A frame ends early once weak symbols have outnumbered the others by this many.
const DOUBT_LIMIT: usize = 6;
/// The length's top bit is reserved.
const LENGTH_MASK: u8 = 0x7f;

#[derive(Default)]
pub struct Deframer {
    zeros: usize,
    doubt: usize,
    /// The symbols from the delimiter on.
    symbols: Vec<u8>,
}

impl Deframer {
    pub fn in_preamble(&self) -> bool {
        self.zeros >= ZEROS_NEEDED
    }

    /// The delimiter has begun, so the timing and the offset must stay.
    pub fn locked(&self) -> bool {
        !self.symbols.is_empty()
    }

    pub fn in_frame(&self) -> bool {
        self.symbols.len() >= HEADER_SYMBOLS - PREAMBLE_SYMBOLS
    }

    /// Forgets everything. Returns what there is of a frame in progress.
    pub fn abort(&mut self) -> Option<(Vec<u8>, bool)> {
        let psdu = self.in_frame().then(|| octets(&self.symbols).split_off(2));
        *self = Self::default();
        psdu.map(|psdu| (psdu, false))
    }

    /// Returns the PSDU, and whether it is good, when `symbol` ends a frame.
    pub fn push(&mut self, symbol: u8, weak: bool, strong: bool) -> Option<(Vec<u8>, bool)> {
        let doubt = if weak { self.doubt + 1 } else { self.doubt.saturating_sub(1) };
        self.doubt = if self.in_frame() { doubt.min(DOUBT_LIMIT) } else { 0 };
        if self.locked() || self.in_preamble() && symbol == SFD & 0xf {
            self.symbols.push(symbol);
        }
        self.zeros = if symbol == 0 && strong && !self.locked() { self.zeros + 1 } else { 0 };
        if self.symbols.len() % 2 == 1 {
            return None;
        }
        let octets = octets(&self.symbols);
        let faded = self.doubt == DOUBT_LIMIT;
        let mut finished = None;
        match &octets[..] {
            [] | [SFD] => return None,
            [SFD, length] if usize::from(length & LENGTH_MASK) >= SHORTEST_PSDU => return None,
            [SFD, length, psdu @ ..] if !psdu.is_empty() => {
                if psdu.len() < usize::from(length & LENGTH_MASK) && !faded {
                    return None;
                }
                finished = Some((psdu.to_vec(), !faded && FCS.checksum(psdu) == 0));
            }
            _ => {}
        }
        self.symbols.clear();
        finished
    }
}

fn octets(symbols: &[u8]) -> Vec<u8> {
    symbols.chunks_exact(2).map(|pair| pair[0] | pair[1] << 4).collect()
}
