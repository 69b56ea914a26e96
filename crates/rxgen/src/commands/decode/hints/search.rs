//! Tries guesses on the model until one gives a result, and then drops the changes that it can spare.

use std::collections::HashMap;

use num_complex::Complex32;
use rxgen_lab::decode::{Clip, Rehearsal, Tuning, rehearse};
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_receiver::{Core, Product};

use super::attempt::{Attempt, Change};
use super::guesses::{self, Guess};
use super::target::{Scanned, Target};
use super::{Case, rates};

/// The work that the guesses for all recordings may take, in samples of the recording that are tuned. One that goes
/// through a model counts as so many.
const BUDGET: f64 = 7e7;
const MODEL_COST: f64 = 8.0;
/// A trial on bursts ends after this many of the core's samples, unless it has a front end.
const MOST_CORE_SAMPLES: f64 = (1 << 17) as f64;
/// A lock that is shorter may be chance.
const SURE_LOCK_BITS: u64 = 100;
/// A change is needless if this share of the results comes without it.
const KEPT_SHARE: f64 = 0.9;

#[derive(Clone, Copy, Default)]
struct Score {
    /// Good frames, or bits in lock.
    results: u64,
    failures: u64,
    fitting_gain_db: f64,
}

/// How far a core's results can be trusted.
#[derive(PartialEq, PartialOrd)]
enum Proof {
    Lock,
    SyncWord,
    Check,
}

fn proof(core: &dyn Core) -> Proof {
    match core.product() {
        Product::Frames(link) if link.frames.is_checked() => Proof::Check,
        Product::Frames(_) => Proof::SyncWord,
        Product::SoftBits { .. } | Product::Offsets(_) => Proof::Lock,
    }
}

pub struct Search<'a> {
    case: &'a Case<'a>,
    /// The whole excerpt.
    samples: &'a [Complex32],
    work: f64,
    /// By each attempt's identity and its target's place.
    scores: HashMap<(String, usize), Score>,
}

/// A target, and its place among them.
type Aim<'a> = (usize, &'a Target);

impl<'a> Search<'a> {
    pub fn run(case: &'a Case<'a>, scanned: &'a Scanned) -> Option<(Attempt, &'a Target)> {
        let mut search =
            Self { case, samples: &scanned.samples, work: 0.0, scores: HashMap::new() };
        let aims = || scanned.targets.iter().enumerate();
        let is_receiver = case.core.link().is_ok();
        let plain = aims()
            .filter(|_| is_receiver)
            .find_map(|aim| Some((search.first_of(guesses::first(case, aim.1), aim)?, aim.1)));
        plain.or_else(|| aims().find_map(|aim| Some((search.thorough(aim)?, aim.1))))
    }

    /// Every further guess, in the order that the first ones suggest.
    fn thorough(&mut self, aim @ (place, target): Aim) -> Option<Attempt> {
        let case = self.case;
        let is_audio = case.recording.is_audio;
        let has_failures =
            self.scores.iter().any(|(key, score)| key.1 == place && score.failures > 0);
        let is_checked = proof(case.core) == Proof::Check;
        let sync = guesses::sync_word(case, target);
        let knows_packets = is_checked || case.design.settings.is_chosen("sync");
        let (early, late) = if knows_packets { (sync, Vec::new()) } else { (Vec::new(), sync) };
        let (rates, cores) = (rates::guesses(case, target), guesses::cores(case, target));
        // A preset says more than a core with another framing.
        let (framings, settings): (Vec<Guess>, Vec<Guess>) =
            guesses::settings(case, target, has_failures)
                .into_iter()
                .filter(|_| target.signal.is_some() || has_failures || is_audio)
                .partition(|guess| matches!(guess.last(), Some(Change::Set("framing", _))));
        let is_own_kind = case.has_tones_of(target) != Some(false);
        let all = match has_failures && is_own_kind && !is_audio {
            _ if case.core.link().is_err() => cores,
            true => [settings, early, rates, cores, framings, late].concat(),
            false => [rates, early, cores, framings, settings, late].concat(),
        };
        // Any FSK gives plain packets, so they are no remedy for a signal that only fails its check.
        let plain = guesses::plain_packets(target).filter(|_| !is_checked || !is_own_kind);
        self.first_of(all, aim).or_else(|| self.remedy(plain?, aim))
    }

    fn first_of(&mut self, all: Vec<Guess>, aim: Aim) -> Option<Attempt> {
        let budget = BUDGET / (self.case.arguments.files.len() / self.case.paths.len()) as f64;
        all.into_iter().find_map(|guess| (self.work < budget).then(|| self.remedy(guess, aim))?)
    }

    /// If the guess works on the target's bursts: as little of it as also works on the whole excerpt.
    fn remedy(&mut self, guess: Guess, aim: Aim) -> Option<Attempt> {
        if self.score(&guess, aim).results == 0 {
            return None;
        }
        let pruned = self.pruned(guess.clone(), aim);
        let whole = (pruned != guess).then_some(guess);
        [pruned].into_iter().chain(whole).find_map(|guess| self.confirmed(guess, aim))
    }

