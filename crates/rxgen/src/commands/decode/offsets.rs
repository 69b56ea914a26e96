//! `decode` for the offset estimator.

use std::f64::consts::TAU;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use num_complex::Complex64;
use rxgen_cores::Design;
use rxgen_cores::ofdm::{Method, TURN, UNIT_SCORE};
use rxgen_io::{Output, Recording, Tuner, hertz};
use rxgen_lab::decode::Tuned;
use rxgen_lab::offsets::{self, Estimation, Finding};
use rxgen_lab::plot::{self, Chart, Series};
use serde_json::{Value, json};

use super::{Arguments, name};
use crate::console::{note, print, print_if_read, printable, rounded, usage};

/// The most samples of a recording for each of the front end's.
const MOST_DECIMATION: f64 = 1024.0;

pub fn run(arguments: &Arguments, design: &Design, method: Method) -> Result<()> {
    let band = offsets::band(method);
    if band.is_none() && arguments.offset != 0.0 {
        return Err(usage(
            "--offset needs a front end: with front_end=none the file holds symbols",
        ));
    }
    let mut recordings = arguments.open(arguments.rate.or(band.is_none().then_some(1.0)))?;
    let create = |path: &Option<_>| path.as_deref().map(Output::create).transpose();
    let (mut results, mut chart, vcd) =
        (create(&arguments.output)?, create(&arguments.plot)?, create(&arguments.vcd)?);
    for (recording, path) in recordings.iter_mut().zip(&arguments.files) {
        check(recording, band, arguments.offset).with_context(|| name(path))?;
    }

    let engines = arguments.engines(design)?;
    for (mut recording, path) in recordings.into_iter().zip(&arguments.files) {
        let engine = engines.start(vcd.as_ref().map(Output::draft_path))?;
        let mut estimation = Estimation::new(&engines, method, engine, chart.is_some());
        let tuner = tuner(recording.rate, band, arguments.offset)?;
        let mut tuned = Tuned::new(&mut recording, tuner, arguments.swap_iq)?;
        let gain = 10_f64.powf(arguments.gain.unwrap_or(0.0) / 20.0);
        let (mut first, mut counts, mut ended) = (None, [0_u64; 2], false);
        while !ended {
            tuned.advance(|_| ()).with_context(|| name(path))?;
            let samples: Vec<Complex64> =
                tuned.ready.drain(..).map(|sample| gain * sample).collect();
            let mut findings = estimation.feed(&samples)?;
            ended = tuned.ended || estimation.is_sated();
            if ended {
                findings.extend(estimation.finish()?);
            }
            for finding in findings {
                counts[usize::from(!finding.frame.ok)] += 1;
                let is_uplink = band.is_some() && finding.question.cell.is_none();
                if finding.frame.ok || arguments.all || !is_uplink {
                    let line = line(arguments, path, &recording, &finding);
                    match &mut results {
                        Some(file) => writeln!(file, "{line}")?,
                        None if arguments.outputs().is_empty() => print(&line)?,
                        None => print_if_read(&line)?,
                    }
                }
                first.get_or_insert(finding);
            }
        }
        if let [good, flagged] = counts
            && good + flagged > 0
        {
            note(&format!("{}: {good} good, {flagged} flagged as empty or hopeless", name(path)));
        }
        estimation.remarks.iter().for_each(|remark| note(&format!("{}: {remark}", name(path))));
        match (&mut chart, first) {
            (Some(file), Some(finding)) => {
                file.write_all(plot::svg(&charts(&name(path), &finding))?.as_bytes())?
            }
            (Some(_), None) => {
                note("no estimate, so no plot");
                chart = None;
            }
            _ => {}
        }
    }
    [results, chart, vcd].into_iter().flatten().try_for_each(Output::commit)
}

fn tuner(rate: f64, band: Option<(f64, f64)>, offset_hz: f64) -> Result<Tuner> {
    let Some((own_rate, half_band_hz)) = band else { return Tuner::new(rate, 0.0, rate, 0.0) };
    let (lowest, highest) = (1.7 * half_band_hz, MOST_DECIMATION * own_rate);
    ensure!(
        (lowest..=highest).contains(&rate),
        "the sample rate is {}; this front end takes rates from {} to {}",
        hertz(rate),
        hertz(lowest.round()),
        hertz(highest)
    );
    Tuner::new(rate, offset_hz, own_rate, half_band_hz)
}

