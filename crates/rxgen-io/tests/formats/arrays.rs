//! NumPy, SDRangel, PortaPack, URH, and SigMF's other layouts.

use crc::{CRC_32_ISO_HDLC, Crc};

use super::*;

const NPY: &str = "a_250ksps.npy";

pub fn npy(version: u8, descr: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let text = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let length = &(text.len() as u32).to_le_bytes()[..if version == 1 { 2 } else { 4 }];
    [b"\x93NUMPY", &[version, 0][..], length, text.as_bytes(), data].concat()
}

#[test]
fn numpy_in_every_version_type_order_and_shape() {
    let scaled = || values().map(|value| f64::from(value) / 32768.0);
    let singles: Vec<u8> = scaled().flat_map(|x| (x as f32).to_le_bytes()).collect();
    let doubles: Vec<u8> = scaled().flat_map(f64::to_be_bytes).collect();
    let planes = values().step_by(2).chain(values().skip(1).step_by(2));
    let planes: Vec<u8> = planes.flat_map(i16::to_le_bytes).collect();
    for (version, descr, order, shape, data) in [
        (1, "'<c8'", "False", "(N,)", &singles),
        (2, "'>c16'", "True", "(1, NL)", &doubles),
        (3, "'<f4'", "False", "(N, 2)", &singles),
        (1, "'<i2'", "True", "(N, 2)", &planes),
        (1, "'<i2'", "False", "(2, N)", &planes),
        (1, "'>f8'", "True", "(2, N)", &doubles),
        (1, "[('re', '<i2'), ('im', '<i2')]", "False", "(N,)", &shorts()),
    ] {
        let file = npy(version, descr, order, &shape.replace('N', &COUNT.to_string()), data);
        assert_whole(read(NPY, &file), None);
        assert_whole(read_piped(NPY, &file), None);
        let cut = read(NPY, &file[..file.len() - 1]).unwrap();
        assert!(cut.count == COUNT - 1 && cut.warnings.contains("cut off"), "{cut:?}");
    }
    assert!(
        read(NPY, &npy(1, "'<c8'", "False", "(9,)", &singles))
            .unwrap()
            .warnings
            .contains("more follows")
    );
    for (descr, shape, cause) in [
        ("'<f4'", "(100,)", "real numbers"),
        ("'<c8'", "(3, 100)", "[3, 100]"),
        ("'|O'", "(100,)", "`|O`"),
        ("'<c8'", "(0,)", "empty"),
        ("'<c8'", "(9999999999999999999,)", "damaged"),
    ] {
        assert_refused(read(NPY, &npy(1, descr, "False", shape, &singles)), cause);
    }
}

#[test]
fn sdrangel_in_both_sizes_with_its_crc() {
    let wide: Vec<u8> = values().flat_map(|value| (i32::from(value) << 8).to_le_bytes()).collect();
    for (bits, data) in [(16_u64, shorts()), (24, wide)] {
        let fields = [5_800_000_000, 1_700_000_000_000, bits].map(u64::to_le_bytes);
        let header = [&250_000_u32.to_le_bytes(), fields.as_flattened()].concat();
        let crc = Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(&header).to_le_bytes();
        let mut file = [&header[..], &crc, &data].concat();
        assert_whole(read("a.sdriq", &file), Some(5.8e9));
        assert_whole(read_piped("a", &file), Some(5.8e9));
        file[1] ^= 1;
        assert_refused(read("a.sdriq", &file), "CRC");
        assert_refused(read("a.sdriq", &file[..20]), "inside its header");
    }
}

pub const PORTAPACK_TEXT: &[u8] =
    b"center_frequency=433920000\r\nsample_rate=250000\r\nlatitude=0\r\n";

#[test]
fn a_portapacks_text_file_and_urhs_unsigned_shorts() {
    for [data, text] in [["A.C16", "A.TXT"], ["a.c16", "a.txt"]] {
        assert_whole(
            read_among(data, &[(data, &shorts()), (text, PORTAPACK_TEXT)]),
            Some(433.92e6),
        );
    }
    assert_refused(read("A.C16", &shorts()), "--rate");
    assert_refused(
        read_among("A.C8", &[("A.C8", &shorts()), ("A.TXT", b"sample_rate=x")]),
        "no number",
    );
    let unsigned: Vec<u8> = values().flat_map(|value| (value ^ i16::MIN).to_le_bytes()).collect();
    assert_whole(read("Lime-162_025MHz-250KSps-5MHz.complex32u", &unsigned), Some(162.025e6));
}

#[test]
fn sigmf_with_headers_between_captures_and_a_trailer() {
    let samples = shorts();
    let (first, second) = samples.split_at(4 * 70_001);
    let data = [b"one", first, b"two!!", second, b"the end"].concat();
    for (offset, base) in [(0.0, 0), (1e6, 1_000_000), (1e6, 0)] {
        let metadata = serde_json::json!({
            "global": {"core:datatype": "ci16_le", "core:sample_rate": 250e3, "core:trailing_bytes": 7, "core:offset": offset},
            "captures": [
                {"core:sample_start": base, "core:header_bytes": 3, "core:frequency": 1e9},
                {"core:sample_start": base + 70_001, "core:header_bytes": 5},
            ],
        })
        .to_string();
        for (name, data) in [("a.sigmf-data", &data), ("a.sigmf-data.gz", &packed::gzip(&data))] {
            assert_whole(
                read_among(name, &[(name, data), ("a.sigmf-meta", metadata.as_bytes())]),
                Some(1e9),
            );
        }
    }
}
