//! What `decode --plot` draws. Its memory does not grow with the recording.

use anyhow::Result;
use rxgen_lab::decode::Survey;
use rxgen_lab::plot::{self, Chart, Series};
use rxgen_receiver::{Event, Frame, MonitorView, Track};

const MOST_MARKS: usize = 5000;
/// Between half this many bits and this many are kept, evenly spread.
const MOST_TRACKS: usize = 3000;

pub struct Charts {
    view: MonitorView,
    bit_rate: f64,
    /// Of the recording.
    sample_rate: f64,
    /// The time of the first track, and their number since.
    tracks_from_seconds: f64,
    bits: u64,
    /// Milliseconds and level of the good frames, and of the failed ones.
    marks: [Vec<(f64, f64)>; 2],
    tracks: Vec<(f64, Track)>,
    /// Bits to pass over between two that are kept, and how many are left.
    stride: u64,
    countdown: u64,
}

impl Charts {
    pub fn new(view: MonitorView, bit_rate: f64, sample_rate: f64) -> Self {
        Self {
            view,
            bit_rate,
            sample_rate,
            tracks_from_seconds: 0.0,
            bits: 0,
            marks: Default::default(),
            tracks: Vec::new(),
            stride: 0,
            countdown: 0,
        }
    }

    pub fn add(&mut self, event: &Event) {
        match event {
            Event::Frame(frame) => self.add_frame(frame),
            Event::Track(track) => self.add_track(track),
            _ => {}
        }
    }

    fn add_frame(&mut self, frame: &Frame) {
        let seconds = frame.sample as f64 / self.sample_rate;
        if !self.view.tracks_every_bit {
            (self.bits, self.tracks_from_seconds) = (0, seconds);
        }
        let marks = &mut self.marks[usize::from(!frame.ok)];
        if marks.len() < MOST_MARKS {
            marks.push((1e3 * seconds, frame.rssi_dbfs));
        }
    }

    fn add_track(&mut self, track: &Track) {
        let seconds = self.tracks_from_seconds + self.bits as f64 / self.bit_rate;
        self.bits += 1;
        if self.countdown > 0 {
            self.countdown -= 1;
            return;
        }
        if self.tracks.len() == MOST_TRACKS {
            self.tracks = self.tracks.iter().step_by(2).copied().collect();
            self.stride = 2 * self.stride + 1;
        }
        self.tracks.push((1e3 * seconds, *track));
        self.countdown = self.stride;
    }

    pub fn svg(&self, title: &str, survey: &Survey) -> Result<String> {
        let [x, y] = self.view.axes;
        let envelope = survey.envelope().into_iter().map(|(seconds, dbfs)| (1e3 * seconds, dbfs));
        let mut level = vec![Series::line("level", envelope.collect())];
        if self.marks.iter().any(|marks| !marks.is_empty()) {
            let [good, failed] = self.marks.clone();
            level.extend([
                Series::markers("start of a failed frame", failed),
                Series::markers("start of a good frame", good),
            ]);
        }
        let mut charts =
            vec![Chart::linear(title, "Time (ms)", "Level in the channel (dBFS)", level)];
        if !self.tracks.is_empty() {
            charts.extend([
                Chart::linear(
                    "Constellation",
                    x,
                    y,
                    self.by_lock(|_, track| (track.point.re, track.point.im)),
                ),
                Chart::linear(
                    "Carrier",
                    "Time (ms)",
                    "Offset (Hz)",
                    self.by_lock(|ms, track| (ms, track.cfo_hz)),
                ),
                Chart::linear(
                    "Timing",
                    "Time (ms)",
                    "Instant (bits)",
                    self.by_lock(|ms, track| (ms, track.timing_bits)),
                ),
            ]);
            charts.truncate(if self.view.tracks_every_bit { 4 } else { 3 });
        }
        plot::svg(&charts)
    }

    fn by_lock(&self, point: fn(f64, &Track) -> (f64, f64)) -> Vec<Series> {
        let series = |(label, locked): (&str, bool)| {
            let chosen = self.tracks.iter().filter(|(_, track)| track.locked == locked);
            Series::markers(label, chosen.map(|(ms, track)| point(*ms, track)).collect())
        };
        [("locked", true), ("not locked", false)].map(series).into()
    }
}
