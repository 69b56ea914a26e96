//! A sweep's results as a table, as JSON and as a chart.

use rxgen_cores::{Design, Link};
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::engine::EngineKind;
use rxgen_lab::plot::{Chart, Series};
use rxgen_lab::sweep::{Score, Trial, crossing};
use serde_json::{Map, Value, json};

use crate::console::{rounded, table};

/// The error rate at which receivers are compared.
const TARGET_PER: f64 = 0.01;

pub struct Point {
    pub engine: EngineKind,
    pub channel: Channel,
    pub score: Score,
}

pub struct Results<'a> {
    pub design: &'a Design,
    pub link: &'a dyn Link,
    /// At least one. They differ in Eb/N0 or in offset, and in nothing else that is reported.
    pub trials: &'a [Trial],
    /// Every trial for the first engine, then for the next.
    pub points: Vec<Point>,
}

fn ebn0_db(channel: &Channel) -> f64 {
    channel.ebn0_db.unwrap_or(f64::INFINITY)
}

impl Results<'_> {
    fn curves(&self) -> impl Iterator<Item = &[Point]> {
        self.points.chunks(self.trials.len())
    }

    fn is_against_offset(&self) -> bool {
        self.trials.iter().any(|trial| trial.channel.ppm != self.trials[0].channel.ppm)
    }

    fn x(&self, channel: &Channel) -> f64 {
        if self.is_against_offset() { channel.ppm } else { ebn0_db(channel) }
    }

    fn theory(&self, ebn0_db: f64) -> f64 {
        self.link.theory(ebn0_db, self.trials[0].octets)
    }

    /// The Eb/N0 for the target error rate, of each curve that passes through it.
    fn crossings(&self) -> Vec<(&'static str, f64)> {
        let measured = self.curves().filter(|_| !self.is_against_offset()).map(|curve| {
            let rates = curve.iter().map(|point| (ebn0_db(&point.channel), point.score.per));
            (curve[0].engine.name(), rates.collect::<Vec<(f64, f64)>>())
        });
        let theory = (0..300).map(|tenth| f64::from(tenth) / 10.0).map(|db| (db, self.theory(db)));
        let curves = measured.chain([("theory", theory.collect())]);
        curves
            .filter_map(|(name, curve)| Some((name, rounded(crossing(&curve, TARGET_PER)?, 2))))
            .collect()
    }

    pub fn table(&self) -> String {
        let percent = |rate: f64| format!("{:.3}", 100.0 * rate);
        let row = |Point { engine, channel, score }: &Point| {
            vec![
                engine.name().to_owned(),
                ebn0_db(channel).to_string(),
                offsets(channel),
                format!("{}/{}", score.lost, score.frames),
                percent(score.per),
                format!("{} to {}", percent(score.per_low), percent(score.per_high)),
                percent(self.theory(ebn0_db(channel))),
                score.wrong.to_string(),
                score.cfo_rms_hz.map_or("-".to_owned(), |hz| hz.to_string()),
            ]
        };
        let heading = [
            "Engine",
            "Eb/N0 dB",
            "Offset",
            "Lost",
            "PER %",
            "95 % interval",
            "Theory %",
            "Wrong",
            "CFO RMS Hz",
        ];
        let rows: Vec<Vec<String>> = [heading.map(str::to_owned).to_vec()]
            .into_iter()
            .chain(self.points.iter().map(row))
            .collect();
        let crossings: Vec<String> =
            self.crossings().iter().map(|(name, db)| format!("{name} {db:.2} dB")).collect();
        format!("{}\n\nEb/N0 for 1 % PER: {}", table(&rows), crossings.join(", "))
    }

    pub fn json(&self) -> Value {
        let point = |Point { engine, channel, score }: &Point| {
            let place = json!({"engine": engine, "ebn0_db": channel.ebn0_db, "ppm": channel.ppm});
            let theory = json!({"theory_per": self.theory(ebn0_db(channel))});
            merged([place, json!(score), theory])
        };
        let Trial { channel, octets, seed, .. } = &self.trials[0];
        let crossings = self.crossings().into_iter().map(|(name, db)| (name.to_owned(), db.into()));
        let results = json!({
            "octets": octets,
            "offsets": channel.offsets,
            "seed": seed,
            "points": self.points.iter().map(point).collect::<Vec<Value>>(),
            "ebn0_db_at_1_percent": crossings.collect::<Map<String, Value>>(),
        });
        merged([self.design.record().into(), results])
    }

    pub fn chart(&self) -> Chart {
        let (first, last) = (&self.trials[0], &self.trials[self.trials.len() - 1]);
        let measured = |curve: &[Point]| Series {
            label: curve[0].engine.name().to_owned(),
            points: curve.iter().map(|point| (self.x(&point.channel), point.score.per)).collect(),
            intervals: curve
                .iter()
                .map(|p| (self.x(&p.channel), p.score.per_low, p.score.per_high))
                .collect(),
            line: true,
            markers: true,
        };
        let along = |step: u32| {
            let between = |from: f64, to: f64| from + (to - from) * f64::from(step) / 100.0;
            let ebn0_db = between(ebn0_db(&first.channel), ebn0_db(&last.channel));
            (between(self.x(&first.channel), self.x(&last.channel)), self.theory(ebn0_db))
        };
        let label = "theory: coherent, synchronised".to_owned();
        let theory = Series {
            label,
            points: (0..=100).map(along).collect(),
            line: true,
            ..Series::default()
        };
        let (x_label, condition) = match self.is_against_offset() {
            true => ("Offset (ppm)", format!("Eb/N0 {} dB", ebn0_db(&first.channel))),
            false => ("Eb/N0 (dB)", format!("offset {}", offsets(&first.channel))),
        };
        let Trial { octets, frames, .. } = first;
        Chart {
            title: format!(
                "{}: {octets} octets, {condition}, {frames} frames a point",
                self.design.entry.name
            ),
            x_label: x_label.to_owned(),
            y_label: "Frames lost, with 95 % interval".to_owned(),
            log_floor: Some((1.0 / *frames as f64).min(0.001)),
            series: self.curves().map(measured).chain([theory]).collect(),
        }
    }
}

fn offsets(channel: &Channel) -> String {
    match channel.offsets {
        Offsets::Within => format!("within +-{} ppm", channel.ppm.abs()),
        Offsets::Either => format!("+-{} ppm", channel.ppm.abs()),
        Offsets::Exact => format!("{} ppm", channel.ppm),
    }
}

/// The fields of several objects, in one.
fn merged<const N: usize>(objects: [Value; N]) -> Value {
    objects
        .iter()
        .filter_map(Value::as_object)
        .flat_map(Map::clone)
        .collect::<Map<String, Value>>()
        .into()
}
