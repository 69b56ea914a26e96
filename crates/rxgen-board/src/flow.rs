//! Yosys, nextpnr and the bitstream packer.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rxgen_cores::Design;
use rxgen_tools::Tool;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::board::{Board, Family};
use crate::bridge::{BAUD, Bridge};
use crate::pll::ClockSource;
use crate::shell;

/// What differs between FPGA families.
struct Recipe {
    synthesis: &'static str,
    placer: Tool,
    /// The pin file's extension, which is also nextpnr's option for it.
    pins: &'static str,
    layout_option: &'static str,
    packer: Tool,
    packer_arguments: &'static str,
    bitstream: &'static str,
    /// nextpnr's names for logic cells, multipliers and RAM blocks.
    cells: [&'static str; 3],
}

const ICE40: Recipe = Recipe {
    synthesis: "synth_ice40 -dsp",
    placer: Tool::NextpnrIce40,
    pins: "pcf",
    layout_option: "--asc",
    packer: Tool::Icepack,
    packer_arguments: "layout bitstream",
    bitstream: "bin",
    cells: ["ICESTORM_LC", "ICESTORM_DSP", "ICESTORM_RAM"],
};

const ECP5: Recipe = Recipe {
    synthesis: "synth_ecp5",
    placer: Tool::NextpnrEcp5,
    pins: "lpf",
    layout_option: "--textcfg",
    packer: Tool::Ecppack,
    packer_arguments: "--compress layout bitstream",
    bitstream: "bit",
    cells: ["TRELLIS_COMB", "MULT18X18D", "DP16KD"],
};

/// A design's size and speed, wrapper included.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Fit {
    pub logic_cells: u64,
    pub dsp: u64,
    pub ram: u64,
    pub fmax_mhz: f64,
    pub clock_mhz: f64,
}

/// A receiver, wrapped for a board.
pub struct Build {
    board: Board,
    recipe: Recipe,
    clock_mhz: f64,
    verilog: String,
}

#[derive(Deserialize)]
struct Report {
    fmax: HashMap<String, Timing>,
    utilization: HashMap<String, Usage>,
}

#[derive(Deserialize)]
struct Timing {
    achieved: f64,
}

#[derive(Deserialize)]
struct Usage {
    used: u64,
}

impl Build {
    /// Without `clock_hz`, the clock is the slowest that carries the core's full sample rate.
    pub fn new(design: &Design, board: Board, clock_hz: Option<f64>) -> Result<Self> {
        let core = design.core()?;
        let needed_hz = core.sample_rate() * core.clocks_per_sample() as f64;
        let wanted_hz = clock_hz.unwrap_or(needed_hz);
        ensure!(
            wanted_hz >= needed_hz,
            "the core needs a clock of at least {} MHz",
            needed_hz / 1e6
        );
        let clock = ClockSource::at_least(board, wanted_hz)?;
        let bridge = Bridge::new(core.rtl(), (clock.hz / BAUD).round() as usize);
        let settings = design.settings.assignments().collect::<Vec<String>>().join(" ");
        let notes = format!("Core: {} {settings}", design.entry.name);
        let verilog = shell::verilog(board, &clock)
            + &rxgen_hdl::verilog::export(&bridge, shell::BRIDGE, &notes)?;
        let recipe = if board.family == Family::Ice40 { ICE40 } else { ECP5 };
        Ok(Self { board, recipe, clock_mhz: (clock.hz / 1e3).ceil() / 1e3, verilog })
    }

    /// The extensions of the files that [`Self::run`] gives: bitstream, Verilog, pins and log.
    pub fn extensions(&self) -> [&'static str; 4] {
        [self.recipe.bitstream, "v", self.recipe.pins, "log"]
    }

