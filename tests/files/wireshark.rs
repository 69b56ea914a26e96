//! The capture source and its installation.

use std::fs;

use super::engines::{mock, with_mocks};
use super::live::records;
use crate::support::{Run, Workspace};

#[test]
fn it_is_installed_where_each_version_looks() {
    let workspace = Workspace::new();
    let install =
        |options: &str| Run::of(&mut with_mocks(&workspace, &format!("install-extcap {options}")));
    let is_linked = |folder: &str| {
        let link = workspace.path(folder).join("rxgen").canonicalize().ok();
        link == fs::canonicalize(env!("CARGO_BIN_EXE_rxgen")).ok()
    };
    assert!(install("").stderr.contains("--folder"));
    let old = r"printf 'Personal configuration:\tmy config\nExtcap path:\t\tglobal\n'";
    let new = format!(
        r"{old}; printf 'Personal Extcap path:\tlib/extcap\nGlobal Extcap path:\tglobal\n'"
    );
    for (script, folder) in [(old, "my config/extcap"), (&new, "lib/extcap")] {
        mock(&workspace, "tshark", script);
        assert!(
            install("").status == 0 && install("").status == 0 && is_linked(folder),
            "{folder}"
        );
    }
    fs::write(workspace.path("rxgen"), "mine").unwrap();
    assert!(install("--folder .").status == 1 && workspace.read("rxgen") == b"mine");
    std::os::unix::fs::symlink("gone", workspace.path("bin/rxgen")).unwrap();
    assert!(install("--folder bin").status == 0 && is_linked("bin"));
}

#[test]
fn every_core_and_preset_with_a_link_type_has_an_interface() {
    let workspace = Workspace::new();
    let listing = workspace.run("--extcap-interfaces").stdout;
    let mut count = 0;
    for entry in rxgen_cores::cores().chain(rxgen_cores::presets()) {
        let core = rxgen_receiver::Design::with_defaults(entry).core();
        if core.and_then(|core| core.link()).is_ok_and(|link| link.exports.capture.is_some()) {
            let name = format!("rxgen-{}", entry.name).replace("rxgen-oqpsk", "rxgen");
            assert!(listing.contains(&format!("{{value={name}}}")), "{listing}");
            workspace.run(&format!("signal {} --frames 2 --out a.wav", entry.name));
            let run = workspace
                .run(&format!("--capture --extcap-interface {name} --fifo a.pcap --file a.wav"));
            assert!(run.stdout.is_empty() && run.stderr.is_empty(), "{}", run.stderr);
            assert_eq!(records(&workspace.read("a.pcap")), Some(2), "{name}");
            count += 1;
        }
    }
    assert!(count >= 3 && listing.lines().count() == count + 1);
}

mod with_tools {
    use std::process::Command;

    use super::*;
    use crate::support::repository;

    /// With a home of its own, in which rxgen is installed.
    fn at_home(workspace: &Workspace, mut command: Command) -> Run {
        command.current_dir(workspace.path("")).env("HOME", workspace.path(""));
        Run::of(command.env_remove("XDG_CONFIG_HOME").env_remove("WIRESHARK_CONFIG_DIR"))
    }

    fn tshark(workspace: &Workspace, arguments: &str) -> Run {
        let mut command = Command::new("tshark");
        command.args(arguments.split_whitespace());
        at_home(workspace, command)
    }

    #[test]
    fn tshark_lists_rxgen_knows_the_manuals_options_and_captures_from_a_pipe() {
        let workspace = Workspace::new();
        at_home(&workspace, workspace.command("install-extcap")).succeeded();
        let listing = tshark(&workspace, "-D");
        assert!(
            listing.stdout.contains("rxgen (IEEE 802.15.4 from I/Q samples)"),
            "{}",
            listing.stderr
        );

        let manual = fs::read_to_string(repository().join("docs/recordings.md")).unwrap();
        let rows = manual.split("| Option in tshark |").nth(1).unwrap().lines().skip(2);
        let cells =
            rows.take_while(|row| row.starts_with('|')).map(|row| row.split('|').nth(1).unwrap());
        let options: Vec<&str> =
            cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
        assert_eq!(options.len(), workspace.run("--extcap-config").stdout.lines().count());
        let each = |interface: &'static str| {
            options.iter().map(move |option| format!("-o extcap.{interface}.{option}:"))
        };
        let all: Vec<String> =
            ["rxgen", "rxgen_ble", "rxgen_zigbee"].into_iter().flat_map(each).collect();
        tshark(&workspace, &format!("{} -D", all.join(" "))).succeeded();

        let frame = "--payload 418801cdabffff0100";
        for (signal, interface, options, fields, line) in [
            (
                format!("oqpsk {frame}"),
                "rxgen",
                "frequency:2424M",
                "wpan.dst_pan -e wpan-tap.ch_num",
                "0xabcd\t15\n",
            ),
            (
                "ble --set channel=38".into(),
                "rxgen-ble",
                "set:channel=38",
                "btle_rf.channel",
                "12\n",
            ),
        ] {
            workspace.run(&format!(
                "signal {signal} --out a.cs16 --rate 8M --offset 1M --frames 3 --ebn0 20"
            ));
            let swapped: Vec<u8> = workspace
                .read("a.cs16")
                .chunks(4)
                .flat_map(|iq| [iq[2], iq[3], iq[0], iq[1]])
                .collect();
            let pipe = workspace.path(interface);
            Run::of(Command::new("mkfifo").arg(&pipe)).succeeded();
            std::thread::spawn(move || fs::write(pipe, swapped));
            let options = format!(
                "file:{interface} format:cs16 rate:8M offset:1M gain:6 swapiq:true {options}"
            );
            let prefix = format!(" -o extcap.{}.", interface.replace('-', "_"));
            let options: String =
                options.split(' ').map(|option| format!("{prefix}{option}")).collect();
            let run = tshark(
                &workspace,
                &format!("-i {interface} {options} -a duration:60 -T fields -e {fields}"),
            );
            assert_eq!(run.stdout, line.repeat(3), "{}", run.stderr);
        }
    }
}
