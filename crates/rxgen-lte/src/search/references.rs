//! What a cell's references say: whether it is there, when it sends, and its delay and offset.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::grid::Grid;
use crate::downlink::{
    Duplex, FFT_SIZE, RATE, SLOT_SAMPLES, SLOTS, SUBFRAMES, reference_symbols, symbols_of_port,
};
use crate::sequences::{REFERENCE_SPACING, REFERENCES, cell_references, first_reference};

/// Offsets this far apart advance the references alike in a slot.
pub const ALIAS_HZ: f64 = RATE / SLOT_SAMPLES as f64;
/// A subframe counts as the cell's if it has this share of what subframes 0 and 5 have.
const LEAST_SHARE: f64 = 0.35;
/// Slots that `presence` adds in phase.
const COHERENT_SLOTS: usize = SLOTS / 2;
const SUMS_PER_FRAME: usize = 2 * SLOTS / COHERENT_SLOTS;

/// A port's channel at its references in one symbol.
#[derive(Clone, Copy)]
pub struct Measured {
    /// The place of the first.
    pub first: usize,
    pub channel: [Complex64; REFERENCES],
    /// The mean power of the whole symbol, by which a burst counts for little.
    pub power: f64,
}

impl Measured {
    /// Each with half of its neighbours, in a symbol of unit power.
    fn smoothed(&self) -> [Complex64; REFERENCES] {
        let at = |n: usize| self.channel.get(n).copied().unwrap_or_default();
        let scale = self.power.sqrt().recip();
        std::array::from_fn(|n| scale * (at(n) + 0.5 * (at(n.wrapping_sub(1)) + at(n + 1))))
    }

    /// Its angle is the phase by which `later` is ahead.
    fn advance_to(&self, later: &Self) -> Complex64 {
        self.smoothed().iter().zip(later.smoothed()).map(|(a, b)| a.conj() * b).sum()
    }
}

/// One identity's references in a grid.
pub struct References<'a> {
    pub grid: &'a Grid,
    pub id: usize,
    /// Bit n: subframe n is left out.
    pub skipped_subframes: u16,
    /// By slot of a frame, and symbol.
    values: Vec<Vec<[Complex64; REFERENCES]>>,
}

impl<'a> References<'a> {
    pub fn new(grid: &'a Grid, id: usize, skipped_subframes: u16) -> Self {
        let numerology = grid.timing.numerology;
        let of_slot = |slot| {
            let symbols = 0..=reference_symbols(numerology)[1];
            symbols
                .map(|symbol| cell_references(id, (slot, symbol), numerology.extended_prefix))
                .collect()
        };
        Self { grid, id, skipped_subframes, values: (0..SLOTS).map(of_slot).collect() }
    }

    /// None outside the recording, and in a subframe that is left out.
    pub fn measure(&self, port: usize, slot: usize, symbol: usize) -> Option<Measured> {
        let is_used = self.skipped_subframes >> (slot % SLOTS / 2) & 1 == 0;
        let row = self.grid.row(slot, symbol).filter(|_| is_used)?;
        let first = first_reference(self.id, port, (slot, symbol));
        let values = &self.values[slot % SLOTS][symbol];
        let channel =
            std::array::from_fn(|n| row.values[first + REFERENCE_SPACING * n] * values[n].conj());
        Some(Measured { first, channel, power: row.power })
    }

    /// The advances of ports 0 and 1 from one symbol of a slot to another, some slots on.
    fn advances(
        &self,
        from: usize,
        slots: usize,
        to: usize,
    ) -> impl Iterator<Item = (usize, Complex64)> {
        let pairs = (0..self.grid.slots()).flat_map(|slot| [(slot, 0), (slot, 1)]);
        pairs.filter_map(move |(slot, port)| {
            let earlier = self.measure(port, slot, from)?;
            Some((slot, earlier.advance_to(&self.measure(port, slot + slots, to)?)))
        })
    }

    fn slot_advances(&self) -> impl Iterator<Item = (usize, Complex64)> {
        let symbols = reference_symbols(self.grid.timing.numerology);
        symbols.into_iter().flat_map(|symbol| self.advances(symbol, 1, symbol))
    }

    /// The offsets that the references allow beyond the grid's, in Hz, the likeliest first. The phase
    /// over a slot gives them, and that over its two parts ranks them.
    pub fn offsets_hz(&self) -> [f64; 5] {
        let numerology = self.grid.timing.numerology;
        let [first, second] = reference_symbols(numerology);
        let sum = |advances: &mut dyn Iterator<Item = (usize, Complex64)>| {
            advances.map(|(_, advance)| advance).sum::<Complex64>()
        };
        let nearest = sum(&mut self.slot_advances()).arg() / TAU * ALIAS_HZ;
        let to_second = (numerology.body(second) - numerology.body(first)) as f64;
        let parts = [
            (sum(&mut self.advances(first, 0, second)), to_second),
            (sum(&mut self.advances(second, 1, first)), SLOT_SAMPLES as f64 - to_second),
        ];
        let fit = |hz: f64| -> f64 {
            let turned =
                parts.map(|(sum, samples)| (sum * Complex64::cis(-TAU * hz / RATE * samples)).re);
            // Of equal fits, the nearest.
            turned.iter().sum::<f64>() * (1.0 - 1e-6 * hz.abs())
        };
        let mut offsets = [0.0, -1.0, 1.0, -2.0, 2.0].map(|n| nearest + n * ALIAS_HZ);
        offsets.sort_by(|&a, &b| fit(b).total_cmp(&fit(a)));
        offsets
    }

