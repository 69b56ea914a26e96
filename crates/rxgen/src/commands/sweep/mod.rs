//! `rxgen sweep`.

mod destinations;
pub mod merge;
mod offsets;
mod plan;
mod rates;
mod report;

use anyhow::{Result, bail, ensure};
use clap::Args;
use rxgen_io::Unit;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::EngineKind;
use rxgen_lab::scene::samples_for_a_frame;
use rxgen_lab::sweep::{Amounts, Trial, usual_ebn0s};
use rxgen_receiver::Core;

use self::destinations::{Destinations, Report};
use self::plan::{Plan, Shard};
use self::report::report;
use crate::console::{rounded, usage};
use crate::options::{self, SettingOptions, number_in, within};
use crate::scene_options::SceneOptions;

const MOST_POINTS: usize = 1000;
/// In a frame, which each thread holds in memory.
const MOST_SAMPLES: f64 = 1e8;

#[derive(Args)]
pub struct Arguments {
    /// A core; see `rxgen list`
    core: String,
    /// One value, a list A,B,C or a range FROM:TO:STEP [default: a range that suits the core]
    #[arg(long, visible_aliases = ["cnr", "snr"], value_name = "DB", value_parser = |text: &str| Values::parse(text, Unit::Decibels, options::EBN0_DB), allow_hyphen_values = true)]
    ebn0: Option<Values>,
    /// The error of carrier and symbol clock; a list or range sweeps it [default: the standard's limit]
    #[arg(long, value_parser = |text: &str| Values::parse(text, Unit::Ppm, options::PPM), allow_hyphen_values = true)]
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

/// In rising order.
#[derive(Clone, Debug)]
struct Values(Vec<f64>);

impl Values {
    fn parse(text: &str, unit: Unit, allowed: std::ops::RangeInclusive<f64>) -> Result<Self> {
        let number = |text: &str| number_in(text, unit, allowed.clone());
        let mut values: Vec<f64> = match text.split(':').collect::<Vec<&str>>()[..] {
            [list] => {
                let values = unit.parse_list(list)?.into_iter();
                values.map(|value| within(value, &allowed)).collect::<Result<_>>()?
            }
            [from, to, step] => {
                let (from, to, step) =
                    (number(from)?, number(to)?, number_in(step, unit, 0.001..=1000.0)?);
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

impl Arguments {
    fn engines(&self) -> Result<Vec<EngineKind>> {
        if self.engine.contains(&EngineKind::Board) {
            return Err(usage("the board engine is for `decode` only"));
        }
        let usual =
            || vec![EngineKind::hardware(crate::console::announce_fallback), EngineKind::Model];
        let chosen = if self.engine.is_empty() { usual() } else { self.engine.clone() };
        let all = [EngineKind::Verilog, EngineKind::Rtl, EngineKind::Model];
        Ok(all.into_iter().filter(|kind| chosen.contains(kind)).collect())
    }

    fn trials(&self, core: &dyn Core) -> Result<Vec<Trial>> {
        let octets = core.link().map_or(Ok(0), |link| self.scene.octets(&link.frames))?;
        let frames = self.scene.frames.unwrap_or(Amounts::of(core).at_each_point);
        if let Ok(link) = core.link() {
            let burst = self.scene.channel(core, core.sample_rate(), None, None)?.burst;
            let together = burst.unwrap_or(1).min(frames).min(Amounts::of(core).in_a_batch);
            let samples = together as f64 * samples_for_a_frame(core, &link, octets);
            if samples > MOST_SAMPLES {
                return Err(usage(format!(
                    "a transmission would have {samples:.1e} samples, and a sweep takes {MOST_SAMPLES:e}; lower `input_rate`, --burst, --octets or --bits"
                )));
            }
        }
        let ppms: Vec<Option<f64>> =
            self.ppm.clone().map_or(vec![None], |ppm| ppm.0.into_iter().map(Some).collect());
        let usual = self.scene.channel(core, core.sample_rate(), None, None)?;
        let ebn0s = match &self.ebn0 {
            Some(Values(chosen)) => chosen.clone(),
            None => {
                let mut all = usual_ebn0s(core, &usual, octets);
                // A sweep of the offset stays at the highest.
                all.split_off(if ppms.len() > 1 { all.len() - 1 } else { 0 })
            }
        };
        if ppms.len() > 1 && ebn0s.len() > 1 {
            return Err(usage("only one of --ebn0 and --ppm can have several values"));
        }
        let trial = |(ebn0_db, ppm): (f64, Option<f64>)| {
            let mut channel = self.scene.channel(core, core.sample_rate(), Some(ebn0_db), ppm)?;
            // At a low Eb/N0 the level falls, so that the noise never clips.
            channel.level_dbfs = channel.level_dbfs.min(Channel::USUAL_LEVEL_DBFS + ebn0_db);
            Ok(Trial { channel, octets, frames, seed: self.scene.seed })
        };
        ebn0s.iter().flat_map(|&ebn0| ppms.iter().map(move |&ppm| (ebn0, ppm))).map(trial).collect()
    }
}
