//! SigMF recordings: a metadata file beside a data file, or both in a tar archive.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::encoding::{Encoding, Number};
use crate::format::extension;
use crate::text::{decode_text, read_text};

pub(crate) const METADATA_LIMIT_MIB: u64 = 64;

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
}

#[derive(Deserialize)]
struct Segment {
    #[serde(rename = "core:frequency")]
    frequency: Option<f64>,
    #[serde(rename = "core:header_bytes", default)]
    header_bytes: u64,
}

/// Where the samples are, and what the metadata says about them.
pub(crate) struct Dataset {
    pub metadata_path: PathBuf,
    pub data_path: PathBuf,
    pub start: u64,
    pub length: u64,
    pub encoding: Encoding,
    pub rate: Option<f64>,
    /// None also if it changes between captures.
    pub centre_hz: Option<f64>,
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

pub(crate) fn open(path: &Path) -> Result<Dataset> {
    if extension(path) == "sigmf" && path.is_file() {
        return open_archive(path).context("broken SigMF archive");
    }
    let [metadata_path, mut data_path] = pair(path);
    let metadata = read_text(&metadata_path, METADATA_LIMIT_MIB)
        .with_context(|| format!("cannot read the SigMF metadata {}", metadata_path.display()))?;
    let metadata = parse(&metadata)?;
    if let Some(name) = &metadata.global.dataset {
        ensure!(
            name.file_name() == Some(name.as_os_str()),
            "SigMF `core:dataset` must be a plain file name"
        );
        data_path = metadata_path.with_file_name(name);
    }
    let file = data_path.metadata();
    let file =
        file.with_context(|| format!("cannot read the SigMF data {}", data_path.display()))?;
    dataset(&metadata, [metadata_path, data_path], 0, file.len())
}

fn open_archive(path: &Path) -> Result<Dataset> {
    let (mut texts, mut places) = (Vec::new(), Vec::new());
    for entry in tar::Archive::new(File::open(path)?).entries_with_seek()? {
        let entry = entry.ok().context("it is not a whole tar file")?;
        match extension(&entry.path()?).as_str() {
            "sigmf-data" => places.push((entry.raw_file_position(), entry.size())),
            "sigmf-meta" => texts.push(decode_text(entry, METADATA_LIMIT_MIB)?),
            _ => {}
        }
        ensure!(texts.len() < 2, "it holds several recordings; unpack it with tar and name one");
    }
    let ([text], &[(start, length)]) = (&texts[..], &places[..]) else {
        bail!("it must hold one .sigmf-meta and one .sigmf-data file");
    };
    dataset(&parse(text)?, [path.to_owned(), path.to_owned()], start, length)
}

fn parse(text: &str) -> Result<Metadata> {
    serde_json::from_str(text).context("broken SigMF metadata")
}

fn dataset(metadata: &Metadata, paths: [PathBuf; 2], start: u64, length: u64) -> Result<Dataset> {
    let (Metadata { global, captures }, [metadata_path, data_path]) = (metadata, paths);
    let channels = global.channels.unwrap_or(1.0);
    ensure!(channels == 1.0, "the SigMF recording has {channels} channels; only one is read");
    let later_headers = captures.iter().skip(1).any(|capture| capture.header_bytes > 0);
    ensure!(!later_headers, "SigMF `core:header_bytes` is read on the first capture only");
    let header = captures.first().map_or(0, |capture| capture.header_bytes).min(length);
    let centre_hz = captures.first().and_then(|capture| capture.frequency);
    let steady = captures.iter().all(|capture| capture.frequency.or(centre_hz) == centre_hz);
    Ok(Dataset {
        metadata_path,
        data_path,
        start: start + header,
        length: (length - header).saturating_sub(global.trailing_bytes),
        encoding: encoding(&global.datatype)?,
        rate: global.sample_rate,
        centre_hz: centre_hz.filter(|_| steady),
    })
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
