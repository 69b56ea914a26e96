//! What the packet settings accept, imply and refuse.

use rxgen_receiver::Design;

fn design(settings: &str) -> anyhow::Result<Design> {
    rxgen_cores::design("fsk", &settings.split(' ').collect::<Vec<&str>>())
}

#[test]
fn defaults_follow_from_other_settings_and_survive_a_manifest() {
    for (settings, want) in [
        ("line_code=uart", "bit_order=lsb"),
        ("line_code=uart bit_order=msb", "bit_order=msb"),
        ("length_at=0 length_plus=3", "length=258"),
        ("length_at=2.0 length=40", "length_at=2"),
        ("length_at=1 length_plus=-4", "length=251"),
        ("framing=wmbus", "length=256"),
        ("framing=wmbus sync=2dd4 sync_errors=1", "sync=543d"),
        ("framing=g3ruh invert=true", "invert=true"),
        ("check=CRC-16/CCITT-FALSE", "check=crc-16/ccitt-false"),
        ("check=crc:16:0x1021:FFFF:0:Reflected", "check=crc:16:0x1021:ffff:0:reflected"),
        ("whitening=pn9-ibm whitening_seed=0x0100", "whitening_seed=100"),
    ] {
        let first = design(settings).unwrap();
        let assignments: Vec<String> = first.settings.assignments().collect();
        assert!(assignments.iter().any(|each| each == want), "{settings}: {assignments:?}");
        let mut stored = first.entry.defaults();
        stored.apply_json(&first.emit().unwrap().manifest).unwrap();
        assert!(Design::new(first.entry, stored).unwrap().settings.assignments().eq(assignments));
    }
}

#[test]
fn contradictions_are_refused_with_the_reason() {
    for (settings, want) in [
        ("sync=5556 sync_errors=1", "at most 0 with a `sync` of 5556"),
        ("sync=ff00 sync_errors=3", "found too early"),
        ("sync=1acffc1d sync_errors=9", "at most 8"),
        ("sync=aaaa preamble=any", "preamble also matches"),
        ("length_plus=2", "no effect without `length_at`"),
        ("check_from=1", "no effect without `check`"),
        ("whitening_seed=1", "no effect without `whitening`"),
        ("whitening=pn9 whitening_seed=0", "whitens nothing"),
        ("whitening=pn9 whitening_seed=200", "9 bits"),
        ("whitening=ccsds whitening_seed=100", "ccsds has 8 bits"),
        ("length=2 check=crc-16/cms", "at least 3 bytes"),
        ("length=8 check=sum8 check_from=7", "at least 9 bytes"),
        ("length=8 length_at=8", "at least 9 bytes"),
        ("length=8 length_at=0 length_plus=9", "every packet is over"),
        ("length_at=200 length_plus=-100", "at most 155 bytes"),
        ("length_at=1.5", "none, or 0 to 255, whole"),
        ("check=crc16/cms", "nearest name is crc-16/cms"),
        ("check=crc-15/can", "whole bytes"),
        ("check=crc-64/xz", "1 to 7 whole bytes"),
        ("check=crc:16:18005:0:0", "without its top term"),
        ("check=crc:16:8408:0:0", "unreflected"),
        ("check=crc:8:31:100:0", "INIT must be hex of up to 8 bits"),
        ("check=crc:8:31:0", "four numbers"),
        ("check=$(reboot)", "no check has that name"),
        ("framing=wmbus check=sum8", "no effect with framing=wmbus"),
        ("framing=wmbus sync=1234", "always 543d"),
        ("framing=wmbus length=9", "has 10 bytes"),
        ("framing=g3ruh line_code=pwm", "no effect with framing=g3ruh"),
        ("test_mode=c-a", "no effect with framing=sync"),
    ] {
        let error = design(settings).expect_err(settings).to_string();
        assert!(error.contains(want), "{settings}: {error}");
    }
}

#[test]
fn port_comments_name_what_can_fail_a_packet() {
    for (settings, said, unsaid) in [
        ("length=8", "There is no check", "check included"),
        ("length_at=0", "length out of range", "line code"),
        ("line_code=3of6", "violation of the line code", "length out of range"),
        ("check=xor8", "check included", "There is no check"),
        ("preamble=any", "High from a sync word", "High from a preamble"),
        ("framing=wmbus", "without the CRCs", "check included"),
    ] {
        let manifest: serde_json::Value =
            serde_json::from_str(&design(settings).unwrap().emit().unwrap().manifest).unwrap();
        let ports = manifest["ports"].to_string();
        assert!(ports.contains(said) && !ports.contains(unsaid), "{settings}: {ports}");
    }
}
