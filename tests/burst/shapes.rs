//! The settings that shape a burst.

use rxgen_burst::format::Shape;
use rxgen_burst::pilots::CODES;
use rxgen_link::bits::byte;
use serde_json::Value;

use crate::support::{Workspace, number, repository};

/// From `KEY=VALUE` with spaces between.
fn options(settings: &str) -> String {
    settings.split_whitespace().map(|each| format!(" --set {each}")).collect()
}

/// Sends bursts from the RTL transmitter, and expects each from the receiver. `further` settings are
/// the receiver's alone.
fn loops_back(workspace: &Workspace, shared: &str, further: &str, engine: &str, frames: usize) {
    let settings = options(&format!("{shared} {further}"));
    let count = further.strip_prefix("branches=").map_or(1, |rest| rest[..1].parse().unwrap());
    let files = &["a.wav", "b.wav", "c.wav"][..count];
    let signal = format!("signal burst-tx{settings} --frames {frames} --cnr 20");
    let sent = workspace.json(&format!("{signal} --out {}", files.join(" --out ")));
    let got =
        workspace.json(&format!("decode burst {}{settings} --engine {engine}", files.join(" ")));
    let payloads =
        |all: &[Value]| all.iter().map(|each| each["payload"].clone()).collect::<Vec<_>>();
    assert_eq!(payloads(&got), payloads(&sent), "{settings}");
}

#[test]
fn the_model_receives_every_arrangement_of_pilots() {
    let workspace = Workspace::new();
    let arrangements = [2, 4, 8].into_iter().flat_map(|length| (3..=9).map(move |n| (length, n)));
    for (n, (length, pilots)) in arrangements.enumerate() {
        for payload in [4, 5 + 17 * n % 59, 64] {
            let shape = format!("payload={payload} pilot_symbols={length} pilots={pilots}");
            loops_back(&workspace, &format!("{shape} code={}", n % 16), "", "model", 2);
        }
    }
}

#[test]
fn the_rtl_receives_the_corners() {
    let workspace = Workspace::new();
    for (shared, further) in [
        ("payload=4 pilot_symbols=8 pilots=9 code=15 symbol_rate=100", ""),
        ("payload=64 pilot_symbols=2 pilots=3 code=1", ""),
        ("payload=4 pilot_symbols=2 pilots=3 symbol_rate=1M", "branches=3"),
        ("payload=5 pilots=8 symbol_rate=100k code=6", "branches=2 input_rate=1M tune_hz=200k"),
    ] {
        loops_back(&workspace, shared, further, "rtl", 1);
    }
}

fn manifest(workspace: &Workspace, name: &str, settings: &str) -> Value {
    workspace.run(&format!("emit {name}{} --out .", options(settings)));
    let file = if name == "burst" { "burst_rx.json" } else { "burst_tx.json" };
    serde_json::from_slice(&workspace.read(file)).unwrap()
}

#[test]
fn offsets_follow_the_rate_and_pilots_follow_the_payload() {
    let workspace = Workspace::new();
    for (settings, offset_hz, rate, clocks) in [
        ("symbol_rate=1200", 125.0, 4800.0, 256),
        ("symbol_rate=96k strobe=true", 4000.0, 384e3, 128),
        ("symbol_rate=100k", 10_420.0, 400e3, 128),
    ] {
        let got = manifest(&workspace, "burst", settings);
        assert_eq!(got["settings"]["max_offset_hz"], offset_hz);
        assert!(got["sample_rate"] == rate && got["clocks_per_sample"] == clocks, "{settings}");
        assert_eq!(number(&got["meta"]["meta_cfo"]["scale"]), rate / 4.0 / 65536.0);
    }
    for (payload, pilots, candidates) in [(4, 6, 5), (13, 5, 7), (32, 7, 11), (64, 9, 15)] {
        let settings = format!("payload={payload} symbol_rate=50k");
        let [receiver, transmitter] =
            ["burst", "burst-tx"].map(|name| manifest(&workspace, name, &settings));
        assert!(
            receiver["settings"]["pilots"] == pilots && transmitter["settings"]["pilots"] == pilots
        );
        assert_eq!(receiver["settings"]["candidates"], candidates);
        assert_eq!(transmitter["sample_rate"], 200e3);
    }
    for (settings, cause) in [
        ("max_offset_hz=1201", "200 to 1200 at a `symbol_rate` of 9600"),
        ("symbol_rate=100k max_offset_hz=1000", "2083 to 12500"),
        ("payload=64 pilots=3 candidates=7", "at least 21 `candidates`"),
        ("payload=4 pilots=9 candidates=15", "at most 11 `candidates`"),
        ("payload=65", "4 to 64"),
        ("pilot_symbols=3", "2, 4 or 8"),
        ("code=16", "0 to 15"),
    ] {
        workspace.refuses(&format!("emit burst{}", options(settings)), 2, cause);
    }
    workspace.refuses(
        "signal burst-tx --set payload=4 --out a.wav --payload 0001020304",
        2,
        "4 octets",
    );
}

#[test]
fn the_manual_has_the_codes_and_its_examples_are_right() {
    let page = std::fs::read_to_string(repository().join("docs/burst-format.md")).unwrap();
    for (code, (start, matrix)) in CODES.into_iter().enumerate() {
        assert!(page.contains(&format!("| {code} | `{start:02x}` | `{matrix:016x}` |")), "{code}");
    }
    for shape in [Shape::USUAL, Shape { payload_bytes: 4, pilot_length: 8, pilots: 6, code: 5 }] {
        let payload: Vec<u8> = (0..shape.payload_bytes as u8).collect();
        let mut negative: Vec<bool> =
            shape.burst(&payload).iter().flat_map(|z| [z.re < 0.0, z.im < 0.0]).collect();
        negative.resize(negative.len().next_multiple_of(8), false);
        let hex: String = negative.chunks(8).map(|bits| format!("{:02x}", byte(bits))).collect();
        assert!(page.contains(&hex), "{hex}");
    }
}
