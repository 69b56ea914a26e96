//! SigMF recordings: a metadata file beside a data file, in a folder or in an archive.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use crate::contents::Contents;
use crate::encoding::{Encoding, Number};
use crate::format::extension;
use crate::retuning::Tuning;
use crate::storage::{Item, Reader, skip};
use crate::text::decode_text;

const METADATA_LIMIT_MIB: u64 = 64;
const ABSENT: &str = "there is no such file";

#[derive(Deserialize)]
struct Metadata {
    global: Global,
    #[serde(default)]
    captures: Vec<Segment>,
}

#[derive(Deserialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: String,
    #[serde(rename = "core:sample_rate")]
    sample_rate: Option<f64>,
    #[serde(rename = "core:num_channels")]
    channels: Option<f64>,
    #[serde(rename = "core:dataset")]
    dataset: Option<PathBuf>,
    #[serde(rename = "core:trailing_bytes", default)]
    trailing_bytes: u64,
    /// The index of the first sample in the file.
    #[serde(rename = "core:offset", default)]
    offset: Value,
}

#[derive(Deserialize)]
struct Segment {
    #[serde(rename = "core:sample_start", default)]
    start: Value,
    #[serde(rename = "sdrangel:sample_rate")]
    sample_rate: Option<f64>,
    #[serde(rename = "core:frequency")]
    frequency: Option<f64>,
    #[serde(rename = "core:header_bytes", default)]
    header_bytes: u64,
}

/// A sample's index, which some writers give as a float. It is 0 if there is none.
pub(crate) fn index(value: &Value) -> u64 {
    value.as_u64().or_else(|| Some(value.as_f64()? as u64)).unwrap_or(0)
}

/// The metadata and data files of the recording that `path` names, with or without an extension.
pub(crate) fn pair(path: &Path) -> [PathBuf; 2] {
    let has_extension = extension(path).starts_with("sigmf");
    let base = if has_extension { path.with_extension("") } else { path.to_owned() };
    ["sigmf-meta", "sigmf-data"].map(|wanted| {
        let with = |extension: &str| {
            let mut name = base.clone().into_os_string();
            name.push(format!(".{extension}"));
            PathBuf::from(name)
        };
        let spellings = [with(wanted), with(&wanted.to_uppercase())];
        match extension(path) == wanted {
            true => path.to_owned(),
            false => spellings.iter().find(|path| path.exists()).unwrap_or(&spellings[0]).clone(),
        }
    })
}

/// `item` is either file of the pair.
pub(crate) fn open(item: &Item) -> Result<Contents> {
    let name = &pair(&item.name)[0];
    let cannot_read = || format!("cannot read the SigMF metadata {}", name.display());
    let notes =
        item.neighbour(name).and_then(|found| found.context(ABSENT)).with_context(cannot_read)?;
    let text = decode_text(notes.bytes.open()?, METADATA_LIMIT_MIB).with_context(cannot_read)?;
    let Metadata { global, mut captures } = parse(&text)?;
    let name = global.dataset_name(&notes.name)?;
    let data = item.neighbour(&name).and_then(|found| {
        found.map_or_else(|| item.only_neighbour("sigmf-data")?.context(ABSENT), Ok)
    });
    let data = data.with_context(|| format!("cannot read the SigMF data {}", name.display()))?;
    let channels = global.channels.unwrap_or(1.0);
    ensure!(channels == 1.0, "the SigMF recording has {channels} channels; only one is read");
    let encoding = encoding(&global.datatype)?;

    captures.sort_by_key(|capture| index(&capture.start));
    let offset = index(&global.offset);
    // Indices count from `core:offset`, but some writers start their captures at 0 all the same.
    let is_absolute = captures.iter().all(|capture| index(&capture.start) >= offset);
    let start = |capture: &Segment| index(&capture.start) - if is_absolute { offset } else { 0 };
    let mut rates = captures.iter().filter_map(|capture| capture.sample_rate);
    if rates.next().is_some_and(|first| rates.any(|rate| rate != first)) {
        let warning = "its captures have different sample rates; all are read at one";
        item.bytes.journal.warn(warning.to_owned());
    }

    let header = captures.first().map_or(0, |capture| capture.header_bytes);
    let length = match global.trailing_bytes {
        0 => None,
        trailer => Some(data.bytes.length()?.saturating_sub(header).saturating_sub(trailer)),
    };
    let mut contents = Contents::new(encoding, data.bytes.part(header, length)?);
    let later = captures.iter().skip(1).filter(|capture| capture.header_bytes > 0);
    let place = |capture| start(capture).saturating_mul(encoding.sample_bytes() as u64);
    let headers: VecDeque<(u64, u64)> =
        later.map(|capture| (place(capture), capture.header_bytes)).collect();
    if !headers.is_empty() {
        contents.samples = contents.samples.through(move |source| {
            Ok(Box::new(WithoutHeaders { source, headers: headers.clone(), given: 0 }))
        })?;
    }
    let tuning =
        |capture: &Segment| Some(Tuning { start: start(capture), centre_hz: capture.frequency? });
    let tunings: Vec<Tuning> = captures.iter().filter_map(tuning).collect();
    Ok(Contents {
        rate: global.sample_rate,
        centre_hz: tunings.first().map(|tuning| tuning.centre_hz),
        tunings,
        files: vec![notes.path, data.path],
        metadata: Some(text),
        ..contents
    })
}

