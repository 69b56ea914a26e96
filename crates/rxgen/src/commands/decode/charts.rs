//! What `decode --plot` draws. Its memory does not grow with the recording.

use anyhow::Result;
use rxgen_cores::{Frame, Link, Track};
use rxgen_lab::decode::Survey;
use rxgen_lab::plot::{self, Chart, Series};

const MOST_MARKS: usize = 5000;
/// Between half this many bits and this many are kept, evenly spread.
const MOST_TRACKS: usize = 3000;

#[derive(Default)]
pub struct Charts {
    /// Milliseconds and level of the good frames, and of the failed ones.
    marks: [Vec<(f64, f64)>; 2],
    tracks: Vec<(f64, Track)>,
    /// Bits to pass over between two that are kept, and how many are left.
    stride: u64,
    countdown: u64,
}

impl Charts {
    pub fn add_frame(&mut self, seconds: f64, frame: &Frame) {
        let marks = &mut self.marks[usize::from(!frame.ok)];
        if marks.len() < MOST_MARKS {
            marks.push((1e3 * seconds, frame.rssi_dbfs));
        }
    }

    pub fn add_track(&mut self, seconds: f64, track: &Track) {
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

    pub fn svg(&self, title: &str, survey: &Survey, link: &dyn Link) -> Result<String> {
        let [x, y] = link.point_axes();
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
            charts.truncate(if link.tracks_every_bit() { 4 } else { 3 });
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
