//! Finds and runs outside tools. Internal to rxgen: not a stable interface.

mod verilator;

use std::env;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

/// The pinned YoWASP packages, one on a line.
const YOWASP_PACKAGES: &str = include_str!("../requirements.txt");

/// Lines of a failed tool's log that its error quotes.
const QUOTED_LINES: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Verilator,
    Iverilog,
    Vvp,
    Tshark,
    Yosys,
    NextpnrIce40,
    Icepack,
    NextpnrEcp5,
    Ecppack,
    OpenFpgaLoader,
}

/// Which builds of Yosys and nextpnr to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Toolchain {
    /// YoWASP where it is installed, otherwise native.
    Either,
    Yowasp,
    Native,
}

impl Toolchain {
    fn chosen() -> Result<Self> {
        match env::var("RXGEN_TOOLCHAIN").unwrap_or_default().as_str() {
            "" => Ok(Self::Either),
            "yowasp" => Ok(Self::Yowasp),
            "native" => Ok(Self::Native),
            other => bail!("RXGEN_TOOLCHAIN is {other:?}; it must be `yowasp` or `native`"),
        }
    }
}

/// What a tool printed, and whether it succeeded.
pub struct Outcome {
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

/// False while `RXGEN_NO_TOOLS` is set, which makes any machine one without tools.
pub fn are_allowed() -> bool {
    env::var_os("RXGEN_NO_TOOLS").is_none_or(|value| value.is_empty())
}

impl Tool {
    /// The program's name, and the packages that bring it, where Debian 12 has them.
    fn names(self) -> (&'static str, Option<&'static str>) {
        match self {
            Self::Verilator => ("verilator", Some("verilator g++ make")),
            Self::Iverilog => ("iverilog", Some("iverilog")),
            Self::Vvp => ("vvp", Some("iverilog")),
            Self::Tshark => ("tshark", Some("tshark")),
            Self::Yosys => ("yosys", Some("yosys")),
            Self::NextpnrIce40 => ("nextpnr-ice40", Some("nextpnr-ice40")),
            Self::Icepack => ("icepack", Some("fpga-icestorm")),
            Self::NextpnrEcp5 => ("nextpnr-ecp5", None),
            Self::Ecppack => ("ecppack", None),
            Self::OpenFpgaLoader => ("openFPGALoader", Some("openfpgaloader")),
        }
    }

    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// It is there, though perhaps too old to be used.
    pub fn is_installed(self) -> bool {
        self.locate().is_ok()
    }

    /// The program's path, or an error that says how to get one that works.
    pub fn find(self) -> Result<PathBuf> {
        let path = self.locate()?;
        if self == Self::Verilator {
            verilator::check_version(&path)?;
        }
        Ok(path)
    }

    fn locate(self) -> Result<PathBuf> {
        let (name, package) = self.names();
        ensure!(are_allowed(), "{name} is not to be used while RXGEN_NO_TOOLS is set");
        let packages = YOWASP_PACKAGES.split_whitespace().collect::<Vec<&str>>().join(" ");
        let native = || {
            which::which(name).ok().with_context(|| match package {
                Some(package) => {
                    format!("{name} is not installed; try `sudo apt-get install {package}`")
                }
                None => format!(
                    "{name} is not installed, and Debian 12 has no package of it. Take it from \
                     YosysHQ's OSS CAD Suite; or unset RXGEN_TOOLCHAIN, and try `pip install {packages}`"
                ),
            })
        };
        if matches!(
            self,
            Self::Verilator | Self::Iverilog | Self::Vvp | Self::Tshark | Self::OpenFpgaLoader
        ) {
            return native();
        }
        let found = match Toolchain::chosen()? {
            Toolchain::Native => return native(),
            Toolchain::Yowasp => find_yowasp(name),
            Toolchain::Either => find_yowasp(name).or_else(|| native().ok()),
        };
        found.with_context(|| {
            format!(
                "{name} is not installed; try `pip install {packages}`, or `make tools` in rxgen's source folder"
            )
        })
    }

    fn command(
        self,
        folder: &Path,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Result<Command> {
        let mut command = Command::new(self.find()?);
        // Most of a Verilator build is its own run-time library, which never changes.
        if self == Self::Verilator && env::var_os("OBJCACHE").is_none() {
            command.envs(which::which("ccache").ok().map(|_| ("OBJCACHE", "ccache")));
        }
        // Verilator runs make, which must not join the job server of a make above us.
        command.args(arguments).current_dir(folder).env_remove("MAKEFLAGS").stdin(Stdio::null());
        Ok(command)
    }

    /// Runs the tool in `folder`. YoWASP tools see files only by paths relative to it.
    pub fn attempt(
        self,
        folder: &Path,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Result<Outcome> {
        let mut command = self.command(folder, arguments)?;
        let output = command.output().with_context(|| cannot_start(&command))?;
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Ok(Outcome { succeeded: output.status.success(), stdout, stderr })
    }

    /// Like [`Self::attempt`], for a tool that logs to standard error. It is stopped, with no outcome,
    /// at the first line of which `is_stuck` holds.
    pub fn attempt_unless(
        self,
        folder: &Path,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
        mut is_stuck: impl FnMut(&str) -> bool,
    ) -> Result<Option<Outcome>> {
        let mut command = self.command(folder, arguments)?;
        let started = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
        let mut child = started.with_context(|| cannot_start(&command))?;
        let (log, mut stderr) = (child.stderr.take().context("no pipe")?, String::new());
        for line in BufReader::new(log).split(b'\n').map_while(Result::ok) {
            let line = String::from_utf8_lossy(&line);
            if is_stuck(&line) {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
            stderr.extend([&line, "\n"]);
        }
        Ok(Some(Outcome { succeeded: child.wait()?.success(), stdout: String::new(), stderr }))
    }

    /// Runs the tool in `folder`, and hands on each line of both its outputs as it comes. True if the
    /// tool succeeded.
    pub fn follow(
        self,
        folder: &Path,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
        mut on_line: impl FnMut(&str),
    ) -> Result<bool> {
        let (mut command, (log, writer)) = (self.command(folder, arguments)?, std::io::pipe()?);
        let started = command.stdout(writer.try_clone()?).stderr(writer).spawn();
        let mut child = started.with_context(|| cannot_start(&command))?;
        // The command holds the pipe open.
        drop(command);
        for line in BufReader::new(log).split(b'\n').map_while(Result::ok) {
            on_line(&String::from_utf8_lossy(&line));
        }
        Ok(child.wait()?.success())
    }

    /// Like [`Self::attempt`], but a failure is an error. Returns the standard output.
    pub fn run(
        self,
        folder: &Path,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Result<String> {
        let outcome = self.attempt(folder, arguments)?;
        ensure!(outcome.succeeded, "{} failed:\n{}", self.name(), outcome.last_lines());
        Ok(outcome.stdout)
    }
}

impl Outcome {
    /// The end of the log, where tools put the cause of a failure.
    pub fn last_lines(&self) -> String {
        let lines: Vec<&str> = self.stdout.lines().chain(self.stderr.lines()).collect();
        lines[lines.len().saturating_sub(QUOTED_LINES)..].join("\n")
    }
}

fn cannot_start(command: &Command) -> String {
    format!("cannot start {}", command.get_program().display())
}

/// Looks in the `.venv` of the source folder that this program was built from, then on the path.
fn find_yowasp(name: &str) -> Option<PathBuf> {
    let program = format!("yowasp-{name}");
    let local = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../.venv/bin").join(&program);
    which::which(local).or_else(|_| which::which(program)).ok()
}
