//! `decode` for a core that takes a recording's samples.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};
use rxgen_io::{Opening, Output, Recording};
use rxgen_lab::decode::{Source, Tuning};
use rxgen_receiver::Design;

use super::arguments::{Arguments, names};
use super::charts::Charts;
use super::sink::{Reading, Sink};
use super::strobes::Strobes;
use super::{hints, stream};
use crate::console::note;

pub(super) fn date_of(path: &Path) -> Option<SystemTime> {
    path.metadata().ok().filter(|file| file.is_file() && path != "-")?.modified().ok()
}

/// `create_sink` gets the first recording.
pub fn run<S: Sink>(
    arguments: &Arguments,
    design: &Design,
    create_sink: impl FnOnce(&Recording) -> Result<S>,
) -> Result<()> {
    let core = design.core()?;
    let recordings = arguments.open(Opening {
        rate: arguments.rate,
        fallback_rate: core.front_end().map(|_| core.sample_rate()),
        takes_audio: core.keying().is_some(),
        stream_rate: Some(core.sample_rate()),
        ..Opening::default()
    })?;
    if recordings.iter().any(|recording| recording.is_stream) {
        return stream::run(arguments, design, recordings, create_sink);
    }
    let mut sink = create_sink(&recordings[0])?;
    let (vcd, mut plot) = (Output::if_asked(&arguments.vcd)?, Output::if_asked(&arguments.plot)?);
    let tuning =
        Tuning { offset_hz: arguments.offset, swap_iq: arguments.swap_iq, gain_db: arguments.gain };
    let (groups, mut recordings) =
        (arguments.files.chunks(core.inlet().antennas), recordings.into_iter());
    let prepare = |paths: &[PathBuf]| {
        let group = recordings.by_ref().take(paths.len()).collect();
        Source::prepare(group, tuning, &*core).with_context(|| names(paths))
    };
    let sources: Vec<Source> = groups.clone().map(prepare).collect::<Result<_>>()?;

    let (engines, mut earlier_seconds) = (arguments.engines(design)?, 0.0);
    for (mut source, paths) in sources.into_iter().zip(groups) {
        if source.recordings[0].is_audio {
            note(&format!("{}: one channel of sound, so it is read as FM audio", names(paths)));
        }
        let mut engine = engines.start(vcd.as_ref().map(Output::draft_path))?;
        let reading = Reading {
            file: paths[0].to_string_lossy().into_owned(),
            date: date_of(&paths[0]),
            rate: source.recordings[0].rate,
            frequency_hz: source.recordings[0].centre_hz.map(|hz| hz + arguments.offset),
            tunes_hz: core.front_end().map(|_| core.tunes_hz().to_vec()),
            earlier_seconds,
            is_from_board: arguments.port.is_some(),
        };
        let mut charts = Charts::new(
            core.further_ports().monitor.unwrap_or_default(),
            core.link()?.air.bit_rate,
            reading.rate,
        );
        let strobes = arguments.strobes.iter().flat_map(Strobes::samples);
        let survey = source.decode(&*core, &mut *engine, strobes, |event| {
            charts.add(&event);
            sink.take(&event, &reading)
        });
        let survey = survey.with_context(|| names(paths))?;
        engine.close()?;
        let outcome = sink.end(&survey, &reading)?;
        earlier_seconds += survey.seconds();
        if let Some(plot) = &mut plot {
            plot.write_all(charts.svg(&reading.file, &survey)?.as_bytes())?;
        }
        let summary = hints::summary(outcome, &survey, &source.recordings[0], &*core, arguments);
        note(&format!("{}: {summary}", names(paths)));
    }
    let mut outputs: Vec<Output> = sink.finish()?.into_iter().chain(vcd).chain(plot).collect();
    outputs.iter_mut().try_for_each(Output::flush)?;
    outputs.into_iter().try_for_each(Output::commit)
}