    /// Fails unless the design fits and meets timing. `on_step` is told each tool's name.
    pub fn run(&self, on_step: impl Fn(&str)) -> Result<(Fit, [Vec<u8>; 4])> {
        let Recipe { synthesis, placer, pins, layout_option, packer, packer_arguments, .. } =
            self.recipe;
        for tool in [Tool::Yosys, placer, packer] {
            tool.find()?;
        }
        let scratch = TempDir::new()?;
        let folder = scratch.path();
        fs::write(folder.join("design.v"), &self.verilog)?;
        fs::write(folder.join("pins"), self.board.pins)?;

        on_step(Tool::Yosys.name());
        let script =
            format!("read_verilog design.v; {synthesis} -top {} -json netlist.json", shell::TOP);
        Tool::Yosys.run(folder, ["-q", "-p", &script])?;

        on_step(placer.name());
        let arguments = format!(
            "{} --json netlist.json --{pins} pins {layout_option} layout --freq {} --seed 1 \
             --timing-allow-fail --report report.json",
            self.board.part_arguments, self.clock_mhz
        );
        let placed = placer.attempt(folder, arguments.split(' '))?;
        if !placed.succeeded {
            match shortages(&placed.stderr) {
                Some(shortages) => {
                    bail!("the design does not fit the {}: {shortages}", self.board.part)
                }
                None => bail!("{} failed:\n{}", placer.name(), placed.last_lines()),
            }
        }
        let fit = self.fit(&folder.join("report.json"))?;
        ensure!(
            fit.fmax_mhz >= fit.clock_mhz,
            "the design misses timing on the {}: it reaches {} MHz, and its clock is {} MHz",
            self.board.part,
            fit.fmax_mhz,
            fit.clock_mhz
        );

        on_step(packer.name());
        packer.run(folder, packer_arguments.split(' '))?;
        let bitstream = fs::read(folder.join("bitstream"))?;
        Ok((
            fit,
            [bitstream, self.verilog.clone().into(), self.board.pins.into(), placed.stderr.into()],
        ))
    }

    fn fit(&self, report: &Path) -> Result<Fit> {
        let report: Report = serde_json::from_str(&fs::read_to_string(report)?)
            .context("unreadable nextpnr report")?;
        let [logic_cells, dsp, ram] = self
            .recipe
            .cells
            .map(|cell| report.utilization.get(cell).map_or(0, |usage| usage.used));
        // nextpnr takes the grounded clock pin of an unregistered multiplier for a clock.
        let clocks = report.fmax.iter().filter(|(name, _)| !name.contains("PACKER_GND"));
        let slowest = clocks.map(|(_, timing)| timing.achieved).reduce(f64::min);
        let fmax_mhz = (slowest.context("nextpnr timed no clock")? * 100.0).floor() / 100.0;
        Ok(Fit { logic_cells, dsp, ram, fmax_mhz, clock_mhz: self.clock_mhz })
    }
}

/// The cells that nextpnr's log shows over their limit, from lines like `Info: NAME: 9/ 8 112%`.
fn shortages(log: &str) -> Option<String> {
    let shortage = |line: &str| {
        let (cell, counts) = line.strip_prefix("Info:")?.split_once(':')?;
        let (used, rest) = counts.split_once('/')?;
        let (used, limit): (u64, u64) =
            (used.trim().parse().ok()?, rest.split_whitespace().next()?.parse().ok()?);
        (used > limit).then(|| format!("it needs {used} {}, and there are {limit}", cell.trim()))
    };
    log.lines().filter_map(shortage).reduce(|all, next| format!("{all}; {next}"))
}

/// A core as iCE40 cells, followed by Yosys's simulation models of those cells.
pub fn ice40_netlist(verilog: &str, top: &str) -> Result<String> {
    let scratch = TempDir::new()?;
    fs::write(scratch.path().join("core.v"), verilog)?;
    let script = format!(
        "read_verilog core.v; {} -top {top}; splitnets; opt_clean -purge; \
         write_verilog -noattr netlist.v; write_file -a netlist.v +/ice40/cells_sim.v",
        ICE40.synthesis
    );
    Tool::Yosys.run(scratch.path(), ["-q", "-p", &script])?;
    // Verilator does not read default values of input ports.
    Ok(format!(
        "`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{}",
        fs::read_to_string(scratch.path().join("netlist.v"))?
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_design_too_large_for_the_part_is_named_as_such() {
        let design = Design::with_defaults(rxgen_cores::Entry::find("oqpsk").unwrap());
        let small = Board {
            part: "iCE40HX1K",
            part_arguments: "--hx1k --package tq144",
            .."icebreaker".parse().unwrap()
        };
        let mut build =
            Build::new(&design, Board { pins: "set_io a 1\nset_io y 2\n", ..small }, None).unwrap();
        build.verilog = "module board (input a, output y); reg [1999:0] r; \
                         always @(posedge a) r <= {r, !y}; assign y = r[1999]; endmodule"
            .to_owned();
        let error = build.run(|_| {}).unwrap_err().to_string();
        assert!(
            error.contains("does not fit") && error.contains("ICESTORM_LC, and there are 1280"),
            "{error}"
        );
    }
}
