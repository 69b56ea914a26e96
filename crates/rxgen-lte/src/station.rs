//! A base station's signal, for tests.

use std::f64::consts::FRAC_1_SQRT_2;

use num_complex::Complex64;
use rand::Rng;

use crate::broadcast::{FRAMES_PER_MESSAGE, Mib, sent_bits};
use crate::downlink::{
    BROADCAST_SLOT, BROADCAST_SYMBOLS, Duplex, SLOTS, SUBCARRIERS, broadcast_pairs, numerology,
    ports_of_pair, symbols_of_port,
};
use crate::sequences::{
    REFERENCE_SPACING, SECTORS, SYNC_LENGTH, cell_references, centred, first_reference, primary,
    qpsk, secondary,
};

type Row = [Complex64; SUBCARRIERS];

/// In each half frame of TDD: the special subframe's symbols that are downlink, and the uplink's slots.
const SPECIAL_DOWNLINK_SYMBOLS: usize = 3;
const UPLINK_SLOTS: std::ops::Range<usize> = 4..8;

/// A cell whose resource elements have unit power. With TDD, it has configuration 1.
#[derive(Clone, Debug)]
pub struct Station {
    pub cell_id: usize,
    pub extended_prefix: bool,
    pub duplex: Duplex,
    /// The channel of each port: 1, 2 or 4 of them.
    pub gains: Vec<Complex64>,
    /// It fills its free resource elements with data, and its phones those of the uplink.
    pub busy: bool,
}

impl Station {
    /// The frame of this number, at the downlink's rate.
    pub fn frame(&self, number: usize, random: &mut impl Rng) -> Vec<Complex64> {
        let (numerology, mut samples) = (numerology(self.extended_prefix), Vec::new());
        let mut broadcast = self.broadcast(number).into_iter();
        for slot in 0..SLOTS {
            for symbol in 0..numerology.symbols_per_slot() {
                let mut row = [Complex64::ZERO; SUBCARRIERS];
                if self.busy {
                    row.fill_with(|| self.gains[0] * qpsk(random.random()));
                }
                if slot == BROADCAST_SLOT && symbol < BROADCAST_SYMBOLS {
                    self.add_broadcast(&mut row, symbol, &mut broadcast);
                }
                if self.is_downlink(slot, symbol) {
                    self.add_sync(&mut row, slot, symbol);
                    self.add_references(&mut row, slot, symbol);
                }
                let subcarriers = (0..SUBCARRIERS).map(|n| (centred(n, SUBCARRIERS), row[n]));
                numerology.modulate(symbol, subcarriers, 0.0, &mut samples);
            }
        }
        samples
    }

    fn is_downlink(&self, slot: usize, symbol: usize) -> bool {
        match (self.duplex, slot % (SLOTS / 2)) {
            (Duplex::Fdd, _) => true,
            (Duplex::Tdd, 2) => symbol < SPECIAL_DOWNLINK_SYMBOLS,
            (Duplex::Tdd, slot) => slot != 3 && !UPLINK_SLOTS.contains(&slot),
        }
    }

    /// This frame's quarter of its message, in pairs of points.
    fn broadcast(&self, number: usize) -> Vec<[Complex64; 2]> {
        let pairs_in = |symbol| broadcast_pairs(0, symbol, numerology(self.extended_prefix)).len();
        let count = 4 * (0..BROADCAST_SYMBOLS).map(pairs_in).sum::<usize>();
        let coded = Mib::of_frame(number).encoded(self.gains.len());
        let own = sent_bits(self.cell_id).skip(number % FRAMES_PER_MESSAGE * count).take(count);
        let bits: Vec<bool> = own.map(|(place, is_inverted)| coded[place] != is_inverted).collect();
        bits.as_chunks().0.iter().map(|&[a, b, c, d]| [qpsk([a, b]), qpsk([c, d])]).collect()
    }

    fn add_broadcast(
        &self,
        row: &mut Row,
        symbol: usize,
        points: &mut impl Iterator<Item = [Complex64; 2]>,
    ) {
        row.fill(Complex64::ZERO);
        let pairs = broadcast_pairs(self.cell_id, symbol, numerology(self.extended_prefix));
        for (pair, (places, [a, b])) in pairs.into_iter().zip(points).enumerate() {
            [row[places[0]], row[places[1]]] = if let [gain] = self.gains[..] {
                [gain * a, gain * b]
            } else {
                let [g, h] = ports_of_pair(self.gains.len(), pair).map(|port| self.gains[port]);
                [g * a - h * b.conj(), g * b + h * a.conj()].map(|z| z * FRAC_1_SQRT_2)
            };
        }
    }

    fn add_sync(&self, row: &mut Row, slot: usize, symbol: usize) {
        let [second, first] = self.duplex.sync_symbols(numerology(self.extended_prefix));
        let values = match (slot % (SLOTS / 2), symbol) {
            place if place == first => primary(self.cell_id % SECTORS),
            place if place == second => {
                secondary(self.cell_id, slot >= SLOTS / 2).into_iter().map(Into::into).collect()
            }
            _ => return,
        };
        row.fill(Complex64::ZERO);
        let central = &mut row[(SUBCARRIERS - SYNC_LENGTH) / 2..];
        central
            .iter_mut()
            .zip(values)
            .for_each(|(element, value)| *element = self.gains[0] * value);
    }

    fn add_references(&self, row: &mut Row, slot: usize, symbol: usize) {
        for (port, gain) in self.gains.iter().enumerate() {
            if symbols_of_port(port, numerology(self.extended_prefix)).contains(&symbol) {
                let first = first_reference(self.cell_id, port, (slot, symbol));
                let values = cell_references(self.cell_id, (slot, symbol), self.extended_prefix);
                let places = row[first..].iter_mut().step_by(REFERENCE_SPACING);
                places.zip(values).for_each(|(element, value)| *element = gain * value);
            }
        }
    }
}
