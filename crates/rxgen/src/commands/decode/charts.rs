//! What `decode --plot` draws. Its memory does not grow with the recording.

use std::ops::Range;

use anyhow::Result;
use num_complex::Complex64;
use rxgen_lab::decode::Survey;
use rxgen_lab::plot::{self, Chart, Role, Series};
use rxgen_receiver::{Core, Event, Frame, Link, MonitorView, Track};
use rxgen_scan::Waterfall;

use super::hints::Case;

const MOST_MARKS: usize = 5000;
/// Between half this many bits and this many are kept, evenly spread.
const MOST_TRACKS: usize = 3000;
/// Levels further under the highest are drawn at this depth, as silence has no finite level.
const DEPTH_DB: f64 = 80.0;
/// From this length on, time is in seconds.
const LONG_SECONDS: f64 = 10.0;

pub struct Charts {
    view: MonitorView,
    link: Link,
    /// Of the recording.
    sample_rate: f64,
    /// The time of the first track, and their number since.
    tracks_from_seconds: f64,
    bits: u64,
    /// When the good frames were on the air, and the failed ones.
    marks: [Vec<Range<f64>>; 2],
    /// Each with its time.
    tracks: Vec<(f64, Track)>,
    /// Bits to pass over between two that are kept, and how many are left.
    stride: u64,
    countdown: u64,
}

impl Charts {
    pub fn new(core: &dyn Core, sample_rate: f64) -> Result<Self> {
        Ok(Self {
            view: core.further_ports().monitor.unwrap_or_default(),
            link: core.link()?,
            sample_rate,
            tracks_from_seconds: 0.0,
            bits: 0,
            marks: Default::default(),
            tracks: Vec::new(),
            stride: 0,
            countdown: 0,
        })
    }

    pub fn add(&mut self, event: &Event) {
        match event {
            Event::Frame(frame) => self.add_frame(frame),
            Event::Track(track) => self.add_track(track),
            _ => {}
        }
    }

    fn add_frame(&mut self, frame: &Frame) {
        let start = frame.sample as f64 / self.sample_rate;
        if !self.view.tracks_every_bit {
            (self.bits, self.tracks_from_seconds) = (0, start);
        }
        let marks = &mut self.marks[usize::from(!frame.ok)];
        if marks.len() < MOST_MARKS {
            // A failed frame may have a length that no transmitter takes.
            let (shortest, longest) = self.link.frames.octets.clone().into_inner();
            let bytes = vec![0; frame.bytes.len().clamp(shortest, longest)];
            let sent = self.link.modulator.modulate(&bytes, 0.0);
            marks.push(start..start + sent.seconds() - sent.lead_seconds());
        }
    }

    fn add_track(&mut self, track: &Track) {
        let seconds = self.tracks_from_seconds + self.bits as f64 / self.link.air.bit_rate;
        self.bits += 1;
        if self.countdown > 0 {
            self.countdown -= 1;
            return;
        }
        if self.tracks.len() == MOST_TRACKS {
            self.tracks = self.tracks.iter().step_by(2).copied().collect();
            self.stride = 2 * self.stride + 1;
        }
        self.tracks.push((seconds, *track));
        self.countdown = self.stride;
    }

    pub fn svg(mut self, title: &str, survey: &Survey, spectrum: Chart) -> Result<String> {
        // The rest are of the silence that flushed the core.
        self.tracks.retain(|(seconds, _)| *seconds <= survey.seconds());
        let (time, scale) =
            if survey.seconds() < LONG_SECONDS { ("Time (ms)", 1e3) } else { ("Time (s)", 1.0) };
        let envelope = survey.envelope().into_iter().map(|(seconds, dbfs)| (scale * seconds, dbfs));
        let [good, failed] = self
            .marks
            .each_ref()
            .map(|marks| marks.iter().map(|span| scale * span.start..scale * span.end).collect());
        let whole = if self.link.frames.is_checked() { "good frame" } else { "unchecked frame" };
        let level = vec![
            Series::line("level", shallow(envelope.collect())),
            Series::spans(whole, Role::Good, good),
            Series::spans("failed frame", Role::Failed, failed),
        ];
        let mut charts =
            vec![Chart::linear(title, time, "Level in the channel (dBFS)", level), spectrum];
        if !self.tracks.is_empty() {
            let over_time = |y: fn(&Track) -> f64| self.by_lock(|at, track| (scale * at, y(track)));
            let points = self.by_lock(|_, track| (track.point.re, track.point.im));
            charts.push(Chart::constellation("Constellation", self.view.axes, points));
            charts.push(Chart::linear("Carrier", time, "Offset (Hz)", over_time(|t| t.cfo_hz)));
            if self.view.tracks_every_bit {
                let timing = over_time(|track| track.timing_bits);
                charts.push(Chart::linear("Timing", time, "Instant (bits)", timing));
            }
        }
        plot::svg(&charts)
    }

    fn by_lock(&self, point: impl Fn(f64, &Track) -> (f64, f64)) -> Vec<Series> {
        let series = |(label, locked, role): (&str, bool, Role)| {
            let chosen = self.tracks.iter().filter(|(_, track)| track.locked == locked);
            let points = chosen.map(|(seconds, track)| point(*seconds, track)).collect();
            Series { role, ..Series::markers(label, points) }
        };
        [("locked", true, Role::Data), ("not locked", false, Role::Background)].map(series).into()
    }
}

fn shallow(levels: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let floor = levels.iter().map(|point| point.1).fold(f64::NEG_INFINITY, f64::max) - DEPTH_DB;
    levels.into_iter().map(|(x, level)| (x, level.max(floor))).collect()
}

/// The spectrum of a whole recording, before any tuning.
#[derive(Default)]
pub struct Spectrum(Waterfall);

impl Spectrum {
    pub fn push(&mut self, samples: &[Complex64]) {
        self.0.push(samples);
    }

    /// Each channel is shaded to `reach_hz` on both sides.
    pub fn chart(&self, case: &Case, reach_hz: f64) -> Chart {
        let Case { arguments, recording, core, .. } = case;
        if recording.is_audio {
            return self.of_audio(recording.rate);
        }
        let sign = if arguments.swap_iq { -1.0 } else { 1.0 };
        let (mut series, label, scale) = self.curves(sign * recording.rate, |_| true);
        let centres = core.tunes_hz().iter().map(|hz| hz + arguments.offset);
        let spans = centres.map(|hz| (hz - reach_hz) / scale..(hz + reach_hz) / scale).collect();
        series.push(Series::spans("channel", Role::Background, spans));
        Chart::linear(
            "Spectrum of the recording",
            &format!("Offset ({label})"),
            "Power in a bin (dB)",
            series,
        )
    }

    fn of_audio(&self, rate: f64) -> Chart {
        let (series, label, _) = self.curves(rate, |hz| hz >= 0.0);
        Chart::linear(
            "Spectrum of the audio",
            &format!("Frequency ({label})"),
            "Power in a bin (dB)",
            series,
        )
    }

    /// With the unit of frequency, and its size in Hz.
    fn curves(&self, rate: f64, is_shown: fn(f64) -> bool) -> (Vec<Series>, &'static str, f64) {
        let (label, scale) = if rate.abs() >= 2e6 { ("MHz", 1e6) } else { ("kHz", 1e3) };
        let curve = |(name, levels): (&str, Vec<(f64, f64)>)| {
            let points = levels.into_iter().map(|(cycles, db)| (cycles * rate / scale, db));
            Series::line(name, shallow(points.filter(|point| is_shown(point.0)).collect()))
        };
        (self.0.spectra().map(curve).into(), label, scale)
    }
}
