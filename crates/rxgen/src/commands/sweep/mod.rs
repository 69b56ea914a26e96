//! `rxgen sweep`.

mod results;

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use rxgen_cores::{Core, Link};
use rxgen_io::Output;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::plot;
use rxgen_lab::sweep::Trial;

use self::results::{Point, Results};
use crate::console::{announce_compilation, note, print, rounded, usage};
use crate::options::{self, SceneOptions, SettingOptions, number_in};

const MOST_POINTS: usize = 1000;

#[derive(Args)]
pub struct Arguments {
    /// A core; see `rxgen list`
    core: String,
    /// One value, a list A,B,C or a range FROM:TO:STEP [default: a range that suits the core]
    #[arg(long, visible_alias = "cnr", value_name = "DB", value_parser = |text: &str| Values::parse(text, options::EBN0_DB), allow_hyphen_values = true)]
    ebn0: Option<Values>,
    /// The error of carrier and symbol clock; a list or range sweeps it [default: the standard's limit]
    #[arg(long, value_parser = |text: &str| Values::parse(text, options::PPM), allow_hyphen_values = true)]
    ppm: Option<Values>,
    /// Any of model, rtl and verilog [default: verilog,model; rtl,model without Verilator]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = str::parse::<EngineKind>)]
    engine: Vec<EngineKind>,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Also write the JSON to a file
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw each engine and the theory as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    settings: SettingOptions,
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
    let design = arguments.settings.core_design(&arguments.core)?;
    let core = design.core()?;
    let trials = arguments.trials(&*core)?;
    let paths: Vec<_> =
        [&arguments.output, &arguments.plot].into_iter().flatten().map(PathBuf::as_path).collect();
    arguments.settings.protect(&[], &paths)?;
    let create = |path: &Option<PathBuf>| path.as_deref().map(Output::create).transpose();
    let drafts = [create(&arguments.output)?, create(&arguments.plot)?];

    let prepare = |kind: EngineKind| Engines::prepare(&design, kind, false, announce_compilation);
    let engines: Vec<Engines> =
        arguments.engines().into_iter().map(prepare).collect::<Result<_>>()?;
    let points = measure(&trials, &engines)?;
    let theory = trials[0].channel.theory(core.link(), trials[0].octets);
    let results =
        Results { design: &design, link: core.link(), trials: &trials, points, theory: &theory };

    let json = results.json();
    for (draft, text) in
        drafts.into_iter().zip([format!("{json:#}\n"), plot::svg(&[results.chart()])?])
    {
        if let Some(mut draft) = draft {
            draft.write_all(text.as_bytes())?;
            draft.commit()?;
        }
    }
    print(&if arguments.json { json.to_string() } else { results.table() })
}

fn measure(trials: &[Trial], engines: &[Engines]) -> Result<Vec<Point>> {
    let frames: u64 = trials.iter().map(|trial| trial.frames).sum();
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")?;
    let bar = ProgressBar::new(frames * engines.len() as u64).with_style(style);
    let mut points = Vec::new();
    for engine in engines {
        for trial in trials {
            let score = trial.run(engine, &|frames| bar.inc(frames))?;
            points.push(Point { engine: engine.kind, channel: trial.channel, score });
            // The bar draws on terminals only.
            if !std::io::stderr().is_terminal() {
                note(&format!("point {} of {} done", points.len(), trials.len() * engines.len()));
            }
        }
    }
    bar.finish_and_clear();
    Ok(points)
}

impl Arguments {
    fn engines(&self) -> Vec<EngineKind> {
        let usual = || vec![EngineKind::hardware(), EngineKind::Model];
        let chosen = if self.engine.is_empty() { usual() } else { self.engine.clone() };
        let all = [EngineKind::Verilog, EngineKind::Rtl, EngineKind::Model];
        all.into_iter().filter(|kind| chosen.contains(kind)).collect()
    }

    fn trials(&self, core: &dyn Core) -> Result<Vec<Trial>> {
        let link = core.link();
        let (octets, frames) = (self.scene.octets(link)?, self.scene.frames(link, [1000, 4]));
        let ppms: Vec<Option<f64>> =
            self.ppm.clone().map_or(vec![None], |ppm| ppm.0.into_iter().map(Some).collect());
        let usual = self.scene.channel(core, core.sample_rate(), None, None)?;
        let ebn0s = self
            .ebn0
            .clone()
            .map_or_else(|| usual_ebn0s(link, &usual, octets, ppms.len() > 1), |ebn0| ebn0.0);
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

/// A stream goes from 0 to 8 dB. Frames go 6 dB up from where theory loses 1 %.
fn usual_ebn0s(link: &dyn Link, channel: &Channel, octets: usize, only_highest: bool) -> Vec<f64> {
    let theory = channel.theory(link, octets);
    let (lowest, step, steps) = match link.stream_is_ambiguous() {
        Some(_) => (0, 1.0, 8),
        None => ((-5..30).rfind(|&db| theory(db.into()) > 0.01).unwrap_or(0), 0.5, 12),
    };
    let first = if only_highest { steps } else { 0 };
    (first..=steps).map(|n| f64::from(lowest) + step * f64::from(n)).collect()
}
