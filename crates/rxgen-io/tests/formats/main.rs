//! Each format as its real writers leave it, read back sample for sample.

mod arrays;
mod packed;
mod wav;

use std::fs;
use std::path::Path;

use num_complex::Complex64;
use rxgen_io::{Opening, Recording};

/// Enough to fill several of the readers' buffers.
const COUNT: usize = 200_000;

/// I and Q in turn. They never repeat soon, and take every value.
fn values() -> impl Iterator<Item = i16> + Clone {
    (0..2 * COUNT as u32).map(|n| (n.wrapping_mul(n).wrapping_mul(2_654_435_761) >> 16) as i16)
}

fn shorts() -> Vec<u8> {
    values().flat_map(i16::to_le_bytes).collect()
}

#[derive(Debug)]
struct Read {
    rate: f64,
    centre_hz: Option<f64>,
    warnings: String,
    /// How many samples there were. All of them were right.
    count: usize,
}

fn read_path(path: &Path, opening: Opening) -> Result<Read, String> {
    let attempt = || {
        let mut recording = Recording::open_with(path, opening)?;
        let (mut reader, mut block, mut samples) = (recording.reader()?, Vec::new(), Vec::new());
        while reader.read(&mut block)? {
            samples.extend(&block);
        }
        recording.journal.take_fault().map_or(anyhow::Ok((recording, samples)), Err)
    };
    let (recording, samples): (_, Vec<Complex64>) =
        attempt().map_err(|error| format!("{error:#}"))?;
    let parts = samples.iter().flat_map(|z| [z.re, z.im]);
    let wrong = parts
        .zip(values().cycle())
        .position(|(got, sent)| (32768.0 * got - f64::from(sent)).abs() > 0.5);
    assert_eq!(wrong, None, "a value of {} is wrong", path.display());
    let warnings = recording.journal.take_warnings().join("\n");
    Ok(Read {
        rate: recording.rate,
        centre_hz: recording.centre_hz,
        warnings,
        count: samples.len(),
    })
}

/// Reads `name`, in a folder with these files.
fn read_among(name: &str, files: &[(&str, &[u8])]) -> Result<Read, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    read_path(&folder.path().join(name), Opening::default())
}

fn read(name: &str, bytes: &[u8]) -> Result<Read, String> {
    read_among(name, &[(name, bytes)])
}

/// Through a named pipe, in writes of an awkward size.
fn read_piped(name: &str, bytes: &[u8]) -> Result<Read, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut pipe = fs::File::options().write(true).open(&path)?;
            bytes.chunks(1021).try_for_each(|piece| std::io::Write::write_all(&mut pipe, piece))
        });
        read_path(&path, Opening::default())
    })
}

#[track_caller]
fn assert_whole(outcome: Result<Read, String>, centre_hz: Option<f64>) {
    let read = outcome.unwrap();
    assert_eq!(
        (read.count, read.rate, read.centre_hz, &*read.warnings),
        (COUNT, 250e3, centre_hz, "")
    );
}

#[track_caller]
fn assert_refused(outcome: Result<Read, String>, cause: &str) {
    let error = outcome.unwrap_err();
    assert!(error.contains(cause), "{error:?} lacks {cause:?}");
}
