//! Runs nextpnr, whose router never ends on some placements.

use std::path::Path;

use anyhow::{Result, bail};
use rxgen_tools::{Outcome, Tool};

const SEEDS: u32 = 5;
/// Rows of the router's log, of 1,000 arcs each, in which it has only ripped up others.
const STUCK_ROWS: usize = 50;

/// With the first seed, from 1, on which the router does not get stuck.
pub fn place_and_route(placer: Tool, folder: &Path, arguments: &str) -> Result<Outcome> {
    for seed in 1..=SEEDS {
        let (arguments, mut watch) = (format!("{arguments} --seed {seed}"), Watch::default());
        let is_stuck = |line: &str| watch.is_stuck(line);
        if let Some(outcome) = placer.attempt_unless(folder, arguments.split(' '), is_stuck)? {
            return Ok(outcome);
        }
    }
    bail!("{} could not route the design with any of {SEEDS} seeds", placer.name())
}

#[derive(Default)]
struct Watch {
    idle_rows: usize,
}

impl Watch {
    /// A row's third column has its arcs with a rip-up, and without one.
    fn is_stuck(&mut self, line: &str) -> bool {
        let counts =
            line.split('|').nth(2).map(|column| column.split_whitespace().collect::<Vec<&str>>());
        if let Some([_, without]) = counts.as_deref() {
            self.idle_rows = if *without == "0" { self.idle_rows + 1 } else { 0 };
        }
        self.idle_rows >= STUCK_ROWS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_run_of_rip_ups_is_stuck() {
        let row = |without: usize| {
            format!(
                "Info:  141000 | 135964 4642 | {} {without} | 3959| 0.20 34.03|",
                1000 - without
            )
        };
        let mut watch = Watch::default();
        assert!(!(0..500).any(|n| watch.is_stuck(&row(usize::from(n % 40 == 19)))));
        assert!(!watch.is_stuck("Info: Routing.."));
        assert_eq!((1..500).find(|_| watch.is_stuck(&row(0))), Some(STUCK_ROWS));
    }
}
