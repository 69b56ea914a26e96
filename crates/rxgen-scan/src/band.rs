//! A range of frequencies.

/// In cycles a sample.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub low: f64,
    pub high: f64,
}

impl Band {
    pub fn around(centre: f64, width: f64) -> Self {
        Self { low: centre - width / 2.0, high: centre + width / 2.0 }
    }

    pub fn centre(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// With `margin` more on each side.
    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// 0 inside the band.
    pub fn distance(self, frequency: f64) -> f64 {
        (self.low - frequency).max(frequency - self.high).max(0.0)
    }

    pub fn contains(self, frequency: f64) -> bool {
        self.distance(frequency) == 0.0
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }
}

/// Where a frequency appears after sampling.
pub fn aliased(frequency: f64) -> f64 {
    frequency - frequency.round()
}
