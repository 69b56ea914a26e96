//! Where frames go: lines, a capture file and annotations.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::Result;
use rxgen_io::{Annotations, Capture, Output, Recording, hertz, kiss_frame};
use rxgen_lab::decode::Survey;
use rxgen_receiver::link::CaptureFormat;
use rxgen_receiver::{Event, Frame, Link};
use serde_json::json;

use super::arguments::Arguments;
use super::hints::{duration, false_starts};
use super::lines::Lines;
use super::sink::{Outcome, Reading, Sink};
use crate::console::rounded;

/// What a whole frame is called if it has no check.
const UNCHECKED: &str = "unchecked";

pub struct FrameSink<'a> {
    link: &'a Link,
    shows_failed: bool,
    lines: Lines<'a>,
    capture: Option<(Capture, CaptureFormat)>,
    kiss: Option<Output>,
    annotations: Option<Annotations>,
    /// Each of the link's measures, summed over this file's good frames.
    totals: Vec<f64>,
}

impl<'a> FrameSink<'a> {
    /// `opened` is the file of --pcap, if that is open already.
    pub fn create(
        arguments: &'a Arguments,
        link: &'a Link,
        first: &Recording,
        opened: Option<Capture>,
    ) -> Result<Self> {
        let capture = |(path, format): (&Path, CaptureFormat)| {
            let create = || Capture::new(Output::create(path)?, format.link_type);
            opened.map_or_else(create, Ok).map(|file| (file, format))
        };
        let annotate = |path: &Path| Annotations::create(path, first);
        Ok(Self {
            link,
            shows_failed: arguments.all || link.frames.may_end_early,
            lines: Lines::new(arguments, Output::if_asked(&arguments.output)?),
            capture: arguments
                .pcap
                .as_deref()
                .zip(link.exports.capture.clone())
                .map(capture)
                .transpose()?,
            kiss: Output::if_asked(&arguments.kiss)?.map(Output::live).transpose()?,
            annotations: arguments.annotate.as_deref().map(annotate).transpose()?,
            totals: vec![0.0; link.exports.measures.len()],
        })
    }

    /// For the summary of a file with this many good frames.
    fn take_means(&mut self, frames: f64) -> String {
        let measures = self.link.exports.measures.iter().zip(&mut self.totals);
        measures
            .map(|(measure, total)| {
                format!("; mean {} {}", measure.key, rounded(std::mem::take(total) / frames, 1))
            })
            .collect()
    }

