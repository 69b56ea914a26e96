//! The figures on few bursts, and the commands. `make bench` measures the figures closely.

use crate::support::{Workspace, number};

#[test]
fn every_published_choice_receives_alike_in_the_rtl_and_the_model() {
    let workspace = Workspace::new();
    let sent = workspace.json("signal burst-tx --out a.wav --frames 1 --cnr 12 --ppm -2");
    for settings in [
        "choice=distance --set channel=interpolate --set candidates=5",
        "choice=variance --set channel=average2",
        "choice=likelihood --set channel=average3 --set candidates=6",
    ] {
        for engine in ["rtl", "model"] {
            let got =
                workspace.json(&format!("decode burst a.wav --engine {engine} --set {settings}"));
            assert!(
                got.len() == 1 && got[0]["payload"] == sent[0]["payload"],
                "{engine}, {settings}: {got:?}"
            );
        }
    }
}

/// The link quality with which the one burst in `a.wav` is received, if it is.
fn quality(workspace: &Workspace, engine: &str, setting: &str) -> Option<f64> {
    let got = workspace.json(&format!("decode burst a.wav --engine {engine} --set {setting}"));
    got.iter().find(|frame| frame["fcs_ok"] == true).map(|frame| number(&frame["lqi"]))
}

#[test]
fn each_choice_receives_a_weak_burst_that_the_next_one_loses() {
    let workspace = Workspace::new();
    // Most bursts fare alike under two choices. These seeds give ones that do not.
    for (seed, choices) in [
        (28, ["crc", "likelihood"]),
        (25, ["likelihood", "distance"]),
        (8, ["distance", "variance"]),
    ] {
        workspace.run(&format!("signal burst --out a.wav --frames 1 --cnr 2.5 --seed {seed}"));
        for engine in ["rtl", "model"] {
            let got =
                choices.map(|choice| quality(&workspace, engine, &format!("choice={choice}")));
            assert!(matches!(got, [Some(_), None]), "{engine}, {choices:?}: {got:?}");
        }
    }
}

#[test]
fn in_fast_fading_the_more_local_channel_estimates_give_more_evidence() {
    let workspace = Workspace::new();
    workspace.run("signal burst --out a.wav --frames 1 --cnr 20 --doppler 60 --seed 6");
    for engine in ["rtl", "model"] {
        let got = ["fit", "average3", "average2", "interpolate"]
            .map(|channel| quality(&workspace, engine, &format!("channel={channel}")).unwrap());
        assert!(got.is_sorted_by(|worse, better| worse < better), "{engine}: {got:?}");
    }
}

mod with_tools {
    use super::*;

    #[test]
    fn few_bursts_are_lost_at_the_promised_ratios() {
        let workspace = Workspace::new();
        for (options, most) in [
            ("--cnr 4.3 --frames 200 --engine verilog", 0.01),
            (
                "--cnr 6.5 --frames 100 --engine verilog --doppler 10 --set branches=3 --set strobe=true",
                0.02,
            ),
            ("--cnr 4 --frames 1000 --engine model --set strobe=true", 0.01),
            ("--cnr 23 --frames 1000 --engine model --doppler 10", 0.01),
            ("--cnr 11 --frames 1000 --engine model --doppler 10 --set branches=2", 0.01),
        ] {
            let point = &workspace.json(&format!("sweep burst {options}"))[0]["points"][0];
            assert!(
                number(&point["per"]) <= most
                    && point["wrong"] == 0
                    && number(&point["cfo_rms_hz"]) < 20.0,
                "{options}: {point}"
            );
        }
    }

    #[test]
    fn strobes_limit_the_search_and_antennas_must_match() {
        let workspace = Workspace::new();
        let settings = "--set branches=3 --set strobe=true";
        let sent = workspace.json(&format!(
        "signal burst {settings} --out a.wav --out b.wav --out c.wav --rate 96k --frames 3 --cnr 3"
    ));
        let start = |n: usize| number(&sent[n]["sample"]);
        // The window reaches 25 of these samples either way.
        let strobes = format!("{},{},{}", start(0) - 22.0, start(1) + 45.0, start(2) + 22.0);
        for engine in ["verilog", "model"] {
            let got = workspace.json(&format!("decode burst a.wav b.wav c.wav {settings} --strobes {strobes} --engine {engine} --plot a.svg"));
            assert_eq!(
                got.iter().map(|frame| &frame["payload"]).collect::<Vec<_>>(),
                [&sent[0]["payload"], &sent[2]["payload"]]
            );
            assert!(String::from_utf8(workspace.read("a.svg")).unwrap().contains("Constellation"));
        }
        assert_eq!(workspace.json(&format!("decode burst a.wav b.wav c.wav {settings}")).len(), 3);

        workspace.run("signal burst --out short.wav --rate 96k --frames 1");
        workspace.run("signal burst --out slow.wav --frames 3");
        workspace.refuses("decode burst a.wav short.wav --set branches=2", 1, "same length");
        workspace.refuses("decode burst a.wav slow.wav --set branches=2", 1, "same sample rate");
        workspace.refuses(
            "decode burst a.wav --set branches=2",
            2,
            "one recording for each antenna",
        );
        workspace.refuses(
            "signal burst --out d.wav --set branches=2",
            2,
            "one --out for each antenna",
        );
        workspace.refuses("decode burst a.wav --strobes 100+800", 2, "strobe=true");
        workspace.refuses("decode burst-tx a.wav", 2, "its receiver is `burst`");
        workspace.refuses("signal burst --out d.wav --payload 00", 2, "13 octets");
        workspace.refuses("sweep fsk --doppler 10", 2, "made for fading");
    }
}
