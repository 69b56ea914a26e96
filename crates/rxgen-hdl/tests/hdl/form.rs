//! The form of the emitted Verilog: line lengths, choices, loops and names.

use std::process::Command;

use rxgen_hdl::prelude::*;
use rxgen_hdl::verilog::{check_name, export, review, without_comments};
use rxgen_testkit::Bench;

const LANES: usize = 24;

/// Everything that makes long lines and long loops.
#[derive(Module)]
struct Sprawl {
    lanes_with_a_long_name: Bus,
    choice: Input,
    chosen: Output,
    chosen_twice: OutputReg,
    total: Output,
    nested: Narrow,
    limited: Output,
    any_is_zero: OutputReg<bool>,
    remembered: Vec<Output>,
    looked_up: Output,
    places: Vec<Const>,
    unread: Const,
    history: WideRam,
    squares: Rom,
}

impl Logic for Sprawl {
    #[hdl_gen]
    fn update(&mut self) {
        let (lanes, choice) = (&self.lanes_with_a_long_name, self.choice.val());
        let only_for_one_lane = choice * self.unread.val();
        self.chosen.next = if lanes.len() == 1 { only_for_one_lane } else { -1 };
        self.nested.next = 0;
        self.any_is_zero.next = false;
        for n in 0..lanes.len() {
            if choice == self.places[n].val() {
                self.chosen.next = lanes[n].val() - n as i64;
            }
            if lanes[n].val() >> 16 > choice {
                self.nested.next = (lanes[n].val() >> 3) - lanes[n / 2].val();
            }
        }
        self.chosen_twice.next = match choice & 7 {
            0 => lanes[0].val(),
            1 | 5 => -lanes[1].val(),
            2 => match choice >> 3 {
                0 => 5,
                1 => lanes[2].val(),
                2 => choice,
                _ => 0,
            },
            _ => 9,
        };
        self.limited.next = self.nested.val();
        self.total.next = ((lanes[0].val() + lanes[1].val() - lanes[2].val() + lanes[3].val())
            * (lanes[4].val() - lanes[5].val() + lanes[6].val() + lanes[7].val() + lanes[8].val()))
            >> 9;
        if lanes[0].val() == 0
            || lanes[1].val() == 0
            || lanes[2].val() == 0 && lanes[3].val() != 1
            || lanes[4].val() == 0
            || lanes[5].val() == 0
        {
            self.any_is_zero.next = true;
        }
        self.history.write_enable.next = true;
        self.history.write_address.next = choice * 132 + 1;
        self.history.read_enable.next = true;
        self.history.read_address.next = (choice - 1) * 132 + (choice & 1);
        for n in 0..self.remembered.len() {
            self.history.write_data[n].next = lanes[n].val();
            self.remembered[n].next = self.history.read_data[n].val();
        }
        self.squares.address.next = lanes[0].val();
        self.looked_up.next = self.squares.data.val();
    }
}

fn sprawl() -> Sprawl {
    Sprawl {
        lanes_with_a_long_name: Bus::new(LANES, 21).described("Many words. ".repeat(30)),
        choice: Input::new(unsigned(5)),
        chosen: Output::new(signed(23)),
        chosen_twice: OutputReg::new(signed(23)),
        total: Output::new(signed(40)),
        nested: Narrow::new(2, signed(12)),
        limited: Output::new(signed(12)),
        any_is_zero: OutputReg::default(),
        remembered: several(12, || Output::new(unsigned(2))),
        looked_up: Output::new(unsigned(5)),
        places: (0..LANES).map(Const::count).collect(),
        unread: Const::new(5),
        history: WideRam::new(12, 12, unsigned(2)),
        squares: Rom::new((0..2048).map(|x| x * x % 31)),
    }
}

fn driven_sprawl() -> Bench<Sprawl> {
    let mut bench = Bench::new(sprawl());
    for cycle in 0..96_i64 {
        bench.choice.next = cycle;
        for (n, lane) in (1..).zip(bench.lanes_with_a_long_name.iter_mut()) {
            lane.next = (cycle * n * 7919).pow(2) >> (cycle % 7 * 6);
        }
        bench.clock();
    }
    bench
}