/// The name of the samples' file, for a metadata file.
pub(crate) fn dataset_name(notes: &Item) -> Result<PathBuf> {
    parse(&decode_text(notes.bytes.open()?, METADATA_LIMIT_MIB)?)?.global.dataset_name(&notes.name)
}

impl Global {
    fn dataset_name(&self, metadata: &Path) -> Result<PathBuf> {
        let Some(name) = &self.dataset else { return Ok(pair(metadata)[1].clone()) };
        ensure!(
            name.file_name() == Some(name.as_os_str()),
            "SigMF `core:dataset` must be a plain file name"
        );
        Ok(metadata.with_file_name(name))
    }
}

fn parse(text: &str) -> Result<Metadata> {
    serde_json::from_str(text).context("broken SigMF metadata")
}

struct WithoutHeaders {
    source: Reader,
    /// Those to come: the bytes of samples before each, and its length.
    headers: VecDeque<(u64, u64)>,
    given: u64,
}

impl Read for WithoutHeaders {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while let Some(&(_, length)) = self.headers.front().filter(|next| next.0 == self.given) {
            skip(&mut self.source, length)?;
            self.headers.pop_front();
        }
        let room = self.headers.front().map_or(u64::MAX, |next| next.0 - self.given);
        let count = self.source.by_ref().take(room).read(bytes)?;
        self.given += count as u64;
        Ok(count)
    }
}

/// `cf32_le`, `ci16_be`, `cu8` and the like.
fn encoding(datatype: &str) -> Result<Encoding> {
    let shown: String = datatype.chars().take(20).collect();
    let parse = |text: &str| {
        let (number, order) = text.split_once('_').unwrap_or((text, ""));
        let (letter, bits) = number.split_at_checked(1)?;
        let kinds = [("f", Number::Float), ("i", Number::Signed), ("u", Number::Unsigned)];
        let number = kinds.into_iter().find(|kind| kind.0 == letter)?.1;
        let has_order = matches!(order, "le" | "be") || order.is_empty() && bits == "8";
        Encoding::new(number, bits.parse().ok()?, order == "be").filter(|_| has_order)
    };
    let is_real = datatype.strip_prefix('r').and_then(parse).is_some();
    ensure!(!is_real, "SigMF `core:datatype` is {shown:?}: real samples, where I and Q are needed");
    let complex = datatype.strip_prefix('c').and_then(parse);
    complex.with_context(|| {
        format!("SigMF `core:datatype` is {shown:?}, not a type such as cf32_le or ci16_le")
    })
}
