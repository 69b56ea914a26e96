//! SigMF metadata for a recording that was read, with annotations added.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::output::Output;
use crate::recording::Recording;
use crate::sigmf::{index, pair};
use crate::storage::Span;

const ENDING: &[u8] = b"\n]\n}\n";

/// It writes as it goes, so its memory does not grow with the recording.
pub struct Annotations {
    output: Output,
    /// The recording's own annotations that are still to be written, last first.
    earlier: Vec<Value>,
    written: usize,
    last_start: u64,
    /// `core:offset`: the index that the metadata gives to the first sample.
    first_index: u64,
}

fn start(annotation: &Value) -> u64 {
    index(&annotation["core:sample_start"])
}

impl Annotations {
    /// It keeps what a SigMF recording's metadata says. It names the samples' file if that lies in
    /// the same folder, and is marked as metadata only if not.
    pub fn create(path: &Path, recording: &Recording) -> Result<Self> {
        let output = Output::create(path)?;
        let own: Value = serde_json::from_str(recording.metadata.as_deref().unwrap_or("null"))?;
        let first_index = index(&own["global"]["core:offset"]);
        let mut global = own["global"].as_object().cloned().unwrap_or_default();
        let mut captures = own["captures"].as_array().cloned().unwrap_or_default();
        captures.retain(Value::is_object);
        if captures.is_empty() {
            captures.push(json!({"core:sample_start": first_index}));
        }
        if let Some(hz) = recording.centre_hz.filter(|_| !recording.is_retuned()) {
            captures[0]["core:frequency"] = hz.into();
        }
        let datatype =
            recording.encoding.datatype().context("SigMF has no name for 24-bit samples")?;
        global.insert("core:datatype".into(), datatype.into());
        global.insert("core:sample_rate".into(), recording.rate.into());
        global.entry("core:version").or_insert("1.0.0".into());
        global.retain(|key, _| {
            !["core:dataset", "core:metadata_only", "core:trailing_bytes"].contains(&key.as_str())
        });

        let folder = |path: &Path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
        let usual = &pair(path)[1];
        match (recording.place)().filter(|span| folder(&span.path) == folder(path)) {
            Some(Span { path: data, before: header, after: trailer }) => {
                if data.file_name() != usual.file_name() {
                    ensure!(
                        !usual.exists(),
                        "{} would be taken for the samples; choose another name",
                        usual.display()
                    );
                    global.insert(
                        "core:dataset".into(),
                        data.file_name().unwrap_or_default().to_string_lossy().into(),
                    );
                }
                if header > 0 {
                    captures[0]["core:header_bytes"] = header.into();
                }
                global
                    .extend((trailer > 0).then(|| ("core:trailing_bytes".into(), trailer.into())));
            }
            None => drop(global.insert("core:metadata_only".into(), true.into())),
        }

        let mut earlier = own["annotations"].as_array().cloned().unwrap_or_default();
        earlier.sort_by_key(start);
        earlier.reverse();
        let mut annotations = Self { output, earlier, written: 0, last_start: 0, first_index };
        let (global, captures) = (Value::from(global), Value::from(captures));
        write!(
            annotations.output,
            "{{\n\"global\": {global:#},\n\"captures\": {captures:#},\n\"annotations\": ["
        )?;
        Ok(annotations)
    }

    /// `sample` counts from the first in the file. SigMF wants them in order,
    /// so one that starts before the last is moved up to it.
    pub fn add(&mut self, sample: u64, count: u64, label: &str, comment: &str) -> Result<()> {
        self.last_start = self.last_start.max(sample.saturating_add(self.first_index));
        self.write_earlier(self.last_start)?;
        self.write(&json!({
            "core:sample_start": self.last_start,
            "core:sample_count": count,
            "core:label": label,
            "core:comment": comment,
            "core:generator": "rxgen",
        }))
    }

    /// See [`Output::publish`].
    pub fn publish(&mut self) -> Result<()> {
        self.output.publish_with(ENDING)
    }

    pub fn finish(mut self) -> Result<Output> {
        self.write_earlier(u64::MAX)?;
        self.output.write_all(ENDING)?;
        Ok(self.output)
    }

    fn write_earlier(&mut self, until: u64) -> Result<()> {
        while let Some(annotation) = self.earlier.pop_if(|annotation| start(annotation) <= until) {
            self.write(&annotation)?;
        }
        Ok(())
    }

    fn write(&mut self, annotation: &Value) -> Result<()> {
        self.written += 1;
        Ok(write!(self.output, "{}\n  {annotation}", if self.written > 1 { "," } else { "" })?)
    }
}
