//! One downlink recording's way through the cell search and the core.

use anyhow::Result;
use num_complex::Complex64;
use rxgen_lte::downlink::RATE;
use rxgen_lte::{Cell, SEARCH_HZ, SHORTEST_SECONDS, find_cells};
use rxgen_receiver::Engine;
use rxgen_receiver::offsets::{Estimation, Finding, Variants};

use super::measuring::Route;

/// Of a recording, this much from its start is used.
const SECONDS: f64 = 0.32;
/// The core gets the search's offset in steps of this, so all that is finer is its own work.
const COARSE_STEP_HZ: f64 = 500.0;

pub struct CellRun<'a> {
    route: Route,
    engine: Box<dyn Engine>,
    variants: &'a dyn Variants,
    /// The core is to give every score, for a plot.
    verbose: bool,
    samples: Vec<Complex64>,
    remarks: Vec<String>,
}

impl<'a> CellRun<'a> {
    pub fn new(
        route: Route,
        engine: Box<dyn Engine>,
        variants: &'a dyn Variants,
        verbose: bool,
    ) -> Self {
        Self { route, engine, variants, verbose, samples: Vec::new(), remarks: Vec::new() }
    }

    fn why_no_cell(&self) -> String {
        match 1e3 * self.samples.len() as f64 / RATE {
            ms if ms < 1e3 * SHORTEST_SECONDS => format!(
                "it is too short: {ms:.2} ms, and a cell sends its broadcast channel every 10 ms"
            ),
            ms if ms < 10.0 => {
                format!("no LTE cell in {ms:.1} ms, which may be too short: record at least 11 ms")
            }
            ms => format!(
                "no LTE cell within {} kHz of the centre, in {ms:.0} ms; check --rate, --offset and --swap-iq",
                SEARCH_HZ / 1e3
            ),
        }
    }

    /// The findings for the cells with this prefix. The other than the core's needs another core.
    fn measure(&mut self, cells: &[Cell], extended_prefix: bool) -> Result<Vec<Finding>> {
        let host = self.route.method().host;
        let coarse = |cell: &Cell| (cell.timing.hz / COARSE_STEP_HZ).round() * COARSE_STEP_HZ + 0.0;
        let own =
            cells.iter().filter(|cell| cell.timing.numerology.extended_prefix == extended_prefix);
        let own: Vec<(Cell, f64)> =
            own.map(|cell| (*cell, host.coarse_hz.unwrap_or(coarse(cell)))).collect();
        if extended_prefix == host.extended_prefix {
            return self.route.measure(&mut *self.engine, &self.samples, &own, self.verbose);
        }
        if own.is_empty() {
            return Ok(Vec::new());
        }
        let prefix = if extended_prefix { "prefix=extended" } else { "prefix=normal" };
        let (mut engine, settings) = self.variants.start_with(prefix)?;
        self.route.with(&settings).measure(&mut *engine, &self.samples, &own, self.verbose)
    }
}

impl Estimation for CellRun<'_> {
    fn is_sated(&self) -> bool {
        self.samples.len() as f64 >= SECONDS * RATE
    }

    fn feed(&mut self, samples: &[Complex64]) -> Result<Vec<Finding>> {
        self.samples.extend(samples);
        Ok(Vec::new())
    }

    fn finish(&mut self) -> Result<Vec<Finding>> {
        self.samples.truncate((SECONDS * RATE) as usize);
        let cells = find_cells(&self.samples);
        if cells.is_empty() {
            self.remarks.push(self.why_no_cell());
        }
        let mut by_prefix =
            [self.measure(&cells, false)?.into_iter(), self.measure(&cells, true)?.into_iter()];
        let (mut findings, mut is_outranked) = (Vec::new(), false);
        for cell in cells {
            let Some(finding) =
                by_prefix[usize::from(cell.timing.numerology.extended_prefix)].next()
            else {
                continue;
            };
            let is_void = is_outranked && !finding.checked;
            if !finding.checked {
                let consequence =
                    if is_void { "only --all lists it" } else { "its ports are a guess" };
                self.remarks.push(format!(
                    "cell {} has its references, but no broadcast message whose CRC passes, so {consequence}",
                    cell.id
                ));
            }
            is_outranked |= finding.checked;
            findings.push(Finding { is_void, ..finding });
        }
        Ok(findings)
    }

    fn remarks(&self) -> &[String] {
        &self.remarks
    }
}
