//! A sweep of a core that estimates offsets as a table, as JSON and as charts.

use anyhow::Result;
use rxgen_lab::channel::Offsets;
use rxgen_lab::plot::{self, Chart, Series};
use rxgen_lab::sweep::{OUTLIER_HZ, OffsetScore, Score, Trial};
use rxgen_receiver::offsets::CARRIER_HZ;
use rxgen_receiver::{Design, Record};
use serde::Serialize;
use serde_json::json;

use super::destinations::Report;
use super::plan::{Plan, Point};
use crate::console::table;

/// The results as they are stored.
#[derive(Serialize)]
struct Stored<'a> {
    #[serde(flatten)]
    record: Record<'a>,
    offsets: Offsets,
    offset_hz: f64,
    seed: u64,
    points: &'a [Point],
}

pub fn report(design: &Design, plan: &Plan, all: &[Point]) -> Result<Report> {
    let scored = |point: &'_ Point| match point.score {
        Score::Offsets(score) => Some((*point, score)),
        _ => None,
    };
    let points: Vec<(Point, OffsetScore)> = all.iter().filter_map(scored).collect();
    let known = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.1}"));
    let row = |(point, score): &(Point, OffsetScore)| {
        vec![
            point.engine.name().to_owned(),
            known(point.channel.ebn0_db),
            point.channel.offsets_in_words(),
            known(score.rms_hz),
            known(Some(score.bound_hz)),
            format!("{}/{}", score.outliers, score.estimates),
            score.flagged.to_string(),
            known(score.reference_rms_hz),
        ]
    };
    let outliers = format!("Over {OUTLIER_HZ} Hz off");
    let heading = [
        "Engine",
        "SNR dB",
        "Offset",
        "RMS Hz",
        "Bound Hz",
        &outliers,
        "Flagged",
        "References alone, RMS Hz",
    ];
    let rows: Vec<Vec<String>> =
        [heading.map(str::to_owned).into()].into_iter().chain(points.iter().map(row)).collect();

    let Trial { channel, seed, .. } = plan.trials[0];
    let (record, offsets, offset_hz) = (design.record(), channel.offsets, channel.shift_hz);
    Ok(Report {
        table: table(&rows),
        json: json!(Stored { record, offsets, offset_hz, seed, points: all }),
        svg: plot::svg(&charts(plan, &points))?,
    })
}

fn charts(plan: &Plan, points: &[(Point, OffsetScore)]) -> Vec<Chart> {
    let by_offset = plan.is_against_offset();
    let x = |Point { channel, .. }: &Point| match by_offset {
        true => channel.ppm * 1e-6 * CARRIER_HZ + channel.shift_hz,
        false => channel.ebn0_db.unwrap_or(0.0),
    };
    let series =
        |label: &str, curve: &[(Point, OffsetScore)], y: fn(&OffsetScore) -> Option<f64>| {
            let points =
                curve.iter().filter_map(|(point, score)| Some((x(point), y(score)?))).collect();
            Series { markers: true, ..Series::line(label, points) }
        };
    let chart = |title: &str, y_label: &str, y: fn(&OffsetScore) -> Option<f64>, beside: Series| {
        let engines = points
            .chunks(plan.trials.len())
            .map(|curve| series(curve[0].0.engine.name(), curve, y));
        let all = engines.chain([beside]).filter(|series| !series.points.is_empty()).collect();
        Chart::linear(title, if by_offset { "Offset (Hz)" } else { "SNR (dB)" }, y_label, all)
    };
    let first = &points[..plan.trials.len()];
    let bound = Series {
        markers: false,
        ..series("Cramér-Rao bound, one block", first, |score| Some(score.bound_hz))
    };
    let mut charts =
        vec![chart("Error of the estimate", "RMS error (Hz)", |score| score.rms_hz, bound)];
    if by_offset {
        let alone = series("references alone", first, |score| score.reference_mean_hz);
        charts.insert(
            0,
            chart("Estimate against offset", "Mean estimate (Hz)", |score| score.mean_hz, alone),
        );
    }
    charts
}
