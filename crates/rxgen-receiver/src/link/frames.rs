//! What a frame's bytes look like.

use std::ops::RangeInclusive;
use std::sync::Arc;

/// Makes any bytes a valid frame, by filling in its length and its check.
pub type Sealer = Arc<dyn Fn(&mut [u8]) + Send + Sync>;

#[derive(Clone)]
pub struct FrameFormat {
    /// What the standard calls a frame's bytes, and their key in JSON.
    pub bytes_name: &'static str,
    /// What hints call the beginnings that gave no result, such as "preambles without SFD".
    pub false_starts: &'static str,
    /// For hints: the settings that, if wrong, make every frame that is found fail.
    pub failure_advice: Option<&'static str>,
    /// The lengths that a frame can have, check included.
    pub octets: RangeInclusive<usize>,
    /// The length of test frames, unless the user chooses one.
    pub usual_octets: usize,
    pub check: Check,
    pub sealer: Sealer,
    /// Frames have no check, and one that is cut short is still a result.
    pub may_end_early: bool,
    pub coding: Coding,
}

/// What error-correcting codes add to a frame's bytes.
#[derive(Clone, Copy, Debug)]
pub struct Coding {
    pub parity_octets: usize,
    pub symbols_per_bit: usize,
}

impl Coding {
    pub const NONE: Self = Self { parity_octets: 0, symbols_per_bit: 1 };

    /// Data bits for each symbol, without marker and header.
    pub fn rate(self, octets: usize) -> f64 {
        octets as f64 / ((octets + self.parity_octets) * self.symbols_per_bit) as f64
    }
}

/// What a core verifies of each frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    None,
    /// A check that is not among the frame's bytes.
    Hidden,
    /// A check in so many bytes at the frame's end.
    Last(usize),
}

impl FrameFormat {
    /// A payload with no check.
    pub fn payload(octets: RangeInclusive<usize>, usual_octets: usize) -> Self {
        Self {
            bytes_name: "payload",
            false_starts: "signals without a frame",
            failure_advice: None,
            octets,
            usual_octets,
            check: Check::None,
            sealer: Arc::new(|_| ()),
            may_end_early: false,
            coding: Coding::NONE,
        }
    }

    /// The same with a check in its last `octets`, which `seal` fills in.
    pub fn ending_in_check(self, octets: usize, seal: fn(&mut [u8])) -> Self {
        Self { check: Check::Last(octets), sealer: Arc::new(seal), ..self }
    }

    pub fn is_checked(&self) -> bool {
        self.check != Check::None
    }

    pub fn check_octets(&self) -> usize {
        if let Check::Last(octets) = self.check { octets } else { 0 }
    }

    /// Fills in any length field of `bytes`, and any check at their end.
    pub fn seal(&self, bytes: &mut [u8]) {
        (self.sealer)(bytes);
    }
}
