//! `rxgen sweep`.

use crate::support::{Run, Workspace, number};

#[test]
fn results_depend_on_the_seed_and_not_on_the_threads() {
    let workspace = Workspace::new();
    let sweep = |seed: u32, threads: &str| {
        let arguments =
            format!("sweep oqpsk --engine model --ebn0 6 --frames 450 --seed {seed} --json");
        Run::of(workspace.command(&arguments).env("RAYON_NUM_THREADS", threads)).succeeded().lines()
            [0]["points"]
            .clone()
    };
    assert_eq!(sweep(1, "1"), sweep(1, "3"));
    assert_ne!(sweep(1, "1"), sweep(2, "1"));
}

#[test]
fn a_sweep_against_offset_shows_where_the_range_ends() {
    let arguments =
        "sweep oqpsk --engine model --set correlators=8 --ppm -160,0,80 --ebn0 15 --frames 20";
    let results = &Workspace::new().json(arguments)[0];
    assert_eq!([0, 1, 2].map(|n| number(&results["points"][n]["per"])), [1.0, 0.0, 0.0]);
}

#[test]
fn shards_merge_to_exactly_the_unsharded_result() {
    let workspace = Workspace::new();
    for sweep in [
        "sweep oqpsk --engine model --ebn0 5,6 --frames 230",
        "sweep gmsk --engine model --ebn0 3 --bits 6000 --frames 2",
        "sweep ofdm-cfo --engine model --set front_end=none --snr 5,9 --frames 350",
    ] {
        let whole = workspace.run(&format!("{sweep} --output whole.json --plot whole.svg"));
        for shard in 1..=3 {
            workspace.run(&format!("{sweep} --shard {shard}/3 --output {shard}.json"));
        }
        let merged =
            workspace.run("merge 3.json 1.json 2.json --output merged.json --plot merged.svg");
        assert_eq!(merged.stdout, whole.stdout);
        for extension in ["json", "svg"] {
            assert!(
                workspace.read(&format!("whole.{extension}"))
                    == workspace.read(&format!("merged.{extension}"))
            );
        }
        workspace.run(&format!("{sweep} --shard 2/3 --seed 2 --output other.json"));
        workspace.refuses("merge 1.json other.json 3.json", 1, "another sweep");
    }
    workspace.refuses("merge 1.json 3.json", 1, "shard 2/3 is missing");
    workspace.refuses("merge 1.json 1.json 2.json 3.json", 1, "given twice");
    workspace.refuses("merge whole.json", 1, "not a shard");
    workspace.refuses("merge 1.json 2.json 3.json --output 2.json", 2, "is an input");
    workspace.refuses("sweep oqpsk --shard 4/3", 2, "from 1 to N");
}

mod with_tools {
    use super::*;

    #[test]
    fn table_json_and_plot_show_both_engines_and_theory() {
        let workspace = Workspace::new();
        let run =
            workspace.run("sweep oqpsk --ebn0 5:7:1 --frames 60 --output a.json --plot a.svg");
        assert!(
            run.stdout.lines().filter(|line| line.contains("/60 ")).count() == 6
                && run.stderr.contains("6 of 6")
        );
        let svg = String::from_utf8(workspace.read("a.svg")).unwrap();
        assert!(["verilog", "model", "theory"].iter().all(|label| svg.contains(label)));
        let results: serde_json::Value = serde_json::from_slice(&workspace.read("a.json")).unwrap();
        for point in results["points"].as_array().unwrap() {
            let rates = ["per_low", "per", "per_high"].map(|key| number(&point[key]));
            assert!(rates.is_sorted() && number(&point["theory_per"]) < rates[2], "{point}");
        }
        workspace.run("emit oqpsk --config a.json");
    }
}
