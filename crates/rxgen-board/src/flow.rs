//! Yosys, nextpnr and the bitstream packer.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rxgen_receiver::{Design, Product};
use rxgen_tools::Tool;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::at86rf215::{self, Radio, Sequencer, StatusPrinter};
use crate::board::{Board, Family};
use crate::bridge::Bridge;
use crate::hackrf;
use crate::pins;
use crate::placement::place_and_route;
use crate::pll::ClockSource;
use crate::protocol::{BAUD, signature};
use crate::self_test::SelfTest;

/// The serial port finds the middle of a bit to within a clock.
const SLOWEST_HZ: f64 = 12e6;
/// The serial port's 20 bits for two hex digits carry 8 bits of a frame.
const PRINTED_BIT_RATE: f64 = BAUD as f64 * 8.0 / 20.0;
/// Yosys has no models of the ECP5's multipliers and block RAM.
pub const ECP5_MODELS: &str = include_str!("../sim/ecp5_cells.v");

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

impl Recipe {
    fn of(family: Family) -> Self {
        if family == Family::Ice40 { ICE40 } else { ECP5 }
    }
}

/// A design's size and speed, wrapper included.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Fit {
    pub logic_cells: u64,
    pub dsp: u64,
    pub ram: u64,
    pub fmax_mhz: f64,
    pub clock_mhz: f64,
    /// Of the logic on a radio's clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radio_fmax_mhz: Option<f64>,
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
    constraint: f64,
}

#[derive(Deserialize)]
struct Usage {
    used: u64,
}

impl Build {
    /// A transmitter becomes a self-test. Without `clock_hz`, the clock is the slowest that carries
    /// the core's full sample rate, and the serial port.
    pub fn new(
        design: &Design,
        mut board: Board,
        clock_hz: Option<f64>,
        radio: Option<Radio>,
    ) -> Result<Self> {
        if board.name == hackrf::NAME {
            let verilog = hackrf::verilog(design, &board, clock_hz.is_some() || radio.is_some())?;
            return Ok(Self { board, recipe: ICE40, clock_mhz: hackrf::CLOCK_HZ / 1e6, verilog });
        }
        let core = design.receiving_end()?.core()?;
        let mut needed_hz = core.sample_rate() * core.clocks_per_sample() as f64;
        if let Some(radio) = &radio {
            ensure!(design.transmitter().is_none(), "a self-test takes no radio");
            at86rf215::check_core(&*core)?;
            // The radio has a crystal of its own.
            needed_hz = 1.001 * needed_hz.max(4.0 * core.sample_rate());
            pins::add_radio(&mut board, radio);
        }
        ensure!(
            clock_hz.is_none_or(|hz| hz >= needed_hz.max(SLOWEST_HZ)),
            "the core and the serial port need a clock of at least {} MHz",
            needed_hz.max(SLOWEST_HZ) / 1e6
        );
        let clock = ClockSource::at_least(&board, clock_hz.unwrap_or(needed_hz.max(SLOWEST_HZ)))?;
        let rtl = match design.transmitter() {
            Some(transmitter) => {
                Box::new(SelfTest::new(transmitter, &*core, SelfTest::period_seconds(&*core)?)?)
            }
            None => core.rtl(),
        };
        let clocks_per_bit = (clock.hz / f64::from(BAUD)).round() as usize;
        let mut bridge = Bridge::new(rtl, clocks_per_bit, signature(design)?, radio.is_some());
        let settings = design.settings.assignments().collect::<Vec<String>>().join(" ");
        let mut notes = format!("Core: {} {settings}", design.entry.name);
        if let Some(tuning) = radio.and_then(|radio| radio.tuning) {
            let status = StatusPrinter::new(matches!(core.product(), Product::SoftBits { .. }));
            bridge = bridge.setting_up(Sequencer::new(&tuning, clock.hz), status);
            if core.link()?.air.bit_rate > PRINTED_BIT_RATE {
                bridge = bridge.queueing();
            }
            notes += &format!("\nRadio: {tuning}");
        }
        let verilog = pins::verilog(&board, &clock, radio)?
            + &rxgen_hdl::verilog::export(&bridge, pins::BRIDGE, &notes)?;
        let recipe = Recipe::of(board.part.family);
        Ok(Self { board, recipe, clock_mhz: (clock.hz / 1e3).ceil() / 1e3, verilog })
    }

