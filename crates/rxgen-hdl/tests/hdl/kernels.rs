//! What `#[hdl_gen]` adds to rust-hdl: local names, options, tables, hex and joins.

use std::ops::{Deref, DerefMut};

use rxgen_hdl::prelude::*;
use rxgen_hdl::verilog::export;
use rxgen_testkit::Bench;

#[track_caller]
fn assert_has(verilog: &str, wanted: &[&str]) {
    for text in wanted {
        assert!(verilog.contains(text), "no `{text}` in\n{verilog}");
    }
}

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Side {
    Low,
    Middle,
    High,
}

#[derive(Module)]
struct Locals {
    a: Input,
    b: Input,
    results: Vec<Output>,
    turned: Output<Iq>,
    side: OutputReg<Side>,
    total: OutputReg,
    limit: Const,
}

impl Logic for Locals {
    #[hdl_gen]
    fn update(&mut self) {
        let (a, b) = (self.a.val(), self.b.val());
        let sum = a + b;
        let twice_limit = 2 * self.limit.val();
        let is_high = sum > twice_limit;
        let side = if is_high {
            Side::High
        } else if sum < 0 {
            Side::Low
        } else {
            Side::Middle
        };
        self.side.next = side;
        let z = a + J * b;
        let square = z * z;
        self.turned.next = if square.re < 0 { !square } else { square };
        self.results[0].next = sum >> 1;
        if is_high {
            let sum = sum * 3;
            self.total.next = self.total.val() + sum;
        }
        self.results[1].next = match side {
            Side::Low | Side::High => {
                let edge = sum - 1;
                edge * edge
            }
            Side::Middle => 1 + if a == b { (z * J).re } else { self.turned.val().im },
        };
        let count = is_high.to_bits();
        self.results[2].next = !count;
        self.results[3].next = match b {
            -1 => 5_000_000_000,
            0x2 => 7,
            sum => sum,
        };
        let last = self.results.len() - 1;
        for n in 4..=last {
            let place = n / 2;
            let shifted = a << place as i64;
            self.results[last + 4 - n].next = shifted + n as i64;
        }
    }
}

#[test]
fn a_let_is_exact_and_becomes_a_narrow_wire() {
    let mut bench = Bench::new(Locals {
        a: Input::new(signed(4)),
        b: Input::new(unsigned(3)),
        results: several(7, || Output::new(signed(40))),
        turned: Output::new(signed(9)),
        side: OutputReg::default(),
        total: OutputReg::new(unsigned(16)),
        limit: Const::new(3),
    });
    for (a, b) in (-8..8).flat_map(|a| (0..8).map(move |b| (a, b))) {
        let total = bench.total.val();
        (bench.a.next, bench.b.next) = (a, b);
        bench.clock();
        assert_eq!(bench.total.val() - total, if a + b > 6 { 3 * (a + b) } else { 0 });
        assert_eq!(bench.results[4].val(), 8 * a + 6);
    }
    let verilog = bench.verilog();
    let wires = ["wire signed [4:0] sum;", "wire is_high;", "wire [1:0] side_2;", " square_im;"];
    assert_has(&verilog, &wires);
    assert_has(&verilog, &["wire signed [6:0] sum_2;", " edge_2;", " shifted_5;", "sum > 6"]);
    assert!(!verilog.contains("twice_limit") && !verilog.contains("LIMIT"));
    bench.assert_verilog_agrees();
}

#[derive(Module)]
struct Tables {
    index: Input,
    results: Vec<Output>,
    point: Output<Iq>,
    side: Output<Side>,
    /// Signed entries.
    cubes: Table,
    points: Table<Iq>,
    is_prime: Table<bool>,
    sides: Table<Side>,
    patterns: Table,
    sync_word: Const,
    mask: Const,
}

impl Logic for Tables {
    #[hdl_gen]
    fn update(&mut self) {
        let index = self.index.val();
        self.results[0].next = self.cubes.at(index);
        self.results[1].next = (self.cubes.at(index + 9) - self.patterns.at(index & 3)) >> 1;
        self.results[2].next = if self.is_prime.at(index) { self.points.at(index).im } else { 0 };
        self.results[3].next = self.cubes.at(1) + self.cubes.at(99);
        self.results[4].next = ((index ^ self.sync_word.val()) & self.mask.val()) | 0b1_0000_0000;
        self.results[5].next = ((index & 255) + 0xFF) >> 1;
        self.results[6].next = (self.patterns.at((index & 1) + (index & 1)) + 0xF) >> 2;
        self.point.next = self.points.at(index >> 1) * index;
        self.side.next = self.sides.at(self.is_prime.at(index) as i64);
    }
}

#[test]
fn a_table_is_a_case_that_ends_in_its_last_entry_and_masks_are_hex() {
    let mut bench = Bench::new(Tables {
        index: Input::new(signed(5)),
        results: several(7, || Output::new(signed(12))),
        point: Output::new(signed(10)),
        side: Output::default(),
        cubes: Table::new((-5..6_i64).map(|x| x.pow(3))),
        points: Table::new([Iq::new(1, 0), Iq::new(0, -7), Iq::new(3, 2), Iq::new(2, 5)]),
        is_prime: Table::new([false, false, true, true, false, true, false]),
        sides: Table::new([Side::High, Side::Middle]),
        patterns: Table::hex([0xA7, 0x1F, 0xFF, 0]),
        sync_word: Const::hex(0x1ACF_FC1D),
        mask: Const::new(0xF3),
    });
    for index in -16..16_i64 {
        bench.index.next = index;
        bench.clock();
        let cube = if (0..11).contains(&index) { (index - 5).pow(3) } else { 125 };
        assert_eq!(bench.results[0].val(), cube);
    }
    let verilog = bench.verilog();
    assert_has(
        &verilog,
        &["// Signed entries.\n    function signed [7:0] cubes(", "1: cubes = -64;"],
    );
    assert_has(&verilog, &["default: cubes = 125;", "patterns = 8'hA7;", "results_3 = -64 + 125;"]);
    assert_has(&verilog, &["SYNC_WORD = 29'h1ACFFC1D;", "MASK = 8'hF3;", "& 9'shFF", "| 10'sh100"]);
    bench.assert_verilog_agrees();
}

