//! Opens a recording of any format, and reads it block by block.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use num_complex::Complex64;

use crate::encoding::Encoding;
use crate::file_name::NameFacts;
use crate::format::Format;
use crate::{hackrf, sigmf, wav};

const BLOCK_BYTES: usize = 1 << 18;
/// Larger values are damage, and their squares would overflow.
const LARGEST_VALUE: f64 = 1e100;

/// What a caller knows of a recording, and what it can use.
#[derive(Clone, Copy, Default)]
pub struct Opening {
    /// Both override what the recording says.
    pub format: Option<Format>,
    pub rate: Option<f64>,
    /// The rate of a recording that gives none.
    pub fallback_rate: Option<f64>,
    /// A mono WAV file, or a stereo one with equal channels, is an FM receiver's audio.
    pub takes_audio: bool,
    /// The rate in which the frames of a HackRF Pro's stream are timed. None refuses such a stream.
    pub stream_rate: Option<f64>,
}

pub struct Recording {
    pub encoding: Encoding,
    pub rate: f64,
    /// The frequency that the radio was tuned to, if the recording says.
    pub centre_hz: Option<f64>,
    /// Each sample has the audio as both I and Q.
    pub is_audio: bool,
    /// It is a HackRF Pro's stream of frames, for [`Self::bytes`], and has no samples.
    pub is_stream: bool,
    /// Every file that it is read from.
    pub files: Vec<PathBuf>,
    samples: Samples,
    /// None if the samples run to the end.
    length: Option<u64>,
}

enum Samples {
    /// A path, and the position of the first sample.
    File(PathBuf, u64),
    /// It can be read once.
    Pipe(Option<Box<dyn Read>>),
}

impl Recording {
    /// `-` is standard input. `format` and `rate` override what the recording says.
    pub fn open(path: &Path, format: Option<Format>, rate: Option<f64>) -> Result<Self> {
        Self::open_with(path, Opening { format, rate, ..Opening::default() })
    }

    pub fn open_with(path: &Path, opening: Opening) -> Result<Self> {
        let Opening { format, rate, fallback_rate, takes_audio, stream_rate } = opening;
        let named = NameFacts::of(path);
        let is_base_name = || !path.exists() && sigmf::pair(path)[0].exists();
        let mut recording = match format.or(named.format) {
            Some(Format::Sigmf) => Self::sigmf(path)?,
            None if is_base_name() => Self::sigmf(path)?,
            _ => Self::single(path, format, named.format, takes_audio)?,
        };
        if recording.is_stream {
            let rate = stream_rate
                .context("it holds the frames that a HackRF Pro has received, and no samples")?;
            return Ok(Self { rate, centre_hz: named.centre_hz, ..recording });
        }
        let stated = Some(recording.rate).filter(|&rate| rate != 0.0);
        recording.rate = rate.or(stated).or(named.rate).or(fallback_rate).context(
            "the sample rate is unknown: no header, metadata or name gives it. Add --rate, as in --rate 4M",
        )?;
        ensure!(recording.rate > 0.0, "the sample rate is {}; it must be positive", recording.rate);
        recording.centre_hz = recording.centre_hz.or(named.centre_hz);
        Ok(recording)
    }

    fn sigmf(path: &Path) -> Result<Self> {
        ensure!(
            path != "-",
            "SigMF needs its metadata file; for a pipe, give a raw --format and --rate"
        );
        let set = sigmf::open(path)?;
        Ok(Self {
            encoding: set.encoding,
            rate: set.rate.unwrap_or(0.0),
            centre_hz: set.centre_hz,
            is_audio: false,
            is_stream: false,
            files: vec![set.metadata_path, set.data_path.clone()],
            samples: Samples::File(set.data_path, set.start),
            length: Some(set.length),
        })
    }

