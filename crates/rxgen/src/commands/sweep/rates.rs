//! A sweep's error rates as a table, as JSON and as a chart.

use anyhow::Result;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::interference::Interference;
use rxgen_lab::plot::{self, Chart, Series};
use rxgen_lab::sweep::{Score, Trial, crossing};
use rxgen_receiver::{Design, Link, Record};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::destinations::Report;
use super::plan::{Plan, Point};
use crate::console::{rounded, table};

/// The error rate at which receivers are compared.
const TARGET_RATE: f64 = 0.01;

/// What an error rate is a share of.
#[derive(Clone, Copy)]
pub enum Counted {
    Frames,
    Bits,
}

struct Results<'a> {
    design: &'a Design,
    link: &'a Link,
    counted: Counted,
    plan: &'a Plan,
    points: Vec<Point>,
    /// The error rate of an ideal receiver, against Eb/N0 in dB.
    theory: &'a dyn Fn(f64) -> f64,
}

/// The results as they are stored.
#[derive(Serialize)]
struct Stored<'a> {
    #[serde(flatten)]
    record: Record<'a>,
    octets: usize,
    offsets: Offsets,
    offset_hz: f64,
    ramp_hz_per_second: f64,
    doppler_hz: Option<f64>,
    #[serde(skip_serializing_if = "Interference::is_none")]
    interference: Interference,
    #[serde(skip_serializing_if = "Option::is_none")]
    burst: Option<u64>,
    seed: u64,
    points: Vec<Value>,
    ebn0_db_at_1_percent: Map<String, Value>,
}

pub fn report(
    design: &Design,
    plan: &Plan,
    points: Vec<Point>,
    link: &Link,
    counted: Counted,
) -> Result<Report> {
    let theory = plan.trials[0].channel.theory(link, plan.trials[0].octets);
    let results = Results { design, link, counted, plan, points, theory: &theory };
    Ok(Report { table: results.table(), json: results.json(), svg: plot::svg(&[results.chart()])? })
}

fn ebn0_db(channel: &Channel) -> f64 {
    channel.ebn0_db.unwrap_or(f64::INFINITY)
}

