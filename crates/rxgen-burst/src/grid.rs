//! The carrier offsets that the search tries, and the candidates that follow from one.
//!
//! Each *pass* removes one offset from all pilot symbols. A short DFT across the pilots then makes a
//! *bin* of it for each of a few offsets, evenly spread over one alias.

use crate::method::{MOST_CANDIDATES, Method};

/// The largest DFT that needs no multiplier.
const MOST_BINS: usize = 4;
/// The offsets within one alias, for each pilot. Three lose at most 0.4 dB between two of them.
const STEPS_PER_PILOT: usize = 3;
/// In noise, the search's offset is wrong by up to this many turns in the length of a pilot.
const STRAY_TURNS_PER_PILOT: f64 = 0.375;
/// It is also never further off than across the usual range, in turns for each symbol.
const MOST_STRAY_TURNS: f64 = 0.19;

impl Method {
    /// Offsets this far apart look the same from one pilot to the next.
    pub fn alias_hz(self) -> f64 {
        self.symbol_rate / self.shape.pilot_spacing() as f64
    }

    /// The points of the DFT. Each takes a clock, while the next pilot's symbols are summed.
    pub fn bins(self) -> usize {
        self.shape.pilot_length.min(MOST_BINS)
    }

    /// The search's steps from one bin to the next. Each takes a pass.
    fn steps_per_bin(self) -> usize {
        (STEPS_PER_PILOT * self.shape.pilots).div_ceil(self.bins())
    }

    pub fn step_hz(self) -> f64 {
        self.alias_hz() / (self.bins() * self.steps_per_bin()) as f64
    }

    /// The range of offsets is searched in this many parts, as a pilot's own symbols add up only nearby.
    pub fn range_parts(self) -> usize {
        self.shape.pilot_length / 2 + 1
    }

    pub fn search_passes(self) -> usize {
        self.range_parts() * self.steps_per_bin()
    }

    /// The offset that a pass removes, plus that of a bin of its DFT. The passes are neighbouring
    /// steps around the middle of each part of the range, which is rounded to whole bins.
    pub fn search_hz(self, pass: usize, bin: usize) -> f64 {
        let (parts, steps) = (self.range_parts() as f64, self.steps_per_bin());
        let bin_hz = steps as f64 * self.step_hz();
        let part = (pass / steps) as f64 - (parts - 1.0) / 2.0;
        let middle = (2.0 * part * self.max_offset_hz / parts / bin_hz).round();
        // The upper half of a DFT holds its negative frequencies.
        let signed_bin = bin as f64 - if bin < self.bins() / 2 { 0.0 } else { self.bins() as f64 };
        let step = (pass % steps) as f64 - (steps - 1) as f64 / 2.0;
        bin_hz * (middle + signed_bin) + step * self.step_hz()
    }

    /// The candidates that reach every offset of a part of the range, from any that its passes give.
    pub fn fewest_candidates(self) -> usize {
        // From the middle of the part: half of the DFT, and a bin more for the passes and the
        // rounding. The last trifle counts a candidate that lies just on the edge.
        let stray_aliases = 0.5 + 1.0 / self.bins() as f64 + 0.003_75;
        let part_aliases = self.max_offset_hz / self.range_parts() as f64 / self.alias_hz();
        2 * (part_aliases + stray_aliases) as usize + 1
    }

    /// The candidates that also reach the true offset where noise has favoured another part.
    pub fn usual_candidates(self) -> usize {
        let turns = (STRAY_TURNS_PER_PILOT / self.shape.pilot_length as f64).min(MOST_STRAY_TURNS);
        let each_side = (turns * self.shape.pilot_spacing() as f64).round().max(2.0) as usize;
        (2 * each_side + 1).clamp(self.fewest_candidates(), MOST_CANDIDATES)
    }
}
