//! What `signal` sends by default is what the standard's own software reads.

use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_receiver::Link;

use crate::support::Workspace;

fn scene(name: &str, assignments: &[&str]) -> (Scene, Link) {
    let core = rxgen_cores::design(name, assignments).unwrap().core().unwrap();
    let link = core.link().unwrap();
    (Scene::new(&link, Channel::usual(&*core, core.sample_rate(), None), 1, 0), link)
}

fn sent(arguments: &str) -> Vec<Vec<u8>> {
    let frames = Workspace::new().json(&format!("signal {arguments} --out a.cs8"));
    let bytes = |frame: &serde_json::Value| {
        hex::decode(frame.get("psdu").unwrap_or(&frame["payload"]).as_str().unwrap()).unwrap()
    };
    frames.iter().map(bytes).collect()
}

#[test]
fn ships_report_positions_at_sea() {
    for name in ["ais", "gmsk --set framing=ais", "fsk --set framing=ais"] {
        for frame in sent(name) {
            let field = |first: usize, width: usize| {
                let bit = |n: usize| u32::from(frame[n / 8] >> (7 - n % 8) & 1);
                (first..first + width).fold(0, |value, n| value << 1 | bit(n))
            };
            let degrees = [field(61, 28), field(89, 27)].map(|minutes| minutes / 600_000);
            assert_eq!((field(0, 6), field(8, 30) / 1_000_000, degrees), (1, 200, [3, 54]));
            assert!(field(116, 12) < 3600 && field(128, 9) < 360 && field(137, 6) < 60);
        }
    }
}

#[test]
fn meters_and_packet_radios_send_their_headers() {
    for telegram in sent("wmbus").iter().map(hex::encode) {
        assert!(telegram.starts_with("1f44074b") && telegram[8..16].parse::<u32>().is_ok());
        assert_eq!((&telegram[16..34], &telegram[38..40]), ("01077a010000000213", "0f"));
    }
    for frame in sent("ax25") {
        let calls: Vec<u8> = frame[..13].iter().map(|byte| byte >> 1).collect();
        assert_eq!((&calls[..], &frame[13..16]), (&b"TEST  pN0CALL"[..], &[0x61, 0x03, 0xf0][..]));
    }
}

#[test]
fn every_length_can_be_composed() {
    for name in ["oqpsk", "ble", "ais", "wmbus", "ax25"] {
        let (mut scene, link) = scene(name, &[]);
        link.frames.octets.for_each(|octets| assert_eq!(scene.frame(octets, true).len(), octets));
    }
}

#[test]
fn random_bytes_are_those_of_sweeps_and_a_transmitter_sends_messages_too() {
    assert_eq!(sent("oqpsk --random")[0], scene("oqpsk", &[]).0.random_frame(20));
    assert_ne!(sent("oqpsk --random")[0][..2], [0x41, 0x88]);
    assert_eq!(sent("oqpsk-tx --frames 2")[1][..2], [0x41, 0x88]);
}

mod with_tools {
    use std::process::Command;
    use std::time::Duration;

    use rxgen_io::{Capture, Output};
    use rxgen_receiver::Frame;

    use super::*;
    use crate::support::Run;

    const FRAMES_OF_A_LENGTH: usize = 40;

    #[test]
    fn wireshark_finds_no_fault_at_any_length() {
        // Each with the fewest octets that hold a frame.
        for (name, settings, shortest) in
            [("oqpsk", &[][..], 4), ("ble", &[], 6), ("ble", &["access_address=71764129"], 5)]
        {
            let (workspace, (mut scene, link)) = (Workspace::new(), scene(name, settings));
            let (path, format) = (workspace.path("a.pcap"), link.exports.capture.unwrap());
            let mut file = Capture::new(Output::create(&path).unwrap(), format.link_type).unwrap();
            for octets in
                (shortest..=*link.frames.octets.end()).flat_map(|n| [n; FRAMES_OF_A_LENGTH])
            {
                let frame = Frame {
                    bytes: scene.frame(octets, true),
                    ok: true,
                    sample: 0,
                    cfo_hz: 0.0,
                    rssi_dbfs: -26.0,
                    lqi: 0,
                    corrected: None,
                    channel: 0,
                };
                file.write(Duration::ZERO, &(format.packet)(&frame, Duration::ZERO, None)).unwrap();
            }
            file.output.commit().unwrap();
            let faults = "_ws.malformed || _ws.expert.severity >= error";
            let run = Run::of(Command::new("tshark").args(["-Y", faults, "-r"]).arg(path));
            assert_eq!(run.succeeded().stdout, "", "{name} {settings:?}");
        }
    }
}
