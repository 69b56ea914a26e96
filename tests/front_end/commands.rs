//! The front end in `list`, `emit`, `signal`, `sweep` and `decode`.

use std::f64::consts::TAU;
use std::fs;

use num_complex::Complex64;
use rxgen_io::Recording;
use serde_json::{Value, json};

use crate::support::{Workspace, count_lost, number};

#[test]
fn what_cannot_work_is_refused_with_the_reason() {
    let workspace = Workspace::new();
    workspace.run("signal fsk --out a.wav --rate 250k --frames 1");
    let seventeen: Vec<String> = (0..17).map(|n| format!("{n}k")).collect();
    for (arguments, status, cause) in [
        ("emit oqpsk --set input_rate=1.9M", 2, "needs at least 2M"),
        ("emit oqpsk --set input_rate=62M", 2, "1 to 61440000"),
        ("emit oqpsk --set input_rate=10M --set tune_hz=0,4.5M", 2, "within 4M of the centre"),
        ("emit fsk --set tune_hz=25k", 2, "needs `input_rate`"),
        ("emit fsk --set input_bits=8", 2, "needs `input_rate`"),
        ("emit fsk --set input_rate=1M --set input_bits=7", 2, "8 to 16"),
        ("emit fsk --set input_rate=1M --set tune_hz=25k,25000", 2, "25k twice"),
        ("emit fsk --set input_rate=1M --set tune_hz=25k,", 2, "1 to 16 numbers"),
        (
            &format!("emit fsk --set input_rate=1M --set tune_hz={}", seventeen.join(",")),
            2,
            "1 to 16 numbers",
        ),
        ("emit gmsk --set input_rate=1M --set tune_hz=0,25k", 2, "need a framing"),
        ("emit fsk --set input_rate=1M --set tune_hz=-12,5k", 2, "decimal point"),
        ("emit ofdm-cfo --set input_rate=1M", 2, "unknown setting"),
        ("emit front-end --set pass_hz=40k", 2, "`pass_hz` must be"),
        ("emit front-end --set pass_hz=10k --set stop_hz=11k", 2, "`stop_hz` must be"),
        ("emit front-end --set tune_hz=1.2M", 2, "outside the ADC's band"),
        ("decode fsk a.wav --set input_rate=240k", 1, "must be the same"),
        ("decode fsk a.wav --set input_rate=250k --offset 5k", 2, "give `tune_hz`"),
        ("signal fsk --out b.wav --neighbour 50k:20", 2, "outside the samples"),
        ("signal fsk --out b.wav --tone 5k", 2, "such as 25k:40"),
        ("signal fsk --out b.wav --dc 500", 2, "-60 to 100"),
        ("signal ofdm-cfo --out b.wav --dc 0", 2, "receive frames"),
        ("emit gmsk --set input_rate=61.44M --testbench", 2, "lower `input_rate`"),
        ("sweep gmsk --set input_rate=61.44M", 2, "lower `input_rate`"),
    ] {
        workspace.refuses(arguments, status, cause);
    }
}

#[test]
fn the_manifest_counts_the_adcs_samples_and_remakes_the_core() {
    let workspace = Workspace::new();
    let manifest = |arguments: &str| -> Value {
        workspace.run(&format!("emit fsk --out . {arguments}"));
        serde_json::from_slice(&workspace.read("fsk_rx.json")).unwrap()
    };
    let bare = manifest("");
    let one = manifest("--set input_rate=2.048M --set tune_hz=-25k");
    assert!(one["ports"] == bare["ports"] && one["sample_rate"] == 2_048_000);
    assert!(number(&one["clocks_per_sample"]) * 2.048e6 <= 24e6);

    let two = manifest("--set input_rate=2.048M --set tune_hz=-25k,25k");
    let names = two["ports"].as_array().unwrap().iter().map(|port| &port["name"]);
    assert_eq!(names.filter(|name| *name == "m_axis_tid").count(), 1);
    assert_eq!(two["settings"]["tune_hz"], json!([-25e3, 25e3]));
    fs::write(workspace.path("stored.json"), two.to_string()).unwrap();
    assert_eq!(manifest("--config stored.json"), two);
}

