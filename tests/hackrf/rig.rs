//! A HackRF Pro's design in simulation, from its pins. The benchmark shares this.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Stdio};

use num_complex::Complex64;
use rxgen_board::{Build, Family};
use rxgen_lab::channel::Channel;
use rxgen_lab::interference::Interference;
use rxgen_lab::scene::{Scene, Sent};
use rxgen_receiver::{Core, Design};
use rxgen_tools::Tool;
use serde_json::Value;

use crate::support::{Workspace, repository};

pub const ADC_RATE: f64 = 32e6;
/// The ADC's full scale, in its steps.
const STEPS: f64 = 128.0;
/// The ADC's own offset.
const DC_STEPS: Complex64 = Complex64::new(3.3, -5.1);
/// What recent firmware does for 4 MS/s, in a band that it tunes from above.
pub const RECEIVE: &str = "write:2:3 write:3:c0 listen run";
pub const BELOW_HZ: f64 = -ADC_RATE / 4.0;

/// What is on the air.
#[derive(Clone, Copy)]
pub struct Air {
    pub ebn0_db: f64,
    /// The deviation of the noise in I and in Q, in the ADC's steps. It stands for the radio's gain.
    pub noise_steps: f64,
    /// The channel's distance from where the radio is tuned.
    pub shift_hz: f64,
    pub interference: Interference,
    pub frames: usize,
    /// None for the core's usual length.
    pub octets: Option<usize>,
    pub seed: u64,
}

impl Air {
    pub fn new(ebn0_db: f64, frames: usize) -> Self {
        let interference = Interference::default();
        Self {
            ebn0_db,
            noise_steps: 4.0,
            shift_hz: BELOW_HZ,
            interference,
            frames,
            octets: None,
            seed: 1,
        }
    }

    pub fn channel(&self, core: &dyn Core) -> Channel {
        let usual = Channel::usual(core, ADC_RATE, Some(self.ebn0_db));
        let amplitude = self.noise_steps / STEPS / usual.noise_deviation(&core.link().unwrap());
        let (level_dbfs, Self { shift_hz, interference, .. }) = (20.0 * amplitude.log10(), *self);
        Channel { level_dbfs, shift_hz, interference, ..usual }
    }
}

/// Samples as the ADC's codes, each of which stands for the middle of its step.
struct Codes(Vec<u8>);

impl Extend<Complex64> for Codes {
    fn extend<I: IntoIterator<Item = Complex64>>(&mut self, samples: I) {
        for steps in samples.into_iter().map(|sample| STEPS * sample + DC_STEPS) {
            self.0.extend([steps.re, steps.im].map(|part| part.floor() as i8 as u8));
        }
    }
}

pub struct Rig {
    pub workspace: Workspace,
    pub design: Design,
}

impl Rig {
    /// With Yosys's own models of the primitives.
    pub fn new(core: &str) -> Self {
        Self::compiled(core, |verilog, workspace| {
            let script = "write_file cells.v +/ice40/cells_sim.v";
            Tool::Yosys.run(&workspace.path(""), ["-q", "-p", script]).unwrap();
            let cells = fs::read_to_string(workspace.path("cells.v")).unwrap();
            format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{verilog}{cells}")
        })
    }

    /// As Yosys has synthesised it.
    #[allow(dead_code)] // Only the benchmark has the time.
    pub fn of_netlist(core: &str) -> Self {
        Self::compiled(core, |verilog, _| {
            rxgen_board::netlist(verilog, "board", Family::Ice40).unwrap()
        })
    }

    fn compiled(core: &str, complete: impl FnOnce(&str, &Workspace) -> String) -> Self {
        let (workspace, design) = (Workspace::new(), rxgen_cores::design(core, &[]).unwrap());
        let build = Build::new(&design, "hackrf-pro".parse().unwrap(), None, None).unwrap();
        // Verilator cannot ask whether an input is left open.
        let verilog =
            complete(build.verilog(), &workspace).replace("CLOCK_ENABLE === 1'bz", "1'b0");
        fs::write(workspace.path("board.v"), verilog).unwrap();
        for name in ["hackrf_tb.v", "hackrf_driver.cpp"] {
            fs::copy(repository().join("sim").join(name), workspace.path(name)).unwrap();
        }
        let arguments = "--cc --exe --build -O3 -Wno-fatal -Wno-ASSIGNIN --no-timing -MAKEFLAGS OPT_FAST=-O1 \
                         --top-module hackrf_tb board.v hackrf_tb.v hackrf_driver.cpp";
        Tool::Verilator.run(&workspace.path(""), arguments.split_whitespace()).unwrap();
        Self { workspace, design }
    }

    /// Performs the steps of `sim/hackrf_driver.cpp`, and leaves what the host got in the file `stream`.
    pub fn play(&self, steps: &str, air: Air) -> Vec<Sent> {
        let mut driver = Command::new(self.workspace.path("obj_dir/Vhackrf_tb"))
            .args(steps.split(' '))
            .stdin(Stdio::piped())
            .stdout(File::create(self.workspace.path("stream")).unwrap())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (core, mut input) = (self.design.core().unwrap(), driver.stdin.take().unwrap());
        let link = core.link().unwrap();
        let (mut scene, mut codes) =
            (Scene::new(&link, air.channel(&*core), air.seed, 0), Codes(Vec::new()));
        // A driver that has stopped says why below.
        let mut feed = |codes: &mut Codes| drop(input.write_all(&std::mem::take(&mut codes.0)));
        let send = |_| {
            let bytes = scene.random_frame(air.octets.unwrap_or(link.frames.usual_octets));
            let sent = scene.send(bytes, &mut codes);
            feed(&mut codes);
            sent
        };
        let sent = (0..air.frames).map(send).collect();
        // Time for the filters too, and for the last record.
        let seconds = (core.flush_samples() + 64) as f64 / core.sample_rate() + 50e-6;
        scene.idle((seconds * ADC_RATE) as usize, &mut codes);
        feed(&mut codes);
        drop(input);
        let outcome = driver.wait_with_output().unwrap();
        assert!(outcome.status.success(), "{steps}: {}", String::from_utf8_lossy(&outcome.stderr));
        sent
    }

    pub fn received(&self) -> Vec<Value> {
        self.workspace.json(&format!("decode {} stream", self.design.entry.name))
    }

    pub fn count_lost(&self, steps: &str, air: Air) -> usize {
        let (sent, received) = (self.play(steps, air), self.received());
        let key = self.design.core().unwrap().link().unwrap().frames.bytes_name;
        let is_lost =
            |sent: &&Sent| !received.iter().any(|frame| frame[key] == hex::encode(&sent.bytes));
        sent.iter().filter(is_lost).count()
    }
}
