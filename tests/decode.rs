//! `rxgen signal` and `rxgen decode`.

use std::fs::{self, File};
use std::io::Write;
use std::process::Stdio;

use rxgen_tools::Tool;
use serde_json::Value;

use crate::support::{Run, Workspace, number};

const SIGNAL: &str = "signal oqpsk --frames 3 --ebn0 20";

#[track_caller]
fn assert_received(frames: &[Value], sent: &[Value], rate: f64) {
    assert_eq!(frames.len(), sent.len());
    for (got, want) in frames.iter().zip(sent) {
        assert!(got["psdu"] == want["psdu"] && got["fcs_ok"] == true);
        assert!(
            (number(&got["sample"]) - number(&want["sample"])).abs() <= 1.0 + 1.5 * rate / 4e6,
            "{got} {want}"
        );
        assert!((number(&got["cfo_hz"]) - number(&want["cfo_hz"])).abs() < 15e3, "{got} {want}");
    }
}

fn rewrite_floats(
    workspace: &Workspace,
    from: &str,
    to: &str,
    change: impl Fn(f32, f32) -> [f32; 2],
) {
    let bytes = workspace.read(from);
    let parts: Vec<f32> =
        bytes.chunks(4).map(|part| f32::from_le_bytes(part.try_into().unwrap())).collect();
    let changed = parts.chunks(2).flat_map(|z| change(z[0], z[1])).flat_map(f32::to_le_bytes);
    fs::write(workspace.path(to), changed.collect::<Vec<u8>>()).unwrap();
}

#[test]
fn every_format_at_rates_across_the_range() {
    let workspace = Workspace::new();
    for (name, rate, offset, options) in [
        ("a.CF32", 4e6, "0", "--rate 4M"),
        ("a_2405M_2400k.cu8", 2.4e6, "0", ""),
        ("a.cs8", 20e6, "-5M", "--rate 2e7"),
        ("a.cs16", 61.44e6, "25M", "--rate 61.44M"),
        ("a.wav", 3.2e6, "250k", ""),
        ("a.sigmf-meta", 10e6, "-2.5e6", ""),
    ] {
        let sent =
            workspace.json(&format!("{SIGNAL} --out {name} --rate {rate} --offset {offset}"));
        let frames = workspace.json(&format!("decode oqpsk {name} --offset {offset} {options}"));
        assert_received(&frames, &sent, rate);
        assert!(
            frames
                .iter()
                .all(|frame| frame["file"] == name
                    && (number(&frame["rssi_dbfs"]) + 26.0).abs() < 1.5)
        );
    }
}

#[test]
fn scale_does_not_matter_and_swapping_undoes_a_mirror() {
    let workspace = Workspace::new();
    let sent = workspace.json(&format!("{SIGNAL} --out a.cf32 --rate 5M --offset 1M"));
    for scale in [1e-38, 30000.0, 1e38] {
        rewrite_floats(&workspace, "a.cf32", "b.cf32", |re, im| [im * scale, re * scale]);
        File::options()
            .append(true)
            .open(workspace.path("b.cf32"))
            .unwrap()
            .write_all(b"cut")
            .unwrap();
        assert_received(
            &workspace.json("decode oqpsk b.cf32 --rate 5M --offset 1M --swap-iq"),
            &sent,
            5e6,
        );
    }
}

#[test]
fn standard_input_takes_the_given_gain() {
    let workspace = Workspace::new();
    let sent = workspace.json(&format!("{SIGNAL} --out a.cf32 --level -110"));
    let decode = |gain: &str| {
        let mut command =
            workspace.command(&format!("decode oqpsk - --format cf32 --rate 4M --json {gain}"));
        Run::of(command.stdin(File::open(workspace.path("a.cf32")).unwrap())).succeeded()
    };
    assert_received(&decode("--gain 80").lines(), &sent, 4e6);
    let deaf = decode("");
    assert!(deaf.stdout.is_empty() && deaf.stderr.contains("try: --gain 10"), "{}", deaf.stderr);
}

