//! Real transmitters, recorded by other people.

use rxgen_io::{Format, Recording, SampleWriter, Tuner};
use rxgen_lab::decode::Tuned;

use crate::impairments::zigbee_in_noise;
use crate::support::{Case, Workspace, fsk_packets_found, number, tone_errors};

/// Each case with each of the engines, as `decode` tunes it; then through a front end. Every such design
/// is a long build and run, so there the Verilog takes only these files, and the benchmark the rest.
fn runs(core: &str, engines: &[&'static str], in_verilog: &str) -> Vec<(Case, &'static str)> {
    let cases = || Case::all(core).unwrap().into_iter();
    let with = |&engine: &&'static str| {
        let is_chosen = move |case: &Case| {
            engine == "model"
                || engine == "verilog"
                    && case.index["file"].as_str().unwrap().starts_with(in_verilog)
        };
        cases()
            .chain(cases().filter(is_chosen).map(Case::with_front_end))
            .map(move |case| (case, engine))
    };
    let runs: Vec<_> = engines.iter().flat_map(with).collect();
    assert!(!runs.is_empty());
    runs
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn oqpsk_decodes_every_whole_undisturbed_frame() {
    let workspace = Workspace::new();
    let is_fair = |case: &Case| {
        let is_cut = case.index["note"].as_str().is_some_and(|note| note.contains("cuts into"));
        !is_cut && !case.path.ends_with("under-tone.cf32")
    };
    let all = runs("oqpsk", &["verilog", "model", "verilog --set profile=partial"], "hue");
    for (case, engine) in all.iter().filter(|(case, _)| is_fair(case)) {
        let frames = case.decode(&workspace, &format!("decode oqpsk --engine {engine}")).lines();
        let name = format!("{engine}: {}: {frames:?}", case.index["file"]);
        assert_eq!(frames.len(), case.expected().len(), "{name}");
        for (got, want) in frames.iter().zip(case.expected()) {
            assert_eq!(got["psdu"], want["psdu"], "{name}");
            assert!((number(&got["sample"]) - number(&want["sample"])).abs() <= 6.0, "{name}");
            assert!((number(&got["cfo_hz"]) - number(&want["cfo_hz"])).abs() < 20e3, "{name}");
        }
    }
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn gmsk_reads_the_ais_message_and_the_gsm_bursts() {
    let workspace = Workspace::new();
    for (case, engine) in &runs("gmsk", &["verilog", "model"], "ais") {
        if case.index["settings"]["framing"] == "ais" {
            let frames = case.decode(&workspace, &format!("decode gmsk --engine {engine}")).lines();
            assert_eq!(frames.len(), case.expected().len());
            for (got, want) in frames.iter().zip(case.expected()) {
                assert!(
                    got["payload"] == want["payload"]
                        && (number(&got["cfo_hz"]) - number(&want["cfo_hz"])).abs() < 30.0
                );
                assert_eq!(
                    got["nmea"].as_str().unwrap().split(',').nth(5),
                    want["aivdm_payload"].as_str()
                );
            }
        } else {
            case.decode(&workspace, &format!("decode gmsk --engine {engine} --output bits"));
            for burst in case.expected() {
                assert!(
                    tone_errors(case, burst, &workspace.read("bits")) <= 2,
                    "{engine}: {burst}"
                );
            }
        }
    }
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn fsk_decodes_every_packet() {
    let workspace = Workspace::new();
    for (case, engine) in &runs("fsk", &["verilog", "model"], "tyre") {
        let packets = case.decode(&workspace, &format!("decode fsk --engine {engine}")).lines();
        let name = format!("{engine}: {}: {packets:?}", case.index["file"]);
        // One recording also holds a shorter packet than its index lists.
        assert!(packets.len() <= case.expected().len() + 1, "{name}");
        assert_eq!(fsk_packets_found(case, &packets), case.expected().len(), "{name}");
    }
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn oqpsk_decodes_zigbee_frames_in_added_noise() {
    let (received, total) = zigbee_in_noise(&Case::all("oqpsk").unwrap(), 9.0);
    assert!(total > 0 && received * 100 >= total * 95, "{received} of {total}");
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn ofdm_cfo_measures_each_cell_also_from_a_wrong_coarse_offset_and_at_30_megasamples() {
    let (workspace, cases) = (Workspace::new(), Case::all("ofdm-cfo").unwrap());
    assert!(!cases.is_empty());
    for case in &cases {
        let want = &case.expected()[0];
        let check = |cells: Vec<serde_json::Value>| {
            let ([got], name) = (&cells[..], format!("{}: {cells:?}", case.index["file"])) else {
                panic!("{cells:?}")
            };
            assert!(
                got["cell_id"] == want["cell_id"]
                    && got["ports"] == want["ports"]
                    && got["flagged"] == false,
                "{name}"
            );
            let error = |key: &str| (number(&got[key]) - number(&want["cfo_hz"])).abs();
            assert!(error("cfo_hz") < 15.0 && error("core_hz") < 250.0, "{name}");
        };
        check(case.decode(&workspace, "decode ofdm-cfo").lines());
        for wrong in [-1200.0, 1200.0] {
            let coarse = number(&want["cfo_hz"]) + wrong;
            check(
                case.decode(&workspace, &format!("decode ofdm-cfo --set coarse_hz={coarse}"))
                    .lines(),
            );
        }

        let mut recording = Recording::open(&case.path, None, Some(1.92e6)).unwrap();
        let mut tuned =
            Tuned::new(&mut recording, Tuner::new(1.92e6, 0.0, 30.72e6, 0.7e6).unwrap(), false)
                .unwrap();
        while !tuned.ended {
            tuned.advance(|_| ()).unwrap();
        }
        let mut writer =
            SampleWriter::create(&workspace.path("wide.sigmf-meta"), Format::Sigmf, 30.72e6)
                .unwrap();
        writer.write(&tuned.ready).unwrap();
        writer.commit().unwrap();
        check(workspace.json("decode ofdm-cfo wide.sigmf-meta"));
    }
}
