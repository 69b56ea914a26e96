//! Test signals for `lte-cfo`.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use rxgen_lte::Station;
use rxgen_lte::downlink::{Duplex, RATE};
use rxgen_receiver::offsets::{Medium, Signals, StationId};

use crate::downlink::{BLOCK, Downlink};

/// One frame of the cell that the core's inputs name when all are zero.
struct FirstFrame(Downlink);

/// They are those of `ofdm-cfo`'s downlink.
impl Signals for Downlink {
    fn usual_ppm(&self) -> f64 {
        self.estimator.usual_ppm()
    }

    fn station(&self) -> Option<StationId> {
        self.estimator.station()
    }

    fn estimates_per_piece(&self) -> usize {
        1
    }

    fn bound_hz(&self, snr_db: f64) -> f64 {
        self.estimator.bound_hz(BLOCK / 2, snr_db)
    }

    fn send(&self, offset_hz: f64, frames: u64, medium: &mut dyn Medium) {
        self.estimator.send(offset_hz, frames, medium);
    }

    fn symbols(&self) -> Arc<dyn Signals> {
        Arc::new(FirstFrame(*self))
    }
}

impl Signals for FirstFrame {
    /// It is within the shortest reach.
    fn usual_ppm(&self) -> f64 {
        0.9
    }

    fn station(&self) -> Option<StationId> {
        None
    }

    fn estimates_per_piece(&self) -> usize {
        1
    }

    fn bound_hz(&self, snr_db: f64) -> f64 {
        self.0.bound_hz(snr_db)
    }

    fn send(&self, offset_hz: f64, _frames: u64, medium: &mut dyn Medium) {
        let (extended_prefix, gains) = (self.0.numerology().extended_prefix, vec![Complex64::ONE]);
        let station =
            Station { cell_id: 0, extended_prefix, duplex: Duplex::Fdd, gains, busy: false };
        let samples = station.frame(0, &mut medium.random());
        medium.carry(samples, 0.0, TAU * offset_hz / RATE);
    }

    fn symbols(&self) -> Arc<dyn Signals> {
        Arc::new(Self(self.0))
    }
}
