//! Several channels in one design, and the ports of a core with a front end.

use num_complex::Complex64;
use rxgen_io::{Format, SampleWriter};
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::scene::{Scene, Sent};
use rxgen_receiver::{Design, Sample, quantise};

use crate::harness::Harness;
use crate::support::{Workspace, number};

/// On each channel, frames of these lengths, each after the standard's shortest gap.
fn air(design: &Design, octets: &[&[usize]]) -> (Vec<Complex64>, Vec<Vec<Sent>>) {
    let core = design.core().unwrap();
    let (link, mut sum) = (core.link().unwrap(), Vec::new());
    let send = |(place, (lengths, &shift_hz)): (u64, (&&[usize], &f64))| {
        let usual = Channel::usual(&*core, core.sample_rate(), Some(25.0));
        let channel = Channel { shift_hz, ppm: 0.0, offsets: Offsets::Exact, ..usual };
        let (mut scene, mut samples) = (Scene::new(&link, channel, 1, place), Vec::new());
        let frame = |&length: &usize| {
            let bytes = scene.random_frame(length);
            scene.send_after(link.air.gap_seconds, bytes, &mut samples)
        };
        let sent = lengths.iter().map(frame).collect();
        sum.resize(sum.len().max(samples.len()), Complex64::ZERO);
        sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
        sent
    };
    let sent = (0..).zip(octets.iter().zip(core.tunes_hz())).map(send).collect();
    (sum, sent)
}

fn with_flush(design: &Design, samples: Vec<Complex64>) -> Vec<Sample> {
    samples.into_iter().map(quantise).chain(design.core().unwrap().flush()).collect()
}

#[test]
fn frames_that_end_together_or_inside_a_long_one_all_come_whole_at_any_pace() {
    let design = rxgen_cores::design("oqpsk", &["input_rate=15.36M", "tune_hz=-5M,0,5M"]).unwrap();
    let (samples, sent) = air(&design, &[&[5, 5], &[30], &[5, 5]]);
    let (samples, clocks) =
        (with_flush(&design, samples), design.core().unwrap().clocks_per_sample());
    let mut harness = Harness::new(&design);
    harness.feed(&samples, |_| clocks, |_| true);

    assert_eq!((harness.packets.len(), harness.overflows), (5, 0));
    let (mut ids, mut waiting) = (&harness.ids[..], sent);
    for (bytes, failed, [.., timestamp]) in &harness.packets {
        let own = ids.split_off(..bytes.len()).unwrap();
        assert!(own.iter().all(|id| *id == own[0]));
        let frame = waiting[own[0] as usize].remove(0);
        assert!(*bytes == frame.bytes && !failed && (*timestamp as f64 - frame.start).abs() < 12.0);
    }

    let mut uneven = Harness::new(&design);
    uneven.feed(&samples, |clock| clocks + usize::from(clock % 7 == 0), |clock| clock % 40 < 9);
    uneven.packets.sort();
    harness.packets.sort();
    assert_eq!(uneven.packets, harness.packets);
}

#[test]
fn a_stalled_consumer_loses_whole_frames_and_a_reset_forgets_the_filters() {
    let design =
        rxgen_cores::design("oqpsk", &["input_rate=5M", "tune_hz=400k", "input_bits=12"]).unwrap();
    let (samples, sent) = air(&design, &[&[4, 4, 4]]);
    let (samples, clocks) =
        (with_flush(&design, samples), design.core().unwrap().clocks_per_sample());
    let mut fresh = Harness::new(&design);
    fresh.feed(&samples, |_| clocks, |_| true);
    assert!(
        fresh.packets.iter().map(|packet| &packet.0).eq(sent[0].iter().map(|frame| &frame.bytes))
    );

    let mut stalled = Harness::new(&design);
    stalled.feed(&[[30_000, -30_000]; 300], |_| clocks, |_| true);
    stalled.core.reset();
    let until = stalled.clocks + clocks * sent[0][2].start as usize;
    stalled.feed(&samples, |_| clocks, |clock| clock > until);
    assert_eq!(stalled.overflows, 1);
    assert_eq!(stalled.packets, [fresh.packets[0].clone(), fresh.packets[2].clone()]);
    if rxgen_tools::are_allowed() {
        stalled.core.replay_in_verilator(&stalled.core.verilog()).unwrap();
    }
}

