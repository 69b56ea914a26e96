//! `rxgen sweep`.

pub mod merge;
mod offsets;
mod plan;
mod results;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::Args;
use rxgen_cores::ofdm::FrontEnd;
use rxgen_cores::{Core, Design};
use rxgen_io::Output;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::EngineKind;
use rxgen_lab::plot;
use rxgen_lab::sweep::{Tally, Trial};
use serde_json::Value;

use self::plan::{Plan, Shard};
use self::results::Results;
use crate::console::{print, rounded, usage};
use crate::options::{self, SceneOptions, SettingOptions, number_in};

const MOST_POINTS: usize = 1000;

#[derive(Args)]
pub struct Arguments {
    /// A core; see `rxgen list`
    core: String,
    /// One value, a list A,B,C or a range FROM:TO:STEP [default: a range that suits the core]
    #[arg(long, visible_aliases = ["cnr", "snr"], value_name = "DB", value_parser = |text: &str| Values::parse(text, options::EBN0_DB), allow_hyphen_values = true)]
    ebn0: Option<Values>,
    /// The error of carrier and symbol clock; a list or range sweeps it [default: the standard's limit]
    #[arg(long, value_parser = |text: &str| Values::parse(text, options::PPM), allow_hyphen_values = true)]
    ppm: Option<Values>,
    /// Any of model, rtl and verilog [default: verilog,model; rtl,model without Verilator]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = str::parse::<EngineKind>)]
    engine: Vec<EngineKind>,
    /// Do only share I of N, and give it as JSON for `rxgen merge`
    #[arg(long, value_name = "I/N", value_parser = str::parse::<Shard>, conflicts_with = "plot")]
    shard: Option<Shard>,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    settings: SettingOptions,
}

#[derive(Args)]
struct Destinations {
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Also write the JSON to a file
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw each engine and the theory as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

struct Report {
    table: String,
    json: Value,
    svg: String,
}

impl Destinations {
    fn paths(&self) -> Vec<&Path> {
        [&self.output, &self.plot].into_iter().flatten().map(PathBuf::as_path).collect()
    }

    fn create(&self) -> Result<[Option<Output>; 2]> {
        let create = |path: &Option<PathBuf>| path.as_deref().map(Output::create).transpose();
        Ok([create(&self.output)?, create(&self.plot)?])
    }

    fn deliver(&self, mut drafts: [Option<Output>; 2], report: Report) -> Result<()> {
        for (draft, text) in drafts.iter_mut().zip([format!("{:#}\n", report.json), report.svg]) {
            if let Some(draft) = draft {
                draft.write_all(text.as_bytes())?;
                draft.flush()?;
            }
        }
        drafts.into_iter().flatten().try_for_each(Output::commit)?;
        print(&if self.json { report.json.to_string() } else { report.table })
    }
}

/// In rising order.
#[derive(Clone, Debug)]
struct Values(Vec<f64>);

impl Values {
    fn parse(text: &str, allowed: std::ops::RangeInclusive<f64>) -> Result<Self> {
        let number = |text: &str| number_in(text, allowed.clone());
        let mut values: Vec<f64> = match text.split(':').collect::<Vec<&str>>()[..] {
            [list] => list.split(',').map(number).collect::<Result<_>>()?,
            [from, to, step] => {
                let (from, to, step) =
                    (number(from)?, number(to)?, number_in(step, 0.001..=1000.0)?);
                ensure!(from <= to, "the range must rise");
                let steps = (((to - from) / step + 1e-9) as usize).min(MOST_POINTS);
                (0..=steps).map(|n| rounded(from + n as f64 * step, 6)).collect()
            }
            _ => bail!("expected a value, a list A,B,C or a range FROM:TO:STEP"),
        };
        ensure!(values.len() <= MOST_POINTS, "a sweep has at most {MOST_POINTS} points");
        values.sort_by(f64::total_cmp);
        values.dedup();
        Ok(Self(values))
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { destinations, settings, shard, .. } = arguments;
    let design = settings.core_design(&arguments.core)?;
    let plan = Plan { engines: arguments.engines()?, trials: arguments.trials(&*design.core()?)? };
    settings.protect(&[], &destinations.paths())?;
    let drafts = destinations.create()?;
    let tallies = plan.run(&design, shard.unwrap_or(Shard::WHOLE))?;
    let Some(shard @ Shard { number, count }) = *shard else {
        return destinations.deliver(drafts, report(&design, &plan, &tallies)?);
    };
    let json = merge::shard_json(&design, &plan, shard, &tallies);
    let table = match destinations.output {
        Some(_) => format!("shard {number}/{count} is done; `rxgen merge` joins them all"),
        None => json.to_string(),
    };
    destinations.deliver(drafts, Report { table, json, svg: String::new() })
}

fn report(design: &Design, plan: &Plan, tallies: &[Tally]) -> Result<Report> {
    let core = design.core()?;
    let points = plan.points(&*core, tallies)?;
    let Ok(link) = core.link() else {
        return offsets::report(plan, design.record().into(), &points);
    };
    let theory = plan.trials[0].channel.theory(link, plan.trials[0].octets);
    let results = Results { design, link, plan, points, theory: &theory };
    Ok(Report { table: results.table(), json: results.json(), svg: plot::svg(&[results.chart()])? })
}

impl Arguments {
    fn engines(&self) -> Result<Vec<EngineKind>> {
        if self.engine.contains(&EngineKind::Board) {
            return Err(usage("the board engine is for `decode` only"));
        }
        let usual = || vec![EngineKind::hardware(), EngineKind::Model];
        let chosen = if self.engine.is_empty() { usual() } else { self.engine.clone() };
        let all = [EngineKind::Verilog, EngineKind::Rtl, EngineKind::Model];
        Ok(all.into_iter().filter(|kind| chosen.contains(kind)).collect())
    }