    fn frame(&mut self, frame: &Frame, reading: &Reading) -> Result<()> {
        let (bytes, Frame { ok, sample, lqi, .. }) = (hex::encode(&frame.bytes), frame);
        let tune_hz = reading.tunes_hz.as_ref().and_then(|all| all.get(frame.channel)).copied();
        let of_channel = |centre_hz: f64| centre_hz + tune_hz.unwrap_or(0.0);
        if let Some((file, format)) = &mut self.capture {
            let time = reading.start + Duration::from_secs_f64(*sample as f64 / reading.rate);
            file.write(time, &(format.packet)(frame, time, reading.frequency_hz.map(of_channel)))?;
        }
        // KISS has no mark for a failed frame, and leaves the check to the modem.
        if let Some(file) = self.kiss.as_mut().filter(|_| *ok) {
            let data = &frame.bytes[..frame.bytes.len() - self.link.frames.check_octets()];
            file.write_all(&kiss_frame(data))?;
        }
        let (cfo_hz, rssi_dbfs) = (rounded(frame.cfo_hz, 0), rounded(frame.rssi_dbfs, 1));
        let (bytes_name, checked) = (self.link.frames.bytes_name, self.link.frames.is_checked());
        let (check_key, check_value, failure) = match self.link.frames.may_end_early {
            true => ("cut_short", !ok, "cut"),
            false => ("fcs_ok", *ok, "BAD"),
        };
        let mut fields = json!({
            "file": reading.file,
            bytes_name: bytes,
            check_key: check_value,
            "checked": checked,
            "sample": sample,
            "cfo_hz": cfo_hz,
            "rssi_dbfs": rssi_dbfs,
            "lqi": lqi,
        });
        if let Some(count) = frame.corrected {
            fields["corrected"] = count.into();
        }
        if let Some(hz) = tune_hz {
            fields["tune_hz"] = hz.into();
        }
        for (key, value) in self.link.exports.labels.iter().flat_map(|labels| labels(frame)) {
            fields[key] = value;
        }
        for (measure, total) in self.link.exports.measures.iter().zip(&mut self.totals) {
            fields[measure.key] = rounded((measure.of)(frame), 1).into();
            *total += if *ok { (measure.of)(frame) } else { 0.0 };
        }
        if let Some(annotations) = &mut self.annotations {
            let sent = self.link.modulator.modulate(&frame.bytes, 0.0);
            let count = ((sent.seconds() - sent.lead_seconds()) * reading.rate).ceil() as u64;
            let label = if *ok { "frame" } else { "failed frame" };
            let comment = format!("{bytes_name} {bytes}, {cfo_hz:+} Hz, {rssi_dbfs} dBFS");
            annotations.add(*sample as u64, count, label, &comment)?;
        }
        // Whoever sees the frame's line finds the frame in the files.
        if reading.is_live {
            self.publish()?;
        }
        // Other software would take the text of a failed frame for good.
        if let Some(native) = self.link.exports.text.filter(|_| *ok) {
            let centre_hz = reading.frequency_hz.or(reading.centre_around(native.middle_hz));
            let date = reading.date.unwrap_or_else(SystemTime::now);
            let text = (native.of)(frame, date, centre_hz.map(of_channel));
            fields[native.key] = text.as_str().into();
            return self.lines.report_bare(&fields, &text);
        }
        let check = match (*ok, checked) {
            (true, true) => "ok ".to_owned(),
            (true, false) => UNCHECKED.to_owned(),
            (false, true) => failure.to_owned(),
            (false, false) => format!("{failure:<0$}", UNCHECKED.len()),
        };
        let channel = tune_hz.map_or(String::new(), |hz| format!("at {:<7} ", hertz(hz)));
        let corrected =
            frame.corrected.map_or(String::new(), |count| format!("{count:>3} corrected  "));
        let text = format!(
            "sample {sample:<9} {channel}{cfo_hz:+7} Hz {rssi_dbfs:6.1} dBFS  LQI {lqi:<3}  {corrected}{check}  {bytes}"
        );
        self.lines.report(&reading.file, &fields, &text)
    }
}

impl Sink for FrameSink<'_> {
    fn take(&mut self, event: &Event, reading: &Reading) -> Result<()> {
        match event {
            Event::Frame(frame) if frame.ok || self.shows_failed => self.frame(frame, reading),
            _ => Ok(()),
        }
    }

    fn publish(&mut self) -> Result<()> {
        let capture = self.capture.iter_mut().map(|(file, _)| file.output.publish());
        let outcomes: Vec<Result<()>> = capture
            .chain(self.kiss.iter_mut().map(Output::publish))
            .chain(self.annotations.iter_mut().map(Annotations::publish))
            .chain([self.lines.publish()])
            .collect();
        // One that fails does not hold up the others.
        outcomes.into_iter().collect()
    }

    fn end(&mut self, survey: &Survey, _: &Reading) -> Result<Outcome> {
        let (good, failed) = (survey.counts.good_frames, survey.counts.failed_frames);
        let (length, starts) = (duration(survey), false_starts(&self.link.frames, survey));
        let is_checked = self.link.frames.is_checked();
        Ok(match (self.link.frames.may_end_early, good + failed) {
            (true, 0) => Outcome::Missing { what: "no packet", seen: vec![starts] },
            (true, packets) => Outcome::Found(format!(
                "{packets} packets, {failed} of them cut short, all {UNCHECKED}, in {length}"
            )),
            _ if good == 0 && !is_checked => Outcome::Missing {
                what: "no whole frame",
                seen: vec![starts, format!("frames that failed: {failed}")],
            },
            _ if good == 0 => Outcome::Missing {
                what: "no frame with a good check",
                seen: vec![starts, format!("frames that failed their check: {failed}")],
            },
            _ => {
                let shown =
                    if failed > 0 && !self.shows_failed { " (--all shows them)" } else { "" };
                let whole = if is_checked { "good" } else { UNCHECKED };
                let means = self.take_means(good as f64);
                Outcome::Found(format!(
                    "{good} {whole}, {failed} failed{shown}, in {length}{means}"
                ))
            }
        })
    }

    fn finish(self) -> Result<Vec<Output>> {
        let annotations = self.annotations.map(Annotations::finish).transpose()?;
        let capture = self.capture.map(|(file, _)| file.output);
        Ok([self.lines.file, annotations, capture, self.kiss].into_iter().flatten().collect())
    }
}
