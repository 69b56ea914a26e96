//! Records a module's ports, and writes a Verilog test bench that replays them.

use std::ops::{Deref, DerefMut};

use crate::part::{Module, ports};
use crate::scope::{Direction, Port};
use crate::simulator::Simulator;
use crate::verilog::layout::wrapped;

const TEMPLATE: &str = include_str!("../sim/replay_tb.v");

/// The value of every port on every cycle.
pub struct Trace {
    /// Without `clk`; inputs first.
    ports: Vec<Port>,
    /// Runs of equal cycles: their number, and each port's lanes, highest first.
    rows: Vec<(u16, Vec<i64>)>,
    probed: Vec<i64>,
}

impl Trace {
    fn record(&mut self, module: &dyn Module, reset: bool) {
        self.probed.clear();
        module.probe(&mut self.probed);
        let lanes = self.ports.iter().flat_map(|port| port.slots.clone().rev());
        let values = [reset.into()].into_iter().chain(lanes.map(|slot| self.probed[slot]));
        match self.rows.last_mut() {
            Some((cycles, last))
                if *cycles < u16::MAX && values.clone().eq(last.iter().copied()) =>
            {
                *cycles += 1
            }
            _ => self.rows.push((1, values.collect())),
        }
    }

    /// Module `<top>_tb`, with its vectors inside.
    pub fn test_bench(&self, top: &str) -> String {
        let bits = 16 + self.ports.iter().map(|port| port.bits).sum::<usize>();
        let row =
            |(n, hex): (usize, String)| format!("        vectors[{n}] = {};", literal(bits, &hex));
        self.filled(top, &self.hex_rows().enumerate().map(row).collect::<Vec<String>>().join("\n"))
    }

    /// The same test bench, and the file `vectors.hex` that it reads. Long traces compile faster so.
    pub fn test_bench_and_vectors(&self, top: &str) -> (String, String) {
        let vectors = self.hex_rows().map(|row| row + "\n").collect();
        (self.filled(top, "        $readmemh(\"vectors.hex\", vectors);"), vectors)
    }

    fn filled(&self, top: &str, load: &str) -> String {
        let (mut wires, mut connections, mut comparisons) = (String::new(), Vec::new(), Vec::new());
        let (mut inputs, mut outputs) = (0, 0);
        for Port { name, bits, direction, .. } in self.ports.iter().rev() {
            if *direction == Direction::Input {
                connections.push(format!(",\n        .{name}(inputs[{inputs} +: {bits}])"));
                inputs += bits;
                continue;
            }
            let wanted = format!("expected[{outputs} +: {bits}]");
            wires = format!("    wire [{}:0] out_{name};\n{wires}", bits - 1);
            connections.push(format!(",\n        .{name}(out_{name})"));
            comparisons.push(format!(
                "        if (out_{name} !== {wanted})\n            $fatal(1, \"FAIL: cycle %0d: {name} is %h, not %h\", cycle, out_{name}, {wanted});"
            ));
            outputs += bits;
        }
        connections.reverse();
        comparisons.reverse();
        let instance = format!(
            "{wires}    {top} core_under_test (\n        .clk(clk){}\n    );\n",
            connections.concat()
        );
        let fields = [
            ("@TOP@", top),
            ("@INPUT_BITS@", &inputs.to_string()),
            ("@OUTPUT_BITS@", &outputs.to_string()),
            ("@ROWS@", &self.rows.len().to_string()),
            ("@INSTANCE@", &instance),
            ("@COMPARISONS@", &comparisons.join("\n")),
            ("@LOAD@", load),
        ];
        let fill = |text: String, (mark, value): &(&str, &str)| text.replace(mark, value);
        wrapped(&fields.iter().fold(TEMPLATE.to_owned(), fill))
    }

    fn hex_rows(&self) -> impl Iterator<Item = String> {
        let lanes = |port: &Port| {
            let count = port.slots.len().max(1);
            std::iter::repeat_n(port.bits / count, count)
        };
        let widths: Vec<usize> =
            [16].into_iter().chain(self.ports.iter().flat_map(lanes)).collect();
        self.rows.iter().map(move |(cycles, values)| {
            let values = [i64::from(*cycles)].into_iter().chain(values.iter().copied());
            let bits_of = |(&bits, value): (&usize, i64)| {
                (0..bits).rev().map(move |bit| (value >> bit & 1) as u32)
            };
            let bits: Vec<u32> = widths.iter().zip(values).flat_map(bits_of).collect();
            let digit =
                |bits: &[u32]| char::from_digit(bits.iter().fold(0, |x, bit| 2 * x + bit), 16);
            bits.rchunks(4).rev().filter_map(digit).collect()
        })
    }
}

/// A number of `bits` bits, in pieces if it would not fit on a line.
fn literal(bits: usize, hex: &str) -> String {
    const PIECE_DIGITS: usize = 100;
    let (mut pieces, mut rest) = (Vec::new(), hex);
    while rest.len() > PIECE_DIGITS {
        let (high, low) = rest.split_at(rest.len() - PIECE_DIGITS);
        pieces.insert(0, format!("{}'h{low}", 4 * PIECE_DIGITS));
        rest = high;
    }
    let highest = format!("{}'h{rest}", bits - 4 * (hex.len() - rest.len()));
    if pieces.is_empty() { highest } else { format!("{{{highest}, {}}}", pieces.join(", ")) }
}

/// A simulator that remembers every cycle. It dereferences to the module.
pub struct Recorder<M> {
    simulator: Simulator<M>,
    trace: Trace,
}

impl<M: Module> Recorder<M> {
    /// Powers the module up and resets it for one clock.
    pub fn new(module: M) -> Self {
        let mut ports = ports(&module).split_off(1);
        ports.sort_by_key(|port| port.direction == Direction::Output);
        let trace = Trace { ports, rows: Vec::new(), probed: Vec::new() };
        let mut recorder = Self { simulator: Simulator::powered_up(module), trace };
        recorder.reset();
        recorder
    }

    /// Brings unregistered outputs up to date with the inputs.
    pub fn settle(&mut self) {
        self.simulator.settle();
    }

    /// One clock with the inputs as they are now.
    pub fn clock(&mut self) {
        self.edge(false);
    }

    /// One clock with `rst` high.
    pub fn reset(&mut self) {
        self.edge(true);
    }

    fn edge(&mut self, reset: bool) {
        self.simulator.settle();
        self.trace.record(&*self.simulator, reset);
        self.simulator.edge(reset);
    }

    /// What has been recorded so far.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }
}

impl<M> Deref for Recorder<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.simulator
    }
}

impl<M> DerefMut for Recorder<M> {
    fn deref_mut(&mut self) -> &mut M {
        &mut self.simulator
    }
}
