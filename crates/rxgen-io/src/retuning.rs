//! Makes a recording whose radio was retuned look as if it had stayed on one frequency.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::journal::Journal;
use crate::units::hertz;

/// From this sample on, the radio was tuned to this frequency.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    pub start: u64,
    pub centre_hz: f64,
}

#[derive(Clone, Copy)]
struct Stretch {
    start: u64,
    /// The shift in turns a sample. None silences a stretch that does not hold the channel, where a
    /// shift would bring another frequency's signals into it.
    turns: Option<f64>,
}

#[derive(Clone, Default)]
pub(crate) struct Retuner {
    /// Those that have not ended, last first.
    stretches: Vec<Stretch>,
    /// Of the current stretch so far.
    sum: Complex64,
}

impl Retuner {
    /// Moves everything to `centre_hz`. The channel lies `offset_hz` from that.
    pub fn new(
        tunings: &[Tuning],
        (centre_hz, offset_hz): (f64, f64),
        rate: f64,
        is_mirrored: bool,
        journal: &Journal,
    ) -> Self {
        let mut tunings = tunings.to_vec();
        tunings.dedup_by_key(|tuning| tuning.centre_hz);
        if tunings.len() < 2 {
            return Self::default();
        }
        tunings[0].start = 0;
        let holds_channel =
            |tuning: &Tuning| (centre_hz + offset_hz - tuning.centre_hz).abs() <= rate / 2.0;
        if let Some(away) = tunings.iter().find(|tuning| !holds_channel(tuning)) {
            journal.warn(format!(
                "captures that do not reach {}Hz are read as silence, such as that at {1}Hz; `decode --frequency {1}` reads that one",
                hertz(centre_hz + offset_hz),
                away.centre_hz
            ));
        }
        let sign = if is_mirrored { -1.0 } else { 1.0 };
        let stretch = |tuning: &Tuning| Stretch {
            start: tuning.start,
            turns: holds_channel(tuning).then(|| sign * (tuning.centre_hz - centre_hz) / rate),
        };
        Self { stretches: tunings.iter().rev().map(stretch).collect(), sum: Complex64::ZERO }
    }

    pub fn is_needed(&self) -> bool {
        !self.stretches.is_empty()
    }

    /// `first` is the index of the block's first sample.
    pub fn process(&mut self, mut block: &mut [Complex64], mut first: u64) {
        while let [earlier @ .., current] = &self.stretches[..]
            && !block.is_empty()
        {
            let end = earlier.last().map_or(u64::MAX, |next| next.start);
            let (part, rest) = block.split_at_mut((end - first).min(block.len() as u64) as usize);
            let done = first - current.start;
            match current.turns {
                None => part.fill(Complex64::ZERO),
                Some(0.0) => {}
                Some(turns) => {
                    // The radio's DC would move too, out of the reach of what removes it later.
                    self.sum += part.iter().sum::<Complex64>();
                    let dc = self.sum / (done + part.len() as u64) as f64;
                    let (mut phasor, step) = (
                        Complex64::cis(TAU * (turns * done as f64).fract()),
                        Complex64::cis(TAU * turns),
                    );
                    for sample in part.iter_mut() {
                        (*sample, phasor) = ((*sample - dc) * phasor, phasor * step);
                    }
                }
            }
            (first, block) = (first + part.len() as u64, rest);
            if first == end {
                self.stretches.pop();
                self.sum = Complex64::ZERO;
            }
        }
    }
}