#[test]
fn with_no_frame_it_says_what_it_saw() {
    let workspace = Workspace::new();
    workspace.run(&format!("{SIGNAL} --ppm 0 --out a.cf32"));
    let hints = |change: fn(f32, f32) -> [f32; 2]| {
        rewrite_floats(&workspace, "a.cf32", "b.cf32", change);
        let run = workspace.run("decode oqpsk b.cf32 --rate 4M");
        assert_eq!(run.stdout, "");
        run.stderr
    };
    let mirrored = hints(|re, im| [im, re]);
    assert!(mirrored.contains("mean -26.") && mirrored.contains("add --swap-iq"), "{mirrored}");
    assert!(hints(|_, _| [0.0, 0.0]).contains("every sample is zero"));
    assert!(hints(|re, im| [im.signum(), re.signum()]).contains("clipping: 100.00 %"));

    let start =
        8 * number(&workspace.json(&format!("{SIGNAL} --out a.cf32"))[0]["sample"]) as usize;
    fs::write(workspace.path("b.cf32"), &workspace.read("a.cf32")[..start + 8 * 8 * 64]).unwrap();
    let seen = |profile: &str| {
        workspace.run(&format!("decode oqpsk b.cf32 --rate 4M --set profile={profile}")).stderr
    };
    assert!(seen("partial").contains("preambles without SFD: 1\n"));
    // The coherent profile tries again while the preamble fades from its average.
    assert!(
        (1..=4)
            .any(|count| seen("coherent").contains(&format!("preambles without SFD: {count}\n")))
    );
}

