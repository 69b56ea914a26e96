//! Where a recording's bytes lie: in a file or a pipe, perhaps compressed or in an archive.

mod archive;
mod compression;
mod item;
mod pipe;

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result, ensure};

pub(crate) use self::item::Item;
use crate::journal::Journal;

/// Recordings are unpacked as they are read. This limits what cannot be: xz's dictionary, and an
/// archive that has to be held whole.
pub(crate) const MEMORY_LIMIT_MIB: u64 = 256;
/// A file is judged by this much of its start.
const FILE_START_BYTES: usize = 1 << 16;
/// A pipe is judged by what has arrived, which must hold any header: tar's is the longest.
const PIPE_START_BYTES: usize = 512;

pub(crate) type Reader = Box<dyn Read>;
type Filter = Rc<dyn Fn(Reader) -> Result<Reader>>;

trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

/// Bytes that can be read any number of times, or once if they come from a pipe.
#[derive(Clone)]
pub(crate) struct Stored {
    root: Root,
    /// The part of the root that is meant. Without a length, it runs to the end.
    start: u64,
    length: Option<u64>,
    /// What that part then goes through.
    filters: Vec<Filter>,
    /// A writer is still at work on it, as a radio is.
    pub is_live: bool,
    pub journal: Journal,
}

#[derive(Clone)]
enum Root {
    File(PathBuf),
    Memory(Rc<Vec<u8>>),
    Pipe(Rc<RefCell<Option<Reader>>>),
}

struct Held(Rc<Vec<u8>>);

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// An unbroken stretch of a file, by the bytes around it.
pub(crate) struct Span {
    pub path: PathBuf,
    pub before: u64,
    pub after: u64,
}

impl Stored {
    /// `-` is standard input.
    pub fn at(path: &Path, journal: &Journal) -> Result<Self> {
        let (root, is_live) = if path.as_os_str() == "-" && Path::new("/dev/stdin").is_file() {
            (Root::pipe(Box::new(io::stdin())), false)
        } else if path.as_os_str() != "-" && path.metadata()?.is_file() {
            (Root::File(path.to_owned()), false)
        } else {
            ensure!(!path.is_dir(), "it is a folder, not a recording");
            (Root::pipe(Box::new(pipe::Pipe::open(path, journal))), true)
        };
        let (filters, journal) = (Vec::new(), journal.clone());
        Ok(Self { root, start: 0, length: None, filters, is_live, journal })
    }

    fn with_root(&self, root: Root) -> Self {
        Self { root, start: 0, length: None, filters: Vec::new(), ..self.clone() }
    }

    pub fn is_repeatable(&self) -> bool {
        !matches!(self.root, Root::Pipe(_))
    }

    /// Any part of it can be reached without reading what comes before.
    pub fn is_direct(&self) -> bool {
        self.is_repeatable() && self.filters.is_empty()
    }

    pub fn through(&self, filter: impl Fn(Reader) -> Result<Reader> + 'static) -> Result<Self> {
        if !self.is_repeatable() {
            return Ok(self.with_root(Root::pipe(filter(self.open()?)?)));
        }
        let mut filtered = self.clone();
        filtered.filters.push(Rc::new(filter));
        Ok(filtered)
    }

    /// Without a length, the part runs to the end.
    pub fn part(&self, start: u64, length: Option<u64>) -> Result<Self> {
        if self.is_direct() {
            let whole = self.length()?;
            let start = start.min(whole);
            if length.is_some_and(|length| length > whole - start) {
                self.journal.warn_of_cut("the file");
            }
            // A file that is still growing keeps its open end.
            let length = length.or(self.length).map(|length| length.min(whole - start));
            return Ok(Self { start: self.start + start, length, ..self.clone() });
        }
        let journal = self.journal.clone();
        self.through(move |mut source| {
            skip(&mut source, start)?;
            let Some(length) = length else { return Ok(source) };
            Ok(Box::new(Promised { source: source.take(length), journal: journal.clone() }))
        })
    }

    pub fn open(&self) -> Result<Reader> {
        let source: Reader = match &self.root {
            Root::Pipe(pipe) => return pipe.take().context("a pipe can be read only once"),
            _ => Box::new(self.open_root()?.take(self.length.unwrap_or(u64::MAX))),
        };
        self.filters.iter().try_fold(source, |source, filter| filter(source))
    }

