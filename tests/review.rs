//! What a design review asks of the Verilog: its form, its names and its port comments.

use rxgen_board::Build;
use rxgen_hdl::verilog::review;
use rxgen_receiver::Design;
use serde_json::Value;

/// Settings that bring other blocks, the widest words or the deepest memories.
const VARIANTS: &[&str] = &[
    "oqpsk correlators=32",
    "oqpsk profile=partial correlators=32",
    "gmsk framing=ais samples_per_bit=8",
    "gmsk framing=ais demodulator=sequence input_rate=192k",
    "gmsk framing=ccsds derandomise=true length=2047 block=128 bt=0.25",
    "gmsk framing=ccsds convolutional=nasa-dsn reed_solomon=dual depth=8 derandomise=long",
    "fsk framing=ccsds convolutional=ccsds",
    "fsk framing=ax100-rs input_rate=250k tune_hz=-50k,50k",
    "fsk framing=g3ruh",
    "fsk framing=wmbus sync_errors=1 invert=true",
    "fsk line_code=pwm preamble=any check=sum8 check_from=2 whitening=ccsds",
    "fsk line_code=uart length_at=0 length_plus=3 whitening=pn9 check=crc-16/cms",
    "fsk line_code=manchester-01 length_at=255 length=2047 length_plus=9 check=xor8",
    "fsk line_code=differential-manchester sync=1acffc1d930b51de sync_errors=9 check=crc-40/gsm",
    "fsk deviation=38400 length=2047 sync=1acffc1d930b51de",
    "burst branches=3 strobe=true candidates=8 choice=variance",
    "burst channel=average3",
    "burst payload=64 pilot_symbols=2 pilots=3 code=9 branches=2 symbol_rate=100k",
    "burst payload=4 pilot_symbols=8 pilots=9 bus=spi",
    "burst-tx payload=64 pilot_symbols=8 code=15",
    "oqpsk input_rate=61.44M tune_hz=-5M,1M,20M",
    "gmsk input_rate=2.4M input_bits=8 framing=ais",
    "fsk input_rate=30.72M bitrate=100 deviation=200 tune_hz=1M",
    "burst input_rate=2.048M branches=3 strobe=true tune_hz=100k",
    "ofdm-cfo weights=true score=snr modulation=64qam",
    "ofdm-cfo front_end=none block=2048",
    "lte-cfo prefix=extended weights=squared references=unused",
    "fft points=4096 bits=24",
];

fn design(line: &str) -> Design {
    let words: Vec<&str> = line.split(' ').collect();
    rxgen_cores::design(words[0], &words[1..]).unwrap()
}

fn designs() -> impl Iterator<Item = Design> {
    rxgen_cores::entries().map(Design::with_defaults).chain(VARIANTS.iter().copied().map(design))
}

#[test]
fn every_design_passes_review_and_names_its_modules_for_their_job() {
    for design in designs() {
        let (name, verilog) = (design.entry.name, design.emit().unwrap().verilog);
        assert_eq!(review(&verilog), [""; 0], "{name}");
        for line in verilog.lines().filter(|line| line.starts_with("module ")) {
            let module = line.split(' ').nth(1).unwrap();
            let last_word = module.rsplit('_').next().unwrap();
            assert!(last_word.parse::<u32>().is_err(), "{name} has a numbered module, {module}");
        }
    }
}

#[test]
fn test_benches_and_board_designs_pass_review() {
    for design in rxgen_cores::cores().map(Design::with_defaults) {
        for board in ["icebreaker", "ulx3s"] {
            let build = Build::new(&design, board.parse().unwrap(), None, None).unwrap();
            assert_eq!(review(build.verilog()), [""; 0], "{} on {board}", design.entry.name);
        }
    }
    let bench = rxgen_lab::test_bench::of(&design("oqpsk"), "oqpsk_rx").unwrap();
    assert_eq!(review(&bench), [""; 0]);
}

#[test]
fn sync_words_and_polynomials_are_hex() {
    for (line, pattern, value) in [
        ("fsk", "'h2DD4", 0x2DD4),
        ("gmsk framing=ccsds", "'h1ACFFC1D", 0x1ACF_FC1D),
        ("gmsk framing=ais", "'h8408", 0x8408),
        ("oqpsk", "'h8408", 0x8408),
    ] {
        let verilog = design(line).emit().unwrap().verilog.replace("'sh", "'h");
        assert!(verilog.contains(pattern), "{line} has no {pattern}");
        assert!(!verilog.contains(&format!(" {value};")), "{line} has {value}");
    }
}

/// Each port's name and description, on one line.
fn port_comments(line: &str) -> Vec<String> {
    let manifest: Value = serde_json::from_str(&design(line).emit().unwrap().manifest).unwrap();
    let text = |port: &Value| format!("{} {}", port["name"], port["description"]).to_lowercase();
    manifest["ports"].as_array().unwrap().iter().map(text).collect()
}

#[test]
fn port_comments_speak_only_of_what_their_core_has() {
    for (line, untrue) in [
        ("burst", &["check included", "preamble is", "of the preamble", "antenna adds"][..]),
        ("fsk", &["check included", "antenna"]),
        ("gmsk", &["check included", "last byte"]),
        ("ofdm-cfo", &["check included", "preamble is", "of the preamble", "antenna"]),
    ] {
        for comment in port_comments(line) {
            let description = comment.split_once(' ').unwrap().1;
            assert!(!untrue.iter().any(|words| description.contains(words)), "{line}: {comment}");
        }
    }
    for line in ["oqpsk", "fsk framing=g3ruh"] {
        assert!(port_comments(line).iter().any(|comment| comment.contains("check included")));
    }
    let monitors = port_comments("burst");
    let tied = monitors.iter().filter(|comment| comment.starts_with("\"monitor_"));
    assert_eq!(tied.filter(|comment| comment.contains("always zero")).count(), 2, "{monitors:#?}");
}