#[test]
fn a_sprawling_design_passes_review_and_keeps_its_meaning() {
    let bench = driven_sprawl();
    let long_name = "n".repeat(64);
    let verilog = export(&**bench, &long_name, &"word".repeat(90)).unwrap();
    for text in [&verilog, &bench.trace().test_bench(&long_name)] {
        assert_eq!(review(text), [""; 0]);
    }
    for wanted in ["23: choose_chosen = ", "for (i = 3072; i <= 4095;", "for (i = 1024; i <= 2047;"]
    {
        assert!(verilog.contains(wanted), "no `{wanted}` in\n{verilog}");
    }
    assert!(!verilog.contains("localparam") && !verilog.contains("only_for_one_lane"));
    bench.assert_verilog_agrees();
}

mod with_tools {
    use rxgen_tools::Tool;

    /// There a register's start value is no event, so an `always @*` block would begin with X.
    #[test]
    fn a_wrapped_test_bench_passes_as_systemverilog() {
        let (bench, folder) = (super::driven_sprawl(), tempfile::tempdir().unwrap());
        let both = bench.trace().test_bench("dut") + &bench.verilog();
        std::fs::write(folder.path().join("both.v"), both).unwrap();
        Tool::Iverilog.run(folder.path(), ["-g2012", "-o", "both", "both.v"]).unwrap();
        assert!(Tool::Vvp.run(folder.path(), ["-n", "both"]).unwrap().contains("PASS"));
    }
}

#[test]
fn the_review_finds_each_fault() {
    let faults = [
        ("too long", format!("wire {};", "w".repeat(140))),
        ("named for its value", "localparam [3:0] P_7 = 7; assign y = P_7;".to_owned()),
        ("unused", "localparam [3:0] LIMIT = 7;".to_owned()),
        ("a case", "assign y = (x == 0) ? a : (x == 1) ? b\n : (x == TWO) ? c : d;".to_owned()),
        ("loop", "initial for (i = 0; i <= 1024; i = i + 1) m[i] = 0;".to_owned()),
        ("two modules", "endmodule module m ();".to_owned()),
    ];
    for (fault, body) in faults {
        let found = review(&format!("module m ();\n{body}\nendmodule\n"));
        assert!(found.len() == 1 && found[0].contains(fault), "{fault}: {found:?}");
    }
}

#[test]
fn a_wrapped_command_can_be_pasted() {
    let options: String =
        (0..30).map(|n| format!(" --set key{n}={}", "7".repeat(n * 11))).collect();
    let verilog = export(&Rom::new([1, 2]), "top", &format!("Remake:\n  echo{options}")).unwrap();
    assert_eq!(review(&verilog), [""; 0]);
    let pasted = verilog.split_once("/*\n").unwrap().1.split_once("*/\n").unwrap().0;
    let echoed = Command::new("sh").args(["-c", pasted]).output().unwrap().stdout;
    assert_eq!(String::from_utf8(echoed).unwrap().trim(), options.trim());

    let bare = without_comments(&export(&Rom::new([1, 2]), "top", "").unwrap());
    assert_eq!(without_comments(&verilog), bare);
    let closing = export(&Rom::new([1, 2]), "top", &format!("  a */ b{options}")).unwrap();
    assert!(without_comments(&closing) == bare && !closing.contains("/*\n"));
}

#[test]
fn a_name_that_would_break_the_file_is_refused() {
    let refusals = [
        ("", "letters"),
        ("2rx", "letters"),
        ("my-rx", "letters"),
        ("a\nendmodule", "letters"),
        ("señal", "letters"),
        (&"n".repeat(65), "at most 64"),
        ("module", "keyword"),
        ("logic", "keyword"),
        ("clk", "ports"),
        ("a__ram", "`__`"),
        ("verilator_rx", "directive"),
    ];
    let refusal = |name| check_name(&Rom::new([1, 2]), name).unwrap_err().to_string();
    for (name, reason) in refusals {
        assert!(refusal(name).contains(reason), "{}", refusal(name));
    }
    assert!(refusal("address").contains("ports"));
    check_name(&Rom::new([1, 2]), "Rx_2").unwrap();
}
