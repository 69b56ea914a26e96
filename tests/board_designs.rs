//! Whole board designs in simulation: the board engine, the self-tests and the radio input.

use std::fs;
use std::io::copy;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use rxgen_board::at86rf215::Radio;
use rxgen_board::{Build, ECP5_MODELS, SelfTest};
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_receiver::quantise;
use rxgen_testkit::Bench;
use rxgen_tools::Tool;
use serialport::{SerialPort, TTYPort};

use crate::support::{Run, Workspace, number, repository};

/// The ULX3S design on its oscillator, with `sim/board_driver.cpp`.
fn verilated(workspace: &Workspace, core: &str, settings: &[&str]) -> PathBuf {
    let design = rxgen_cores::design(core, settings).unwrap();
    let build = Build::new(&design, "ulx3s".parse().unwrap(), Some(25e6), None).unwrap();
    fs::write(workspace.path("board.v"), build.verilog()).unwrap();
    fs::copy(repository().join("sim/board_driver.cpp"), workspace.path("driver.cpp")).unwrap();
    let arguments = "--cc --exe --build -Wno-fatal --top-module board board.v driver.cpp";
    Tool::Verilator.run(&workspace.path(""), arguments.split(' ')).unwrap();
    workspace.path("obj_dir/Vboard")
}

/// Runs `arguments` with the board behind a pseudo-terminal.
pub fn on_board(workspace: &Workspace, board: &mut Command, arguments: &str) -> Run {
    let (mut near, far) = TTYPort::pair().unwrap();
    near.set_timeout(std::time::Duration::from_secs(60)).unwrap();
    let mut board = board.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (board.stdin.take().unwrap(), board.stdout.take().unwrap());
    let mut writer = near.try_clone_native().unwrap();
    std::thread::spawn(move || copy(&mut near, &mut input));
    std::thread::spawn(move || copy(&mut output, &mut writer));
    let run = Run::of(
        &mut workspace
            .command(&format!("{arguments} --engine board --port {}", far.name().unwrap())),
    );
    board.kill().unwrap();
    board.wait().unwrap();
    run
}

#[test]
fn a_self_test_that_receives_nothing_says_so() {
    let deaf = rxgen_cores::design("fsk", &[]).unwrap().core().unwrap();
    let transmitter = rxgen_cores::design("oqpsk-tx", &[]).unwrap().transmitter().unwrap();
    let mut bench = Bench::new(SelfTest::new(transmitter, &*deaf, 0.01).unwrap());
    assert!((0..7000).any(|_| {
        bench.clock();
        bench.overflow.val()
    }));
}

fn radio_bits([re, im]: [i16; 2]) -> impl Iterator<Item = u32> {
    let part = |value: i16| u32::from(value as u16) >> 3 << 1;
    let word = 2 << 30 | part(re) << 16 | 1 << 14 | part(im);
    (0..32).rev().map(move |bit| word >> bit & 1)
}

mod with_tools {
    use super::*;

    #[test]
    fn the_board_engine_equals_the_verilog_and_notices_every_fault() {
        let workspace = Workspace::new();
        let board = verilated(&workspace, "oqpsk", &[]);
        workspace.run("signal oqpsk --out a.wav --frames 2 --octets 5 --ebn0 12 --gap 0.00002");
        let decode = "decode oqpsk a.wav --json --all";
        let run = on_board(&workspace, Command::new(&board).arg("25"), decode).succeeded();
        assert!(
            run.lines().len() == 2 && run.stdout == workspace.run(decode).stdout,
            "{}",
            run.stdout
        );

        for (fault, arguments, cause) in [
            ("25 in 700", decode, "a byte was lost"),
            ("25 out 9", decode, "a byte was lost"),
            ("25 out 1", decode, "no answer"),
            ("25", "decode oqpsk a.wav --set profile=partial", "another core or other settings"),
        ] {
            let run = on_board(
                &workspace,
                Command::new(&board).args(fault.split(' ')),
                &format!("{arguments} --output lines"),
            );
            assert!(run.status == 1 && run.stderr.contains(cause), "{fault}: {}", run.stderr);
            assert!(!workspace.path("lines").exists());
        }
        let silent = on_board(&workspace, Command::new("sleep").arg("60"), decode);
        assert!(silent.status == 1 && silent.stderr.contains("silent"), "{}", silent.stderr);
        workspace.refuses(
            "decode oqpsk a.wav --engine board --port absent",
            1,
            "cannot open the serial port",
        );
        workspace.refuses("decode oqpsk a.wav --engine board", 2, "--port");
    }

