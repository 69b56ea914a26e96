//! From a path to the file that it means, through any compression and archives.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};

use super::Stored;
use super::archive::{Archive, Member};
use super::compression::Compression;
use crate::format::{Format, extension};
use crate::journal::Journal;
use crate::sigmf;

/// Layers around a recording. A SigMF archive, compressed and then zipped, has three.
const MOST_LAYERS: usize = 4;
/// Extensions of tar archives, also of compressed ones. URH's `coco` is a tar in bzip2.
const TAR_EXTENSIONS: [&str; 6] = ["tar", "sigmf", "tgz", "txz", "tbz2", "coco"];
const ZIP_EXTENSIONS: [&str; 2] = ["zip", "npz"];
/// Files that come with a recording, and are none.
const NOTE_EXTENSIONS: [&str; 8] = ["txt", "md", "json", "xml", "pdf", "png", "jpg", "log"];
/// An error lists no more members than this.
const LISTED_MEMBERS: usize = 5;

/// A file, on a disk or in an archive.
#[derive(Clone)]
pub(crate) struct Item {
    /// Without any extension of a compression, once that is undone.
    pub name: PathBuf,
    pub bytes: Stored,
    /// The file on the disk that holds it.
    pub path: PathBuf,
    archive: Option<Rc<Archive>>,
    /// What the outermost layer around it is.
    packing: Option<&'static str>,
}

impl Item {
    /// `path` may go on inside an archive, as `a.zip/b.cu8` does. `-` is standard input.
    pub fn find(path: &Path, journal: &Journal) -> Result<Self> {
        let holder = path.ancestors().skip(1).find(|holder| holder.is_file());
        let mut wanted = holder.and_then(|holder| path.strip_prefix(holder).ok());
        let mut item = Self::on_disk(holder.unwrap_or(path), journal)?;
        for _ in 0..=MOST_LAYERS {
            let beginning = item.bytes.beginning()?;
            if let Some(compression) = Compression::of(&beginning) {
                item = item.expanded(compression)?;
                continue;
            }
            let kind = extension(&item.name);
            let is_named_tar = TAR_EXTENSIONS.contains(&kind.as_str());
            // SigMF's metadata may place its samples inside any kind of file.
            let archive = match kind.as_str() {
                "sigmf-data" => None,
                _ => Archive::open(&item.bytes, &beginning, is_named_tar)?,
            };
            let Some(archive) = archive.map(Rc::new) else {
                ensure!(wanted.is_none(), "{} is no folder and no archive", item.path.display());
                return Ok(item);
            };
            item = match wanted.take() {
                Some(name) => item.named_member(&archive, name)?,
                None => item.only_recording(&archive)?,
            };
        }
        bail!("it is packed more than {MOST_LAYERS} times over; unpack it first")
    }

    fn on_disk(path: &Path, journal: &Journal) -> Result<Self> {
        let bytes = Stored::at(path, journal)?;
        Ok(Self {
            name: path.to_owned(),
            bytes,
            path: path.to_owned(),
            archive: None,
            packing: None,
        })
    }

    fn expanded(self, compression: Compression) -> Result<Self> {
        Ok(Self {
            name: unpacked_name(&self.name),
            bytes: compression.expand(&self.bytes)?,
            packing: self.packing.or(Some(compression.title())),
            ..self
        })
    }

    fn member(&self, archive: &Rc<Archive>, member: &Member) -> Result<Self> {
        let (name, bytes) = (member.name.clone(), archive.bytes_of(member)?);
        let packing = self.packing.or(Some(archive.title));
        Ok(Self { name, bytes, path: self.path.clone(), archive: Some(archive.clone()), packing })
    }

    fn named_member(&self, archive: &Rc<Archive>, name: &Path) -> Result<Self> {
        let all: Vec<&Member> = archive.members.iter().collect();
        let found = all.iter().find(|member| member.name == name);
        let absent = || format!("the archive has no such file; it holds {}", listing(&all));
        self.member(archive, found.with_context(absent)?)
    }

