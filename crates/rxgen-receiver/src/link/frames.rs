//! What a frame's bytes look like.

use std::ops::RangeInclusive;

#[derive(Clone, Debug)]
pub struct FrameFormat {
    /// What the standard calls a frame's bytes, and their key in JSON.
    pub bytes_name: &'static str,
    /// What hints call the beginnings that gave no result, such as "preambles without SFD".
    pub false_starts: &'static str,
    /// The lengths that a frame can have, check included.
    pub octets: RangeInclusive<usize>,
    /// The length of test frames, unless the user chooses one.
    pub usual_octets: usize,
    /// None also where the check stays inside the cores.
    pub check: Option<Check>,
    /// Frames have no check and no length of their own, so one that is cut short is still a result.
    pub may_end_early: bool,
}

/// The check at the end of a frame's bytes.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub octets: usize,
    /// Replaces the end of the bytes by the check over the rest.
    pub seal: fn(&mut [u8]),
}

impl FrameFormat {
    /// A payload with no check among its bytes.
    pub fn payload(octets: RangeInclusive<usize>, usual_octets: usize) -> Self {
        Self {
            bytes_name: "payload",
            false_starts: "signals without a frame",
            octets,
            usual_octets,
            check: None,
            may_end_early: false,
        }
    }

    pub fn check_octets(&self) -> usize {
        self.check.map_or(0, |check| check.octets)
    }

    /// Replaces the end of `bytes` by any check over the rest.
    pub fn seal(&self, bytes: &mut [u8]) {
        if let Some(check) = self.check {
            (check.seal)(bytes);
        }
    }
}