impl Results<'_> {
    fn curves(&self) -> impl Iterator<Item = &[Point]> {
        self.points.chunks(self.plan.trials.len())
    }

    fn rate_name(&self) -> &'static str {
        match self.counted {
            Counted::Frames => "per",
            Counted::Bits => "ber",
        }
    }

    fn x(&self, channel: &Channel) -> f64 {
        if self.plan.is_against_offset() { channel.ppm } else { ebn0_db(channel) }
    }

    fn theory(&self, ebn0_db: f64) -> f64 {
        (self.theory)(ebn0_db)
    }

    /// The Eb/N0 for the target error rate, of each curve that passes through it.
    fn crossings(&self) -> Vec<(&'static str, f64)> {
        let measured = self.curves().filter(|_| !self.plan.is_against_offset()).map(|curve| {
            let rates = curve.iter().map(|point| (ebn0_db(&point.channel), point.score.rates()[1]));
            (curve[0].engine.name(), rates.collect::<Vec<(f64, f64)>>())
        });
        let theory =
            (-50..300).map(|tenth| f64::from(tenth) / 10.0).map(|db| (db, self.theory(db)));
        let curves = measured.chain([("theory", theory.collect())]);
        curves
            .filter_map(|(name, curve)| Some((name, rounded(crossing(&curve, TARGET_RATE)?, 2))))
            .collect()
    }

    fn table(&self) -> String {
        let ratio = format!("{} dB", self.link.theory.ratio_name());
        let cells = |point: &Point| {
            let place = [
                ("Engine", point.engine.name().to_owned()),
                (ratio.as_str(), ebn0_db(&point.channel).to_string()),
                ("Offset", point.channel.offsets_in_words()),
            ];
            [place.to_vec(), columns(&point.score, self.theory(ebn0_db(&point.channel)))].concat()
        };
        let heading: Vec<String> =
            cells(&self.points[0]).into_iter().map(|cell| cell.0.to_owned()).collect();
        let row = |point: &Point| cells(point).into_iter().map(|cell| cell.1).collect();
        let rows: Vec<Vec<String>> =
            [heading].into_iter().chain(self.points.iter().map(row)).collect();
        let crossings: Vec<String> =
            self.crossings().iter().map(|(name, db)| format!("{name} {db:.2} dB")).collect();
        format!(
            "{}\n\n{} for 1 % {}: {}",
            table(&rows),
            self.link.theory.ratio_name(),
            self.rate_name().to_uppercase(),
            crossings.join(", ")
        )
    }

    fn json(&self) -> Value {
        let point = |point: &Point| {
            let mut fields = json!(point);
            fields[format!("theory_{}", self.rate_name())] =
                self.theory(ebn0_db(&point.channel)).into();
            fields
        };
        let Trial { channel, octets, seed, .. } = self.plan.trials[0];
        let crossings = self.crossings().into_iter().map(|(name, db)| (name.to_owned(), db.into()));
        json!(Stored {
            record: self.design.record(),
            octets,
            offsets: channel.offsets,
            offset_hz: channel.shift_hz,
            ramp_hz_per_second: channel.ramp_hz_per_second,
            doppler_hz: channel.doppler_hz,
            interference: channel.interference,
            burst: channel.burst,
            seed,
            points: self.points.iter().map(point).collect(),
            ebn0_db_at_1_percent: crossings.collect(),
        })
    }

    fn chart(&self) -> Chart {
        let (first, last) = (&self.plan.trials[0], &self.plan.trials[self.plan.trials.len() - 1]);
        let measured = |curve: &[Point]| Series {
            label: curve[0].engine.name().to_owned(),
            points: curve
                .iter()
                .map(|point| (self.x(&point.channel), point.score.rates()[1]))
                .collect(),
            intervals: curve
                .iter()
                .map(|p| (self.x(&p.channel), p.score.rates()[0], p.score.rates()[2]))
                .collect(),
            line: true,
            markers: true,
            ..Series::default()
        };
        let along = |step: u32| {
            let between = |from: f64, to: f64| from + (to - from) * f64::from(step) / 100.0;
            let ebn0_db = between(ebn0_db(&first.channel), ebn0_db(&last.channel));
            (between(self.x(&first.channel), self.x(&last.channel)), self.theory(ebn0_db))
        };
        let theory = Series::line(
            &format!("theory: {}", self.link.theory.name()),
            (0..=100).map(along).collect(),
        );
        let ratio = self.link.theory.ratio_name();
        let (x_label, mut condition) = match self.plan.is_against_offset() {
            true => ("Offset (ppm)".to_owned(), format!("{ratio} {} dB", ebn0_db(&first.channel))),
            false => {
                (format!("{ratio} (dB)"), format!("offset {}", first.channel.offsets_in_words()))
            }
        };
        condition.extend(first.channel.doppler_hz.map(|hz| format!(", fading at {hz} Hz")));
        condition += &first.channel.interference.in_words();
        let Trial { octets, frames, .. } = first;
        let (size, counted, y_label) = match self.counted {
            Counted::Frames => {
                (format!("{frames} frames of {octets} octets"), *frames, "Frames lost")
            }
            Counted::Bits => (
                format!("{frames} runs of {} bits", 8 * octets),
                frames * *octets as u64,
                "Bits wrong",
            ),
        };
        Chart {
            title: format!("{}: {size}, {condition}", self.design.entry.name),
            x_label,
            y_label: format!("{y_label}, with 95 % interval"),
            log_floor: Some((1.0 / counted as f64).min(0.001)),
            is_square: false,
            series: self.curves().map(measured).chain([theory]).collect(),
        }
    }
}

/// A score's part of the table, as headings and cells.
fn columns(score: &Score, theory: f64) -> Vec<(&'static str, String)> {
    let percent = |rate: f64| format!("{:.3}", 100.0 * rate);
    let known = |value: Option<f64>| value.map_or("-".to_owned(), |value| value.to_string());
    let [low, rate, high] = score.rates();
    let rates = |name: &'static str| {
        let interval = format!("{} to {}", percent(low), percent(high));
        vec![(name, percent(rate)), ("95 % interval", interval), ("Theory %", percent(theory))]
    };
    let (count, name, rest) = match score {
        Score::Offsets(_) => return Vec::new(),
        Score::Frames(score) => (
            ("Lost", format!("{}/{}", score.lost, score.frames)),
            "PER %",
            vec![("Wrong", score.wrong.to_string()), ("CFO RMS Hz", known(score.cfo_rms_hz))],
        ),
        Score::Bits(score) => (
            ("Errors", format!("{}/{}", score.errors, score.bits)),
            "BER %",
            vec![
                ("Loss dB", known(score.loss_db)),
                ("Slips", score.slips.to_string()),
                ("Locked", format!("{}/{}", score.locked_runs, score.runs)),
                ("Slowest lock", known(score.slowest_lock_bits.map(|bits| bits as f64))),
            ],
        ),
    };
    [vec![count], rates(name), rest].concat()
}
