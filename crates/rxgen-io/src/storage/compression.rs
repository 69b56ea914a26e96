//! Compressed bytes, expanded as they are read.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use anyhow::Result;
use flate2::bufread::{DeflateDecoder, GzDecoder};

use super::{MEMORY_LIMIT_MIB, Reader, Stored};
use crate::journal::Journal;

const BUFFER_BYTES: usize = 1 << 16;
/// A decoder that meets the end of a cut-off file may drop what it has expanded in that call.
const STEP_BYTES: usize = 1 << 12;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Xz,
    Bzip2,
    /// Only inside a zip archive.
    Deflate,
}

impl Compression {
    pub const EXTENSIONS: [&str; 3] = ["gz", "xz", "bz2"];

    pub fn of(beginning: &[u8]) -> Option<Self> {
        if beginning.starts_with(GZIP_MAGIC) {
            Some(Self::Gzip)
        } else if beginning.starts_with(b"\xfd7zXZ\0") {
            Some(Self::Xz)
        } else {
            let is_bzip2 = beginning.starts_with(b"BZh") && beginning.get(4..10) == Some(b"1AY&SY");
            is_bzip2.then_some(Self::Bzip2)
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Gzip => "gzip data",
            Self::Xz => "xz data",
            Self::Bzip2 => "bzip2 data",
            Self::Deflate => "zip data",
        }
    }

    pub fn expand(self, packed: &Stored) -> Result<Stored> {
        let journal = packed.journal.clone();
        packed.through(move |source| Ok(self.decoder(source, &journal)))
    }

    fn decoder(self, source: Reader, journal: &Journal) -> Reader {
        let source = BufReader::with_capacity(BUFFER_BYTES, source);
        let limit_kib = (MEMORY_LIMIT_MIB << 10) as u32;
        let decoder: Reader = match self {
            Self::Gzip => Box::new(Members(Some(GzDecoder::new(source)), journal.clone())),
            Self::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(source, true, limit_kib)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(source)),
            Self::Deflate => Box::new(DeflateDecoder::new(source)),
        };
        Box::new(Expanding { name: self.title(), decoder, journal: journal.clone() })
    }
}

/// Names a decoder's faults, and takes a cut-off file as far as it goes.
struct Expanding {
    name: &'static str,
    decoder: Reader,
    journal: Journal,
}

impl Read for Expanding {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (name, step) = (self.name, bytes.len().min(STEP_BYTES));
        self.decoder.read(&mut bytes[..step]).or_else(|error| match error.kind() {
            ErrorKind::UnexpectedEof => {
                self.journal.warn_of_cut(&format!("the {name}"));
                self.decoder = Box::new(io::empty());
                Ok(0)
            }
            ErrorKind::OutOfMemory => Err(io::Error::other(format!(
                "the dictionary of the {name} exceeds the memory limit of {MEMORY_LIMIT_MIB} MiB; unpack it first"
            ))),
            _ => Err(io::Error::other(format!("the {name} is damaged: {error}"))),
        })
    }
}

/// The members of a gzip file in turn. Like `gzip`, and unlike flate2, it bears padding after the last.
struct Members(Option<GzDecoder<BufReader<Reader>>>, Journal);

impl Read for Members {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.0.take() {
            let count = member.read(bytes)?;
            if count > 0 || bytes.is_empty() {
                self.0 = Some(member);
                return Ok(count);
            }
            let mut source = member.into_inner();
            match source.fill_buf()?.first() {
                Some(&byte) if byte == GZIP_MAGIC[0] => self.0 = Some(GzDecoder::new(source)),
                None | Some(0) => {}
                Some(_) => self.1.warn("what follows the gzip data is left out".to_owned()),
            }
        }
        Ok(0)
    }
}
