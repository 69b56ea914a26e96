//! Files as recorders leave them: ordinary ones are read, and broken ones are named.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};
use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_io::{Format, Recording, SampleWriter};

const SAMPLES: [Complex64; 3] =
    [Complex64::new(0.5, -0.25), Complex64::new(-1.0, 0.0), Complex64::new(0.125, 0.75)];

fn read(path: &Path, rate: Option<f64>) -> anyhow::Result<(f64, Vec<Complex64>)> {
    let mut recording = Recording::open(path, None, rate)?;
    let (mut reader, mut block, mut samples) = (recording.reader()?, Vec::new(), Vec::new());
    while reader.read(&mut block)? {
        samples.extend(&block);
    }
    Ok((recording.rate, samples))
}

/// Reads the first of these files.
fn read_files(files: &[(&str, &[u8])]) -> Result<(f64, Vec<Complex64>), String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    read(&folder.path().join(files[0].0), None).map_err(|error| format!("{error:#}"))
}

#[track_caller]
fn assert_reads(outcome: Result<(f64, Vec<Complex64>), String>, count: usize) {
    let (rate, samples) = outcome.unwrap();
    assert_eq!((rate, samples.len()), (4e6, count));
    assert!(
        samples.iter().zip(SAMPLES).all(|(got, sent)| (got - sent).norm() < 0.006),
        "{samples:?}"
    );
}

fn wav(channels: u16, bits_per_sample: u16, sample_format: SampleFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let spec = WavSpec { channels, sample_rate: 4_000_000, bits_per_sample, sample_format };
    let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
    for part in SAMPLES.iter().flat_map(|z| [z.re, z.im]) {
        match sample_format {
            SampleFormat::Float => writer.write_sample(part as f32),
            SampleFormat::Int => {
                writer.write_sample((part * 2_f64.powi(i32::from(bits_per_sample) - 1)) as i32)
            }
        }
        .unwrap();
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

fn big_endian_shorts() -> Vec<u8> {
    SAMPLES
        .iter()
        .flat_map(|z| [z.re, z.im])
        .flat_map(|x| ((x * 32768.0) as i16).to_be_bytes())
        .collect()
}

const METADATA: &str = r#"{"global": {"core:datatype": "ci16_be", "core:sample_rate": 4e6}}"#;

#[test]
fn what_is_written_is_read_back() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.cf32", "a.CS16", "a.cs8", "a.cu8", "a.wav", "a.b.sigmf-meta", "c.sigmf-data"] {
        let path = folder.path().join(name);
        let format = Format::from_extension(&path).unwrap();
        let mut writer = SampleWriter::create(&path, format, 4e6).unwrap();
        writer.write(&SAMPLES).unwrap();
        writer.commit().unwrap();
        assert_reads(Ok(read(&path, matches!(format, Format::Raw(_)).then_some(4e6)).unwrap()), 3);
    }
    assert_eq!(hound::WavReader::open(folder.path().join("a.wav")).unwrap().duration(), 3);
    assert_reads(Ok(read(&folder.path().join("a.b"), None).unwrap()), 3);
}

#[test]
fn wav_of_every_width_whole_or_cut_off() {
    let int = SampleFormat::Int;
    for (bits, format) in [(8, int), (16, int), (24, int), (32, int), (32, SampleFormat::Float)] {
        let bytes = wav(2, bits, format);
        assert_reads(read_files(&[("a.WAV", &bytes)]), 3);
        assert_reads(read_files(&[("header-wins.cf32", &bytes[..bytes.len() - 1])]), 2);
    }
}

#[test]
fn wav_with_other_chunks_or_no_length() {
    let bytes = wav(2, 16, SampleFormat::Int);
    let (format, data) = (&bytes[12..36], &bytes[44..]);
    let odd_chunk = b"auxi\x03\0\0\0abc\0";
    assert_reads(
        read_files(&[("a.wav", &[&bytes[..36], odd_chunk, &bytes[36..], odd_chunk].concat())]),
        3,
    );
    for length in [[0; 4], [0xff; 4]] {
        assert_reads(read_files(&[("a.wav", &[&bytes[..40], &length, data].concat())]), 3);
    }
    let sizes = [0, 12, 3].map(u64::to_le_bytes);
    let head = [b"RF64\xff\xff\xff\xffWAVEds64\x18\0\0\0", sizes.as_flattened()].concat();
    let rf64 = [&head, format, b"data\xff\xff\xff\xff", data, odd_chunk].concat();
    assert_reads(read_files(&[("a.wav", &rf64)]), 3);
}

