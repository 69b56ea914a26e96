//! Finds the cells in a downlink recording: their identity, ports, timing and offset.
//!
//! The synchronisation signals suggest cells, their references weed those out, and the CRC of the
//! broadcast channel confirms the rest. The first cell shows the receiver's errors, which all cells
//! share, so the search for its weaker neighbours can use the whole recording.

mod cell;
mod cleaning;
mod confirmation;
mod grid;
mod primary;
mod references;
mod secondary;

use num_complex::Complex64;

pub use self::cell::{Cell, Timing};
use self::grid::Grid;
use self::primary::Correlator;
use self::references::References;
use crate::downlink::{FRAME_SAMPLES, RATE};
use crate::sequences::CELL_IDS;

/// Offsets are searched to this far either way.
pub const SEARCH_HZ: f64 = 150e3;
/// A frame's first subframe, which has the broadcast channel.
pub const SHORTEST_SECONDS: f64 = 1e-3;

/// Peaks of the primary signal that are followed up: at any offset, and of each sector beside a cell.
const FIRST_PEAKS: usize = 30;
const FURTHER_PEAKS: usize = 5;
/// Identities that are tried for each peak.
const GUESSES: usize = 2;
/// Of the offsets that a cell's references allow, those at which its broadcast channel is tried.
const ALIASES: usize = 3;
/// The least `presence` at which a cell's CRC is tried: if its secondary signal is prominent, if that is
/// only the best guess, and if nothing suggests it. At the last, a cell or a port counts without a CRC.
const CONCEIVABLE: f64 = 0.5;
const POSSIBLE: f64 = 1.5;
const PLAUSIBLE: f64 = 3.0;
const CERTAIN: f64 = 6.0;
/// A prominent secondary signal fits this many times better than the others do.
const LEAST_PROMINENCE: f64 = 3.0;
/// A transmitter's ports leak into each other by up to this share of their power.
const LEAKAGE: f64 = 0.003;
/// Frames that start this many samples apart, or fewer, are those of one synchronous network.
const SAME_TIMING: f64 = 3.0;

struct Search {
    samples: Vec<Complex64>,
    cells: Vec<Cell>,
}

impl Search {
    fn is_confirmed(&self, id: usize) -> bool {
        self.cells.iter().any(|cell| cell.id == id && cell.message.is_some())
    }

    /// The strongest cell, a confirmed one if there is any.
    fn leader(&self) -> Option<Cell> {
        let rank = |cell: &Cell| (cell.message.is_some(), cell.power);
        self.cells.iter().copied().reduce(|a, b| if rank(&b) > rank(&a) { b } else { a })
    }

    /// Tries an identity whose offset is within 5 kHz of this timing's, or within 1 kHz if `is_tuned`.
    fn try_cell(&mut self, id: usize, timing: Timing, is_tuned: bool, least_presence: f64) {
        if self.is_confirmed(id) {
            return;
        }
        let mut offsets = References::new(&Grid::new(&self.samples, timing), id, 0).offsets_hz();
        if is_tuned {
            offsets.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        }
        for offset in offsets.into_iter().take(if is_tuned { 1 } else { ALIASES }) {
            let Some(cell) =
                self.examine(id, Timing { hz: timing.hz + offset, ..timing }, least_presence)
            else {
                return;
            };
            match self.cells.iter_mut().find(|known| known.id == id) {
                Some(known) if cell.message.is_some() => *known = cell,
                Some(_) => {}
                None => self.cells.push(cell),
            }
            if cell.message.is_some() {
                return;
            }
        }
    }

    /// The cell at this timing, if it is confirmed or its references are certain.
    fn examine(&self, id: usize, mut timing: Timing, least_presence: f64) -> Option<Cell> {
        let rough = Grid::new(&self.samples, timing);
        let mut references = References::new(&rough, id, 0);
        if references.best_presence() < least_presence {
            return None;
        }
        let skipped_subframes = references.silent_subframes();
        references.skipped_subframes = skipped_subframes;
        timing.start += references.delay();
        timing.hz +=
            references.offsets_hz().into_iter().min_by(|a, b| a.abs().total_cmp(&b.abs()))?;

        let grid = Grid::new(&self.samples, timing);
        let references = References::new(&grid, id, skipped_subframes);
        let presence = references.best_presence();
        let confirmed = confirmation::confirm(&references);
        if confirmed.is_none() && presence < CERTAIN {
            return None;
        }
        let ports = confirmed.map_or_else(|| apparent_ports(&references), |(ports, _)| ports);
        let power = (0..ports).map(|port| references.power(port)).sum::<f64>() / ports as f64;
        let message = confirmed.map(|(_, message)| message);
        Some(Cell {
            id,
            timing,
            ports,
            message,
            skipped_subframes,
            power,
            presence: presence.max(POSSIBLE),
        })
    }

    /// Tries every identity at the timing of each cell. A neighbour in a synchronous network can have
    /// its synchronisation signals buried under that cell's in every frame.
    fn try_synchronous_neighbours(&mut self) {
        let mut tried: Vec<f64> = Vec::new();
        for cell in self.cells.clone() {
            let frame = cell.timing.stretch * FRAME_SAMPLES as f64;
            let is_same = |start: &f64| {
                ((start - cell.timing.start + SAME_TIMING).rem_euclid(frame)) <= 2.0 * SAME_TIMING
            };
            if tried.iter().any(is_same) {
                continue;
            }
            tried.push(cell.timing.start);
            let grid = Grid::new(&self.samples, cell.timing);
            let is_plausible = |&id: &usize| {
                References::new(&grid, id, cell.skipped_subframes).best_presence() > PLAUSIBLE
            };
            (0..CELL_IDS)
                .filter(is_plausible)
                .for_each(|id| self.try_cell(id, cell.timing, true, POSSIBLE));
        }
    }
}

/// The ports whose references are there, for a cell whose broadcast channel does not say.
fn apparent_ports(references: &References) -> usize {
    let has = |port: usize| {
        references.presence(port) > CERTAIN
            && references.power(port) > LEAKAGE * references.power(0)
    };
    if has(2) { 4 } else { 1 + usize::from(has(1)) }
}

/// The cells in samples at [`RATE`], strongest first.
pub fn find_cells(samples: &[Complex64]) -> Vec<Cell> {
    if (samples.len() as f64) < SHORTEST_SECONDS * RATE {
        return Vec::new();
    }
    let mut search = Search { samples: cleaning::cleaned(samples), cells: Vec::new() };
    let correlator = Correlator::new(&search.samples);
    for peak in correlator.anywhere(FIRST_PEAKS) {
        let guesses = secondary::guesses(&search.samples, correlator.refined(peak), GUESSES);
        for guess in guesses.into_iter().filter(|guess| guess.prominence > LEAST_PROMINENCE) {
            search.try_cell(guess.id, guess.timing, false, CONCEIVABLE);
        }
    }
    if let Some(Cell { timing: Timing { hz, stretch, .. }, .. }) = search.leader() {
        for peak in correlator.beside(hz, stretch, FURTHER_PEAKS) {
            for guess in secondary::guesses(&search.samples, peak, GUESSES) {
                let least =
                    if guess.prominence > LEAST_PROMINENCE { CONCEIVABLE } else { POSSIBLE };
                search.try_cell(guess.id, Timing { hz, ..guess.timing }, true, least);
            }
        }
        search.try_synchronous_neighbours();
    }
    search.cells.sort_by(|a, b| b.power.total_cmp(&a.power));
    search.cells
}
