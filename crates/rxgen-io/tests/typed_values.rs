//! Numbers and hex as people type them.

use proptest::prelude::*;
use rxgen_io::{Unit, hertz, hex_digits, parse_frequency};

#[test]
fn every_spelling_has_its_value() {
    for (unit, value, spellings) in [
        (Unit::Hertz, 4e6, "4000000|4e6|4E+6|4M|4000k|+4 MHz|0.004G|4Msps|4MHZ|4mhz|4 MS/s"),
        (Unit::Hertz, 4e6, "4,000,000|4.000.000|4 000 000|4_000_000|4'000'000|4,000.0k|4.000,0k"),
        (
            Unit::Hertz,
            250e3,
            "0,25M|0,250M|.25M|250 kS/s|250KSPS|250\u{a0}kHz|2,5e5|250,0k|250 k Hz",
        ),
        (Unit::Hertz, -61_440_000.0, "-61.44M|−61,44 MHz|-61M44"),
        (Unit::Hertz, 1.0, "1.000"),
        (Unit::BitRate, 9600.0, "9600bps|9.6 kb/s|9,6kbit/s|9k6|9600 Baud|9600Bd|9600BPS|9600Hz"),
        (Unit::Decibels, 20.5, "20.5dB|20,5 DB|20.5"),
        (Unit::Level, -26.0, "-26dBFS|-26 dB"),
        (Unit::Ppm, 30.0, "30ppm|+30 PPM"),
        (Unit::Seconds, 150e-6, "150us|150 µs|0,15ms|0.00015|1.5e-4s"),
        (Unit::Microseconds, 71.4, "71.4|71,4us|0.0714ms"),
        (Unit::HertzPerSecond, 2e3, "2k|2 kHz/s"),
        (Unit::Bytes, 16.0, "16|16 bytes|0x10"),
        (Unit::Share, 0.1, "0,1|10%|10 %"),
    ] {
        for text in spellings.split('|') {
            assert_eq!(unit.parse(text).ok(), Some(value), "{text}");
        }
    }
    assert_eq!(hertz(-61_440_000.0), "-61.44M");
}

#[test]
fn two_meanings_and_wrong_units_are_named() {
    for (unit, text, cause) in [
        (Unit::Hertz, "1,000", "write 1.000 or 1000"),
        (Unit::Hertz, "-433,920M", "write -433.920M or -433920M"),
        (Unit::Hertz, "4m", "for mega, write 4M"),
        (Unit::Hertz, "4 mHz", "for mega, write 4MHz"),
        (Unit::Seconds, "5MS", "write 5ms"),
        (Unit::BitRate, "1.2kB/s", "bytes or bits"),
        (Unit::Hertz, "20dB", "dB is the wrong kind"),
        (Unit::Hertz, "9600bps", "bps is the wrong kind"),
        (Unit::Hertz, "5ms", "ms is the wrong kind"),
        (Unit::Decibels, "20kHz", "kHz is the wrong kind"),
        (Unit::Decibels, "-20dBFS", "dBFS is the wrong kind"),
        (Unit::Bytes, "16 bits", "bits is the wrong kind"),
        (Unit::Level, "-90dBm", "expected a level"),
    ] {
        let refusal = unit.parse(text).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{text}: {refusal}");
    }
    for text in "|M|nan|inf|1e999|4MM|４M|4,|1,2,3|40 00|--4|4-5|.|1.5k6|1e|0x10".split('|') {
        assert!(parse_frequency(text).is_err(), "{text}");
    }
}

#[test]
fn a_comma_in_a_list_divides_it_unless_it_could_be_part_of_a_number() {
    for (unit, text, values) in [
        (Unit::Hertz, "-25k,25k", [-25e3, 25e3]),
        (Unit::Hertz, "0,25k", [0.0, 25e3]),
        (Unit::Hertz, "-12,5k; 12,5k", [-12.5e3, 12.5e3]),
        (Unit::Decibels, "7,5", [7.0, 5.0]),
        (Unit::Decibels, "7dB, 8dB", [7.0, 8.0]),
        (Unit::Ppm, "20,100", [20.0, 100.0]),
    ] {
        assert_eq!(unit.parse_list(text).unwrap(), values, "{text}");
    }
    for (unit, text) in [(Unit::Hertz, "12,5k"), (Unit::Hertz, "25,000"), (Unit::Decibels, "0,5dB")]
    {
        assert!(unit.parse_list(text).unwrap_err().to_string().contains("decimal point"), "{text}");
    }
}

#[test]
fn hex_may_be_grouped_in_whole_bytes() {
    for text in ["2DD4", "0X2dd4", "2D D4", "2d:d4", "2D-D4", "2DD4h", "{0x2D, 0xD4}", r"\x2d\xd4"]
    {
        assert_eq!(hex_digits(text).unwrap(), "2dd4", "{text}");
    }
    for text in ["2 d4", "0x", "+dd4", "-2dd4", "2g", "0x0x2d", "2d.d4"] {
        assert!(hex_digits(text).is_err(), "{text}");
    }
}

proptest! {
    #[test]
    fn what_rust_reads_as_a_number_keeps_its_value(text in "[+-]?[0-9]{0,4}\\.?[0-9]{0,4}([eE][+-]?[0-9]{1,2})?") {
        prop_assert_eq!(Unit::Decibels.parse(&text).ok(), text.parse().ok());
    }

    #[test]
    fn no_text_panics(text in "[-0-9kKMmeµ−, .;x%İ]{0,8}") {
        let _ = (Unit::Bytes.parse_list(&text), Unit::Seconds.parse(&text), hex_digits(&text));
    }
}
