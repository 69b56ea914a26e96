//! `decode` for a core that estimates offsets.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use num_complex::Complex64;
use rxgen_io::{Opening, Output, Recording, Tuner, hertz};
use rxgen_lab::decode::Tuned;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::plot::{self, Chart, Series};
use rxgen_receiver::offsets::{Band, Detail, Estimator, Finding, Origin};
use rxgen_receiver::{Design, Product};
use serde_json::{Value, json};

use super::arguments::{Arguments, name};
use super::hints::{self, Case};
use super::lines::Lines;
use super::session::Session;
use super::witness::Witness;
use crate::console::{note, rounded, usage};

/// The most samples of a recording for each of the front end's.
const MOST_DECIMATION: f64 = 1024.0;

pub fn run(arguments: &Arguments, design: &Design) -> Result<()> {
    let design =
        &Engines::design_for_recordings(design, arguments.engine.unwrap_or(EngineKind::Rtl))?;
    let Product::Offsets(Estimator { host, .. }) = design.core()?.product() else {
        bail!("this core gives no offsets")
    };
    if !arguments.inputs.is_empty() {
        return Err(usage("--input is not for this core: `decode` sets its inputs by itself"));
    }
    let band = host.band();
    if band.is_none() && arguments.offset != 0.0 {
        return Err(usage(
            "--offset needs a front end: with front_end=none the file holds symbols",
        ));
    }
    let rate = arguments.rate.or(band.is_none().then_some(1.0));
    let mut recordings = arguments.open(Opening { rate, ..Opening::default() })?;
    let mut session = Session::new(arguments, &recordings);
    let mut lines = Lines::new(arguments, Output::if_asked(&arguments.output)?);
    let (mut chart, vcd) = (Output::if_asked(&arguments.plot)?, Output::if_asked(&arguments.vcd)?);
    for (recording, path) in recordings.iter_mut().zip(&arguments.files) {
        check(recording, band, arguments.offset).with_context(|| name(path))?;
    }

    let engines = session.engines(design)?;
    for (mut recording, path) in recordings.into_iter().zip(&arguments.files) {
        let engine = engines.start(vcd.as_ref().map(Output::draft_path))?;
        let mut estimation = host.begin(engine, &engines, chart.is_some());
        let tuner = tuner(recording.rate, band, arguments.offset)?;
        let is_live = session.begin(path, &recording).is_live;
        let mut tuned = Tuned::new(&mut recording, tuner, arguments.swap_iq)?;
        let witness = Witness::new(chart.is_some());
        let gain = 10_f64.powf(arguments.gain.unwrap_or(0.0) / 20.0);
        let (mut first, mut counts, mut ended) = (None, [0_u64; 2], false);
        while !ended {
            tuned.advance(|input| witness.see(input)).with_context(|| name(path))?;
            let samples: Vec<Complex64> =
                tuned.ready.drain(..).map(|sample| gain * sample).collect();
            let mut findings = estimation.feed(&samples)?;
            ended = tuned.ended || estimation.is_sated();
            if ended {
                findings.extend(estimation.finish()?);
            }
            for finding in findings {
                counts[usize::from(finding.flagged)] += 1;
                if !finding.is_void || arguments.all {
                    let file = path.to_string_lossy();
                    let (fields, text) = line(&file, &recording, band, arguments.offset, &finding);
                    session.bear(lines.report(&file, &fields, &text))?;
                }
                first = first.or(finding.detail);
            }
            if is_live {
                session.bear(lines.publish())?;
            }
            // Symbols without a front end have no rate.
            if band.is_some() {
                session.keep_pace(tuned.read as f64 / recording.rate);
            }
        }
        if let [good, flagged] = counts
            && good + flagged > 0
        {
            note(&format!("{}: {good} good, {flagged} flagged as empty or hopeless", name(path)));
        }
        estimation.remarks().iter().for_each(|remark| note(&format!("{}: {remark}", name(path))));
        let (core, paths) = (&*engines.core, std::slice::from_ref(path));
        let case = Case { arguments, design, core, paths, recording: &recording };
        if counts[0] == 0 && band.is_some() {
            note(&hints::without_estimate(&case, &witness));
        }
        let spectrum = band.map(|band| witness.spectrum().chart(&case, band.half_width_hz));
        match (&mut chart, first) {
            (Some(file), Some(detail)) => {
                let [before, after, scores] = charts(&name(path), detail);
                let charts: Vec<Chart> =
                    spectrum.into_iter().chain([scores, before, after]).collect();
                file.write_all(plot::svg(&charts)?.as_bytes())?
            }
            (Some(_), None) => {
                note("no estimate, so no plot");
                chart = None;
            }
            _ => {}
        }
        if rxgen_io::interrupt::is_requested() {
            break;
        }
    }
    session.finish([lines.file, chart, vcd].into_iter().flatten())
}

