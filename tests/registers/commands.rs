//! What the commands do with `bus`.

use serde_json::Value;

use super::rig::{Rig, design};
use crate::support::Workspace;

#[test]
fn every_receiver_of_samples_takes_each_bus_and_only_adds_ports() {
    let takes_samples =
        |entry: &&rxgen_receiver::Entry| entry.settings.iter().any(|each| each.key == "input_rate");
    for entry in rxgen_cores::cores().chain(rxgen_cores::presets()).filter(takes_samples) {
        let ports = |words: String| rxgen_hdl::ports(&*design(&words).module());
        let plain = ports(entry.name.to_owned());
        for (bus, prefix) in [("axi-lite", "s_axi_"), ("wishbone", "wb_"), ("spi", "spi_")] {
            let ports = ports(format!("{} bus={bus}", entry.name));
            let (kept, added) = ports.split_at(plain.len());
            let outline =
                |port: &rxgen_hdl::Port| (port.name.clone(), port.bits, port.description.clone());
            assert!(kept.iter().map(outline).eq(plain.iter().map(outline)), "{}", entry.name);
            assert!(added.iter().all(|port| port.name.starts_with(prefix) || port.name == "irq"));
        }
        let verilog = design(&format!("{} bus=spi", entry.name)).emit().unwrap().verilog;
        assert_eq!(rxgen_hdl::verilog::review(&verilog), [""; 0], "{}", entry.name);

        let mut rig = Rig::new(entry.name);
        let registers = rig.map.registers.clone();
        assert!(registers.is_sorted_by(|one, next| one.address + 4 <= next.address));
        for register in registers {
            assert_eq!(rig.read(register.name), register.reset, "{} {}", entry.name, register.name);
        }
    }
}

#[test]
fn emit_describes_the_same_registers_three_times() {
    let workspace = Workspace::new();
    let listing = workspace.run(
        "emit cc1101 --set bus=spi --set input_rate=1M --set tune_hz=-100k,0 --module rx --out .",
    );
    assert_eq!(listing.stdout, "./rx.v\n./rx.json\n./rx.h\n./rx_registers.md\n");
    let manifest: Value = serde_json::from_slice(&workspace.read("rx.json")).unwrap();
    let [header, table] =
        ["rx.h", "rx_registers.md"].map(|name| String::from_utf8(workspace.read(name)).unwrap());
    let registers = manifest["registers"].as_array().unwrap();
    for register in registers {
        let (name, address) =
            (register["name"].as_str().unwrap(), register["address"].as_u64().unwrap());
        assert!(
            register["bits"].is_u64()
                && register["reset"].is_u64()
                && register["access"].is_string()
        );
        assert!(
            header.contains(&format!("#define RX_{} {address:#05x}u\n", name.to_uppercase())),
            "{name}"
        );
        assert!(
            table.contains(&format!("| `{address:#05x}` | `{name}` | {} |", register["bits"])),
            "{name}"
        );
    }
    let tune = registers.iter().find(|register| register["name"] == "tune").unwrap();
    assert!(tune["unit"] == "Hz" && tune["signed"] == true && tune["access"] == "rw");

    assert_eq!(workspace.run("emit cc1101 --out plain").stdout.lines().count(), 2);
    let plain: Value = serde_json::from_slice(&workspace.read("plain/cc1101_rx.json")).unwrap();
    assert!(plain.get("registers").is_none());
}

#[test]
fn a_bus_is_refused_where_it_cannot_work() {
    let workspace = Workspace::new();
    workspace.refuses("emit fsk --set bus=apb", 2, "none, axi-lite, wishbone or spi");
    workspace.refuses("emit ofdm-cfo --set bus=spi", 2, "unknown setting");
    workspace.refuses(
        "synth fsk --board icebreaker --set bus=spi",
        2,
        "no board has pins for a `bus`",
    );
}

#[test]
fn decode_and_sweep_give_the_same_with_a_bus() {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --out a.sigmf-meta --frames 2 --octets 8 --ebn0 12");
    for command in
        ["decode oqpsk a.sigmf-meta --json", "sweep oqpsk --ebn0 7 --frames 6 --octets 8"]
    {
        for engine in ["model", "rtl"] {
            let run = |bus: &str| {
                workspace.run(&format!("{command} --engine {engine} --set bus={bus}")).stdout
            };
            let plain = run("none");
            assert!(plain.lines().count() >= 2 && run("axi-lite") == plain, "{command}");
        }
    }
}
