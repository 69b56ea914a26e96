//! A sweep's work as numbered batches, of which a run does all or a share.

use std::io::IsTerminal;
use std::str::FromStr;

use anyhow::{Context, Error, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::sweep::{Score, Tally, Trial};
use rxgen_receiver::{Core, Design};
use serde::{Deserialize, Serialize, Serializer};

use crate::console::{announce_compilation, note};

const MOST_SHARDS: u64 = 10_000;

/// Every trial for the first engine, then for the next.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub engines: Vec<EngineKind>,
    /// They differ in Eb/N0 or in offset, and in nothing else that is reported.
    pub trials: Vec<Trial>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Point {
    pub engine: EngineKind,
    #[serde(flatten, serialize_with = "swept")]
    pub channel: Channel,
    #[serde(flatten)]
    pub score: Score,
}

/// The part of a channel that differs between points.
fn swept<S: Serializer>(channel: &Channel, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map([("ebn0_db", channel.ebn0_db), ("ppm", Some(channel.ppm))])
}

/// Every `count`th batch. `number` runs from 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    pub number: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    pub fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= MOST_SHARDS
    }
}

impl FromStr for Shard {
    type Err = Error;

    /// 0 stands for the last, so that schedulers may count from either.
    fn from_str(text: &str) -> Result<Self> {
        let parse = |(number, count): (&str, &str)| {
            Some((number.trim().parse().ok()?, count.trim().parse().ok()?))
        };
        let shard = text.split_once('/').and_then(parse);
        let shard = shard.map(|(number, count)| Self {
            number: if number == 0 { count } else { number },
            count,
        });
        shard
            .filter(|shard| shard.is_valid())
            .with_context(|| format!("expected I/N, with I from 1 to N, and N up to {MOST_SHARDS}"))
    }
}

impl Plan {
    pub fn is_against_offset(&self) -> bool {
        self.trials.iter().any(|trial| trial.channel.ppm != self.trials[0].channel.ppm)
    }

    /// The tallies of a shard's batches, in order.
    pub fn run(&self, design: &Design, shard: Shard) -> Result<Vec<Tally>> {
        let prepare = |&kind: &EngineKind| {
            let design = Engines::design_for_recordings(design, kind)?;
            Engines::prepare(&design, kind, false, announce_compilation)
        };
        let engines: Vec<Engines> = self.engines.iter().map(prepare).collect::<Result<_>>()?;
        let frames: u64 = self.trials.iter().map(|trial| trial.frames).sum();
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")?;
        let bar = ProgressBar::new(frames * engines.len() as u64 / shard.count).with_style(style);
        let (mut tallies, mut earlier) = (Vec::new(), 0);
        let points =
            engines.iter().flat_map(|engine| self.trials.iter().map(move |trial| (engine, trial)));
        for (point, (engine, trial)) in (1..).zip(points) {
            let batches = trial.batches(&*engine.core);
            let own: Vec<u64> =
                (0..batches).filter(|n| (earlier + n) % shard.count + 1 == shard.number).collect();
            tallies.extend(trial.run(engine, &own, &|frames| bar.inc(frames))?);
            earlier += batches;
            // The bar draws on terminals only.
            if !std::io::stderr().is_terminal() {
                note(&format!("point {point} of {} done", self.trials.len() * engines.len()));
            }
        }
        bar.finish_and_clear();
        Ok(tallies)
    }

    /// From the tallies of all batches, in order.
    pub fn points(&self, core: &dyn Core, mut tallies: &[Tally]) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        for (&engine, trial) in self
            .engines
            .iter()
            .flat_map(|engine| self.trials.iter().map(move |trial| (engine, trial)))
        {
            let own =
                tallies.split_off(..trial.batches(core) as usize).context("results are missing")?;
            points.push(Point { engine, channel: trial.channel, score: trial.score(core, own)? });
        }
        ensure!(tallies.is_empty() && !points.is_empty(), "the results do not match the sweep");
        Ok(points)
    }
}
