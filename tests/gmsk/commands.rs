//! The commands, on this core.

use crate::support::{Run, Workspace, number};

#[test]
fn ais_prints_sentences_and_nothing_else() {
    let (workspace, name) = (Workspace::new(), "a_162M_250k.cs16 --offset 25k --set framing=ais");
    let sent = workspace.json(&format!(
        "signal gmsk --out {name} --rate 250k --frames 2 --ebn0 20 --payload 067a3ff0"
    ));
    assert_eq!(
        workspace.run(&format!("decode gmsk {name}")).stdout,
        "!AIVDM,1,1,,B,1W`wt0,4*14\n".repeat(2)
    );
    let frame = &workspace.json(&format!("decode gmsk {name}"))[1];
    assert!(frame["payload"] == sent[1]["payload"] && frame["nmea"] == "!AIVDM,1,1,,B,1W`wt0,4*14");
}

mod with_tools {
    use super::*;

    #[test]
    fn soft_bits_locks_and_the_plot() {
        let workspace = Workspace::new();
        let sent = &workspace.json("signal gmsk --set precoding=none --bits 2000 --ebn0 20 --rate 2.4M --offset 300k --out a.cu8")[0];
        let decode = "decode gmsk a.cu8 --rate 2.4M --offset 300k --set precoding=none --plot a.svg --engine";
        let locks = workspace.json(&format!("{decode} verilog --output a.bits"));
        assert!(
            locks.len() == 1 && (number(&locks[0]["cfo_hz"]) - number(&sent["cfo_hz"])).abs() < 5.0
        );
        assert_eq!(workspace.json(&format!("{decode} rtl --output b.bits")), locks);
        assert!(workspace.read("a.bits") == workspace.read("b.bits"));

        let soft: Vec<i8> = workspace.read("a.bits").into_iter().map(|byte| byte as i8).collect();
        let received: String = soft.iter().map(|&bit| if bit < 0 { '1' } else { '0' }).collect();
        let bytes = hex::decode(sent["payload"].as_str().unwrap()).unwrap();
        assert!(
            received.contains(
                &bytes[100..].iter().map(|byte| format!("{byte:08b}")).collect::<String>()
            )
        );
        let mean = soft[1000..2000].iter().map(|&bit| f64::from(bit).abs()).sum::<f64>() / 1000.0;
        assert!(
            (mean - 31.0).abs() < 2.5 && soft.len().abs_diff(2005) < 5,
            "{mean} {}",
            soft.len()
        );
        let svg = String::from_utf8(workspace.read("a.svg")).unwrap();
        assert!(["Constellation", "Carrier", "Timing"].iter().all(|title| svg.contains(title)));

        let run = Run::of(&mut workspace.command(&format!("{decode} rtl --pcap a.pcap")));
        assert!(run.status == 2 && run.stderr.contains("802.15.4"));
        assert!(workspace.run("decode gmsk a.cu8 --rate 2.4M").stderr.contains("no lock"));
    }

    #[test]
    fn ccsds_frames_are_derandomised() {
        let (workspace, settings) =
            (Workspace::new(), "--set framing=ccsds --set length=30 --set derandomise=true");
        let sent =
            workspace.json(&format!("signal gmsk {settings} --frames 2 --ebn0 14 --out a.wav"));
        for engine in ["verilog", "model"] {
            let frames = workspace.json(&format!("decode gmsk a.wav {settings} --engine {engine}"));
            assert!(
                frames
                    .iter()
                    .map(|frame| &frame["payload"])
                    .eq(sent.iter().map(|frame| &frame["payload"]))
            );
            assert!((number(&frames[1]["sample"]) - number(&sent[1]["sample"])).abs() < 4.0);
        }
    }
}
