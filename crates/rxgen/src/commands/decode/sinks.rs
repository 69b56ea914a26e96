//! Where decoded frames go: result lines, a capture file and a plot.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use rxgen_cores::{Frame, Link};
use rxgen_io::{Capture, Output, Packet, Recording};
use rxgen_lab::decode::Survey;
use rxgen_lab::plot::{Chart, Series};
use serde_json::json;

use super::Arguments;
use crate::console::{print, print_if_read, printable, rounded};

/// More marks than this would hide the plot, and their memory would grow with the recording.
const MOST_MARKS: usize = 5000;

pub struct Sinks<'a> {
    arguments: &'a Arguments,
    link: &'a dyn Link,
    lines: Option<Output>,
    capture: Option<Capture>,
    vcd: Option<Output>,
    plot: Option<Output>,
    /// Seconds and level of the good frames, and of the failed ones.
    marks: [Vec<(f64, f64)>; 2],
    file: String,
    rate: f64,
    channel: Option<u16>,
    /// The length of the recordings before this one.
    earlier_seconds: f64,
}

impl<'a> Sinks<'a> {
    pub fn create(arguments: &'a Arguments, link: &'a dyn Link) -> Result<Self> {
        let create = |path: &Option<PathBuf>| path.as_deref().map(Output::create).transpose();
        Ok(Self {
            arguments,
            link,
            lines: create(&arguments.output)?,
            capture: create(&arguments.pcap)?.map(Capture::new).transpose()?,
            vcd: create(&arguments.vcd)?,
            plot: create(&arguments.plot)?,
            marks: Default::default(),
            file: String::new(),
            rate: 1.0,
            channel: None,
            earlier_seconds: 0.0,
        })
    }

    pub fn vcd_path(&self) -> Option<&Path> {
        self.vcd.as_ref().map(Output::draft_path)
    }

    pub fn begin(&mut self, path: &Path, recording: &Recording) {
        (self.file, self.rate) = (path.to_string_lossy().into_owned(), recording.rate);
        self.channel =
            recording.centre_hz.and_then(|hz| self.link.channel(hz + self.arguments.offset));
    }

    pub fn frame(&mut self, frame: &Frame) -> Result<()> {
        let seconds = frame.sample as f64 / self.rate;
        let marks = &mut self.marks[usize::from(!frame.ok)];
        if marks.len() < MOST_MARKS {
            marks.push((1e3 * seconds, frame.rssi_dbfs));
        }
        if !frame.ok && !self.arguments.all {
            return Ok(());
        }
        if let Some(capture) = &mut self.capture {
            let time = Duration::from_secs_f64(self.earlier_seconds + seconds);
            capture.write(&Packet {
                psdu: &frame.bytes,
                time,
                channel: self.channel,
                lqi: frame.lqi,
            })?;
        }
        let line = self.line(frame);
        match &mut self.lines {
            Some(file) => Ok(writeln!(file, "{line}")?),
            None if self.arguments.outputs().is_empty() => print(&line),
            None => print_if_read(&line),
        }
    }

    fn line(&self, frame: &Frame) -> String {
        let (bytes, Frame { ok, sample, lqi, .. }) = (hex::encode(&frame.bytes), frame);
        let (cfo_hz, rssi_dbfs) = (rounded(frame.cfo_hz, 0), rounded(frame.rssi_dbfs, 1));
        if self.arguments.json {
            let fields = json!({
                "file": self.file,
                self.link.bytes_name(): bytes,
                "fcs_ok": ok,
                "sample": sample,
                "cfo_hz": cfo_hz,
                "rssi_dbfs": rssi_dbfs,
                "lqi": lqi,
            });
            return fields.to_string();
        }
        let file = if self.arguments.files.len() > 1 {
            printable(&self.file) + "  "
        } else {
            String::new()
        };
        let (cfo_khz, check) = (cfo_hz / 1e3, if *ok { "ok " } else { "BAD" });
        format!(
            "{file}sample {sample:<9} {cfo_khz:+6.1} kHz {rssi_dbfs:6.1} dBFS  LQI {lqi:<3}  {check}  {bytes}"
        )
    }

    pub fn end(&mut self, survey: &Survey) -> Result<()> {
        self.earlier_seconds += survey.seconds();
        let Some(plot) = &mut self.plot else { return Ok(()) };
        let envelope = survey.envelope().into_iter().map(|(seconds, dbfs)| (1e3 * seconds, dbfs));
        let level = Series {
            label: "level".to_owned(),
            points: envelope.collect(),
            line: true,
            ..Series::default()
        };
        let [good, failed] = std::mem::take(&mut self.marks);
        let marks = |label: &str, points: Vec<(f64, f64)>| Series {
            label: label.to_owned(),
            points,
            markers: true,
            ..Series::default()
        };
        let chart = Chart {
            title: self.file.clone(),
            x_label: "Time (ms)".to_owned(),
            y_label: "Level in the channel (dBFS)".to_owned(),
            log_floor: None,
            series: vec![
                level,
                marks("start of a failed frame", failed),
                marks("start of a good frame", good),
            ],
        };
        Ok(plot.write_all(chart.svg()?.as_bytes())?)
    }

    pub fn commit(self) -> Result<()> {
        let outputs = [self.lines, self.capture.map(Capture::finish), self.vcd, self.plot];
        let mut outputs: Vec<Output> = outputs.into_iter().flatten().collect();
        outputs.iter_mut().try_for_each(Output::flush)?;
        outputs.into_iter().try_for_each(Output::commit)
    }
}
