//! WAV files of SDR programs.

use std::io::{Seek, SeekFrom, Write};

use super::*;

pub fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &vec![0; body.len() % 2]].concat()
}

/// 16-bit stereo at 250 kS/s, up to the end of its `fmt ` chunk. The RIFF length is never filled in.
pub fn head() -> Vec<u8> {
    let format = [0x0002_0001_u32, 250_000, 1_000_000, 0x0010_0004].map(u32::to_le_bytes);
    [&b"RIFF\0\0\0\0WAVE"[..], &chunk(b"fmt ", format.as_flattened())].concat()
}

fn stating(length: u32) -> Vec<u8> {
    [&head()[..], b"data", &length.to_le_bytes()].concat()
}

fn trailer() -> Vec<u8> {
    [chunk(b"LIST", b"INFOISFT\x03\0\0\0me\0"), chunk(b"mine", b"odd")].concat()
}

#[test]
fn no_length_loses_a_sample_or_makes_one_of_a_trailer() {
    let whole = 4 * COUNT as u32;
    for length in [0, 4, 40_000, 40_001, whole - 8, whole, whole + 4000, 0x7fff_ffff, u32::MAX] {
        for trailer in [Vec::new(), trailer()] {
            let found = read("a.wav", &[stating(length), shorts(), trailer].concat()).unwrap();
            let is_wrong = ![0, whole, u32::MAX].contains(&length);
            assert_eq!((found.count, !found.warnings.is_empty()), (COUNT, is_wrong), "{length}");
        }
        assert_whole(read_piped("a", &[stating(length), shorts()].concat()), None);
    }
    let tags = [[&b"TAG"[..], &[b' '; 125]].concat(), b"ID3\x03\0\0\0\0\0\x02hi".to_vec()];
    for after in [trailer(), chunk(b"what", &[7; 70_000])].into_iter().chain(tags) {
        let file = [stating(whole), shorts(), after].concat();
        assert_whole(read("a.wav", &file), None);
        assert_whole(read_piped("a", &file), None);
    }
}

#[test]
fn a_length_that_wrapped_at_4_gib() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&stating(4 * COUNT as u32)).unwrap();
    file.seek(SeekFrom::Current(1 << 32)).unwrap();
    file.write_all(&[shorts(), trailer()].concat()).unwrap();
    let mut bytes = Recording::open(file.path(), None, None).unwrap().bytes().unwrap();
    let count = std::io::copy(&mut bytes, &mut std::io::sink()).unwrap();
    assert_eq!(count, (1 << 32) + 4 * COUNT as u64);
}

#[test]
fn many_data_chunks_and_appended_files() {
    for size in [2048, 1001, 300_000] {
        let piece = |piece: &[u8]| [chunk(b"kiwi", &[0; 10]), chunk(b"data", piece)].concat();
        let file = [head(), shorts().chunks(size).flat_map(piece).collect(), trailer()].concat();
        assert_whole(read("a.wav", &file), None);
        assert_whole(read_piped("a", &file), None);
    }
    let one = [head(), chunk(b"data", &shorts())].concat();
    assert_eq!(read("a.wav", &one.repeat(2)).unwrap().count, 2 * COUNT);
    let mut other = one.clone();
    other[24] ^= 1;
    assert_refused(read("a.wav", &[one, other].concat()), "changes its format or rate");
}

#[test]
fn both_kinds_of_auxi_give_the_frequency_before_or_after_the_samples() {
    let times = [2024_u16, 1, 1, 1, 12, 0, 0, 0].map(u16::to_le_bytes).as_flattened().repeat(2);
    let record = [&times[..], &2_425_000_000_u32.to_le_bytes(), &[0; 128]].concat();
    let xml = r#"<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="2425000000"/></SDR-XML-Root>"#;
    let wide: Vec<u8> =
        format!("\u{feff}{xml}\0").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let data = chunk(b"data", &shorts());
    for body in [&record[..], xml.as_bytes(), &wide] {
        let auxi = chunk(b"auxi", body);
        assert_whole(read("a_7100kHz.wav", &[&head()[..], &auxi, &data].concat()), Some(2425e6));
        assert_whole(
            read("a.wav", &[&head()[..], &data, &trailer(), &auxi].concat()),
            Some(2425e6),
        );
    }
    let unset = [head(), chunk(b"auxi", &[0; 164]), data].concat();
    assert_whole(read("a_7100kHz.wav", &unset), Some(7.1e6));
}

#[test]
fn rf64_whose_lengths_were_never_written() {
    let start = [&b"RF64\xff\xff\xff\xffWAVE"[..], &chunk(b"ds64", &[0; 28])].concat();
    assert_whole(read("a.wav", &[&start, &stating(u32::MAX)[12..], &shorts()].concat()), None);
}
