//! Where the results go: lines, soft bits, a capture file and a plot.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use rxgen_cores::{Event, Frame, Link, Track};
use rxgen_io::{Annotations, Capture, Output, Packet, Recording};
use rxgen_lab::decode::Survey;
use serde_json::{Value, json};

use super::Arguments;
use super::charts::Charts;
use crate::console::{print, print_if_read, printable, rounded};

/// A stretch of a stream during which the loops were locked.
struct Lock {
    first_bit: u64,
    bits: u64,
    cfo_sum_hz: f64,
}

pub struct Sinks<'a> {
    arguments: &'a Arguments,
    link: &'a dyn Link,
    /// Result lines, or the soft bits of a stream.
    results: Option<Output>,
    capture: Option<Capture>,
    annotations: Option<Annotations>,
    vcd: Option<Output>,
    plot: Option<Output>,
    charts: Charts,
    /// Tracks so far, and the time of the first in seconds.
    bits: u64,
    tracks_from: f64,
    lock: Option<Lock>,
    file: String,
    rate: f64,
    /// Of the channel, if the recording says.
    frequency_hz: Option<f64>,
    /// The length of the recordings before this one.
    earlier_seconds: f64,
}

impl<'a> Sinks<'a> {
    pub fn create(arguments: &'a Arguments, link: &'a dyn Link, first: &Recording) -> Result<Self> {
        let annotate = |path: &Path| Annotations::create(path, first);
        let create = |path: &Option<PathBuf>| path.as_deref().map(Output::create).transpose();
        Ok(Self {
            arguments,
            link,
            results: create(&arguments.output)?,
            capture: create(&arguments.pcap)?.map(Capture::new).transpose()?,
            annotations: arguments.annotate.as_deref().map(annotate).transpose()?,
            vcd: create(&arguments.vcd)?,
            plot: create(&arguments.plot)?,
            charts: Charts::default(),
            bits: 0,
            tracks_from: 0.0,
            lock: None,
            file: String::new(),
            rate: 1.0,
            frequency_hz: None,
            earlier_seconds: 0.0,
        })
    }

    pub fn vcd_path(&self) -> Option<&Path> {
        self.vcd.as_ref().map(Output::draft_path)
    }

    pub fn begin(&mut self, path: &Path, recording: &Recording) {
        (self.file, self.rate) = (path.to_string_lossy().into_owned(), recording.rate);
        self.frequency_hz = recording.centre_hz.map(|hz| hz + self.arguments.offset);
        self.bits = 0;
    }

    fn is_stream(&self) -> bool {
        self.link.stream_is_ambiguous().is_some()
    }

    pub fn take(&mut self, event: &Event) -> Result<()> {
        match (event, &mut self.results) {
            (Event::Frame(frame), _) => self.frame(frame),
            (Event::Track(track), _) => self.track(track),
            (Event::SoftBit(bit), Some(file)) => Ok(file.write_all(&bit.to_le_bytes())?),
            _ => Ok(()),
        }
    }

    fn track(&mut self, track: &Track) -> Result<()> {
        self.charts.add_track(self.tracks_from + self.bits as f64 / self.link.bit_rate(), track);
        self.bits += 1;
        if !track.locked || !self.is_stream() {
            return self.end_lock();
        }
        let lock =
            self.lock.get_or_insert(Lock { first_bit: self.bits - 1, bits: 0, cfo_sum_hz: 0.0 });
        (lock.bits, lock.cfo_sum_hz) = (lock.bits + 1, lock.cfo_sum_hz + track.cfo_hz);
        Ok(())
    }

    fn end_lock(&mut self) -> Result<()> {
        let Some(Lock { first_bit, bits, cfo_sum_hz }) = self.lock.take() else { return Ok(()) };
        let sample = (first_bit as f64 / self.link.bit_rate() * self.rate).round() as u64;
        let cfo_hz = rounded(cfo_sum_hz / bits as f64, 0);
        let fields = json!({"file": self.file, "sample": sample, "bit": first_bit, "bits": bits, "cfo_hz": cfo_hz});
        self.report(
            fields,
            format!(
                "sample {sample:<9} {cfo_hz:+7} Hz  locked for {bits} bits from bit {first_bit}"
            ),
        )
    }