    /// The whole design, whose top module is `board`.
    pub fn verilog(&self) -> &str {
        &self.verilog
    }

    pub fn clock_mhz(&self) -> f64 {
        self.clock_mhz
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
        fs::write(folder.join("pins"), &self.board.pins)?;

        on_step(Tool::Yosys.name());
        let synthesis = if self.board.part.has_multipliers() { synthesis } else { "synth_ice40" };
        synthesise(folder, synthesis, pins::TOP, "-json netlist.json")?;

        on_step(placer.name());
        let arguments = format!(
            "{} --json netlist.json --{pins} pins {layout_option} layout --freq {} \
             --timing-allow-fail --report report.json",
            self.board.part.arguments(),
            self.clock_mhz
        );
        let placed = place_and_route(placer, folder, &arguments)?;
        if !placed.succeeded {
            match shortages(&placed.stderr) {
                Some(shortages) => {
                    bail!("the design does not fit the {}: {shortages}", self.board.part.name())
                }
                None => bail!("{} failed:\n{}", placer.name(), placed.last_lines()),
            }
        }
        let fit = self.fit(&folder.join("report.json"))?;
        ensure!(
            fit.fmax_mhz >= fit.clock_mhz,
            "the design misses timing on the {}: it reaches {} MHz, and its clock is {} MHz",
            self.board.part.name(),
            fit.fmax_mhz,
            fit.clock_mhz
        );

        on_step(packer.name());
        packer.run(folder, packer_arguments.split(' '))?;
        let bitstream = fs::read(folder.join("bitstream"))?;
        Ok((
            fit,
            [
                bitstream,
                self.verilog.clone().into(),
                self.board.pins.clone().into(),
                placed.stderr.into(),
            ],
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
        let (radio, clocks): (Vec<_>, Vec<_>) =
            clocks.partition(|(name, _)| name.contains("radio_clock"));
        let rounded_down = |mhz: f64| (mhz * 100.0).floor() / 100.0;
        let radio_fmax_mhz =
            radio.into_iter().map(|(_, timing)| rounded_down(timing.achieved)).reduce(f64::min);
        if let Some(mhz) = radio_fmax_mhz {
            ensure!(
                mhz >= at86rf215::CLOCK_MHZ,
                "the radio's input reaches {mhz:.1} MHz, and its clock is {} MHz",
                at86rf215::CLOCK_MHZ
            );
        }
        // A clock that the pin file constrains counts in proportion. The report rounds each constraint.
        let share = |timing: &Timing| (timing.constraint / self.clock_mhz * 1e3).round() / 1e3;
        let limits = clocks.into_iter().map(|(_, timing)| timing.achieved / share(timing));
        let fmax_mhz = rounded_down(limits.reduce(f64::min).context("nextpnr timed no clock")?);
        Ok(Fit { logic_cells, dsp, ram, fmax_mhz, clock_mhz: self.clock_mhz, radio_fmax_mhz })
    }
}

/// Synthesises `design.v`. `rest` goes after the synthesis command.
///
/// Yosys 0.71 can take one register into two iCE40 multipliers. That leaves a product without a driver,
/// which its later steps silently turn into a constant.
fn synthesise(folder: &Path, synthesis: &str, top: &str, rest: &str) -> Result<()> {
    let script = format!(
        "read_verilog design.v; {synthesis} -top {top} -run :map_ram; tee -q -o check.log check; \
         {synthesis} -top {top} -run map_ram: {rest}"
    );
    Tool::Yosys.run(folder, ["-q", "-p", &script])?;
    let log = fs::read_to_string(folder.join("check.log"))?;
    let lost = log.lines().find(|line| line.contains("$mul") && line.contains("no driver"));
    lost.map_or(Ok(()), |line| {
        bail!("Yosys dropped a multiplier, so the result would be wrong: {line}")
    })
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

/// A module as a family's cells, followed by simulation models of those cells.
pub fn netlist(verilog: &str, top: &str, family: Family) -> Result<String> {
    let scratch = TempDir::new()?;
    fs::write(scratch.path().join("design.v"), verilog)?;
    let models =
        if family == Family::Ice40 { "; write_file -a netlist.v +/ice40/cells_sim.v" } else { "" };
    let rest = format!("; splitnets; opt_clean -purge; write_verilog -noattr netlist.v{models}");
    synthesise(scratch.path(), Recipe::of(family).synthesis, top, &rest)?;
    let cells = fs::read_to_string(scratch.path().join("netlist.v"))?;
    Ok(match family {
        // Verilator does not read default values of input ports.
        Family::Ice40 => format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{cells}"),
        Family::Ecp5 => cells + ECP5_MODELS,
    })
}

#[cfg(test)]
mod with_tools {
    use super::*;

    #[test]
    fn a_multiplier_that_yosys_drops_is_noticed() {
        let built = |first: &str, second: &str| {
            let verilog = format!(
                "module square (input clk, input signed [7:0] a, output reg [13:0] p);
                 reg signed [7:0] b; always @(posedge clk) begin b <= a; p <= b * b; end endmodule
                 module dut (input clk, input [7:0] a, b, output reg [14:0] y); wire [13:0] p, q;
                 square one (clk, a, p); square two (clk, b, q); always @(posedge clk) y <= {first} + {second}; endmodule"
            );
            netlist(&verilog, "dut", Family::Ice40)
                .map(|cells| cells.matches("  SB_MAC16 #(").count())
        };
        for outcome in [built("p", "q"), built("q", "p")] {
            assert!(
                outcome
                    .map_or_else(|error| error.to_string().contains("dropped"), |count| count == 2)
            );
        }
        assert_eq!(built("(p >> 1)", "(q >> 1)").unwrap(), 2);
    }

    #[test]
    fn each_ecp5_gets_a_bitstream_that_only_its_own_size_takes() {
        let built = |board: Board| {
            let verilog = "module board (input oscillator, output reg busy); \
                           always @(posedge oscillator) busy <= !busy; endmodule"
                .to_owned();
            let build = Build { board, recipe: ECP5, clock_mhz: 25.0, verilog };
            let (_, [bitstream, ..]) = build.run(|_| {}).unwrap();
            bitstream
        };
        let boards = ["12f", "25f", "45f", "85f"]
            .map(|size| format!("ulx3s-{size}").parse::<Board>().unwrap());
        for board in &boards {
            let bitstream = built(board.clone());
            for other in &boards {
                let is_taken = crate::loader::check(&bitstream, other).is_ok();
                assert_eq!(is_taken, other.name == board.name, "{} on {}", board.name, other.name);
            }
            // The released name takes whatever `--part` built for it.
            crate::loader::check(&bitstream, &"ulx3s".parse().unwrap()).unwrap();
        }
        built(Board { part: "um5g-25k:CABGA381".parse().unwrap(), ..boards[0].clone() });
    }

    #[test]
    fn a_design_too_large_for_the_part_is_named_as_such() {
        let small = Board {
            part: "hx1k:tq144".parse().unwrap(),
            pins: "set_io a 1\nset_io y 2\nset_io oscillator 21\n".to_owned(),
            .."icebreaker".parse().unwrap()
        };
        let verilog = "module board (input a, output y); reg [1999:0] r; \
                         always @(posedge a) r <= {r, !y}; assign y = r[1999]; endmodule"
            .to_owned();
        let build = Build { board: small, recipe: ICE40, clock_mhz: 12.0, verilog };
        let error = build.run(|_| {}).unwrap_err().to_string();
        assert!(
            error.contains("does not fit") && error.contains("ICESTORM_LC, and there are 1280"),
            "{error}"
        );
    }
}
