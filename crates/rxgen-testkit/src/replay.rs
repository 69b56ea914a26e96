//! Replays recorded cycles through Verilog.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use rxgen_hdl::{Direction, Module, Port};
use rxgen_tools::Tool;
use tempfile::TempDir;

const TEST_BENCH: &str = include_str!("../../../sim/replay_tb.v");

/// Elaborates `dut.v` into Yosys's own cells, and writes those back as Verilog.
const YOSYS_SCRIPT: &str = "read_verilog -nosynthesis dut.v; prep -top dut; check -assert; \
                            write_verilog -noattr yosys.v";

/// The value of every port on every cycle.
pub struct Trace {
    /// Without `clk`; inputs first.
    ports: Vec<Port>,
    values: Vec<i64>,
    probed: Vec<i64>,
}

impl Trace {
    pub(crate) fn new(module: &dyn Module) -> Self {
        let mut ports = rxgen_hdl::ports(module).split_off(1);
        ports.sort_by_key(|port| port.direction == Direction::Output);
        Self { ports, values: Vec::new(), probed: Vec::new() }
    }

    pub(crate) fn record(&mut self, module: &dyn Module, reset: bool) {
        self.probed.clear();
        module.probe(&mut self.probed);
        let value = |port: &Port| port.slot.map_or(reset.into(), |slot| self.probed[slot]);
        self.values.extend(self.ports.iter().map(value));
    }

    pub(crate) fn replay_everywhere(&self, module: &dyn Module) -> Result<()> {
        let folder = self.prepare(&rxgen_hdl::verilog::export(module, "dut", "")?)?;
        let path = folder.path();
        let outcome = (|| {
            Tool::Verilator.run(path, ["--lint-only", "-Wall", "dut.v"])?;
            self.icarus(path, "dut.v").context("in Icarus")?;
            Tool::Yosys.run(path, ["-q", "-p", YOSYS_SCRIPT])?;
            self.icarus(path, "yosys.v").context("as Yosys reads it")?;
            self.verilator(path).context("in Verilator")
        })();
        outcome.with_context(|| format!("see {}", folder.keep().display()))
    }

    /// Replays through `verilog`, whose top module is `dut`, in Icarus alone.
    pub fn replay_in_icarus(&self, verilog: &str) -> Result<()> {
        self.icarus(self.prepare(verilog)?.path(), "dut.v")
    }

    /// Replays through the module's Verilog in Verilator alone, which suits long traces.
    pub fn replay_in_verilator(&self, module: &dyn Module) -> Result<()> {
        self.verilator(self.prepare(&rxgen_hdl::verilog::export(module, "dut", "")?)?.path())
    }

    fn prepare(&self, verilog: &str) -> Result<TempDir> {
        let folder = TempDir::new()?;
        let (mut wires, mut reads, mut connections) = (String::new(), String::new(), String::new());
        let (mut inputs, mut outputs) = (0, 0);
        for Port { name, bits, direction, .. } in self.ports.iter().rev() {
            if *direction == Direction::Input {
                connections += &format!(",\n.{name}(inputs[{inputs} +: {bits}])");
                inputs += bits;
            } else {
                wires += &format!("wire [{}:0] out_{name};\n", bits - 1);
                reads += &format!("outputs[{outputs} +: {bits}] = out_{name};\n");
                connections += &format!(",\n.{name}(out_{name})");
                outputs += bits;
            }
        }
        let instance = format!(
            "{wires}dut dut (.clk(clk){connections});\ntask read_outputs; begin\n{reads}end endtask\n"
        );
        let cycles = self.cycles().count();
        let parameters = format!(
            "localparam INPUT_BITS = {inputs}, OUTPUT_BITS = {outputs}, CYCLES = {cycles};\n"
        );
        let vectors: String = self.cycles().map(|values| self.hex_line(values)).collect();
        for (name, text) in [
            ("dut.v", verilog),
            ("replay_tb.v", TEST_BENCH),
            ("dut.vh", &parameters),
            ("instance.vh", &instance),
            ("vectors.hex", &vectors),
        ] {
            fs::write(folder.path().join(name), text)?;
        }
        Ok(folder)
    }

    fn cycles(&self) -> impl Iterator<Item = &[i64]> {
        self.values.chunks(self.ports.len())
    }

    fn hex_line(&self, values: &[i64]) -> String {
        let bits_of = |(port, &value): (&Port, &i64)| {
            (0..port.bits).rev().map(move |bit| (value >> bit & 1) as u32)
        };
        let bits: Vec<u32> = self.ports.iter().zip(values).flat_map(bits_of).collect();
        let digit = |bits: &[u32]| char::from_digit(bits.iter().fold(0, |x, bit| 2 * x + bit), 16);
        bits.rchunks(4).rev().filter_map(digit).chain(['\n']).collect()
    }

    fn icarus(&self, folder: &Path, design: &str) -> Result<()> {
        Tool::Iverilog.run(folder, ["-g2005", "-o", "replay.vvp", "replay_tb.v", design])?;
        self.verdict(&Tool::Vvp.run(folder, ["-n", "replay.vvp"])?)
    }

    fn verilator(&self, folder: &Path) -> Result<()> {
        let unoptimised = ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"];
        let sources = ["--binary", "--top-module", "replay_tb", "replay_tb.v", "dut.v"];
        Tool::Verilator.run(folder, sources.iter().chain(&unoptimised))?;
        let program = folder.join("obj_dir/Vreplay_tb");
        let output = std::process::Command::new(program).current_dir(folder).output()?;
        self.verdict(&String::from_utf8_lossy(&output.stdout))
    }

    /// Reads the test bench's report, and names the first output that differs.
    fn verdict(&self, log: &str) -> Result<()> {
        if log.lines().any(|line| line == "PASS") {
            return Ok(());
        }
        let report = log.lines().find_map(|line| line.strip_prefix("FAIL ")?.split_once(' '));
        let (cycle, mut bits) = report.with_context(|| format!("no verdict in:\n{log}"))?;
        let expected = self.cycles().nth(cycle.parse()?).context("no such cycle")?;
        for (port, value) in self.ports.iter().zip(expected) {
            if port.direction == Direction::Output {
                let actual;
                (actual, bits) = bits.split_at(port.bits);
                if !format!("{value:064b}").ends_with(actual) {
                    bail!("cycle {cycle}: `{}` is {actual}, but {value} in Rust", port.name);
                }
            }
        }
        bail!("cycle {cycle} differs")
    }
}
