//! Bit error rates, lock times and slips of a receiver without framing.

use anyhow::Result;
use rxgen_receiver::link::Theory;
use rxgen_receiver::{Event, quantise};
use serde::{Deserialize, Serialize};

use super::statistics::{crossing, wilson};
use super::trial::Trial;
use crate::engine::Engines;
use crate::scene::Scene;

/// Bits that are compared at one alignment.
const SEGMENT: usize = 256;
/// A segment with this share of errors is misaligned. At an Eb/N0 of 0 dB, 8 to 15 % are noise.
const MISALIGNED: f64 = 0.33;
/// The receiver's delay, in bits, is less than this.
const REACH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct BitScore {
    pub runs: u64,
    pub locked_runs: u64,
    /// Bits from reset to the lock indicator.
    pub slowest_lock_bits: Option<usize>,
    /// Counted from the lock on.
    pub bits: u64,
    pub errors: u64,
    pub ber: f64,
    /// Wilson's 95 % interval.
    pub ber_low: f64,
    pub ber_high: f64,
    /// How much less Eb/N0 theory needs for this error rate.
    pub loss_db: Option<f64>,
    /// Times that the bits moved or were inverted, or that the lock was lost.
    pub slips: u64,
}

/// One run from reset, set against what was sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StreamRun {
    pub lock_bit: Option<usize>,
    pub bits: u64,
    pub errors: u64,
    pub slips: u64,
}

/// Where the received bits lie, and whether the even and the odd ones are inverted.
#[derive(Clone, Copy, PartialEq)]
struct Alignment {
    delay: usize,
    inverted: [bool; 2],
}

impl StreamRun {
    /// `sent` goes top bit first. An `ambiguous` stream may be inverted, wholly or in every other bit.
    pub fn of(sent: &[u8], events: &[Event], ambiguous: bool) -> Self {
        let (mut received, mut locks) = (Vec::new(), Vec::new());
        for event in events {
            match event {
                Event::SoftBit(soft) => received.push(*soft),
                Event::Track(track) => locks.push(track.locked),
                _ => {}
            }
        }
        let Some(lock_bit) = locks.iter().position(|&locked| locked) else {
            return Self::default();
        };
        // In halves: a soft bit of zero is no decision.
        let errors = |start: usize, Alignment { delay, inverted }: Alignment| -> usize {
            let error = |n: usize| {
                let place = n + REACH / 2 - delay;
                let is_one = (sent[place / 8] >> (7 - place % 8) & 1 == 1) ^ inverted[n % 2];
                (1 + i64::from(received[n].signum()) * if is_one { 1 } else { -1 }) as usize
            };
            (start..start + SEGMENT).map(error).sum()
        };
        let inversions = [[false, false], [true, true], [false, true], [true, false]];
        let inversions = &inversions[..if ambiguous { 4 } else { 1 }];
        let alignments = || {
            (0..REACH).flat_map(|delay| {
                inversions.iter().map(move |&inverted| Alignment { delay, inverted })
            })
        };

        let end = received.len().min((8 * sent.len()).saturating_sub(REACH));
        let (mut run, mut alignment) = (Self { lock_bit: Some(lock_bit), ..Self::default() }, None);
        let mut half_errors = 0;
        for start in (lock_bit.max(REACH)..end.saturating_sub(SEGMENT)).step_by(SEGMENT) {
            let best = || alignments().min_by_key(|&candidate| errors(start, candidate));
            let current = alignment.or_else(best);
            let count = current.map_or(0, |alignment| errors(start, alignment));
            // The segment that holds a slip fits no alignment, so the next one is searched.
            alignment = current.filter(|_| (count as f64) < MISALIGNED * 2.0 * SEGMENT as f64);
            run.slips += u64::from(alignment.is_none());
            half_errors += count;
            run.bits += SEGMENT as u64;
        }
        let in_signal = &locks[..locks.len().min(end)];
        run.slips += in_signal.windows(2).filter(|pair| pair[0] && !pair[1]).count() as u64;
        Self { errors: half_errors.div_ceil(2) as u64, ..run }
    }
}

