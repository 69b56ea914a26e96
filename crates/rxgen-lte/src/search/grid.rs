//! A recording as resource elements, at one timing.

use num_complex::Complex64;

use super::cell::Timing;
use crate::downlink::{
    BROADCAST_SLOT, BROADCAST_SYMBOLS, FURTHER_PORTS_SYMBOL, SLOTS, SUBCARRIERS, reference_symbols,
};
use crate::sequences::centred;

/// One symbol.
pub struct Row {
    pub values: [Complex64; SUBCARRIERS],
    /// Their mean power. It is not zero.
    pub power: f64,
}

/// The symbols that can hold references or the broadcast channel.
pub struct Grid {
    pub timing: Timing,
    /// By slot and symbol. Slots count on through the frames.
    rows: Vec<Vec<Option<Row>>>,
}

impl Grid {
    pub fn new(samples: &[Complex64], timing: Timing) -> Self {
        let (numerology, [first, second]) =
            (timing.numerology, reference_symbols(timing.numerology));
        let row = |slot: usize, symbol: usize| {
            let is_broadcast = slot % SLOTS == BROADCAST_SLOT && symbol < BROADCAST_SYMBOLS;
            if !is_broadcast && ![first, FURTHER_PORTS_SYMBOL, second].contains(&symbol) {
                return None;
            }
            let spectrum =
                numerology.demodulate(samples, timing.body(slot, symbol), timing.hz, 0.0)?;
            let values = std::array::from_fn(|place| spectrum.at(centred(place, SUBCARRIERS)));
            let power = values.iter().map(Complex64::norm_sqr).sum::<f64>() / SUBCARRIERS as f64;
            (power > 0.0).then_some(Row { values, power })
        };
        let slots = 0..timing.frames(samples.len()) * SLOTS;
        let rows = slots.map(|slot| (0..=second).map(|symbol| row(slot, symbol)).collect());
        Self { timing, rows: rows.collect() }
    }

    pub fn slots(&self) -> usize {
        self.rows.len()
    }

    /// None outside the recording.
    pub fn row(&self, slot: usize, symbol: usize) -> Option<&Row> {
        self.rows.get(slot)?.get(symbol)?.as_ref()
    }
}