    /// The subframes whose two slots do not both hold the references. The grid's offset must be right.
    pub fn silent_subframes(&self) -> u16 {
        let mut sums = [(0.0, 0.0); SUBFRAMES];
        for (slot, advance) in self.slot_advances().filter(|(slot, _)| slot % 2 == 0) {
            let (sum, count) = &mut sums[slot % SLOTS / 2];
            (*sum, *count) = (*sum + advance.re, *count + 1.0);
        }
        let always = [0, SUBFRAMES / 2].map(|subframe| sums[subframe]);
        let least = LEAST_SHARE * (always[0].0 + always[1].0) / (always[0].1 + always[1].1);
        let is_silent = |&subframe: &usize| {
            let (sum, count) = sums[subframe];
            let is_never_downlink =
                self.grid.timing.duplex == Duplex::Tdd && [1, 2].contains(&subframe);
            is_never_downlink || subframe % (SUBFRAMES / 2) != 0 && sum < least * count
        };
        (0..SUBFRAMES).filter(is_silent).map(|subframe| 1 << subframe).sum()
    }

    /// One for each half frame, and for each of the two combs of subcarriers that the port takes in turn.
    fn sums(&self, port: usize) -> Vec<Sum> {
        let symbols = symbols_of_port(port, self.grid.timing.numerology);
        let mut sums = vec![Sum::default(); 2 * self.grid.slots().div_ceil(COHERENT_SLOTS)];
        for slot in 0..self.grid.slots() {
            for measured in symbols.iter().filter_map(|&symbol| self.measure(port, slot, symbol)) {
                let comb = measured.first / (REFERENCE_SPACING / 2);
                sums[2 * (slot / COHERENT_SLOTS) + comb].add(&measured);
            }
        }
        sums
    }

    /// By how much a port's references add up in phase, and the standard deviation of that by chance. What
    /// repeats in every frame is no new evidence, so a longer recording is no surer than one frame.
    fn excess_and_chance(&self, port: usize) -> (f64, f64) {
        let (sums, mut chances) = (self.sums(port), [0.0; SUMS_PER_FRAME]);
        sums.iter().enumerate().for_each(|(n, sum)| chances[n % SUMS_PER_FRAME] += sum.chance());
        (
            sums.iter().map(Sum::excess).sum(),
            chances.into_iter().fold(f64::MIN_POSITIVE, f64::hypot),
        )
    }

    /// How far a port's references stand out, in standard deviations of chance.
    pub fn presence(&self, port: usize) -> f64 {
        let (excess, chance) = self.excess_and_chance(port);
        excess / chance
    }

    /// The same for port 0 alone or with port 1, whichever is clearer.
    pub fn best_presence(&self) -> f64 {
        let [first, second] = [0, 1].map(|port| self.excess_and_chance(port));
        (first.0 / first.1).max((first.0 + second.0) / first.1.hypot(second.1))
    }

    /// The power of a port's references, without the noise.
    pub fn power(&self, port: usize) -> f64 {
        let sums = self.sums(port);
        let pairs: f64 = sums.iter().map(Sum::pairs).sum();
        sums.iter().map(Sum::excess).sum::<f64>() / (pairs + f64::MIN_POSITIVE)
    }

    /// By how many samples the channel's energy lies after the grid's timing, within 10.
    pub fn delay(&self) -> f64 {
        let sums = [0, 1].into_iter().flat_map(|port| self.sums(port));
        let slope = |sum: Sum| {
            sum.channel.windows(2).map(|pair| pair[0] * pair[1].conj()).sum::<Complex64>()
        };
        sums.map(slope).sum::<Complex64>().arg() / TAU
            * (FFT_SIZE as f64 / REFERENCE_SPACING as f64)
    }
}

/// Measurements of one comb that are added in phase, each as if its symbol had unit power.
#[derive(Clone, Copy, Default)]
struct Sum {
    channel: [Complex64; REFERENCES],
    /// At each reference: the sum of the measurements' powers, and of the squares of those.
    powers: [(f64, f64); REFERENCES],
    /// The sum of the measurements' scales, and of the squares of those.
    scales: (f64, f64),
}

impl Sum {
    fn add(&mut self, measured: &Measured) {
        let scale = measured.power.sqrt().recip();
        self.scales = (self.scales.0 + scale, self.scales.1 + scale * scale);
        for (n, value) in measured.channel.iter().map(|value| scale * value).enumerate() {
            let ((sum, squares), power) = (self.powers[n], value.norm_sqr());
            self.channel[n] += value;
            self.powers[n] = (sum + power, squares + power * power);
        }
    }

    /// The products of every two different measurements.
    fn excess(&self) -> f64 {
        self.channel.iter().zip(self.powers).map(|(sum, (power, _))| sum.norm_sqr() - power).sum()
    }

    /// The standard deviation of `excess`, if all phases were random.
    fn chance(&self) -> f64 {
        self.powers.iter().map(|(sum, squares)| sum * sum - squares).sum::<f64>().max(0.0).sqrt()
    }

    /// `excess` for a channel of unit power.
    fn pairs(&self) -> f64 {
        REFERENCES as f64 * (self.scales.0 * self.scales.0 - self.scales.1)
    }
}