    fn single(
        path: &Path,
        given: Option<Format>,
        named: Option<Format>,
        takes_audio: bool,
    ) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder, not a recording");
        let mut source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut start = Vec::new();
        source.by_ref().take(12).read_to_end(&mut start)?;
        ensure!(!start.is_empty(), "it is empty");
        let mut format = given.or(wav::has_wav_magic(&start).then_some(Format::Wav)).or(named);
        if format.is_none() {
            source.by_ref().take(hackrf::TELLING_BYTES).read_to_end(&mut start)?;
            format = hackrf::looks_like_stream(&start).then_some(Format::HackrfPro);
        }
        let mut source = Cursor::new(start).chain(source).take(u64::MAX);
        let (encoding, rate, length) = match format {
            Some(Format::Raw(encoding)) => (encoding, 0.0, None),
            Some(Format::HackrfPro) => (Encoding::CS8, 0.0, None),
            Some(_) => {
                wav::read_header(&mut source).map(|wav| (wav.encoding, wav.rate, wav.data_bytes))?
            }
            None => bail!(
                "the format is unknown: no header or name gives it. Add --format {}",
                Format::NAMES
            ),
        };
        ensure!(
            takes_audio || !encoding.is_mono,
            "it is a mono WAV file; I and Q need two channels. Only `decode` takes FM audio, for FSK and GMSK without `input_rate`"
        );
        let (first_byte, mut seen) = (u64::MAX - source.limit(), Vec::new());
        let mut data = source.take(length.unwrap_or(u64::MAX));
        let is_audio = encoding.is_mono
            || takes_audio
                && format == Some(Format::Wav)
                && wav::has_equal_channels(&mut data, encoding, &mut seen)?;
        let samples = if path != "-" && path.is_file() {
            Samples::File(path.to_owned(), first_byte)
        } else {
            Samples::Pipe(Some(Box::new(Cursor::new(seen).chain(data))))
        };
        // A redirected standard input is a file too.
        let files = vec![if path == "-" { "/dev/stdin".into() } else { path.to_owned() }];
        let is_stream = format == Some(Format::HackrfPro);
        Ok(Self { encoding, rate, centre_hz: None, is_audio, is_stream, files, samples, length })
    }

    /// The file with the samples, and the bytes before and after them.
    pub(crate) fn place(&self) -> Option<(&Path, u64, u64)> {
        let Samples::File(path, start) = &self.samples else { return None };
        let rest = path.metadata().ok()?.len().saturating_sub(*start);
        Some((path, *start, rest.saturating_sub(self.length.unwrap_or(rest))))
    }

    /// Whether it can be read more than once.
    pub fn is_file(&self) -> bool {
        matches!(self.samples, Samples::File(..))
    }

    /// Starts at the first sample.
    pub fn bytes(&mut self) -> Result<Box<dyn Read>> {
        Ok(match &mut self.samples {
            Samples::Pipe(pipe) => pipe.take().context("a pipe can be read only once")?,
            Samples::File(path, start) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(*start))?;
                Box::new(file)
            }
        })
    }

    /// Starts at the first sample.
    pub fn reader(&mut self) -> Result<SampleReader> {
        Ok(SampleReader {
            source: self.bytes()?.take(self.length.unwrap_or(u64::MAX)),
            encoding: self.encoding,
            bytes: vec![0; BLOCK_BYTES],
            left_over: 0,
            samples_read: 0,
        })
    }
}

pub struct SampleReader {
    source: io::Take<Box<dyn Read>>,
    encoding: Encoding,
    bytes: Vec<u8>,
    /// Bytes of a sample that is not yet whole.
    left_over: usize,
    samples_read: u64,
}

impl SampleReader {
    /// Replaces `block` by the next samples. False at the end, where a cut-off sample is dropped.
    pub fn read(&mut self, block: &mut Vec<Complex64>) -> Result<bool> {
        let size = self.encoding.sample_bytes();
        let mut filled = self.left_over;
        block.clear();
        while filled < size {
            match self.source.read(&mut self.bytes[filled..]) {
                Ok(0) if self.samples_read == 0 => {
                    bail!("it is empty: there is not one whole sample")
                }
                Ok(0) => return Ok(false),
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.encoding.read_samples(&self.bytes[..filled], block);
        if let Some(index) = block.iter().position(|z| !(..=LARGEST_VALUE).contains(&z.l1_norm())) {
            let fault = if block[index].is_nan() { "NaN" } else { "infinite" };
            let index = self.samples_read + index as u64;
            bail!(
                "sample {index} is {fault}; the recording is damaged, or its format is not float"
            );
        }
        self.left_over = filled % size;
        self.bytes.copy_within(filled - self.left_over..filled, 0);
        self.samples_read += block.len() as u64;
        Ok(true)
    }
}
