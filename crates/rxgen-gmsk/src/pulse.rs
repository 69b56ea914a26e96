//! The Gaussian phase pulse, and the main pulse of Laurent's decomposition. Times are in bits.

use std::f64::consts::FRAC_PI_2;

use rxgen_receiver::tones::gaussian_progress;

#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub bt: f64,
}

impl Pulse {
    /// The share of its phase change that a bit has made, `time` after its middle.
    pub fn progress(self, time: f64) -> f64 {
        gaussian_progress(self.bt, time)
    }

    /// The pulse that holds over 99 % of the energy, `time` after a bit boundary.
    pub fn main(self, time: f64) -> f64 {
        let factor = |bit: i32| {
            let progress = self.progress(time - f64::from(bit) - 0.5);
            (FRAC_PI_2 * if bit < 0 { 1.0 - progress } else { progress }).cos()
        };
        (-4..4).map(factor).product()
    }

    /// The main pulse's autocorrelation at this lag, with 1 at lag 0.
    pub fn overlap(self, lag: f64) -> f64 {
        let times = || (-24..=24).map(|eighth| f64::from(eighth) / 8.0);
        let at =
            |lag: f64| times().map(|time| self.main(time) * self.main(time + lag)).sum::<f64>();
        at(lag) / at(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_filter_gives_msk() {
        let msk = Pulse { bt: 1000.0 };
        assert!((msk.progress(0.25) - 0.75).abs() < 1e-9);
        assert!((msk.main(0.5) - 0.5_f64.sqrt()).abs() < 1e-9 && msk.main(1.2).abs() < 1e-9);
        assert!((msk.overlap(1.0) - std::f64::consts::FRAC_1_PI).abs() < 0.005);
    }
}