fn both_ais_channels_get_their_letter(engine: &str) {
    let settings = ["framing=ais", "input_rate=96k", "tune_hz=25k,-25k", "multipliers=true"];
    let (workspace, design) = (Workspace::new(), rxgen_cores::design("gmsk", &settings).unwrap());
    let (samples, sent) = air(&design, &[&[23], &[23]]);
    let mut writer = SampleWriter::create(&workspace.path("a.wav"), Format::Wav, 96e3).unwrap();
    writer.write(&samples).unwrap();
    writer.commit().unwrap();
    // With no frequency, the two are taken for the AIS channels. At 162.05 MHz, the lower one is B.
    for (frequency, letters) in
        [("", ["B", "A"]), ("--frequency 162M", ["B", "A"]), ("--frequency 162.05M", ["A", "B"])]
    {
        let got = workspace.json(&format!(
            "decode gmsk a.wav --engine {engine} {frequency} --set {}",
            settings.join(" --set ")
        ));
        assert_eq!(got.len(), 2);
        for ((sent, tune_hz), letter) in sent.iter().zip([25e3, -25e3]).zip(letters) {
            let frame = got.iter().find(|frame| number(&frame["tune_hz"]) == tune_hz).unwrap();
            assert_eq!(frame["payload"], hex::encode(&sent[0].bytes));
            assert_eq!(frame["nmea"].as_str().unwrap().split(',').nth(4), Some(letter));
        }
    }
}

#[test]
fn both_ais_channels_come_out_of_the_model_and_the_rtl() {
    ["model", "rtl"].into_iter().for_each(both_ais_channels_get_their_letter);
}

mod with_tools {
    use super::*;
    use crate::support::Case;

    #[test]
    fn both_ais_channels_come_out_of_the_verilog() {
        both_ais_channels_get_their_letter("verilog");
    }

    #[test]
    fn antennas_and_strobes_pass_the_front_end() {
        let workspace = Workspace::new();
        let core = "burst --set branches=2 --set strobe=true --set window=3 --set input_rate=100k --set tune_hz=30k";
        let sent = workspace
            .json(&format!("signal {core} --out a.wav --out b.wav --frames 6 --cnr 6 --dc 20"));
        for engine in ["model", "verilog"] {
            // The window reaches 1 symbol either way, which is 10 samples.
            for (shift, received) in [(-10.0, 6), (10.0, 6), (-32.0, 0), (32.0, 0)] {
                let strobes: Vec<String> = sent
                    .iter()
                    .map(|burst| (number(&burst["sample"]) + shift).to_string())
                    .collect();
                let got = workspace.json(&format!(
                    "decode {core} a.wav b.wav --engine {engine} --strobes {}",
                    strobes.join(",")
                ));
                assert_eq!(got.len(), received, "{engine}, {shift}");
            }
        }
    }

    #[test]
    #[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
    fn two_simultaneous_real_frames_come_out_of_one_design() {
        let cases = Case::all("oqpsk").unwrap().into_iter();
        let cases: Vec<Case> =
            cases.filter(|case| case.path.ends_with("two-channels.cf32")).collect();
        let workspace = Workspace::new();
        std::fs::copy(&cases[0].path, workspace.path("two.cf32")).unwrap();
        let got = workspace.json(
            "decode oqpsk two.cf32 --set input_rate=10M --set tune_hz=-2.5M,2.5M --engine verilog",
        );
        assert_eq!((got.len(), cases.len()), (2, 2));
        for case in &cases {
            let frame =
                got.iter().find(|frame| number(&frame["tune_hz"]) == number(&case.index["offset"]));
            assert_eq!(frame.unwrap()["psdu"], case.expected()[0]["psdu"]);
        }
    }
}
