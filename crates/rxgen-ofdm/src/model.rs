//! The offset estimator in floating point.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::method::{LOUDEST, Method, least_contrast};
use crate::protocol::{FULL_SCALE, Modulation, Packet, References, Side, TURN, UNIT, UNIT_SCORE};
use rxgen_receiver::{Event, Frame, Model};

pub struct EstimatorModel {
    method: Method,
    side: Side,
    /// With unit mean power.
    block: Vec<Complex64>,
    earlier_symbols: i64,
    /// Of the blocks pooled so far.
    scores: Vec<f64>,
    scored_symbols: usize,
}

impl EstimatorModel {
    pub fn new(method: Method) -> Self {
        let (block, scores) = (Vec::new(), Vec::new());
        Self { method, side: Side::default(), block, earlier_symbols: 0, scores, scored_symbols: 0 }
    }

    fn modulation(&self) -> Modulation {
        self.side.modulation.unwrap_or(self.method.modulation)
    }

    /// Each symbol that is scored, as the terms that turn with the offset and against it.
    fn symbols(&self) -> impl Iterator<Item = [Complex64; 2]> {
        let terms =
            self.block[..self.method.subset].chunks_exact(1 + usize::from(self.side.paired));
        let symbols = terms.map(|terms| [terms[0], terms.get(1).copied().unwrap_or_default()]);
        symbols.filter(|terms| *terms != [Complex64::ZERO; 2])
    }

    /// The error's power against the constellation's.
    fn score(&self, angle: i64) -> f64 {
        let modulation = self.modulation();
        let turn = Complex64::from_polar(modulation.power().sqrt(), TAU * angle as f64 / TURN);
        let is_still = self.side.still && self.method.takes_four_ports;
        let back = if is_still { turn.norm().into() } else { turn };
        let (mut error, mut power) = (0.0, 0.0);
        for [with, against] in self.symbols() {
            let symbol = with * turn.conj() + against * back;
            let decision = modulation.decide(symbol);
            let weight = (with.norm() + against.norm()).powi(self.method.weight_power as i32);
            // An error counts up to the distance between two points.
            let limited = |part: f64| (part * part).min(4.0);
            error += weight * (limited((symbol - decision).re) + limited((symbol - decision).im));
            power +=
                weight * if self.method.by_snr { decision.norm_sqr() } else { modulation.power() };
        }
        if power > 0.0 { error / power } else { 0.0 }
    }

    fn verdict(&self, angles: &[i64]) -> Frame {
        let (method, scores) = (self.method, &self.scores);
        let from_references = self.side.references == References::Candidates;
        let in_reach = |n: &usize| !from_references || angles[*n].abs() <= method.reach();
        let valid: Vec<usize> = (0..angles.len()).filter(in_reach).collect();
        let best =
            valid.iter().copied().min_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
        let mean = valid.iter().map(|&n| scores[n]).sum::<f64>() / valid.len() as f64;
        let contrast = if mean > 0.0 { 1.0 - scores[best] / mean } else { 0.0 };

        let wrapped = |angle: f64| angle - (4.0 * angle / TURN).round() * TURN / 4.0;
        let mut winner = angles[best] as f64;
        if !from_references {
            // The lowest point of a parabola through the best score and its neighbours.
            let [below, above] =
                [angles.len() - 1, 1].map(|n| scores[(best + n) % angles.len()] - scores[best]);
            let fraction = if below + above > 0.0 { below / (below + above) - 0.5 } else { 0.0 };
            winner = wrapped(winner + fraction * method.even_step() as f64);
        }
        let mut estimate = winner;
        if self.side.references == References::Extend {
            let allowed =
                method.angles(References::Candidates, self.side.reference_phase).into_iter();
            let allowed =
                allowed.filter(|angle| angle.abs() <= method.reach()).map(|angle| angle as f64);
            let distance = |angle: f64| wrapped(angle - winner).abs();
            estimate =
                allowed.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(winner);
        }

        let shown = |n: usize| if in_reach(&n) { (scores[n] * UNIT_SCORE) as u32 } else { 0 };
        let scores = (0..angles.len()).filter(|_| self.side.verbose).map(shown).collect();
        let level = self.block.iter().map(|z| z.norm()).sum::<f64>() / method.block as f64;
        Frame {
            bytes: Packet {
                scores,
                winner: winner.round() as i16,
                estimate: estimate.round() as i16,
            }
            .bytes(),
            ok: level < LOUDEST
                && contrast
                    > least_contrast(self.modulation() == Modulation::Qpsk, self.scored_symbols),
            sample: self.earlier_symbols,
            cfo_hz: estimate * method.hz_per_unit(),
            rssi_dbfs: 20.0 * (level * UNIT / FULL_SCALE).max(1e-6).log10(),
            lqi: (256.0 * contrast) as u8,
            corrected: None,
            channel: 0,
        }
    }
}

impl Model for EstimatorModel {
    fn side(&mut self, word: u32) {
        self.side = Side::from_word(word);
    }

    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        self.block.push(sample / UNIT);
        if self.block.len() < self.method.block {
            return;
        }
        let angles = self.method.angles(self.side.references, self.side.reference_phase);
        let earlier = self.scores.iter().chain(std::iter::repeat(&0.0));
        self.scores =
            angles.iter().zip(earlier).map(|(&angle, sum)| sum + self.score(angle)).collect();
        self.scored_symbols += self.symbols().count();
        if !self.side.pooled {
            events.push(Event::Frame(self.verdict(&angles)));
            (self.scores, self.scored_symbols) = (Vec::new(), 0);
        }
        self.earlier_symbols += self.block.drain(..).len() as i64;
    }
}