/// Reads a file through once, to find any damage before there is output.
fn check(recording: &mut Recording, band: Option<(f64, f64)>, offset_hz: f64) -> Result<()> {
    tuner(recording.rate, band, offset_hz)?;
    if recording.is_file() {
        let (mut reader, mut block) = (recording.reader()?, Vec::new());
        while reader.read(&mut block)? {}
    }
    Ok(())
}

fn line(arguments: &Arguments, path: &Path, recording: &Recording, finding: &Finding) -> String {
    let Finding { question, frame, method, .. } = finding;
    let (cfo_hz, core_hz) = (rounded(finding.final_hz(), 1), rounded(finding.core_hz(), 1));
    let stretch = offsets::band(*method).map_or(1.0, |(rate, _)| recording.rate / rate);
    let sample = (question.sample as f64 * stretch).round() as u64;
    let file = path.to_string_lossy();
    let mut fields = json!({"file": file, "cfo_hz": cfo_hz, "core_hz": core_hz, "flagged": !frame.ok, "lqi": frame.lqi});
    let mut add = |key: &str, value: Value| fields[key] = value;
    let mut text = match question.cell {
        Some(cell) => {
            let prefix = if cell.numerology.extended_prefix { "extended" } else { "normal" };
            add("cell_id", cell.id.into());
            add("ports", cell.ports.into());
            add("prefix", prefix.into());
            format!("cell {:<3}  {}-port  {prefix} prefix", cell.id, cell.ports)
        }
        None => {
            add("sample", sample.into());
            format!("sample {sample:<9}")
        }
    };
    if let Some(hz) = question.coarse_hz {
        add("coarse_hz", rounded(hz, 1).into());
        text += &format!("  coarse {hz:+.0} Hz");
    }
    if let Some(hz) = question.reference_hz {
        add("reference_hz", rounded(question.coarse_hz.unwrap_or(0.0) + hz, 1).into());
        text += &format!("  core {core_hz:+.0} Hz  final");
    }
    text += &format!(" {cfo_hz:+.1} Hz  LQI {}", frame.lqi);
    // A receiver whose clock is fast sees the cell too low.
    if let Some(hz) = recording.centre_hz.filter(|&hz| hz > 0.0 && question.cell.is_some()) {
        let ppm = rounded(-1e6 * finding.final_hz() / (hz + arguments.offset), 3);
        add("ppm", ppm.into());
        text += &format!("  receiver error {ppm:+} ppm");
    }
    text += if frame.ok { "" } else { "  flagged" };
    match arguments {
        Arguments { json: true, .. } => fields.to_string(),
        Arguments { files, .. } if files.len() > 1 => format!("{}  {text}", printable(&file)),
        _ => text,
    }
}

fn charts(title: &str, finding: &Finding) -> [Chart; 3] {
    let Finding { question, packet, method, .. } = finding;
    let hz = |angle: i64| angle as f64 * method.hz_per_unit();
    let angles = method.angles(question.side.references, question.side.reference_phase);
    let scored = angles.into_iter().zip(&packet.scores).filter(|&(_, &score)| score > 0);
    let scores: Vec<(f64, f64)> =
        scored.map(|(angle, &score)| (hz(angle), f64::from(score) / UNIT_SCORE)).collect();
    let lowest = scores.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
    let winner = scores.iter().take(1).map(|_| (hz(packet.winner.into()), lowest)).collect();
    let curves = vec![
        Series { markers: true, ..Series::line("candidates", scores) },
        Series::markers("winner", winner),
    ];
    let constellation = |title: &str, angle: i16| {
        let turn = Complex64::cis(TAU * f64::from(angle) / TURN);
        let terms = question.terms.chunks(1 + usize::from(question.side.paired));
        let symbols = terms.map(|terms| {
            terms[0] * turn.conj() + terms.get(1).map_or(Complex64::ZERO, |term| term * turn)
        });
        Chart::linear(
            title,
            "I",
            "Q",
            vec![Series::markers("symbols", symbols.map(|z| (z.re, z.im)).collect())],
        )
    };
    [
        constellation("Constellation before", 0),
        constellation("Constellation after", packet.estimate),
        Chart::linear(title, "Candidate (Hz)", "Score: error power, summed over blocks", curves),
    ]
}