#[derive(Bundle)]
struct Extras {
    offset: Input,
    echoes: Vec<Output>,
}

#[derive(Bundle)]
struct Ports {
    /// Shared words.
    samples: StreamIn,
    scaled: StreamThrough,
    #[flatten]
    extras: Option<Extras>,
    bypass: Option<Input<bool>>,
}

impl Ports {
    fn new(full: bool) -> Self {
        let echoes = several(2, || Output::new(signed(8)));
        Self {
            samples: StreamIn::new(signed(8)),
            scaled: StreamThrough::new(signed(8)),
            extras: full.then(|| Extras { offset: Input::new(signed(4)), echoes }),
            bypass: full.then(Input::default),
        }
    }

    #[hdl_gen]
    fn join(outer: &mut Self, inner: &mut Self) {
        Stream::join(&mut outer.samples, &mut inner.samples);
        outer.scaled.data.next = inner.scaled.data.val();
    }
}

#[derive(Module)]
struct Doubler {
    samples: StreamIn,
    doubled: StreamOut,
}

impl Logic for Doubler {
    #[hdl_gen]
    fn update(&mut self) {
        self.doubled.valid.next = self.samples.valid.val();
        self.doubled.data.next = 2 * self.samples.data.val();
    }
}

#[derive(Module)]
struct Path {
    #[flatten]
    ports: Ports,
    doubler: Option<Doubler>,
}

impl Deref for Path {
    type Target = Ports;

    fn deref(&self) -> &Ports {
        &self.ports
    }
}

impl DerefMut for Path {
    fn deref_mut(&mut self) -> &mut Ports {
        &mut self.ports
    }
}

impl Logic for Path {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        if let Some(doubler) = &mut self.doubler {
            Stream::join(&mut ports.samples, &mut doubler.samples);
            Stream::join(&mut doubler.doubled, &mut ports.scaled);
        } else {
            Stream::join(&mut ports.samples, &mut ports.scaled);
        }
        if let Some(bypass) = &ports.bypass
            && bypass.val()
        {
            ports.scaled.data.next = ports.samples.data.val();
        }
        if let Some(extras) = &mut ports.extras {
            for n in 0..extras.echoes.len() {
                extras.echoes[n].next = extras.offset.val() + n as i64;
            }
        }
    }
}

#[derive(Module)]
struct Shell<C: Module + DerefMut<Target = Ports>> {
    #[flatten]
    ports: Ports,
    run: Input<bool>,
    path: Gated<C>,
}

impl<C: Module + DerefMut<Target = Ports>> Logic for Shell<C> {
    #[hdl_gen]
    fn update(&mut self) {
        self.path.clock_enable.next = self.run.val();
        Ports::join(&mut self.ports, &mut self.path);
        self.ports.scaled.valid.next = self.path.scaled.valid.val() && self.run.val();
        let bypass = if let Some(port) = &self.ports.bypass { port.val() } else { false };
        if let Some(port) = self.path.bypass.as_mut() {
            port.next = bypass;
        }
        if let Some(outer) = &mut self.ports.extras
            && let Some(inner) = &mut self.path.extras
        {
            inner.offset.next = outer.offset.val();
            for n in 0..inner.echoes.len() {
                outer.echoes[n].next = inner.echoes[n].val();
            }
        }
    }
}

fn shell(full: bool) -> Shell<Path> {
    let doubler = Doubler { samples: StreamIn::new(signed(8)), doubled: StreamOut::new(signed(8)) };
    let path = Gated::new(Path { ports: Ports::new(full), doubler: full.then_some(doubler) });
    Shell { ports: Ports::new(full), run: Input::default(), path }
}

#[test]
fn options_are_decided_when_a_generic_module_is_written() {
    for full in [false, true] {
        let mut bench = Bench::new(shell(full));
        bench.run.next = true;
        for value in -8..8 {
            let bypassed = value % 3 == 0;
            bench.ports.samples.offer(Some(value));
            bench.ports.bypass.iter_mut().for_each(|port| port.next = bypassed);
            bench.ports.extras.iter_mut().for_each(|extras| extras.offset.next = value);
            bench.clock();
            let gain = if full && !bypassed { 2 } else { 1 };
            assert_eq!(bench.ports.scaled.peek(), Some(gain * value));
            assert!(bench.ports.extras.iter().all(|extras| extras.echoes[1].val() == value + 1));
        }
        let verilog = bench.verilog();
        for name in ["dut_doubler doubler (", "wire bypass,", "[3:0] offset,", "[7:0] echoes_1,"] {
            assert_eq!(verilog.contains(name), full, "{name} in\n{verilog}");
        }
        bench.assert_verilog_agrees();
    }
}

#[test]
fn a_module_can_describe_a_shared_port() {
    let mut shell = shell(false);
    shell.ports.samples.data = shell.ports.samples.data.described("Its own words.");
    let port = rxgen_hdl::ports(&shell).into_iter().find(|port| port.name == "samples_data");
    assert_eq!(port.unwrap().description, "Its own words.");
    let verilog = export(&shell, "top", "").unwrap();
    assert_has(&verilog, &["samples_data   Its own words.\n", "// Its own words.\n    input "]);
}