#[test]
fn sigmf_pairs_and_archives() {
    let data = big_endian_shorts();
    let utf16: Vec<u8> =
        format!("\u{feff}{METADATA}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_reads(read_files(&[("a.SIGMF-DATA", &data), ("a.SIGMF-META", &utf16)]), 3);

    let other = r#"{"global": {"core:datatype": "ci16_be", "core:sample_rate": 4e6, "core:dataset": "b.dat",
        "core:trailing_bytes": 4}, "captures": [{"core:header_bytes": 3}]}"#;
    assert_reads(
        read_files(&[("a.sigmf-meta", other.as_bytes()), ("b.dat", &[b"abc", &data[..]].concat())]),
        2,
    );

    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in [("a/a.sigmf-data", &data[..]), ("a/a.sigmf-meta", METADATA.as_bytes())] {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, bytes).unwrap();
    }
    assert_reads(read_files(&[("a.sigmf", &archive.into_inner().unwrap())]), 3);
}

#[test]
fn each_fault_is_named() {
    let floats = |value: f32| [0.0, 0.0, 1.0, value].map(f32::to_le_bytes).concat();
    let sigmf = |from: &str, to: &str| {
        read_files(&[
            ("a.sigmf-meta", METADATA.replace(from, to).as_bytes()),
            ("a.sigmf-data", &[0; 8]),
        ])
    };
    for (outcome, cause) in [
        (read_files(&[("a_4Msps.cf32", &floats(f32::NAN))]), "sample 1 is NaN"),
        (read_files(&[("a_4Msps.cf32", &floats(f32::INFINITY))]), "sample 1 is infinite"),
        (read_files(&[("a_4Msps.cf32", b"")]), "empty"),
        (read_files(&[("a_4Msps.cf32", b"abc")]), "empty"),
        (read_files(&[("a.cf32", &floats(0.0))]), "--rate"),
        (read_files(&[("a.bin", &floats(0.0))]), "--format"),
        (read_files(&[("a.wav", &wav(1, 16, SampleFormat::Int))]), "mono"),
        (read_files(&[("a.wav", &wav(2, 16, SampleFormat::Int)[..30])]), "ends inside its header"),
        (read_files(&[("a.wav", &floats(0.0))]), "not a WAV"),
        (read_files(&[("a.sigmf-data", &[0; 8])]), "a.sigmf-meta"),
        (read_files(&[("a.sigmf-meta", METADATA.as_bytes())]), "a.sigmf-data"),
        (read_files(&[("a.sigmf", &[7; 600])]), "not a whole tar"),
        (sigmf("}}", "}"), "broken SigMF metadata"),
        (sigmf("core:datatype", "type"), "core:datatype"),
        (sigmf("ci16_be", "rf32_le"), "real samples"),
        (sigmf("ci16_be", "ci16"), "core:datatype"),
        (sigmf("4e6", "-1"), "must be positive"),
        (sigmf("sample_rate", "other"), "--rate"),
        (sigmf("4e6", r#"4e6, "core:num_channels": 2"#), "2 channels"),
        (sigmf("4e6", r#"4e6, "core:dataset": "../b""#), "plain file name"),
    ] {
        let error = outcome.unwrap_err();
        assert!(error.contains(cause), "{error:?} lacks {cause:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_wav_header_gives_no_more_than_the_file_holds(
        damage in prop::collection::vec((0..68_usize, any::<u8>()), 1..4),
    ) {
        let mut bytes = wav(2, 24, SampleFormat::Int);
        damage.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        match read_files(&[("a.wav", &bytes)]) {
            Ok((_, samples)) => prop_assert!(samples.len() <= 9),
            Err(error) => prop_assert!(["WAV", "empty", "rate"].iter().any(|word| error.contains(word))),
        }
    }
}
