//! The error rate of an ideal receiver.

pub trait Theory: Send + Sync {
    /// On frames of this length, or on the bits of a stream.
    fn error_rate(&self, ebn0_db: f64, octets: usize) -> f64;

    /// For a frame that passes through these ratios, summed over the antennas and evenly spread in
    /// time. None if the link is not made for fading.
    fn error_rate_in_fading(&self, _ebn0s: &[f64]) -> Option<f64> {
        None
    }

    /// The ideal receiver, in a few words.
    fn name(&self) -> &'static str {
        "coherent, synchronised"
    }

    /// What this link's users call the ratio that `ebn0_db` gives.
    fn ratio_name(&self) -> &'static str {
        "Eb/N0"
    }
}

/// The chance that any of `count` independent decisions is wrong, if each is with chance `wrong`.
pub fn any_wrong(count: usize, wrong: f64) -> f64 {
    -(count as f64 * (-wrong).ln_1p()).exp_m1()
}