    fn frame(&mut self, frame: &Frame) -> Result<()> {
        let seconds = frame.sample as f64 / self.rate;
        self.charts.add_frame(seconds, frame);
        if !self.link.tracks_every_bit() {
            (self.bits, self.tracks_from) = (0, seconds);
        }
        let may_end_early = self.link.may_end_early();
        if !frame.ok && !self.arguments.all && !may_end_early {
            return Ok(());
        }
        if let Some(capture) = &mut self.capture {
            let time = Duration::from_secs_f64(self.earlier_seconds + seconds);
            capture.write(&Packet {
                psdu: &frame.bytes,
                time,
                channel: self.frequency_hz.and_then(|hz| self.link.channel(hz)),
                lqi: frame.lqi,
            })?;
        }
        let (bytes, Frame { ok, sample, lqi, .. }) = (hex::encode(&frame.bytes), frame);
        let (cfo_hz, rssi_dbfs) = (rounded(frame.cfo_hz, 0), rounded(frame.rssi_dbfs, 1));
        let (check_key, check_value) =
            if may_end_early { ("cut_short", !ok) } else { ("fcs_ok", *ok) };
        let mut fields = json!({
            "file": self.file,
            self.link.bytes_name(): bytes,
            check_key: check_value,
            "sample": sample,
            "cfo_hz": cfo_hz,
            "rssi_dbfs": rssi_dbfs,
            "lqi": lqi,
        });
        if let Some(annotations) = &mut self.annotations {
            let sent = self.link.modulate(&frame.bytes, 0.0);
            let count = ((sent.seconds() - sent.lead_seconds()) * self.rate).ceil() as u64;
            let label = if *ok { "frame" } else { "failed frame" };
            let comment =
                format!("{} {bytes}, {cfo_hz:+} Hz, {rssi_dbfs} dBFS", self.link.bytes_name());
            annotations.add(*sample as u64, count, label, &comment)?;
        }
        // A link's own text stands alone, so that its usual software can read the output.
        if let Some((key, text)) = self.link.native_text(frame, self.frequency_hz) {
            fields[key] = text.as_str().into();
            return self.write(&if self.arguments.json { fields.to_string() } else { text });
        }
        let check = match (ok, may_end_early) {
            (true, _) => "ok ",
            (false, true) => "cut",
            (false, false) => "BAD",
        };
        self.report(fields, format!("sample {sample:<9} {cfo_hz:+7} Hz {rssi_dbfs:6.1} dBFS  LQI {lqi:<3}  {check}  {bytes}"))
    }

    fn report(&mut self, fields: Value, text: String) -> Result<()> {
        self.write(&match self.arguments {
            Arguments { json: true, .. } => fields.to_string(),
            Arguments { files, .. } if files.len() > 1 => {
                format!("{}  {text}", printable(&self.file))
            }
            _ => text,
        })
    }

    fn write(&mut self, line: &str) -> Result<()> {
        let is_stream = self.is_stream();
        match &mut self.results {
            Some(file) if !is_stream => Ok(writeln!(file, "{line}")?),
            _ if self.arguments.outputs().is_empty() => print(line),
            _ => print_if_read(line),
        }
    }

    pub fn end(&mut self, survey: &Survey) -> Result<()> {
        self.end_lock()?;
        self.earlier_seconds += survey.seconds();
        let Some(plot) = &mut self.plot else { return Ok(()) };
        Ok(plot.write_all(self.charts.svg(&self.file, survey, self.link)?.as_bytes())?)
    }

    pub fn commit(self) -> Result<()> {
        let annotations = self.annotations.map(Annotations::finish).transpose()?;
        let outputs =
            [self.results, annotations, self.capture.map(Capture::finish), self.vcd, self.plot];
        let mut outputs: Vec<Output> = outputs.into_iter().flatten().collect();
        outputs.iter_mut().try_for_each(Output::flush)?;
        outputs.into_iter().try_for_each(Output::commit)
    }
}