    #[test]
    fn antennas_and_strobes_reach_the_board() {
        let workspace = Workspace::new();
        let board = verilated(&workspace, "burst", &["branches=3", "strobe=true"]);
        let settings = "--set branches=3 --set strobe=true";
        let sent = workspace.json(&format!(
        "signal burst {settings} --out a.wav --out b.wav --out c.wav --frames 1 --cnr 3 --gap 0.001"
    ));
        let decode = format!(
            "decode burst a.wav b.wav c.wav {settings} --json --strobes {}",
            sent[0]["strobe"]
        );
        let run = on_board(&workspace, Command::new(&board).arg("25"), &decode).succeeded();
        assert!(
            run.lines()[0]["payload"] == sent[0]["payload"]
                && run.stdout == workspace.run(&decode).stdout
        );
    }

    #[test]
    fn further_inputs_reach_the_board() {
        let workspace = Workspace::new();
        let board = verilated(&workspace, "gmsk", &["samples_per_bit=2"]);
        workspace.run("signal gmsk --set samples_per_bit=2 --out a.cs16 --bits 600 --ebn0 6");
        // The board's reset is longer, which shows in a sample that follows it at once.
        fs::write(workspace.path("a.cs16"), [vec![0; 64], workspace.read("a.cs16")].concat())
            .unwrap();
        let decode = "decode gmsk a.cs16 --rate 19.2k --set samples_per_bit=2 --output";
        let inputs = "--input carrier_bandwidth=80 --input timing_bandwidth=60";
        on_board(&workspace, Command::new(&board).arg("25"), &format!("{decode} board {inputs}"))
            .succeeded();
        workspace.run(&format!("{decode} driven {inputs}"));
        workspace.run(&format!("{decode} usual"));
        let [board, driven, usual] = ["board", "driven", "usual"].map(|name| workspace.read(name));
        assert!(driven != usual);
        assert_eq!(board, driven);
    }

    #[test]
    fn the_count_of_corrected_bytes_comes_back_from_the_board() {
        let workspace = Workspace::new();
        let board = verilated(&workspace, "gmsk", &["samples_per_bit=2", "framing=ax100-rs"]);
        let core = "gmsk --set samples_per_bit=2 --set framing=ax100-rs";
        let options = "--out a.wav --frames 1 --octets 32 --ebn0 8 --gap 0.06";
        let sent = workspace.json(&format!("signal {core} {options}"));
        let decode = format!("decode {core} a.wav --json");
        let frames =
            on_board(&workspace, Command::new(&board).arg("25"), &decode).succeeded().lines();
        assert!(frames[0]["payload"] == sent[0]["payload"] && frames[0]["corrected"] != 0);
        assert_eq!(frames, workspace.run(&format!("{decode} --engine rtl")).lines());
    }

    #[test]
    fn each_transmitter_loops_back_through_its_receiver_in_verilog() {
        for (name, seconds, periods) in [("oqpsk", 1.2e-3, 3.0), ("burst", 0.02, 1.0)] {
            let transmitter =
                rxgen_cores::design(&format!("{name}-tx"), &[]).unwrap().transmitter().unwrap();
            let core = rxgen_cores::design(name, &[]).unwrap().core().unwrap();
            let mut bench = Bench::new(SelfTest::new(transmitter, &*core, seconds).unwrap());
            let (mut text, mut offsets) = (Vec::new(), Vec::new());
            bench.m_axis_tready.next = true;
            for _ in 0..(periods * seconds * core.sample_rate()) as usize * core.clocks_per_sample()
            {
                bench.clock();
                text.extend(bench.m_axis_tvalid.val().then(|| bench.m_axis_tdata.val() as u8));
                if bench.m_axis_tvalid.val() && bench.m_axis_tlast.val() {
                    assert!(!bench.m_axis_tuser.val(), "{name}");
                    offsets.push(core.meta_scales().cfo.apply(bench.meta_cfo.val()));
                }
                assert!(!bench.overflow.val(), "{name}");
            }
            let link = &core.link().unwrap();
            let offset = 0.5e-6 * link.air.tolerance_ppm * link.air.carrier_hz;
            assert!(
                text.starts_with(b"rxgen self-te") && offsets.len() == periods as usize,
                "{name}: {offsets:?}"
            );
            assert!(
                offsets.iter().all(|hz| (hz / offset - 1.0).abs() < 0.1),
                "{name}: {offsets:?}"
            );
            bench.replay_in_verilator(&bench.verilog()).unwrap();
        }
    }

