//! The capture source, by the names that Wireshark's saved preferences and users' scripts hold.

use crate::support::Workspace;

/// Whether a line of this kind has all of these fields, in any order.
fn offers(text: &str, kind: &str, fields: &[&str]) -> bool {
    let has_fields = |line: &str| fields.iter().all(|field| line.contains(&format!("{{{field}}}")));
    text.lines().filter(|line| line.starts_with(kind)).any(has_fields)
}

#[test]
fn the_interface_keeps_its_name_link_type_and_options() {
    let workspace = Workspace::new();
    let interfaces = workspace.run("--extcap-interfaces --extcap-version=4.0").stdout;
    assert!(interfaces.starts_with("extcap {version="), "{interfaces}");
    assert!(offers(&interfaces, "interface", &["value=rxgen"]), "{interfaces}");

    let link_types = workspace.run("--extcap-interface rxgen --extcap-dlts").stdout;
    assert!(offers(&link_types, "dlt", &["number=283", "name=IEEE802_15_4_TAP"]), "{link_types}");

    let dialogue = workspace.run("--extcap-interface rxgen --extcap-config").stdout;
    for (option, kind) in [
        ("file", "fileselect"),
        ("format", "string"),
        ("rate", "string"),
        ("offset", "string"),
        ("gain", "string"),
        ("engine", "string"),
        ("swap-iq", "boolflag"),
        ("all", "boolflag"),
    ] {
        let fields = [format!("call=--{option}"), format!("type={kind}")];
        assert!(offers(&dialogue, "arg", &[&fields[0], &fields[1]]), "{option}: {dialogue}");
    }
}

#[test]
fn a_capture_takes_every_option() {
    let workspace = Workspace::new();
    let sent = workspace.json("signal oqpsk --out a.cs16 --rate 8M --offset -1M --frames 1");
    let psdu = hex::decode(sent[0]["psdu"].as_str().unwrap()).unwrap();
    let samples = workspace.read("a.cs16");
    let swapped = samples.chunks(4).flat_map(|iq| [iq[2], iq[3], iq[0], iq[1]]);
    std::fs::write(workspace.path("swapped"), swapped.collect::<Vec<u8>>()).unwrap();
    workspace.run(
        "--capture --extcap-interface rxgen --fifo a.pcap --extcap-capture-filter= --file swapped \
         --format cs16 --rate 8M --offset -1M --gain -3 --engine rtl --swap-iq --all",
    );
    let capture = workspace.read("a.pcap");
    let link_type: [u8; 4] = capture[20..24].try_into().unwrap();
    assert!([283_u32.to_le_bytes(), 283_u32.to_be_bytes()].contains(&link_type));
    assert!(capture.windows(psdu.len()).any(|bytes| bytes == psdu));
}