    fn pruned(&mut self, mut guess: Guess, aim: Aim) -> Guess {
        let enough = KEPT_SHARE * self.score(&guess, aim).results as f64;
        // The bit rate and the deviation limit each other, so they may have to go together.
        let is_tone = |change: &&Change| matches!(change, Change::Set("bitrate" | "deviation", _));
        let mut groups: Vec<Guess> = vec![guess.iter().filter(is_tone).cloned().collect()];
        let singles = guess.iter().rev().filter(|change| !matches!(change, Change::Core(_)));
        groups.extend(singles.map(|change| vec![change.clone()]));
        // Where either the mirror or the tuning will do, the mirror was the mistake.
        groups.sort_by_key(|group| group.contains(&Change::Swap));
        for group in groups {
            let rest: Guess = guess.iter().filter(|each| !group.contains(each)).cloned().collect();
            if self.score(&rest, aim).results as f64 >= enough {
                guess = rest;
            }
        }
        guess
    }

    /// Guesses are tried at the best gain, but the command may have a fixed one.
    fn confirmed(&mut self, mut guess: Guess, aim @ (_, target): Aim) -> Option<Attempt> {
        let Case { arguments, recording, .. } = self.case;
        let attempt = Attempt::new(self.case, &guess, target).ok()?;
        let is_fixed = !recording.is_file() || attempt.design.front_end().is_some();
        let mut gain_db = arguments.gain.or(is_fixed.then_some(0.0));
        if gain_db.is_some() {
            let best = self.score(&guess, aim);
            let fixed = self.trial(&attempt, &target.samples, MOST_CORE_SAMPLES, gain_db)?;
            if (fixed.results as f64) < KEPT_SHARE * best.results as f64 {
                gain_db = Some(best.fitting_gain_db.floor());
                guess.extend(gain_db.map(Change::Gain));
            }
        }
        let ran_model =
            arguments.engine.map_or(!recording.is_file(), |kind| kind == EngineKind::Model);
        if guess.is_empty() && ran_model && arguments.strobes.is_none() {
            return None;
        }
        let whole = self.trial(&attempt, self.samples, f64::INFINITY, gain_db)?;
        Attempt::new(self.case, &guess, target).ok().filter(|_| whole.results > 0)
    }

    fn score(&mut self, guess: &[Change], (place, target): Aim) -> Score {
        let Ok(attempt) = Attempt::new(self.case, guess, target) else { return Score::default() };
        let key = (attempt.identity(), place);
        if let Some(score) = self.scores.get(&key) {
            return *score;
        }
        // The packets in audio cannot be cut out beforehand.
        let most = MOST_CORE_SAMPLES * if self.case.recording.is_audio { 2.0 } else { 1.0 };
        let score = self.trial(&attempt, &target.samples, most, None).unwrap_or_default();
        self.scores.insert(key, score);
        score
    }

    /// None if `decode` would refuse the attempt, or if it proves less than the user's own command.
    fn trial(
        &mut self,
        attempt: &Attempt,
        samples: &[Complex32],
        most_core_samples: f64,
        gain_db: Option<f64>,
    ) -> Option<Score> {
        let Case { arguments, recording, .. } = self.case;
        let mut engines =
            Engines::prepare(&attempt.design, EngineKind::Model, false, || ()).ok()?;
        let is_weaker = proof(&*engines.core) < proof(self.case.core) && !attempt.has_other_core();
        if is_weaker || recording.is_audio && engines.core.keying().is_none() {
            return None;
        }
        if attempt.keeps_inputs() {
            engines.drives = arguments.drives(&*engines.core).ok()?;
        }
        let core = &*engines.core;
        let ratio = core.sample_rate() / attempt.rate;
        let (most, model_cost) = match core.front_end() {
            Some(_) => (f64::INFINITY, core.tunes_hz().len() as f64),
            None => (most_core_samples / ratio, MODEL_COST * ratio),
        };
        let samples = &samples[..samples.len().min(most as usize)];
        let clip = Clip { samples, rate: attempt.rate, is_audio: recording.is_audio };
        let Rehearsal { counts, fitting_gain_db } =
            rehearse(&engines, clip, Tuning { gain_db, ..attempt.tuning }).ok()?;
        self.work += samples.len() as f64 * (1.0 + model_cost);
        let results = match core.product() {
            // `decode` prints a packet without a check even if it is cut short. A whole one counts twice.
            Product::Frames(link) if link.frames.may_end_early => {
                2 * counts.good_frames + counts.failed_frames
            }
            // A check of one byte passes one bad frame in 256.
            Product::Frames(link) if link.frames.check_octets() == 1 => {
                counts.good_frames.saturating_sub(counts.failed_frames)
            }
            Product::Frames(_) => counts.good_frames,
            _ => counts.locked_bits.saturating_sub(SURE_LOCK_BITS),
        };
        Some(Score { results, failures: counts.failed_frames, fitting_gain_db })
    }
}