#[test]
fn a_fault_in_any_file_leaves_no_output() {
    let workspace = Workspace::new();
    workspace.run(&format!("{SIGNAL} --out a.cf32"));
    let good = workspace.read("a.cf32");
    fs::write(workspace.path("nan.cf32"), [&good[..], &[0xff; 8]].concat()).unwrap();
    for (arguments, status, cause) in [
        ("a.cf32 nan.cf32 --rate 4M", 1, "nan.cf32: sample"),
        ("a.cf32 absent.cf32 --rate 4M", 1, "absent.cf32"),
        ("a.cf32", 1, "--rate"),
        ("a.cf32 --rate 250k", 1, "rates from 2M"),
        ("a.cf32 --rate 4M --offset -3M", 1, "outside the recording"),
        ("a.cf32 --rate fast", 2, "4e6"),
        ("a.cf32 --rate 4M --output ./a.cf32", 2, "is an input"),
        ("a.cf32 --rate 4M --engine model --vcd a.vcd", 2, "--vcd"),
        ("a.cf32 --rate 4M --output /dev/full", 1, "/dev/full"),
    ] {
        let run =
            Run::of(&mut workspace.command(&format!("decode oqpsk {arguments} --pcap a.pcap")));
        assert!(run.status == status && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
        assert!(
            run.stdout.is_empty() && fs::read_dir(workspace.path("")).unwrap().count() == 2,
            "{arguments}"
        );
    }
    assert!(workspace.read("a.cf32") == good);
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_grow_with_the_input() {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --frames 20 --ebn0 15 --rate 10M --out a.cs8");
    let mut command =
        workspace.command("decode oqpsk - --format cs8 --rate 10M --engine model --plot a.svg");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let bytes = workspace.read("a.cs8");
    let [short, long] = [4, 40].map(|repeats| {
        (0..repeats).for_each(|_| child.stdin.as_mut().unwrap().write_all(&bytes).unwrap());
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peak.unwrap().trim().parse::<u64>().unwrap()
    });
    assert!(child.wait().unwrap().success() && long < short + 2000, "{short} kB, then {long} kB");
}

mod with_tools {
    use super::*;

    #[test]
    fn rtl_and_verilog_agree_to_the_bit_and_rtl_needs_no_tool() {
        let workspace = Workspace::new();
        workspace.run("signal oqpsk --frames 12 --ebn0 4.5 --out a.cs16");
        let decode = "decode oqpsk a.cs16 a.cs16 --rate 4M --all --json";
        let verilog = workspace.run(&format!("{decode} --engine verilog")).stdout;
        assert!(verilog.contains(r#""fcs_ok":true"#) && verilog.contains(r#""fcs_ok":false"#));
        assert_eq!(Run::of(workspace.command(decode).env("PATH", "")).succeeded().stdout, verilog);
        assert!(!workspace.run(&decode.replace("--all", "")).stdout.contains(r#""fcs_ok":false"#));

        let run = Run::of(workspace.command(&format!("{decode} --engine verilog")).env("PATH", ""));
        assert!(run.status == 1 && run.stderr.contains("apt-get install verilator"));
    }

    #[test]
    fn a_frame_that_ends_with_the_file_is_flushed_out() {
        let workspace = Workspace::new();
        let sent = workspace.json("signal oqpsk --frames 1 --payload 020007 --out a.cs16");
        let start = 4 * number(&sent[0]["sample"]) as usize;
        fs::write(workspace.path("b.cs16"), &workspace.read("a.cs16")[start..start + 4 * 22 * 64])
            .unwrap();
        for engine in ["model", "rtl", "verilog"] {
            let frames =
                workspace.json(&format!("decode oqpsk b.cs16 --rate 4M --engine {engine}"));
            assert!(frames.len() == 1 && frames[0]["psdu"] == "02000707c1", "{frames:?}");
        }
    }

    #[test]
    fn wireshark_reads_the_capture() {
        let workspace = Workspace::new();
        let data_frame = "418801cdabffff01004869";
        let sent = workspace.json(&format!(
            "{SIGNAL} --payload {data_frame} --out a_2420M_12M.cs16 --rate 12M --offset 5M"
        ));
        let frames = workspace.json("decode oqpsk a_2420M_12M.cs16 --offset 5M --pcap a.pcap");
        assert_received(&frames, &sent, 12e6);
        assert_eq!(workspace.read("a.pcap")[20..24], 283_u32.to_le_bytes());
        let fields = "-r a.pcap -T fields -e wpan.fcs_ok -e wpan.dst_pan -e wpan-tap.ch_num -e wpan-tap.lqi -e frame.time_epoch";
        let listing =
            Tool::Tshark.run(&workspace.path(""), fields.split(' ')).unwrap().replace("True", "1");
        assert_eq!(listing.lines().count(), 3);
        for (line, frame) in listing.lines().zip(&frames) {
            let seconds =
                line.strip_prefix(&format!("1\t0xabcd\t15\t{}\t", frame["lqi"])).expect(line);
            assert!(
                (seconds.parse::<f64>().unwrap() - number(&frame["sample"]) / 12e6).abs() < 2e-6
            );
        }
    }

    #[test]
    fn waveforms_plots_and_result_files() {
        let workspace = Workspace::new();
        let sent = workspace.json("signal oqpsk --frames 1 --octets 3 --out a<b>&.wav");
        for engine in ["rtl", "verilog"] {
            let outputs = "--vcd a.vcd --plot a.svg --output a.txt";
            assert_eq!(
                workspace
                    .run(&format!("decode oqpsk a<b>&.wav --engine {engine} {outputs}"))
                    .stdout,
                ""
            );
            let text = |name: &str| String::from_utf8(workspace.read(name)).unwrap();
            assert!(text("a.txt").contains(sent[0]["psdu"].as_str().unwrap()));
            assert!(
                text("a.svg").contains("a&lt;b&gt;&amp;.wav") && text("a.svg").contains("<polygon")
            );
            let vcd = text("a.vcd");
            assert!(vcd.contains("$scope module loops") && vcd.contains(" rate "));
            assert!(vcd.lines().filter(|line| line.starts_with('#')).count() > 12 * 2000);
        }
    }
}
