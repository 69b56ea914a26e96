//! The model's lock indicator, and the hand-over of the frequency from the search to the loops.

use num_complex::Complex64;

use super::search::Estimate;
use crate::method::Method;

/// Shares of a clean signal's metric at which the lock is gained and lost.
const GAINED: f64 = 0.2;
const LOST: f64 = 0.08;
/// The share under which the phase of a strong signal is taken to be a quarter turn off.
const CROSSED: f64 = -0.125;
/// Bits that the two means span.
const SLOW_BITS: f64 = 512.0;
const FAST_BITS: f64 = 64.0;
/// Equal tones in a row that are taken for a bare carrier.
const LONGEST_RUN: u32 = 32;
/// The least |Re U| of equal data, as against silence.
const IDLE_SIZE: f64 = 0.25;
/// Bits for which an estimate keeps the loops closed.
const STREAM_PATIENCE: usize = 2048;
const BURST_PATIENCE: usize = 512;

#[derive(Default)]
pub struct Lock {
    bursts: bool,
    clean_metric: f64,
    /// The last tones, newest lowest.
    tones: u64,
    /// Means of |Re U| - |Im U|, as shares of a clean signal's.
    slow: f64,
    fast: f64,
    /// The search's newest estimate, until it is taken or dropped.
    pub pending: Option<Estimate>,
    /// Bits for which the last estimate keeps the loops closed.
    patience: usize,
    /// An estimate has overruled the loops, and they have shown no promise since.
    is_settling: bool,
    pub locked: bool,
}

impl Lock {
    pub fn new(method: Method) -> Self {
        Self {
            bursts: method.is_bursty(),
            clean_metric: method.clean_lock_metric(),
            ..Self::default()
        }
    }

    /// The loops own the frequency.
    pub fn is_closed(&self) -> bool {
        self.locked || self.patience > 0
    }

    pub fn is_fading(&self) -> bool {
        self.fast < LOST
    }

    /// The phase must be turned by a quarter, where the detector would hardly pull.
    pub fn is_crossed(&mut self) -> bool {
        self.is_settling &= self.patience > 0 && self.fast <= GAINED;
        let is_crossed = self.is_settling && self.fast < CROSSED;
        if is_crossed {
            self.fast = 0.0;
        }
        is_crossed
    }

    /// The recent mean of |Re U| - |Im U|.
    pub fn quality(&self) -> f64 {
        self.fast * self.clean_metric
    }

    /// Takes a U and the tone that led to it. Returns an estimate if the loops must start from it.
    pub fn push(
        &mut self,
        point: Complex64,
        is_upper: bool,
        in_frame: bool,
        alarmed: bool,
    ) -> Option<Estimate> {
        self.tones = self.tones << 1 | u64::from(is_upper);
        let run = |distance: u32| (self.tones ^ self.tones >> distance).trailing_zeros();
        let metric = if run(1) > LONGEST_RUN {
            0.0
        } else {
            (point.re.abs() - point.im.abs()) / self.clean_metric
        };
        // Equal data is no sign of fading.
        let is_idling = self.locked
            && !self.is_settling
            && run(2) > LONGEST_RUN / 2
            && point.re.abs() > IDLE_SIZE;
        self.slow += (metric - self.slow) / SLOW_BITS;
        self.fast += if is_idling { 0.0 } else { (metric - self.fast) / FAST_BITS };
        self.patience = self.patience.saturating_sub(1);

        if self.bursts {
            self.locked = in_frame;
        } else {
            let is_recent = self.patience > 0;
            self.locked =
                if self.locked { self.slow > LOST } else { is_recent && self.slow > GAINED };
            let is_strong = self.pending.is_some_and(|estimate| estimate.is_strong);
            if self.pending.is_some() && alarmed || is_strong && self.fast <= GAINED {
                (self.locked, self.is_settling) = (false, true);
            } else if self.locked || is_recent && self.fast > GAINED {
                self.pending = None;
            }
        }
        let estimate = self.pending.take_if(|_| !self.locked)?;
        self.patience = if self.bursts { BURST_PATIENCE } else { STREAM_PATIENCE };
        Some(estimate)
    }
}
