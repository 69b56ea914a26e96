//! Replays a module's recorded cycles through its Verilog.

use std::fs;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rxgen_hdl::{Module, Recorder};
use rxgen_tools::Tool;
use tempfile::TempDir;

/// Elaborates `dut.v` into Yosys's own cells, and writes those back as Verilog.
const YOSYS_SCRIPT: &str = "read_verilog -nosynthesis dut.v; prep -top dut; check -assert; \
                            write_verilog -noattr yosys.v";

/// Runs a module and records its ports. It dereferences to a [`Recorder`], and so to the module.
pub struct Bench<M>(Recorder<M>);

impl<M: Module> Bench<M> {
    /// Powers the module up and resets it for one clock.
    pub fn new(module: M) -> Self {
        Self(Recorder::new(module))
    }

    /// Panics unless the Verilog lints, and every tool repeats the recorded outputs with no X.
    ///
    /// Under `RXGEN_NO_TOOLS` it asserts only that the Verilog can be written.
    #[track_caller]
    pub fn assert_verilog_agrees(&self) {
        let verilog = self.verilog();
        if rxgen_tools::are_allowed()
            && let Err(error) = self.replay_everywhere(&verilog)
        {
            panic!("{error:#}");
        }
    }

    /// Replays through `verilog`, whose top module is `dut`, in Icarus alone.
    pub fn replay_in_icarus(&self, verilog: &str) -> Result<()> {
        icarus(self.prepare(verilog)?.path(), "dut.v")
    }

    /// Replays through `verilog` in Verilator alone, which suits long traces and netlists.
    pub fn replay_in_verilator(&self, verilog: &str) -> Result<()> {
        verilator(self.prepare(verilog)?.path())
    }

    /// The module's own Verilog, as `dut`.
    pub fn verilog(&self) -> String {
        rxgen_hdl::verilog::export(&*self.0, "dut", "").unwrap()
    }

    fn replay_everywhere(&self, verilog: &str) -> Result<()> {
        let folder = self.prepare(verilog)?;
        let path = folder.path();
        let outcome = (|| {
            Tool::Verilator.run(path, ["--lint-only", "-Wall", "dut.v"])?;
            icarus(path, "dut.v").context("in Icarus")?;
            Tool::Yosys.run(path, ["-q", "-p", YOSYS_SCRIPT])?;
            icarus(path, "yosys.v").context("as Yosys reads it")?;
            verilator(path).context("in Verilator")
        })();
        outcome.with_context(|| format!("see {}", folder.keep().display()))
    }

    fn prepare(&self, verilog: &str) -> Result<TempDir> {
        let (folder, (bench, vectors)) =
            (TempDir::new()?, self.trace().test_bench_and_vectors("dut"));
        for (name, text) in [("dut.v", verilog), ("dut_tb.v", &bench), ("vectors.hex", &vectors)] {
            fs::write(folder.path().join(name), text)?;
        }
        Ok(folder)
    }
}

fn icarus(folder: &Path, design: &str) -> Result<()> {
    Tool::Iverilog
        .run(folder, ["-g2005", "-s", "dut_tb", "-o", "replay.vvp", "dut_tb.v", design])?;
    verdict(&Tool::Vvp.run(folder, ["-n", "replay.vvp"])?)
}

fn verilator(folder: &Path) -> Result<()> {
    let unoptimised = ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"];
    let sources = ["--binary", "-Wno-fatal", "--top-module", "dut_tb", "dut_tb.v", "dut.v"];
    Tool::Verilator.run(folder, sources.iter().chain(&unoptimised))?;
    let output = Command::new(folder.join("obj_dir/Vdut_tb")).current_dir(folder).output()?;
    verdict(&String::from_utf8_lossy(&output.stdout))
}

fn verdict(log: &str) -> Result<()> {
    ensure!(log.lines().any(|line| line == "PASS"), "{log}");
    Ok(())
}

impl<M> Deref for Bench<M> {
    type Target = Recorder<M>;

    fn deref(&self) -> &Recorder<M> {
        &self.0
    }
}

impl<M> DerefMut for Bench<M> {
    fn deref_mut(&mut self) -> &mut Recorder<M> {
        &mut self.0
    }
}
