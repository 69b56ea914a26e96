//! Arrays that NumPy has saved: complex numbers, or I and Q as two columns, rows or fields.

use std::io::{self, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};

use crate::contents::Contents;
use crate::encoding::{Encoding, Number};
use crate::journal::Journal;
use crate::storage::{Reader, Stored, skip};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy itself loads no header of more than 10,000 bytes.
const LONGEST_HEADER_BYTES: u64 = 1 << 16;
const DAMAGED: &str = "the NumPy header is damaged";

pub(crate) fn open(file: &Stored) -> Result<Contents> {
    let (start, header) = file.inspect(read_header)?;
    let (encoding, is_pair) = element(value(&header, "descr").context(DAMAGED)?)?;
    let is_fortran = value(&header, "fortran_order").context(DAMAGED)?.starts_with("True");
    let shape = value(&header, "shape").and_then(shape).context(DAMAGED)?;
    let axes: Vec<u64> = shape.iter().copied().filter(|&length| length != 1).collect();
    // Planar: every I comes before the first Q.
    let (count, is_planar) = match (is_pair, &axes[..]) {
        _ if axes.contains(&0) => bail!("it is empty"),
        (true, []) | (false, [2]) => (1, false),
        (true, &[count]) => (count, false),
        (false, &[count, 2]) => (count, is_fortran),
        (false, &[2, count]) => (count, !is_fortran),
        (false, [] | [_]) => bail!(
            "the NumPy array holds real numbers, where I and Q are needed. If they take turns, save `array.reshape(-1, 2)`"
        ),
        _ => bail!(
            "the NumPy array has the shape {shape:?}; one recording is a row of complex numbers, or N x 2 real ones"
        ),
    };
    let length = count.checked_mul(encoding.sample_bytes() as u64).context(DAMAGED)?;
    let body = file.part(start, None)?;
    if is_planar {
        return Ok(Contents::new(encoding, interleaved(&body, length, encoding)?));
    }
    let journal = file.journal.clone();
    let array =
        body.through(move |source| Ok(Box::new(Array(source.take(length), journal.clone()))))?;
    let place = Box::new(move || body.span().and_then(|_| body.part(0, Some(length)).ok()?.span()));
    Ok(Contents { place, ..Contents::new(encoding, array) })
}

/// The position of the array, and the Python dictionary that describes it.
fn read_header(source: &mut dyn Read) -> Result<(u64, String)> {
    const CUT: &str = "the NumPy file ends inside its header";
    let (mut opening, mut length, mut text) = ([0; 8], [0; 8], Vec::new());
    source.read_exact(&mut opening).ok().context(CUT)?;
    ensure!(opening.starts_with(MAGIC), "it is not a NumPy file: it lacks that header");
    let length_bytes = match opening[MAGIC.len()] {
        1 => 2,
        2 | 3 => 4,
        version => bail!("NumPy's file version {version} is not read"),
    };
    source.read_exact(&mut length[..length_bytes]).ok().context(CUT)?;
    let length = u64::from_le_bytes(length);
    ensure!(length <= LONGEST_HEADER_BYTES, DAMAGED);
    ensure!(source.take(length).read_to_end(&mut text)? as u64 == length, CUT);
    let start = (opening.len() + length_bytes) as u64 + length;
    Ok((start, String::from_utf8_lossy(&text).replace('"', "'")))
}

/// The dictionary from this key's value on.
fn value<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let rest = header.split_once(&format!("'{key}'"))?.1;
    Some(rest.trim_start().strip_prefix(':')?.trim_start())
}

/// `(100, 2)`. Python 2 wrote `100L`.
fn shape(value: &str) -> Option<Vec<u64>> {
    let lengths = value.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    lengths
        .filter(|text| !text.is_empty())
        .map(|text| text.trim_end_matches('L').parse().ok())
        .collect()
}

/// Its encoding, and whether one element holds both I and Q.
fn element(value: &str) -> Result<(Encoding, bool)> {
    let fields = value.strip_prefix('[').and_then(|list| Some(list.split_once(']')?.0));
    let mut quoted = fields.unwrap_or(value).split('\'').skip(1).step_by(2);
    let code = match fields {
        None => quoted.next().context(DAMAGED)?,
        Some(_) => match quoted.collect::<Vec<&str>>()[..] {
            [_, first, _, second] if first == second && !first.contains('c') => first,
            _ => bail!("the NumPy array has named fields other than I and Q of one type"),
        },
    };
    let parse = || {
        let (kind, bytes) = code.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
        let bits = 8 * usize::from(bytes.parse::<u8>().ok()?);
        let (number, bits) = match kind {
            "c" => (Number::Float, bits / 2),
            "f" => (Number::Float, bits),
            "i" => (Number::Signed, bits),
            "u" => (Number::Unsigned, bits),
            _ => return None,
        };
        Some((Encoding::new(number, bits, code.starts_with('>'))?, kind == "c" || fields.is_some()))
    };
    parse().with_context(|| {
        format!("the NumPy type `{code:.20}` is not read; save `array.astype('complex64')`")
    })
}

fn interleaved(body: &Stored, length: u64, encoding: Encoding) -> Result<Stored> {
    let what = "an array from a pipe with all of I before Q";
    let body = if body.is_repeatable() { body.clone() } else { body.held(what)? };
    let second = body.part(length / 2, Some(length / 2))?;
    body.part(0, Some(length / 2))?.through(move |first| {
        let planes = [first, second.open()?].map(BufReader::new);
        let planes = Planes { planes, value_bytes: encoding.sample_bytes() / 2 };
        // Its buffer is never too small for a sample.
        Ok(Box::new(BufReader::new(planes)))
    })
}

struct Planes {
    planes: [BufReader<Reader>; 2],
    value_bytes: usize,
}

impl Read for Planes {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        for sample in bytes.chunks_exact_mut(2 * self.value_bytes) {
            for (value, plane) in sample.chunks_mut(self.value_bytes).zip(&mut self.planes) {
                match plane.read_exact(value) {
                    Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                        return Ok(filled);
                    }
                    outcome => outcome?,
                }
            }
            filled += sample.len();
        }
        Ok(filled)
    }
}

/// The array's bytes. It tells if there are fewer, or if more follow.
struct Array(io::Take<Reader>, Journal);

impl Read for Array {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let Self(source, journal) = self;
        match source.read(bytes)? {
            0 if source.limit() > 0 => journal.warn_of_cut("the NumPy array"),
            0 if skip(source.get_mut(), 1)? > 0 => {
                journal.warn("more follows the NumPy array; only the first is read".to_owned())
            }
            count => return Ok(count),
        }
        Ok(0)
    }
}
