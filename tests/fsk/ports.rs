//! The ports cycle by cycle, and the commands.

use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_receiver::quantise;

use super::design;
use crate::harness::Harness;
use crate::support::{Workspace, number};

#[test]
fn both_framings_are_the_same_at_any_pace_and_in_every_tool() {
    for (settings, lengths, cut) in [
        (["sync=0123456789abcdef", "length=4", "deviation=12k"], [4, 2], true),
        (["framing=g3ruh", "test_preamble=64", "deviation=3200"], [4, 5], false),
    ] {
        let (design, mut samples) = (design(&settings), Vec::new());
        let core = design.core().unwrap();
        let channel = Channel::new(&core.link().unwrap(), core.sample_rate(), Some(20.0));
        let mut scene = Scene::new(&core.link().unwrap(), channel, 2, 0);
        let sent = lengths.map(|length| {
            let bytes = scene.random_frame(length);
            scene.send_after(1.5e-3, bytes, &mut samples).bytes
        });
        scene.idle(core.flush_samples(), &mut samples);
        let samples: Vec<_> = samples.into_iter().map(quantise).collect();
        let [mut even, mut uneven] = [(); 2].map(|()| Harness::new(&design));
        even.feed(&samples, |_| 8, |_| true);
        uneven.feed(&samples, |clock| 8 + clock % 7 % 3, |clock| clock % 29 == 0);
        let packets = even.packets.iter().filter(|packet| cut || !packet.1);
        let received: Vec<_> = packets.map(|packet| (&packet.0, packet.1)).collect();
        assert_eq!(received, [(&sent[0], false), (&sent[1], cut)]);
        assert!(even.packets == uneven.packets && uneven.overflows == 0);
        uneven.core.assert_verilog_agrees();
    }
}

#[test]
fn a_short_packet_goes_from_signal_to_decode_with_a_plot() {
    let workspace = Workspace::new();
    let settings = "--set deviation=19200 --set length=32";
    let sent = workspace.json(&format!(
        "signal fsk --out a_250k.cu8 --rate 250k --offset 30k --level -12 --ebn0 20 --frames 3 --payload c0ffee {settings}"
    ));
    let run = workspace
        .run(&format!("decode fsk a_250k.cu8 --offset 30k --plot a.svg --json {settings}"));
    assert!(run.lines().len() == 3 && run.stderr.contains("3 packets, 3 of them cut short"));
    for (got, want) in run.lines().iter().zip(&sent) {
        assert!(got["payload"] == "c0ffee" && got["cut_short"] == true, "{got}");
        assert!((number(&got["sample"]) - number(&want["sample"])).abs() < 13.0, "{got} {want}");
    }
    assert!(
        String::from_utf8(workspace.read("a.svg")).unwrap().contains("Energy of the upper tone")
    );
    let wrong = workspace.run(
        "decode fsk a_250k.cu8 --offset 30k --engine model --set deviation=19200 --set sync=1234",
    );
    assert!(wrong.stderr.contains("preambles without the sync word: 3"), "{}", wrong.stderr);
}