#[test]
fn list_shows_the_stages_and_ais_gets_no_multiplier() {
    let workspace = Workspace::new();
    let listed = workspace.run("list gmsk --set framing=ais --set input_rate=2.4M --set input_bits=8 --set tune_hz=0,300k").stdout;
    for wanted in
        ["channel at 300000 Hz", "mixer", "decimator", "38.4kS/s", "no multipliers", "DC canceller"]
    {
        assert!(listed.contains(wanted), "{wanted} in {listed}");
    }
    assert!(workspace.run("list front-end --set input_rate=20M").stdout.contains("decimator"));
}

#[test]
fn decode_gives_a_front_end_the_samples_untouched() {
    let workspace = Workspace::new();
    let core = "fsk --set input_rate=250k --set input_bits=8 --set tune_hz=-60k";
    let sent = workspace.json(&format!("signal {core} --out a.cf32 --frames 2 --level -70"));
    // That is under the lowest bit of the ADC, unless a gain is given. The rate is `input_rate`.
    let decode =
        |gain: &str| workspace.json(&format!("decode {core} a.cf32 --engine model {gain}"));
    let loud = decode("--gain 60");
    assert!(count_lost(&sent, &loud) == 0 && loud[0]["tune_hz"] == -60e3);
    assert!((number(&loud[0]["rssi_dbfs"]) + 70.0).abs() < 1.0);
    assert!(decode("--gain -200").is_empty());
    assert!(decode("").iter().all(|packet| number(&packet["rssi_dbfs"]) > -55.0));
}

#[test]
fn signal_puts_each_interferer_where_it_is_asked_for() {
    let workspace = Workspace::new();
    let samples = |options: &str| {
        workspace.run(&format!(
            "signal fsk --out a.cf32 --rate 250k --offset 20k --level -40 --frames 3 {options}"
        ));
        let mut recording = Recording::open(&workspace.path("a.cf32"), None, Some(250e3)).unwrap();
        let (mut reader, mut block, mut all) =
            (recording.reader().unwrap(), Vec::new(), Vec::new());
        while reader.read(&mut block).unwrap() {
            all.append(&mut block);
        }
        all
    };
    let alone = samples("");
    for (option, hz, db) in [
        ("--neighbour -50k:20", -30e3, 20.0),
        ("--fm-neighbour 25k:10", 45e3, 10.0),
        ("--tone 3k:-5", 23e3, -5.0),
        ("--dc 15", 0.0, 15.0),
    ] {
        let added: Vec<Complex64> =
            samples(option).iter().zip(&alone).map(|(all, own)| all - own).collect();
        let power = added.iter().map(Complex64::norm_sqr).sum::<f64>() / added.len() as f64;
        let turn: Complex64 = added.windows(2).map(|pair| pair[1] * pair[0].conj()).sum();
        assert!((10.0 * power.log10() + 40.0 - db).abs() < 0.3, "{option}");
        assert!((turn.arg() / TAU * 250e3 - hz).abs() < 400.0, "{option}");
    }
}

#[test]
fn shards_keep_the_interference() {
    let workspace = Workspace::new();
    let sweep = "sweep fsk --engine model --ebn0 16 --frames 200 --tone 2k:0";
    for shard in 1..=2 {
        workspace.run(&format!("{sweep} --shard {shard}/2 --output {shard}"));
    }
    let whole = workspace.json(sweep);
    assert_eq!(workspace.json("merge 1 2"), whole);
    assert!(
        whole[0]["interference"]["tone"]["hz"] == 2e3
            && number(&whole[0]["points"][0]["lost"]) > 20.0
    );
}