    #[test]
    fn a_frame_goes_from_the_radios_serial_bits_to_the_serial_port() {
        let (workspace, design) = (Workspace::new(), rxgen_cores::design("oqpsk", &[]).unwrap());
        let core = design.core().unwrap();
        let link = &core.link().unwrap();
        let (mut scene, mut samples) =
            (Scene::new(link, Channel::new(link, 4e6, Some(14.0)), 7, 0), Vec::new());
        let bytes = scene.random_frame(3);
        scene.send_after(60e-6, bytes.clone(), &mut samples);
        scene.idle(80, &mut samples);
        let bits = [0; 5].into_iter().chain(samples.into_iter().map(quantise).flat_map(radio_bits));
        let text: String = bits.map(|bit| format!("{bit}\n")).collect();

        let build =
            Build::new(&design, "ulx3s".parse().unwrap(), None, Some(Radio::default())).unwrap();
        let capture = ECP5_MODELS.split("\n\n").find(|module| module.contains("IDDRX1F")).unwrap();
        fs::write(workspace.path("board.v"), format!("{}{capture}", build.verilog())).unwrap();
        fs::write(workspace.path("bits.txt"), &text).unwrap();
        fs::copy(repository().join("sim/radio_tb.v"), workspace.path("tb.v")).unwrap();
        let arguments = format!(
            "--binary -Wno-fatal -MAKEFLAGS OPT_FAST=-O0 -DBITS={} --top-module radio_tb tb.v board.v",
            text.len() / 2
        );
        Tool::Verilator.run(&workspace.path(""), arguments.split(' ')).unwrap();
        let run = Run::of(
            Command::new(workspace.path("obj_dir/Vradio_tb")).current_dir(workspace.path("")),
        );
        assert!(run.stdout.starts_with(&format!("{} 0", hex::encode(bytes))), "{}", run.stdout);
        workspace.refuses("synth fsk --board ulx3s --radio at86rf215", 2, "4 MS/s divided by");
        fs::write(workspace.path("bare.pcf"), "set_io oscillator 35\n").unwrap();
        workspace.refuses(
            "synth oqpsk --board icebreaker --pins bare.pcf --radio at86rf215",
            2,
            "does not place `radio_clock`",
        );
    }

    #[test]
    fn a_users_own_part_and_pins_give_a_bitstream_that_flash_hands_on() {
        let workspace = Workspace::new();
        let pins = "\u{feff}# Mine\r\nset_io oscillator 20\r\nset_io serial_rx 6\r\nset_io serial_tx 9 # to the host\r\n";
        fs::write(workspace.path("my.pcf"), pins).unwrap();
        let fit = &workspace.json(
            "synth ofdm-cfo --part up5k:sg48 --pins my.pcf --oscillator 48M --set candidates=16",
        )[0];
        assert!(
            number(&fit["fmax_mhz"]) > number(&fit["clock_mhz"])
                && fit["dsp"] == 6
                && fit["bitstream"] == "build/ofdm_cfo_up5k.bin"
        );
        workspace.refuses(
            "synth fsk --part xc7a35t:csg324 --pins my.pcf --oscillator 48M",
            2,
            "must be an iCE40",
        );
        workspace.refuses("synth fsk --board ulx3s --part hx8k:ct256", 2, "needs --pins");

        // A stand-in for the loader, which only notes its arguments.
        fs::write(workspace.path("openFPGALoader"), "#!/bin/sh\nprintf '%s\\n' \"$@\" > called\n")
            .unwrap();
        fs::set_permissions(workspace.path("openFPGALoader"), fs::Permissions::from_mode(0o755))
            .unwrap();
        fs::rename(workspace.path("build/ofdm_cfo_up5k.bin"), workspace.path("-a;b.bin")).unwrap();
        let flash = |board: &str, path: &str| {
            Run::of(
                workspace
                    .command(&format!("flash --board {board} -- -a;b.bin"))
                    .env("PATH", workspace.path(path)),
            )
        };
        assert!(
            flash("ulx3s", "").stderr.contains("no bitstream for the LFE5U-25F")
                && !workspace.path("called").exists()
        );
        assert!(flash("icebreaker", "absent").stderr.contains("apt-get install openfpgaloader"));
        flash("icebreaker", "").succeeded();
        let called = String::from_utf8(workspace.read("called")).unwrap();
        assert!(
            called.starts_with("--board\nice40_generic\n--write-flash\n--verify\n/")
                && called.ends_with("/-a;b.bin\n"),
            "{called}"
        );
    }
}