fn tuner(rate: f64, band: Option<Band>, offset_hz: f64) -> Result<Tuner> {
    let Some(Band { rate: own_rate, half_width_hz, lowest_rate: lowest }) = band else {
        return Tuner::new(rate, 0.0, rate, 0.0);
    };
    let highest = MOST_DECIMATION * own_rate;
    ensure!(
        (lowest..=highest).contains(&rate),
        "the sample rate is {}; this front end takes rates from {} to {}",
        hertz(rate),
        hertz(lowest.round()),
        hertz(highest)
    );
    Tuner::new(rate, offset_hz, own_rate, half_width_hz)
}

/// Reads a file through once, to find any damage before there is output.
fn check(recording: &mut Recording, band: Option<Band>, offset_hz: f64) -> Result<()> {
    tuner(recording.rate, band, offset_hz)?;
    if recording.is_file() {
        let (mut reader, mut block) = (recording.reader()?, Vec::new());
        while reader.read(&mut block)? {}
    }
    Ok(())
}

/// A finding as JSON and as text. The channel lies `offset_hz` from the recording's centre.
fn line(
    file: &str,
    recording: &Recording,
    band: Option<Band>,
    offset_hz: f64,
    finding: &Finding,
) -> (Value, String) {
    let Finding { origin, flagged, lqi, checked, .. } = finding;
    let (cfo_hz, core_hz) = (rounded(finding.cfo_hz, 1), rounded(finding.core_hz, 1));
    let mut fields = json!({"file": file, "cfo_hz": cfo_hz, "core_hz": core_hz, "flagged": flagged, "lqi": lqi, "checked": checked});
    let mut add = |key: &str, value: Value| fields[key] = value;
    let mut text = match origin {
        Origin::Station { id, fields, text } => {
            add(id.key, id.number.into());
            fields.iter().for_each(|(key, value)| add(key, value.clone()));
            text.clone()
        }
        Origin::Sample(sample) => {
            let stretch = band.map_or(1.0, |band| recording.rate / band.rate);
            let sample = (*sample as f64 * stretch).round() as u64;
            add("sample", sample.into());
            format!("sample {sample:<9}")
        }
    };
    if let Some(hz) = finding.coarse_hz {
        add("coarse_hz", rounded(hz, 1).into());
        text += &format!("  coarse {hz:+.0} Hz");
    }
    if let Some(hz) = finding.reference_hz {
        add("reference_hz", rounded(hz, 1).into());
        text += &format!("  core {core_hz:+.0} Hz  final");
    }
    text += &format!(" {cfo_hz:+.1} Hz  LQI {lqi}");
    // A station's carrier is exact, so a receiver whose clock is fast sees it too low.
    if let (Origin::Station { .. }, Some(hz)) = (origin, recording.centre_hz.filter(|&hz| hz > 0.0))
    {
        let ppm = rounded(-1e6 * finding.cfo_hz / (hz + offset_hz), 3);
        add("ppm", ppm.into());
        text += &format!("  receiver error {ppm:+} ppm");
    }
    (fields, text + if *flagged { "  flagged" } else { "" })
}

fn charts(title: &str, Detail { before, after, scores, winner_hz }: Detail) -> [Chart; 3] {
    let lowest = scores.iter().map(|point| point.1).reduce(f64::min);
    let curves = vec![
        Series { markers: true, ..Series::line("candidates", scores) },
        Series::markers("winner", lowest.map(|score| (winner_hz, score)).into_iter().collect()),
    ];
    let constellation = |title: &str, symbols: Vec<Complex64>| {
        let points = symbols.iter().map(|z| (z.re, z.im)).collect();
        Chart::constellation(title, ["I", "Q"], vec![Series::markers("symbols", points)])
    };
    [
        constellation("Constellation before", before),
        constellation("Constellation after", after),
        Chart::linear(title, "Candidate (Hz)", "Score: error power, summed over blocks", curves),
    ]
}
