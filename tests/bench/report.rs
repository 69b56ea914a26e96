//! Prints figures beside their targets, and measures what all cores have in common.

use std::fs;
use std::time::Instant;

use rxgen_lab::plot::{self, Chart};
use rxgen_tools::Tool;
use serde_json::Value;

use crate::support::{Run, Workspace, number, repository};

pub enum Target {
    AtMost(f64),
    AtLeast(f64),
    None,
}

pub struct Report {
    pub workspace: Workspace,
    pub misses: usize,
}

impl Report {
    pub fn new() -> Self {
        Self { workspace: Workspace::new(), misses: 0 }
    }

    pub fn figure(&mut self, what: &str, value: f64, unit: &str, target: Target) {
        let (met, wanted) = match target {
            Target::AtMost(limit) => (value <= limit, format!(" (at most {limit})")),
            Target::AtLeast(limit) => (value >= limit, format!(" (at least {limit})")),
            Target::None => (true, String::new()),
        };
        self.misses += usize::from(!met);
        let shown = (value * 1e3).round() / 1e3;
        println!("- {what}: {shown} {unit}{wanted}{}", if met { "" } else { " MISSED" });
    }

    /// Copies a file from the workspace into `bench-out/`.
    pub fn keep(&self, name: &str) {
        let folder = repository().join("bench-out");
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(name), self.workspace.read(name)).unwrap();
    }

    /// Keeps charts as `<name>.svg`.
    pub fn draw(&self, name: &str, charts: &[Chart]) {
        let name = format!("{name}.svg");
        fs::write(self.workspace.path(&name), plot::svg(charts).unwrap()).unwrap();
        self.keep(&name);
    }

    /// Runs a sweep, and keeps its results as `<name>.json` and `<name>.svg`.
    pub fn sweep(&self, name: &str, arguments: &str) -> Value {
        let files = format!("--output {name}.json --plot {name}.svg");
        let results = self.workspace.json(&format!("sweep {arguments} {files}")).remove(0);
        ["json", "svg"].iter().for_each(|extension| self.keep(&format!("{name}.{extension}")));
        results
    }

    pub fn synth(&mut self, core: &str, board: &str, most_cells: Target) {
        let fit = self.workspace.json(&format!("synth {core} --board {board}")).remove(0);
        let what =
            format!("{core} on {board}, {} multipliers, {} RAM blocks", fit["dsp"], fit["ram"]);
        self.figure(&what, number(&fit["logic_cells"]), "logic cells", most_cells);
        self.figure(
            "  its fastest clock",
            number(&fit["fmax_mhz"]),
            "MHz",
            Target::AtLeast(number(&fit["clock_mhz"])),
        );
    }

    /// Prints each module's own iCE40 cells, synthesised apart and not yet packed.
    pub fn cells_by_block(&self, core: &str) {
        let path =
            self.workspace.run(&format!("emit {core}")).stdout.lines().next().unwrap().to_owned();
        let script = format!(
            "read_verilog {path}; synth_ice40 -dsp -noflatten; tee -o cells.json stat -json"
        );
        Tool::Yosys.run(&self.workspace.path(""), ["-q", "-p", &script]).unwrap();
        let cells: Value = serde_json::from_slice(&self.workspace.read("cells.json")).unwrap();
        for (module, counts) in cells["modules"].as_object().unwrap() {
            let kinds = counts["num_cells_by_type"].as_object().unwrap();
            let count = |start: &str| {
                kinds
                    .iter()
                    .filter(|(kind, _)| kind.starts_with(start))
                    .map(|(_, n)| number(n))
                    .sum::<f64>()
                    + 0.0
            };
            println!(
                "- {}: {} LUTs, {} flip-flops",
                module.trim_start_matches('\\'),
                count("SB_LUT4"),
                count("SB_DFF")
            );
        }
    }

    /// The wall time of a command, with the caches that its first run fills.
    pub fn seconds(&self, arguments: &str) -> f64 {
        fastest_seconds(4, || self.workspace.run(arguments))
    }
}

/// The shortest of several runs, because other work on the machine only ever slows one.
pub fn fastest_seconds(runs: usize, run: impl Fn() -> Run) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        run();
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(timed).fold(f64::INFINITY, f64::min)
}