    fn only_recording(&self, archive: &Rc<Archive>) -> Result<Self> {
        let kind = |member: &Member| extension(&unpacked_name(&member.name));
        let mut found: Vec<&Member> = archive.members.iter().collect();
        found.retain(|member| !NOTE_EXTENSIONS.contains(&kind(member).as_str()));
        let has_format = |member: &&Member| {
            is_packing(&kind(member))
                || Format::from_extension(&unpacked_name(&member.name)).is_some()
        };
        if found.iter().any(has_format) {
            found.retain(has_format);
        }
        // SigMF's metadata stands for its samples.
        let metadata: Vec<&Member> =
            found.iter().copied().filter(|member| kind(member) == "sigmf-meta").collect();
        if !metadata.is_empty() {
            found.retain(|member| kind(member) != "sigmf-data");
        }
        if let ([only], [_, _, ..]) = (&metadata[..], &found[..]) {
            let dataset = sigmf::dataset_name(&self.member(archive, only)?.decompressed()?)?;
            found.retain(|member| unpacked_name(&member.name) != dataset);
        }
        match found[..] {
            [only] => self.member(archive, only),
            [] => bail!("the archive holds no recording"),
            [first, ..] => bail!(
                "it holds several recordings: {}. Name one, as in {}",
                listing(&found),
                self.path.join(&first.name).display()
            ),
        }
    }

    fn decompressed(self) -> Result<Self> {
        match Compression::of(&self.bytes.beginning()?) {
            Some(compression) => self.expanded(compression),
            None => Ok(self),
        }
    }

    /// The file of this name in the same folder or archive, with its extension in either case, and
    /// perhaps compressed.
    pub fn neighbour(&self, name: &Path) -> Result<Option<Self>> {
        if name == self.name {
            return Ok(Some(self.clone()));
        }
        for name in spellings(name) {
            let found = match &self.archive {
                None => name.exists().then(|| Self::on_disk(&name, &self.bytes.journal)),
                Some(archive) => {
                    let member = archive.members.iter().find(|member| member.name == name);
                    member.map(|member| self.member(archive, member))
                }
            };
            if let Some(item) = found {
                return item?.decompressed().map(Some);
            }
        }
        Ok(None)
    }

    /// In an archive: the one file with this extension, whatever else it is called.
    pub fn only_neighbour(&self, kind: &str) -> Result<Option<Self>> {
        let members = self.archive.iter().flat_map(|archive| &archive.members);
        match members.filter(|member| extension(&member.name) == kind).collect::<Vec<_>>()[..] {
            [only] => self.neighbour(&only.name),
            _ => Ok(None),
        }
    }

    /// What the file on the disk is, if it is packed and its name does not say so.
    pub fn hidden_packing(&self) -> Option<&'static str> {
        self.packing.filter(|_| !is_packing(&extension(&self.path)))
    }

    /// The name of the file on the disk, without the extensions of its packing.
    pub fn outer_name(&self) -> PathBuf {
        let name = unpacked_name(&self.path);
        if self.archive.is_some() { name.with_extension("") } else { name }
    }
}

fn is_packing(extension: &str) -> bool {
    [&Compression::EXTENSIONS[..], &TAR_EXTENSIONS, &ZIP_EXTENSIONS].concat().contains(&extension)
}

fn spellings(name: &Path) -> impl Iterator<Item = PathBuf> {
    let kind = extension(name);
    let cases =
        [name.to_owned(), name.with_extension(kind.to_uppercase()), name.with_extension(kind)];
    let packed = Compression::EXTENSIONS.into_iter().flat_map({
        let cases = cases.clone();
        move |suffix| {
            cases.clone().map(|name| {
                let mut name = name.into_os_string();
                name.push(format!(".{suffix}"));
                PathBuf::from(name)
            })
        }
    });
    cases.into_iter().chain(packed)
}

fn unpacked_name(name: &Path) -> PathBuf {
    let is_packed = Compression::EXTENSIONS.contains(&extension(name).as_str());
    if is_packed { name.with_extension("") } else { name.to_owned() }
}

fn listing(members: &[&Member]) -> String {
    let names = members.iter().take(LISTED_MEMBERS).map(|member| member.name.display().to_string());
    let rest = (members.len() > LISTED_MEMBERS).then(|| "and more".to_owned());
    names.chain(rest).collect::<Vec<String>>().join(", ")
}
