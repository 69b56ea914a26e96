//! Compressed files and archives.

use std::io::Write;

use flate2::write::{DeflateEncoder, GzEncoder};

use super::*;

const METADATA: &[u8] = br#"{"global": {"core:datatype": "ci16_le", "core:sample_rate": 250000}}"#;
const RAW: &str = "a_433.92M_250k.cs16";
const CENTRE_HZ: Option<f64> = Some(433.92e6);

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn crc32(bytes: &[u8]) -> [u8; 4] {
    crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(bytes).to_le_bytes()
}

/// One block of stored LZMA2 chunks. Its dictionary has 2^(12 + `dictionary` / 2) bytes.
fn xz_with(bytes: &[u8], dictionary: u8) -> Vec<u8> {
    let checked = |bytes: &[u8]| [bytes, &crc32(bytes)].concat();
    let padded = |bytes: Vec<u8>| [&bytes[..], &[0; 3][..bytes.len().wrapping_neg() % 4]].concat();
    let varint =
        |value: usize| [value as u8 | 0x80, (value >> 7) as u8 | 0x80, (value >> 14) as u8];
    let stored =
        |piece: &[u8]| [&[1], &((piece.len() - 1) as u16).to_be_bytes()[..], piece].concat();
    let chunks: Vec<u8> = bytes.chunks(1 << 16).flat_map(stored).chain([0]).collect();
    let block = [checked(&[2, 0, 0x21, 1, dictionary, 0, 0, 0]), chunks].concat();
    let index = checked(&[&[0, 1][..], &varint(block.len() + 4), &varint(bytes.len())].concat());
    let (header, footer) = (checked(&[0, 1]), [2, 0, 0, 0, 0, 1]);
    [
        &b"\xfd7zXZ\0"[..],
        &header,
        &padded(block),
        &crc32(bytes),
        &index,
        &crc32(&footer),
        &footer,
        b"YZ",
    ]
    .concat()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    xz_with(bytes, 16)
}

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, *bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in files {
        let file = archive.new_file(*name).compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        writer.write_all(bytes).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

#[test]
fn each_compression_whole_in_members_cut_off_or_damaged() {
    let samples = shorts();
    for (suffix, pack) in [("gz", gzip as fn(&[u8]) -> Vec<u8>), ("XZ", xz), ("bz2", bzip2)] {
        let (name, mut file) = (format!("{RAW}.{suffix}"), pack(&samples));
        let members: Vec<u8> = samples.chunks(300_001).flat_map(pack).collect();
        assert_whole(read(&name, &members), CENTRE_HZ);
        assert_whole(read_piped(RAW, &members), CENTRE_HZ);
        let cut = read(&name, &file[..file.len() / 2]).unwrap();
        assert!(cut.count > COUNT / 3 && cut.warnings.contains("cut off"), "{suffix}: {cut:?}");
        file[400_000] ^= 1;
        assert_refused(read(&name, &file), "damaged");
    }
    assert_whole(read(RAW, &[gzip(&samples), vec![0; 700]].concat()), CENTRE_HZ);
    assert_refused(read(RAW, &xz_with(&samples, 38)), "256 MiB");
    assert_refused(
        read(RAW, &(0..6).fold(samples[..64].to_vec(), |bytes, _| gzip(&bytes))),
        "times over",
    );
    assert_refused(read("a.cs16.zst", b"\x28\xb5\x2f\xfd..."), "zstd");
}

#[test]
fn archives_of_every_kind_of_recording_with_what_macos_adds() {
    let samples = shorts();
    let wav = [wav::head(), wav::chunk(b"data", &samples)].concat();
    let npy = arrays::npy(1, "'<i2'", "False", &format!("({COUNT}, 2)"), &samples);
    let pair: &[(&str, &[u8])] = &[
        ("s/._s.sigmf-meta", b"\0\x05\x16\x07"),
        ("s/s.sigmf-data", &samples),
        ("__MACOSX/s/._s.sigmf-data", b"\0\x05\x16\x07"),
        ("s/s.sigmf-meta", METADATA),
    ];
    for (files, centre_hz) in [
        (pair, None),
        (&[("README", &b"hello"[..]), ("._a.wav", b"x"), ("a.wav", &wav)], None),
        (&[("B.TXT", arrays::PORTAPACK_TEXT), ("B.C16", &samples)], CENTRE_HZ),
        (&[("x_250k.npy", &npy[..])], None),
        (&[("LICENSE", &b"MIT"[..]), ("s.tar.gz", &gzip(&tar(pair)))], None),
    ] {
        for (name, bytes) in
            [("a.zip", zip(files)), ("a.sigmf", tar(files)), ("a.tgz", gzip(&tar(files)))]
        {
            assert_whole(read(name, &bytes), centre_hz);
            assert_whole(read_piped("a", &bytes), centre_hz);
        }
    }
    assert_whole(read("a.wav.xz", &xz(&wav)), None);
    assert_whole(read("a_250k.npz", &zip(&[("arr_0.npy", &npy)])), None);
    assert_whole(
        read("R-433_92MHz-250KSps.coco", &bzip2(&tar(&[("tmp.complex32s", &samples)]))),
        CENTRE_HZ,
    );
}

#[test]
fn one_of_several_is_chosen_by_name_and_faults_are_named() {
    let samples = shorts();
    let mut two = zip(&[(RAW, &samples), ("b.cu8", b"abcd")]);
    assert_refused(read("a.zip", &two), &format!("a.zip/{RAW}"));
    assert_whole(read_among(&format!("a.zip/{RAW}"), &[("a.zip", &two)]), CENTRE_HZ);
    assert_refused(read_among("a.zip/c.cu8", &[("a.zip", &two)]), "b.cu8");
    assert_refused(read("a.zip", &two[..5000]), "cut off");
    assert_refused(read("a.zip", &zip(&[("notes.txt", b"hello")])), "no recording");
    two[400_000] ^= 1;
    assert_refused(read_among(&format!("a.zip/{RAW}"), &[("a.zip", &two)]), "damaged");
    let whole = tar(&[(RAW, &samples)]);
    for bytes in [whole[..400_000].to_vec(), gzip(&whole)[..400_000].to_vec()] {
        let cut = read("a.tar", &bytes).unwrap();
        assert!(cut.count > COUNT / 3 && cut.warnings.contains("cut off"), "{cut:?}");
    }
}

#[test]
fn what_must_be_held_in_memory_has_a_limit() {
    let mebibytes = gzip(&vec![0; 1 << 20]).repeat(257);
    assert_refused(read("a.zip.gz", &[gzip(b"PK\x03\x04"), mebibytes.clone()].concat()), "256 MiB");
    let mut long_name = tar::Header::new_gnu();
    long_name.set_entry_type(tar::EntryType::GNULongName);
    long_name.set_size(1 << 32);
    long_name.set_cksum();
    assert_refused(read("a.tgz", &[gzip(long_name.as_bytes()), mebibytes].concat()), "tar");
}
