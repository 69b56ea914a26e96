//! Neighbours, DC and levels. The benchmark runs every row on the Verilog, with more frames.

use super::rows::{DC, NEIGHBOURS, Row};
use crate::support::{Workspace, count_lost, number};

const FRAMES: usize = 50;
/// 2 % of those.
const MOST_LOST: usize = 1;

fn rows() -> impl Iterator<Item = (&'static Row, &'static str)> {
    NEIGHBOURS.iter().chain(&DC).flat_map(|row| row.tunes.map(|tune| (row, tune)))
}

#[track_caller]
fn assert_passes(arguments: &str, engine: &str, frames: usize) {
    let results =
        Workspace::new().json(&format!("sweep {arguments} --engine {engine} --frames {frames}"));
    let point = &results[0]["points"][0];
    assert!(number(&point["lost"]) <= (frames * MOST_LOST / FRAMES) as f64, "{arguments}: {point}");
}

#[test]
fn the_model_of_the_front_end_bears_every_row() {
    rows().for_each(|(row, tune)| assert_passes(&row.sweep(tune), "model", FRAMES));
}

#[test]
fn decode_without_a_front_end_bears_every_row() {
    let workspace = Workspace::new();
    for (row, tune) in rows() {
        let [signal, decode] = row.through_file(tune);
        let sent = workspace.json(&format!("{signal} --frames {FRAMES}"));
        let lost = count_lost(&sent, &workspace.json(&format!("{decode} --engine model")));
        assert!(lost <= MOST_LOST, "{signal}: {lost} lost");
    }
}

/// The lower tone lies on 0 Hz, and the payload dwells there for 200 bits.
fn a_long_run_on_dc_passes(settings: &str, engine: &str, frames: usize) {
    let (workspace, zeros) = (Workspace::new(), "00".repeat(25));
    for dc in ["", "--dc 20"] {
        let sent = workspace.json(&format!(
            "signal fsk --set length=25 --out a.wav --rate 250k --offset 4.8k --ppm 0 --payload {zeros} \
             --ebn0 16 --frames {frames} {dc}"
        ));
        let got = workspace
            .json(&format!("decode fsk a.wav --set length=25 {settings} --engine {engine}"));
        let right = got.iter().filter(|packet| packet["payload"] == sent[0]["payload"]).count();
        assert_eq!(right, frames, "{settings} {dc}");
    }
}

#[test]
fn long_runs_on_dc_pass_the_models() {
    for settings in
        ["", "--offset 4.8k", "--set input_rate=250k", "--set input_rate=250k --set tune_hz=4.8k"]
    {
        a_long_run_on_dc_passes(settings, "model", 8);
    }
}

mod with_tools {
    use super::*;

    #[test]
    fn the_verilog_bears_the_hardest_rows() {
        for (row, frames) in
            [(&NEIGHBOURS[2], 12), (&NEIGHBOURS[5], 12), (&NEIGHBOURS[7], 50), (&DC[6], 25)]
        {
            assert_passes(&row.sweep(row.tunes[1]), "verilog", frames);
        }
        a_long_run_on_dc_passes("--set input_rate=250k", "verilog", 3);
    }

    #[test]
    fn the_bare_fsk_core_rejects_a_neighbour_25_db_up() {
        assert_passes("fsk --set test_bt=0.5 --ebn0 16 --neighbour 25k:25", "verilog", 100);
        assert_passes("fsk --ebn0 16 --fm-neighbour -25k:40", "verilog", 100);
    }

    #[test]
    fn frames_at_minus_70_dbfs_and_at_full_scale_keep_their_time_and_level() {
        let workspace = Workspace::new();
        for (row, samples_per_bit) in
            [(&NEIGHBOURS[2], 26.0), (&NEIGHBOURS[5], 26.0), (&NEIGHBOURS[7], 80.0)]
        {
            let core = format!(
                "{} --set input_rate={} --set tune_hz={}",
                row.core, row.rate, row.tunes[1]
            );
            for (level, noise) in [(-70.0, "--ebn0 20"), (0.0, "")] {
                let sent = workspace.json(&format!(
                    "signal {core} --out a.cs16 --frames 3 --level {level} {noise}"
                ));
                let got = workspace.json(&format!("decode {core} a.cs16 --engine verilog"));
                assert_eq!(count_lost(&sent, &got), 0, "{core} at {level} dBFS");
                for (sent, got) in sent.iter().zip(&got) {
                    assert!(
                        (number(&got["sample"]) - number(&sent["sample"])).abs()
                            < 0.3 * samples_per_bit
                    );
                    assert!((number(&got["rssi_dbfs"]) - level).abs() < 2.5, "{core}: {got}");
                }
            }
        }
    }
}