    fn open_root(&self) -> Result<Box<dyn Seekable>> {
        let mut root: Box<dyn Seekable> = match &self.root {
            Root::File(path) => Box::new(File::open(path)?),
            Root::Memory(bytes) => Box::new(Cursor::new(Held(bytes.clone()))),
            Root::Pipe(_) => anyhow::bail!("a pipe cannot be searched"),
        };
        root.seek(SeekFrom::Start(self.start))?;
        Ok(root)
    }

    /// Reads from the start, and uses nothing up: a pipe gives the same bytes again.
    pub fn inspect<T>(&self, look: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        let Root::Pipe(pipe) = &self.root else { return look(&mut self.open()?) };
        let mut copying = Copying { source: self.open()?, seen: Vec::new() };
        let outcome = look(&mut copying);
        pipe.replace(Some(Box::new(Cursor::new(copying.seen).chain(copying.source))));
        outcome
    }

    /// Its first bytes, by which its kind is told.
    pub fn beginning(&self) -> Result<Vec<u8>> {
        let least = if self.is_live { PIPE_START_BYTES } else { FILE_START_BYTES };
        self.inspect(|source| {
            let (mut bytes, mut filled) = (vec![0; FILE_START_BYTES], 0);
            while filled < least {
                match source.read(&mut bytes[filled..])? {
                    0 => break,
                    count => filled += count,
                }
            }
            bytes.truncate(filled);
            Ok(bytes)
        })
    }

    /// Compressed bytes are counted, which takes a pass over them.
    pub fn length(&self) -> Result<u64> {
        ensure!(self.is_repeatable(), "the length of a pipe is not known");
        match self.length {
            _ if !self.is_direct() => Ok(skip(&mut self.open()?, u64::MAX)?),
            Some(length) => Ok(length),
            None => Ok(self.open_root()?.seek(SeekFrom::End(0))?.saturating_sub(self.start)),
        }
    }

    /// The same bytes, in memory. `what` says what needs that.
    pub fn held(&self, what: &str) -> Result<Self> {
        let (limit, mut bytes) = (MEMORY_LIMIT_MIB << 20, Vec::new());
        self.open()?.take(limit).read_to_end(&mut bytes)?;
        ensure!(
            (bytes.len() as u64) < limit,
            "{what} has to be held in memory, and this one exceeds the limit of {MEMORY_LIMIT_MIB} MiB; unpack it to a file first"
        );
        Ok(Self { is_live: false, ..self.with_root(Root::Memory(Rc::new(bytes))) })
    }

    /// None unless the bytes lie in a file as they are.
    pub fn span(&self) -> Option<Span> {
        let (Root::File(path), true) = (&self.root, self.is_direct()) else { return None };
        let after = path.metadata().ok()?.len().checked_sub(self.start + self.length().ok()?)?;
        Some(Span { path: path.clone(), before: self.start, after })
    }
}

impl Root {
    fn pipe(source: Reader) -> Self {
        Self::Pipe(Rc::new(RefCell::new(Some(source))))
    }
}

/// Returns how many bytes there were.
pub(crate) fn skip(source: &mut dyn Read, count: u64) -> io::Result<u64> {
    io::copy(&mut source.take(count), &mut io::sink())
}

/// Bytes whose number a header has given.
struct Promised {
    source: io::Take<Reader>,
    journal: Journal,
}

impl Read for Promised {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(bytes)?;
        if count == 0 && self.source.limit() > 0 && !bytes.is_empty() {
            self.journal.warn_of_cut("the file");
        }
        Ok(count)
    }
}

struct Copying {
    source: Reader,
    seen: Vec<u8>,
}

impl Read for Copying {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.seen.len() as u64 > MEMORY_LIMIT_MIB << 20 {
            let fault = format!("its header exceeds the limit of {MEMORY_LIMIT_MIB} MiB");
            return Err(io::Error::other(fault));
        }
        let count = self.source.read(bytes)?;
        self.seen.extend(&bytes[..count]);
        Ok(count)
    }
}
