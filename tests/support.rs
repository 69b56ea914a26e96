//! Runs `rxgen` in a folder of its own. The benchmark shares this.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub struct Workspace(TempDir);

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Workspace {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rxgen"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("RXGEN_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("verilator"));
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments)).succeeded()
    }

    /// Asserts that a run ends with this status, names this cause and prints no result.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, status: i32, cause: &str) {
        let run = Run::of(&mut self.command(arguments));
        assert!(run.status == status && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
        assert!(run.stdout.is_empty(), "{arguments}: {}", run.stdout);
    }

    /// The JSON lines of a run that succeeds.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Vec<Value> {
        self.run(&format!("{arguments} --json")).lines()
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self
    }

    pub fn lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// The fewest of a GSM burst's tones that differ from the soft bits, near where the index puts it.
///
/// A base station that moves each slot by a quarter bit sends 0.16 % fewer bits than its rate.
pub fn tone_errors(case: &Case, burst: &Value, soft_bits: &[u8]) -> usize {
    let bit = number(&burst["sample"]) / number(&case.index["rate"])
        * number(&case.index["settings"]["bitrate"]);
    let near = &soft_bits[(0.998 * bit) as usize - 8..][..(0.002 * bit) as usize + 170];
    let tones = burst["tones"].as_str().unwrap().as_bytes();
    let errors = |bits: &[u8]| {
        bits.iter().zip(tones).filter(|&(&soft, &tone)| (soft > 127) != (tone == b'1')).count()
    };
    near.windows(tones.len()).map(errors).min().unwrap()
}

/// How many of a recording's packets are among these, in order and at the right offset.
pub fn fsk_packets_found(case: &Case, packets: &[Value]) -> usize {
    let settings = &case.index["settings"];
    let tolerance_hz = case.index["cfo_tolerance_hz"].as_f64();
    let tolerance_hz = tolerance_hz.unwrap_or(0.03 * number(&settings["bitrate"]));
    let mut rest = packets.iter();
    let is_found = |want: &&Value| {
        rest.any(|got| match want["payload_starts"].as_str() {
            Some(start) => {
                got["payload"].as_str().unwrap().starts_with(start)
                    && (number(&got["cfo_hz"]) - number(&want["cfo_hz"])).abs() < tolerance_hz
            }
            None => got["payload"] == want["payload"],
        })
    };
    case.expected().iter().filter(is_found).count()
}

/// The recorded devices. Their listed offsets are rough, and one listed sync word is not on the air:
/// that preamble ends in 0101 0101.
pub fn device_cases() -> Option<Vec<Case>> {
    let mut cases = Case::all("devices")?;
    for Case { index, path } in &mut cases {
        index["cfo_tolerance_hz"] = (0.1 * number(&index["settings"]["deviation"])).into();
        if path.ends_with("emontx.cu8") && index["settings"]["sync"] == "aa2d" {
            index["settings"]["sync"] = "552d".into();
        }
    }
    Some(cases)
}

/// How many of the frames that `signal` printed are not among those of `decode`.
pub fn count_lost(sent: &[Value], received: &[Value]) -> usize {
    let bytes =
        |frame: &Value| frame.get("psdu").or(frame.get("pdu")).unwrap_or(&frame["payload"]).clone();
    let received: Vec<Value> = received.iter().map(bytes).collect();
    sent.iter().filter(|frame| !received.contains(&bytes(frame))).count()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// One case of a core's `index.json`.
pub struct Case {
    pub path: PathBuf,
    pub index: Value,
}

impl Case {
    /// None if `RXGEN_RECORDINGS` is unset.
    pub fn all(core: &str) -> Option<Vec<Self>> {
        let root = std::env::var_os("RXGEN_RECORDINGS").filter(|root| !root.is_empty())?;
        let folder = repository().join(root).join(core);
        let cases: Vec<Value> =
            serde_json::from_slice(&fs::read(folder.join("index.json")).unwrap()).unwrap();
        let case =
            |index: Value| Self { path: folder.join(index["file"].as_str().unwrap()), index };
        Some(cases.into_iter().map(case).collect())
    }

    pub fn expected(&self) -> &[Value] {
        self.index["expect"].as_array().unwrap()
    }

    /// The same case for a core with a front end, which takes the recording's own samples.
    pub fn with_front_end(mut self) -> Self {
        self.index["settings"]["input_rate"] = self.index["rate"].clone();
        self.index["settings"]["tune_hz"] = std::mem::replace(&mut self.index["offset"], 0.into());
        self
    }

    /// `command` is what goes before the file, as in `decode oqpsk`.
    pub fn decode(&self, workspace: &Workspace, command: &str) -> Run {
        let Self { index, path } = self;
        let mut arguments =
            format!("{command} --json --rate {} --offset {}", index["rate"], index["offset"]);
        arguments += &format!(" --format {}", index["format"]);
        for (key, value) in index["settings"].as_object().into_iter().flatten() {
            arguments += &format!(" --set {key}={value}");
        }
        Run::of(workspace.command(&arguments.replace('"', "")).arg(path)).succeeded()
    }
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A program of the Python packages that `make test` installs.
pub fn python_tool(name: &str) -> Command {
    let folder = repository().join(".venv/bin").canonicalize().unwrap();
    let mut command = Command::new(folder.join(name));
    command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    command.env("PYTHONDONTWRITEBYTECODE", "1").env_remove("MAKEFLAGS").env("OBJCACHE", "ccache");
    command
}
