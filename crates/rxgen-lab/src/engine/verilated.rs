//! The `verilog` engine: Verilog compiled with `sim/driver.cpp`, which documents the protocol.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use rxgen_hdl::verilog::without_comments;
use rxgen_receiver::{Core, Drive, Engine, Event, Quantity, Sample, port_word};
use rxgen_tools::Tool;
use sha2::{Digest, Sha256};
use tempfile::{NamedTempFile, TempDir};

use super::beats::Gatherer;

const DRIVER: &str = include_str!("../../sim/driver.cpp");
/// In place of a block's count, it announces a value for a further input.
const DRIVE_MARK: u32 = 1 << 31;
const STOPPED: &str = "the Verilog simulation stopped";

/// Tells the driver which ports the core has.
fn ports_header(core: &dyn Core) -> String {
    let (further, has_side) = (core.further_ports(), core.inlet().side_bits > 0);
    let control = |(place, port): (usize, &Quantity)| format!(" EACH({place}, {})", port.name);
    format!(
        "#define MONITOR {}\n#define SIDE {}\n#define CHANNEL {}\n#define CORRECTED {}\n#define CONTROLS(EACH){}\n",
        u8::from(further.monitor.is_some()),
        u8::from(has_side),
        if core.tunes_hz().len() > 1 { "core_.m_axis_tid" } else { "0" },
        if further.corrects { "core_.meta_corrected" } else { "0" },
        further.controls.iter().enumerate().map(control).collect::<String>()
    )
}

/// A compiled receiver.
pub struct Program {
    path: PathBuf,
    /// Holds the program where no cache does.
    _build: Option<TempDir>,
}

impl Program {
    /// Compiles `verilog`, whose top module has the ports of `core`, with extra Verilator flags.
    pub fn compile(verilog: &str, top: &str, core: &dyn Core, flags: &[&str]) -> Result<Self> {
        // The makefile that Verilator writes cannot work in a path with spaces.
        let usual = env::temp_dir();
        let has_spaces = usual.to_string_lossy().contains(char::is_whitespace);
        let build = TempDir::new_in(if has_spaces { Path::new("/tmp") } else { &usual })?;
        fs::write(build.path().join("core.v"), verilog)?;
        fs::write(build.path().join("driver.cpp"), DRIVER)?;
        fs::write(build.path().join("ports.h"), ports_header(core))?;
        // Not every Verilator knows `-j 0` for all processors.
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        let fixed = format!(
            "--cc --exe --build -j {jobs} -O3 -Wno-fatal --prefix Vcore core.v driver.cpp --top-module"
        );
        Tool::Verilator
            .run(build.path(), fixed.split(' ').chain([top]).chain(flags.iter().copied()))?;
        Ok(Self { path: build.path().join("obj_dir/Vcore"), _build: Some(build) })
    }

    pub(super) fn cached(
        verilog: &str,
        top: &str,
        core: &dyn Core,
        traced: bool,
        on_compile: impl FnOnce(),
    ) -> Result<Self> {
        Tool::Verilator.find()?;
        let flags = ["-MAKEFLAGS", "OPT_FAST=-O2", if traced { "--trace" } else { "--no-trace" }];
        let digest = Sha256::digest(
            [
                &without_comments(verilog),
                DRIVER,
                &ports_header(core),
                &flags.join(" "),
                env::consts::ARCH,
            ]
            .join("\0"),
        );
        let chosen = env::var_os("RXGEN_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
        let folder = chosen.or_else(|| Some(dirs::cache_dir()?.join("rxgen")));
        let cached = folder.map(|folder| folder.join(format!("{top}-{digest:.32x}")));
        if let Some(path) = cached.clone().filter(|path| path.is_file()) {
            return Ok(Self { path, _build: None });
        }
        on_compile();
        let program = Self::compile(verilog, top, core, &flags)?;
        // Without a cache the next run is slower, and no less right.
        let _ = cached.map(|path| program.store(&path));
        Ok(program)
    }

    /// The rename lets runs at the same time share the cache.
    fn store(&self, path: &Path) -> Result<()> {
        let folder = path.parent().context("no folder")?;
        fs::create_dir_all(folder)?;
        let draft = NamedTempFile::new_in(folder)?.into_temp_path();
        fs::copy(&self.path, &draft)?;
        Ok(draft.persist(path)?)
    }

    pub fn start(&self, core: &dyn Core, vcd: Option<&Path>) -> Result<Box<dyn Engine>> {
        let mut command = Command::new(&self.path);
        command.arg(core.clocks_per_sample().to_string());
        if let Some(path) = vcd {
            let period_ps = 1e12 / core.sample_rate() / core.clocks_per_sample() as f64;
            command.arg(path).arg(format!("{period_ps:.0}"));
        }
        // Ctrl-C goes to the whole process group, and the simulation must outlive it to be flushed. It
        // ends with its input.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = started.with_context(|| format!("cannot start {}", self.path.display()))?;
        let replies = BufReader::new(child.stdout.take().context("no pipe")?);
        Ok(Box::new(Running { child, replies, gatherer: Gatherer::new(core) }))
    }
}

struct Running {
    child: Child,
    replies: BufReader<ChildStdout>,
    gatherer: Gatherer,
}

impl Running {
    fn send(&mut self, words: impl IntoIterator<Item = u32>) -> Result<()> {
        let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_ne_bytes).collect();
        self.child.stdin.as_mut().context(STOPPED)?.write_all(&bytes).ok().context(STOPPED)
    }
}

impl Engine for Running {
    fn feed(&mut self, samples: &[Sample], events: &mut Vec<Event>) -> Result<()> {
        let words = [u32::try_from(self.gatherer.admit(samples).len())?]
            .into_iter()
            .chain(samples.iter().copied().map(port_word));
        self.send(words)?;
        for line in (&mut self.replies).lines() {
            let line = line?;
            let unreadable = || format!("{STOPPED}: {line}");
            match line.split_once(' ').unwrap_or((&line, "")) {
                (".", _) => return Ok(()),
                ("P", _) => events.push(Event::Preamble),
                ("B", fields) => {
                    events.extend(self.gatherer.push(numbers(fields).with_context(unreadable)?))
                }
                ("T", fields) => {
                    events.push(self.gatherer.track(numbers(fields).with_context(unreadable)?))
                }
                _ => bail!(unreadable()),
            }
        }
        bail!(STOPPED)
    }

    fn drive(&mut self, Drive { control, value }: Drive) -> Result<()> {
        self.send([DRIVE_MARK | control as u32, value])
    }

    /// Waiting closes the driver's input, which ends it.
    fn close(&mut self) -> Result<()> {
        let status = self.child.wait()?;
        ensure!(status.success(), "the Verilog simulation failed: {status}");
        Ok(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn numbers<const N: usize>(fields: &str) -> Option<[i64; N]> {
    let fields = fields.split(' ').map(|field| field.parse().ok());
    fields.collect::<Option<Vec<i64>>>()?.try_into().ok()
}