impl Trial {
    /// The run with this index: what was sent, and what the engine reported.
    pub fn stream(&self, engines: &Engines, index: u64) -> Result<(Vec<u8>, Vec<Event>)> {
        let mut scene = Scene::new(&engines.core.link()?, self.channel, self.seed, index);
        let (bytes, mut samples, mut events) =
            (scene.random_frame(self.octets), Vec::new(), Vec::new());
        let sent = scene.send(bytes, &mut samples);
        let mut engine = engines.start(None)?;
        for block in samples.chunks(1 << 14) {
            engine.feed(&block.iter().copied().map(quantise).collect::<Vec<_>>(), &mut events)?;
        }
        engine.close().map(|()| (sent.bytes, events))
    }

    pub(super) fn bit_score(&self, ideal: &dyn Theory, runs: &[StreamRun]) -> BitScore {
        let total =
            |count: fn(&StreamRun) -> u64| runs.iter().map(count).fold(0, u64::saturating_add);
        let (bits, errors) = (total(|run| run.bits), total(|run| run.errors));
        // With no lock, every bit is a guess.
        let ber = if bits == 0 { 0.5 } else { errors as f64 / bits as f64 };
        let [ber_low, ber_high] = wilson(errors, bits);
        let theory: Vec<(f64, f64)> = (-300..300)
            .map(|n| f64::from(n) / 20.0)
            .map(|db| (db, ideal.error_rate(db, 0)))
            .collect();
        let loss_db = self.channel.ebn0_db.zip(crossing(&theory, ber)).filter(|_| errors > 0);
        BitScore {
            runs: self.frames,
            locked_runs: total(|run| run.lock_bit.is_some().into()),
            slowest_lock_bits: runs.iter().filter_map(|run| run.lock_bit).max(),
            bits,
            errors,
            ber,
            ber_low,
            ber_high,
            loss_db: loss_db
                .map(|(actual, ideal)| (100.0 * (actual - ideal)).round() / 100.0 + 0.0),
            slips: total(|run| run.slips),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rxgen_receiver::Track;

    use super::*;

    /// A receiver that is 5 bits late and locks at bit 100. `change` edits its soft bits.
    fn run(ambiguous: bool, change: impl Fn(&mut Vec<i8>)) -> StreamRun {
        let mut sent = [0_u8; 500];
        rand_chacha::ChaCha8Rng::seed_from_u64(1).fill(&mut sent);
        let bits = sent.iter().flat_map(|byte| {
            (0..8).rev().map(move |bit| if byte >> bit & 1 == 1 { -30 } else { 30 })
        });
        let mut soft: Vec<i8> = [0; 5].into_iter().chain(bits).collect();
        change(&mut soft);
        let track = |n: usize| Track {
            point: 0.0.into(),
            phase_turns: 0.0,
            cfo_hz: 0.0,
            timing_bits: 0.0,
            locked: n >= 100,
        };
        let events = soft
            .into_iter()
            .enumerate()
            .flat_map(|(n, soft)| [Event::Track(track(n)), Event::SoftBit(soft)]);
        StreamRun::of(&sent, &events.collect::<Vec<Event>>(), ambiguous)
    }

    #[test]
    fn errors_and_slips_are_told_apart() {
        let flip = |bits: &mut [i8], step: usize| {
            bits.iter_mut().step_by(step).for_each(|bit| *bit = -*bit)
        };
        let clean = StreamRun { lock_bit: Some(100), bits: 15 * 256, errors: 0, slips: 0 };
        assert_eq!(run(true, |soft| flip(soft, 2)), clean);
        assert_eq!(
            run(false, |soft| flip(&mut soft[..1050], 100)),
            StreamRun { errors: 10, ..clean }
        );
        assert_eq!(run(false, |soft| soft[500..504].fill(0)), StreamRun { errors: 2, ..clean });
        assert_eq!(run(true, |soft| flip(&mut soft[2000..], 1)).slips, 1);
        assert_eq!(run(true, |soft| soft.insert(2000, 1)).slips, 1);
        assert!(run(false, |soft| flip(soft, 1)).errors > 1000);
    }
}
