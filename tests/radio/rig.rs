//! A whole board design under Verilator, at its pins, with `sim/at86rf215.h` as its radio.

use std::fs;
use std::process::{Command, Stdio};

use rxgen_board::at86rf215::{Radio, Tuning, Wiring, design_behind_radio};
use rxgen_board::{Board, Build, ECP5_MODELS};
use rxgen_receiver::{Design, port_word};
use rxgen_tools::Tool;

use super::air::Setup;
use crate::support::{Workspace, repository};

/// A sound radio receives by then.
pub const SET_UP_US: f64 = 2200.0;

/// `line` is a core and its settings.
pub fn design(line: &str) -> Design {
    let mut words = line.split(' ');
    let entry = rxgen_cores::find(words.next().unwrap()).unwrap();
    let mut settings = entry.defaults();
    words.for_each(|assignment| settings.assign(assignment).unwrap());
    design_behind_radio(entry, settings).unwrap()
}

pub fn build(design: &Design, board: &str, frequency_hz: f64, wiring: Wiring) -> Build {
    let tuning = Some(Tuning::new(design, frequency_hz).unwrap());
    Build::new(design, board.parse().unwrap(), None, Some(Radio { wiring, tuning })).unwrap()
}

pub struct Rig {
    pub workspace: Workspace,
    pub design: Design,
    /// The driver's arguments for this board, wired rightly.
    usual: String,
}

/// What came out of the serial port, and the driver's log.
pub struct Seen {
    pub serial: Vec<u8>,
    pub log: String,
}

impl Rig {
    pub fn new(line: &str, board: &str, frequency_hz: f64, wiring: Wiring) -> Self {
        let (workspace, design) = (Workspace::new(), design(line));
        let build = build(&design, board, frequency_hz, wiring);
        let capture = ECP5_MODELS.split("\n\n").find(|module| module.contains("IDDRX1F")).unwrap();
        fs::write(workspace.path("board.v"), format!("{}{capture}", build.verilog())).unwrap();
        for name in ["radio_driver.cpp", "radio_cells.v", "at86rf215.h"] {
            fs::copy(repository().join("sim").join(name), workspace.path(name)).unwrap();
        }
        let arguments = "--cc --exe --build -Wno-fatal --top-module board board.v radio_cells.v radio_driver.cpp";
        Tool::Verilator.run(&workspace.path(""), arguments.split(' ')).unwrap();
        let usual = format!(
            "mhz={} side={} invert={} active_low={}",
            build.clock_mhz(),
            u8::from(frequency_hz > 2e9),
            u8::from(wiring.inverted),
            u8::from(board.parse::<Board>().unwrap().active_low)
        );
        Self { workspace, design, usual }
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(self.workspace.path("obj_dir/Vboard"));
        command.args(self.usual.split(' ').chain(arguments.split_whitespace()));
        command.current_dir(self.workspace.path(""));
        command
    }

    /// For a run in which the radio may refuse something.
    pub fn attempt(&self, arguments: &str) -> Seen {
        let output = self.command(arguments).stdin(Stdio::null()).output().unwrap();
        assert!(output.status.success());
        Seen { serial: output.stdout, log: String::from_utf8(output.stderr).unwrap() }
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Seen {
        let seen = self.attempt(arguments);
        assert!(!seen.log.contains("refused"), "{arguments}: {}", seen.log);
        seen
    }

    pub fn setup(&self) -> Setup {
        let seen = self.run(&format!("until={SET_UP_US}"));
        let numbers = seen.events("receiving").next().expect(&seen.log);
        Setup { frequency_hz: numbers[1], registers: [2, 3, 4, 5].map(|n| numbers[n] as u8) }
    }

    /// What the radio sends from now on, once it receives. Gives the microseconds that they last.
    pub fn load(&self, samples: &[[i16; 2]]) -> f64 {
        let bytes: Vec<u8> =
            samples.iter().flat_map(|&sample| port_word(sample).to_ne_bytes()).collect();
        fs::write(self.workspace.path("samples"), bytes).unwrap();
        1e6 * samples.len() as f64 / self.design.core().unwrap().sample_rate()
    }

    /// Runs until the samples have been sent, and a last frame has had time to be printed.
    pub fn play(&self, samples: &[[i16; 2]]) -> Seen {
        self.run(&format!("until={}", SET_UP_US + self.load(samples) + 8000.0))
    }
}

impl Seen {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.serial).into_owned()
    }

    /// The time and the numbers of each such line of the log.
    pub fn events(&self, kind: &str) -> impl Iterator<Item = Vec<f64>> {
        let lines = self.log.lines().filter(move |line| line.split(' ').nth(1) == Some(kind));
        lines.map(|line| line.split(' ').filter_map(|word| word.parse().ok()).collect())
    }

    pub fn good_frames(&self) -> Vec<Vec<u8>> {
        let frame = |line: &str| hex::decode(line.split_once(" 0")?.0).ok();
        self.text().lines().filter_map(frame).collect()
    }
}
