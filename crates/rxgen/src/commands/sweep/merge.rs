//! `rxgen merge`, and the shard files that it reads.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use rxgen_lab::sweep::Tally;
use rxgen_receiver::{Design, Record};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::destinations::Destinations;
use super::plan::{Plan, Shard};
use super::report::report;
use crate::console::usage;

const SHARD_LIMIT_MIB: u64 = 256;

#[derive(Args)]
pub struct Arguments {
    /// What `rxgen sweep --shard I/N` wrote, for every I, in any order
    #[arg(required = true, value_name = "FILE")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    destinations: Destinations,
}

#[derive(Deserialize)]
struct ShardFile {
    name: String,
    shard: Shard,
    plan: Plan,
    tallies: Vec<Tally>,
}

pub fn shard_json(design: &Design, plan: &Plan, shard: Shard, tallies: &[Tally]) -> Value {
    #[derive(Serialize)]
    struct Stored<'a> {
        #[serde(flatten)]
        record: Record<'a>,
        shard: Shard,
        plan: &'a Plan,
        tallies: &'a [Tally],
    }
    json!(Stored { record: design.record(), shard, plan, tallies })
}

fn read(path: &Path) -> Result<(Design, ShardFile)> {
    let text = rxgen_io::read_text(path, SHARD_LIMIT_MIB)?;
    let file: ShardFile = serde_json::from_str(&text).context("it is not a shard of a sweep")?;
    let entry = rxgen_cores::find(&file.name)?;
    let mut settings = entry.defaults();
    settings.apply_json(&text)?;
    let design = Design::new(entry, settings)?;
    let core = design.core()?;
    let is_sound = file.plan.trials.iter().all(|trial| trial.suits(&*core));
    ensure!(file.shard.is_valid() && is_sound, "it is damaged");
    Ok((design, file))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    rxgen_io::refuse_overwrites(&arguments.shards, &arguments.destinations.paths())
        .map_err(usage)?;
    let drafts = arguments.destinations.create()?;
    let named = |path: &PathBuf| read(path).with_context(|| path.display().to_string());
    let mut files: Vec<(Design, ShardFile)> =
        arguments.shards.iter().map(named).collect::<Result<_>>()?;
    let (design, plan, count) =
        (files[0].0.clone(), files[0].1.plan.clone(), files[0].1.shard.count);
    for ((other, file), path) in files.iter().zip(&arguments.shards) {
        ensure!(
            json!(other.record()) == json!(design.record())
                && file.plan == plan
                && file.shard.count == count,
            "{} is of another sweep than {}: the settings, points, seed, engines or number of shards differ",
            path.display(),
            arguments.shards[0].display()
        );
    }
    files.sort_by_key(|(_, file)| file.shard.number);
    for number in 1..=count {
        let times = files.iter().filter(|(_, file)| file.shard.number == number).count();
        ensure!(
            times == 1,
            "shard {number}/{count} is {}",
            if times == 0 { "missing" } else { "given twice" }
        );
    }
    let total: usize = files.iter().map(|(_, file)| file.tallies.len()).sum();
    let tally = |n: usize| files[n % files.len()].1.tallies.get(n / files.len()).copied();
    let tallies: Vec<Tally> =
        (0..total).map(tally).collect::<Option<_>>().context("a shard is damaged")?;
    arguments.destinations.deliver(drafts, report(&design, &plan, &tallies)?)
}
