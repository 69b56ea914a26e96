//! The members of tar and zip archives.

use std::cell::Cell;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use flate2::CrcReader;
use rawzip::{CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive};

use super::compression::Compression;
use super::{Reader, Stored, skip};

const MOST_MEMBERS: usize = 10_000;
const LONGEST_NAME_BYTES: usize = 4096;
/// The tar crate holds all that describes a member in memory.
const LONGEST_TAR_HEADER_BYTES: u64 = 1 << 20;
const BROKEN_TAR: &str = "it is not a whole tar file";

pub(super) struct Member {
    pub name: PathBuf,
    start: u64,
    length: u64,
    zipped: Option<Zipped>,
}

#[derive(Clone, Copy)]
struct Zipped {
    method: CompressionMethod,
    is_encrypted: bool,
    crc: u32,
}

pub(super) struct Archive {
    bytes: Stored,
    pub title: &'static str,
    pub members: Vec<Member>,
}

impl Archive {
    /// None if it is no archive. The oldest kind of tar has no mark, so its name must say so.
    pub fn open(bytes: &Stored, beginning: &[u8], is_named_tar: bool) -> Result<Option<Self>> {
        let is_zip = beginning.starts_with(b"PK\x03\x04") || beginning.starts_with(b"PK\x05\x06");
        if is_zip {
            let is_whole = bytes.is_direct() && bytes.start == 0 && bytes.length.is_none();
            let what = "a zip archive from a pipe or from another archive";
            let bytes = if is_whole { bytes.clone() } else { bytes.held(what)? };
            let mut archive = Self { bytes, title: "a zip archive", members: Vec::new() };
            archive.list_zip().context("the zip archive is damaged or cut off")?;
            return Ok(Some(archive));
        }
        if !is_named_tar && beginning.get(257..262) != Some(b"ustar") {
            return Ok(None);
        }
        let what = "a tar archive from a pipe";
        let bytes = if bytes.is_repeatable() { bytes.clone() } else { bytes.held(what)? };
        let mut archive = Self { bytes, title: "a tar archive", members: Vec::new() };
        archive.list_tar()?;
        Ok(Some(archive))
    }

    fn list_zip(&mut self) -> Result<()> {
        let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
        let zip = ZipArchive::from_seekable(self.bytes.open_root()?, &mut buffer)?;
        let mut entries = zip.entries(&mut buffer);
        while let Some(entry) = entries.next_entry()? {
            if entry.is_dir() {
                continue;
            }
            let (start, end) = zip.get_entry(entry.wayfinder())?.compressed_data_range();
            let zipped = Some(Zipped {
                method: entry.compression_method(),
                is_encrypted: entry.flags().is_encrypted(),
                crc: entry.crc32(),
            });
            let name = String::from_utf8_lossy(entry.file_path().as_ref()).replace('\\', "/");
            self.add(Member { name: name.into(), start, length: end - start, zipped })?;
        }
        Ok(())
    }

    fn list_tar(&mut self) -> Result<()> {
        let allowance = Cell::new(LONGEST_TAR_HEADER_BYTES);
        if self.bytes.is_direct() && self.bytes.start == 0 {
            let mut tar = tar::Archive::new(self.bytes.open_root()?);
            return self.add_tar_entries(tar.entries_with_seek()?, &allowance);
        }
        let mut tar = tar::Archive::new(Rationed(self.bytes.open()?, &allowance));
        let listed = self.add_tar_entries(tar.entries()?, &allowance);
        // A compressed file's checksum comes last.
        skip(&mut tar.into_inner().0, LONGEST_TAR_HEADER_BYTES)?;
        listed
    }

    fn add_tar_entries(
        &mut self,
        entries: tar::Entries<impl Read>,
        allowance: &Cell<u64>,
    ) -> Result<()> {
        for entry in entries {
            let Ok(entry) = entry else {
                ensure!(!self.members.is_empty(), BROKEN_TAR);
                self.bytes.journal.warn_of_cut("the file");
                break;
            };
            allowance.set(entry.size().saturating_add(LONGEST_TAR_HEADER_BYTES));
            if entry.header().entry_type().is_file() {
                let (start, length) = (entry.raw_file_position(), entry.size());
                self.add(Member { name: entry.path()?.into_owned(), start, length, zipped: None })?;
            }
        }
        Ok(())
    }

    fn add(&mut self, mut member: Member) -> Result<()> {
        ensure!(self.members.len() < MOST_MEMBERS, "it holds more than {MOST_MEMBERS} files");
        ensure!(member.name.as_os_str().len() <= LONGEST_NAME_BYTES, "a name in it is too long");
        member.name = member.name.strip_prefix(".").unwrap_or(&member.name).to_owned();
        if !is_from_finder(&member.name) {
            // Of two with one name, the later is the newer.
            self.members.retain(|earlier| earlier.name != member.name);
            self.members.push(member);
        }
        Ok(())
    }

    pub fn bytes_of(&self, member: &Member) -> Result<Stored> {
        let packed = self.bytes.part(member.start, Some(member.length))?;
        let Some(Zipped { method, is_encrypted, crc }) = member.zipped else { return Ok(packed) };
        ensure!(!is_encrypted, "the zip archive is encrypted; unpack it first");
        let expanded = match method {
            CompressionMethod::STORE => packed,
            CompressionMethod::DEFLATE => Compression::Deflate.expand(&packed)?,
            CompressionMethod::BZIP2 => Compression::Bzip2.expand(&packed)?,
            CompressionMethod::XZ => Compression::Xz.expand(&packed)?,
            other => bail!("the zip method {other} is not read; unpack the archive first"),
        };
        expanded.through(move |source| Ok(Box::new(Checked(CrcReader::new(source), crc))))
    }
}

/// macOS stores each file's attributes in a twin, `._NAME`.
fn is_from_finder(name: &Path) -> bool {
    let own = name.file_name().unwrap_or_default().to_string_lossy();
    own.starts_with("._") || own == ".DS_Store" || name.starts_with("__MACOSX")
}

/// Ends once it has given as many bytes as the cell allows.
struct Rationed<'a>(Reader, &'a Cell<u64>);

impl Read for Rationed<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.0.by_ref().take(self.1.get()).read(bytes)?;
        self.1.set(self.1.get() - count as u64);
        Ok(count)
    }
}

/// A zip member, with the CRC that it must have.
struct Checked(CrcReader<Reader>, u32);

impl Read for Checked {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        match self.0.read(bytes)? {
            0 if !bytes.is_empty() && self.0.crc().sum() != self.1 => {
                Err(io::Error::other("the zip data is damaged: its checksum is wrong"))
            }
            count => Ok(count),
        }
    }
}
