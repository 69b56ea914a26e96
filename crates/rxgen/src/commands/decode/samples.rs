//! `decode` for a core that takes a recording's samples.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use rxgen_io::{Opening, Output, Recording, interrupt};
use rxgen_lab::decode::{Source, Tuning};
use rxgen_receiver::Design;

use super::arguments::{Arguments, names};
use super::charts::Charts;
use super::hints::Case;
use super::session::Session;
use super::sink::{Reading, Sink};
use super::strobes::Strobes;
use super::witness::Witness;
use super::{hints, stream};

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
        // A front end does the tuning; of several channels, their middle is followed.
        offset_hz: core.tunes_hz().iter().sum::<f64>() / core.tunes_hz().len().max(1) as f64,
        ..Opening::default()
    })?;
    let mut session = Session::new(arguments, &recordings);
    let has_stream = recordings.iter().any(|recording| recording.is_stream);
    if has_stream {
        stream::check(arguments, design, &recordings)?;
    }
    let mut sink = create_sink(&recordings[0])?;
    let pictures = match has_stream {
        true => stream::decode(&mut session, design, recordings, &mut sink).map(|()| Vec::new())?,
        false => decode(&mut session, design, recordings, &mut sink)?,
    };
    session.finish(sink.finish()?.into_iter().chain(pictures))
}

/// Returns the files of --vcd and --plot.
fn decode(
    session: &mut Session,
    design: &Design,
    recordings: Vec<Recording>,
    sink: &mut impl Sink,
) -> Result<Vec<Output>> {
    let (arguments, core) = (session.arguments, design.core()?);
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

    let engines = session.engines(design)?;
    for (mut source, paths) in sources.into_iter().zip(groups) {
        if source.recordings[0].is_audio {
            arguments.tell(&format!(
                "{}: one channel of sound, so it is read as FM audio",
                names(paths)
            ));
        }
        let mut engine = engines.start(vcd.as_ref().map(Output::draft_path))?;
        let reading = Reading {
            frequency_hz: source.recordings[0].centre_hz.map(|hz| hz + arguments.offset),
            tunes_hz: core.front_end().map(|_| core.tunes_hz().to_vec()),
            is_from_board: arguments.port.is_some(),
            ..session.begin(&paths[0], &source.recordings[0])
        };
        let mut charts = plot.as_ref().map(|_| Charts::new(&*core, reading.rate)).transpose()?;
        let witness = Witness::new(plot.is_some());
        source.tap = (!arguments.is_for_wireshark).then(|| witness.tap());
        let strobes = arguments.strobes.iter().flat_map(Strobes::samples);
        let survey = source.decode(&*core, &mut *engine, strobes, |events, seconds| {
            for event in events {
                charts.iter_mut().for_each(|charts| charts.add(event));
                witness.hear(event);
            }
            session.keep_pace(seconds);
            session.deliver(sink, events, &reading)
        });
        let survey = survey.with_context(|| names(paths))?;
        engine.close()?;
        let outcome = session.end(sink, &survey, &reading)?;
        let case =
            Case { arguments, design, core: &*core, paths, recording: &source.recordings[0] };
        if let Some((plot, charts)) = plot.as_mut().zip(charts) {
            let spectrum = witness.spectrum().chart(&case, design.bare_core()?.half_bandwidth_hz());
            plot.write_all(charts.svg(&reading.file, &survey, spectrum)?.as_bytes())?;
        }
        if !arguments.is_for_wireshark {
            let summary = hints::summary(outcome, &survey, &case, &witness);
            arguments.tell(&format!("{}: {summary}", names(paths)));
        }
        if interrupt::is_requested() {
            break;
        }
    }
    Ok(vcd.into_iter().chain(plot).collect())
}
