//! The layout of a downlink's central six resource blocks.

use crate::numerology::Numerology;

pub const SUBCARRIERS: usize = 72;
pub const RATE: f64 = 1.92e6;
pub const FFT_SIZE: usize = 128;
pub const SLOTS: usize = 20;
pub const SUBFRAMES: usize = SLOTS / 2;
pub const SLOT_SAMPLES: usize = FFT_SIZE * 15 / 2;
pub const FRAME_SAMPLES: usize = SLOTS * SLOT_SAMPLES;
/// The slot whose first symbols hold the broadcast channel.
pub const BROADCAST_SLOT: usize = 1;
pub const BROADCAST_SYMBOLS: usize = 4;
/// The symbol of a slot with the references of ports 2 and 3.
pub const FURTHER_PORTS_SYMBOL: usize = 1;

/// Whether the uplink has a frequency of its own, or takes turns with the downlink.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duplex {
    Fdd,
    Tdd,
}

impl Duplex {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fdd => "fdd",
            Self::Tdd => "tdd",
        }
    }

    /// The slot and the symbol of the secondary and then the primary signal, in each half frame.
    pub(crate) fn sync_symbols(self, numerology: Numerology) -> [(usize, usize); 2] {
        let last = numerology.symbols_per_slot() - 1;
        match self {
            Self::Fdd => [(0, last - 1), (0, last)],
            Self::Tdd => [(1, last), (2, 2)],
        }
    }
}

pub fn numerology(extended_prefix: bool) -> Numerology {
    Numerology { fft_size: FFT_SIZE, extended_prefix }
}

/// The two symbols of a slot with references of ports 0 and 1.
pub fn reference_symbols(numerology: Numerology) -> [usize; 2] {
    [0, numerology.symbols_per_slot() - 3]
}

/// The symbols of a slot with references of this port.
pub(crate) fn symbols_of_port(port: usize, numerology: Numerology) -> Vec<usize> {
    if port < 2 { reference_symbols(numerology).to_vec() } else { vec![FURTHER_PORTS_SYMBOL] }
}

/// The subcarriers that carry the broadcast channel in one of its symbols, in the pairs of transmit
/// diversity. It leaves room for the references of four ports.
pub fn broadcast_pairs(cell_id: usize, symbol: usize, numerology: Numerology) -> Vec<[usize; 2]> {
    let has_references =
        symbol == FURTHER_PORTS_SYMBOL || reference_symbols(numerology).contains(&symbol);
    let places: Vec<usize> =
        (0..SUBCARRIERS).filter(|place| !has_references || place % 3 != cell_id % 3).collect();
    places.as_chunks().0.to_vec()
}

/// The two ports that send pair number `pair` of a symbol. With one port, the second is silent.
pub fn ports_of_pair(ports: usize, pair: usize) -> [usize; 2] {
    if ports == 4 { [pair % 2, pair % 2 + 2] } else { [0, 1] }
}
