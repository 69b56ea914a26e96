//! A cell's references, and its broadcast channel equalised with them.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::cell_search::Cell;
use crate::downlink::{BROADCAST_SLOT, SLOTS, SUBCARRIERS, broadcast_places, reference_symbols};
use crate::sequences::{REFERENCES, cell_references, centred};
use crate::{normalise, slope, smoothed};

/// A port is there if its references correlate with a power of this many times the chance level.
const SIGNIFICANT: f64 = 24.0;

/// A cell's resource elements in a recording, with an offset removed.
pub(crate) struct Grid<'a> {
    pub samples: &'a [Complex64],
    pub cell: Cell,
    pub hz: f64,
}

/// A port's channel at its references, and the place of the first.
struct Measured {
    first: usize,
    channel: [Complex64; REFERENCES],
}

impl Measured {
    fn at(&self, place: usize) -> Complex64 {
        smoothed(&self.channel, slope(&self.channel), (place as f64 - self.first as f64) / 6.0, 2.0)
    }
}

impl Grid<'_> {
    fn row(&self, slot: usize, symbol: usize) -> Option<[Complex64; SUBCARRIERS]> {
        let spectrum = self.cell.numerology.demodulate(
            self.samples,
            self.cell.body(slot, symbol),
            self.hz,
            0.0,
        )?;
        Some(std::array::from_fn(|place| spectrum.at(centred(place, SUBCARRIERS))))
    }

    fn measure(&self, port: usize, slot: usize, symbol: usize) -> Option<Measured> {
        let (row, extended) = (self.row(slot, symbol)?, self.cell.numerology.extended_prefix);
        let references = cell_references(self.cell.id, port, (slot % SLOTS, symbol), extended);
        let channel = references.map(|(place, value)| row[place] * value.conj());
        Some(Measured { first: references[0].0, channel })
    }

    /// The power of a port's references, if neighbours among them agree beyond chance.
    fn port_power(&self, port: usize) -> Option<f64> {
        let symbols =
            if port < 2 { reference_symbols(self.cell.numerology).to_vec() } else { vec![1] };
        let places = self
            .cell
            .slots(self.samples.len())
            .flat_map(|slot| symbols.iter().map(move |&symbol| (slot, symbol)));
        // What repeats in every frame is no new evidence, so the frames are summed first.
        let mut products = vec![Complex64::ZERO; SLOTS * 2 * REFERENCES];
        let mut count = 0.0;
        for (slot, symbol) in places {
            let Some(Measured { channel, .. }) = self.measure(port, slot, symbol) else { continue };
            let row = &mut products[(slot % SLOTS * 2 + usize::from(symbol > 1)) * REFERENCES..];
            row.iter_mut()
                .zip(channel.windows(2))
                .for_each(|(sum, pair)| *sum += pair[1] * pair[0].conj());
            count += 1.0;
        }
        let (sum, chance) = (
            products.iter().sum::<Complex64>(),
            products.iter().map(Complex64::norm_sqr).sum::<f64>(),
        );
        (sum.norm_sqr() > SIGNIFICANT * chance).then(|| sum.norm() / count)
    }

    /// The cell with its ports and power, if its references are there.
    pub fn confirmed(&self) -> Option<Cell> {
        let power = self.port_power(0)?;
        // A transmitter's ports leak into each other a little.
        let has = |port: usize| self.port_power(port).is_some_and(|other| other > 0.003 * power);
        let ports = if has(2) { 4 } else { 1 + usize::from(has(1)) };
        Some(Cell { ports, power, ..self.cell })
    }

    /// The phase that the references advance by in a slot.
    fn reference_turns(&self) -> f64 {
        let mut sum = Complex64::ZERO;
        for (port, symbol) in (0..self.cell.ports.min(2))
            .flat_map(|port| reference_symbols(self.cell.numerology).map(|symbol| (port, symbol)))
        {
            let slots: Vec<Option<Measured>> = self
                .cell
                .slots(self.samples.len())
                .map(|slot| self.measure(port, slot, symbol))
                .collect();
            for pair in slots.windows(2) {
                if let [Some(earlier), Some(later)] = pair {
                    sum += later
                        .channel
                        .iter()
                        .zip(earlier.channel)
                        .map(|(a, b)| a * b.conj())
                        .sum::<Complex64>();
                }
            }
        }
        sum.arg() / TAU
    }

    /// One broadcast symbol, weighted by the channel of the reference symbol beside it.
    fn equalise(&self, slot: usize, symbol: usize, reference: usize) -> Option<Vec<Complex64>> {
        let (row, first) = (self.row(slot, symbol)?, self.measure(0, slot, reference)?);
        let places = broadcast_places(self.cell.id, symbol, self.cell.numerology);
        let mut terms: Vec<Complex64> = if self.cell.ports == 1 {
            places.iter().map(|&place| first.at(place).conj() * row[place]).collect()
        } else {
            let second = self.measure(1, slot, reference)?;
            let pair = |places: &[usize]| {
                let term = |own: usize, other: usize| {
                    [first.at(own).conj() * row[own], second.at(other) * row[other].conj()]
                };
                let ([a, b], [c, d]) = (term(places[0], places[1]), term(places[1], places[0]));
                [a, b, c, -d]
            };
            places.chunks(2).flat_map(pair).collect()
        };
        // A symbol before its reference has turned the other way.
        if symbol < reference {
            terms.iter_mut().for_each(|term| *term = term.conj());
        }
        Some(terms)
    }
}

/// What the estimator needs of one cell.
pub struct Broadcast {
    /// QPSK with unit mean power, one symbol after their references. With two ports each is the sum of
    /// two terms, and the offset has turned the second backwards.
    pub terms: Vec<Complex64>,
    pub paired: bool,
    /// The phase that the references advance by in a slot.
    pub reference_turns: f64,
}

impl Broadcast {
    /// After removing `hz`. None if no broadcast channel is in the samples, or the cell has four ports.
    pub fn of(samples: &[Complex64], cell: Cell, hz: f64) -> Option<Self> {
        let grid = Grid { samples, cell, hz };
        let second = reference_symbols(cell.numerology)[1];
        let slots = cell
            .slots(samples.len())
            .skip(BROADCAST_SLOT)
            .step_by(SLOTS)
            .filter(|_| cell.ports < 4);
        let symbols = slots
            .flat_map(|slot| [grid.equalise(slot, 1, 0), grid.equalise(slot, second - 1, second)]);
        let mut terms: Vec<Complex64> = symbols.flatten().flatten().collect();
        normalise(&mut terms, cell.ports);
        let paired = cell.ports == 2;
        (!terms.is_empty()).then(|| Self { terms, paired, reference_turns: grid.reference_turns() })
    }
}