    fn trials(&self, core: &dyn Core) -> Result<Vec<Trial>> {
        let octets = core.link().map_or(Ok(0), |link| self.scene.octets(link))?;
        let is_downlink =
            core.estimator().is_some_and(|method| method.host.front_end == FrontEnd::LteDownlink);
        let frames = self.scene.frames(core, [if is_downlink { 20 } else { 1000 }, 4]);
        let ppms: Vec<Option<f64>> =
            self.ppm.clone().map_or(vec![None], |ppm| ppm.0.into_iter().map(Some).collect());
        let usual = self.scene.channel(core, core.sample_rate(), None, None)?;
        let ebn0s = self
            .ebn0
            .clone()
            .map_or_else(|| usual_ebn0s(core, &usual, octets, ppms.len() > 1), |ebn0| ebn0.0);
        if ppms.len() > 1 && ebn0s.len() > 1 {
            return Err(usage("only one of --ebn0 and --ppm can have several values"));
        }
        let trial = |(ebn0_db, ppm): (f64, Option<f64>)| {
            let mut channel = self.scene.channel(core, core.sample_rate(), Some(ebn0_db), ppm)?;
            // At a low Eb/N0 the level falls, so that the noise never clips.
            channel.level_dbfs += ebn0_db.min(0.0);
            Ok(Trial { channel, octets, frames, seed: self.scene.seed })
        };
        ebn0s.iter().flat_map(|&ebn0| ppms.iter().map(move |&ppm| (ebn0, ppm))).map(trial).collect()
    }
}

/// Offsets go from 0 to 30 dB, and a stream from 0 to 8 dB. Frames go 6 dB up from where theory loses 1 %.
fn usual_ebn0s(core: &dyn Core, channel: &Channel, octets: usize, only_highest: bool) -> Vec<f64> {
    let (lowest, step, steps) = match core.link() {
        Err(_) => (0, 5.0, 6),
        Ok(_) if core.is_stream() => (0, 1.0, 8),
        Ok(link) => {
            let theory = channel.theory(link, octets);
            ((-5..30).rfind(|&db| theory(db.into()) > 0.01).unwrap_or(0), 0.5, 12)
        }
    };
    let first = if only_highest { steps } else { 0 };
    (first..=steps).map(|n| f64::from(lowest) + step * f64::from(n)).collect()
}
