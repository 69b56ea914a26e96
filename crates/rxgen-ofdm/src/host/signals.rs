//! Test signals for each front end: a block of symbols, an uplink subframe, or a cell's broadcast.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use rand::{Rng, RngCore};
use rxgen_lte::Station;
use rxgen_receiver::offsets::{Medium, Signals, StationId};

use super::answer::station;
use super::band::{band, uplink};
use crate::method::{FrontEnd, Host, Method, NORMAL_SYMBOL_US};
use crate::protocol::Modulation;

impl Signals for Method {
    /// The downlink's is a cheap crystal's. The others' is 1.5 kHz at LTE's spacing, and scales with it.
    fn usual_ppm(&self) -> f64 {
        match self.host.front_end {
            FrontEnd::LteDownlink => 80.0,
            _ => (1e3 * 1.5 * (1e-6 * NORMAL_SYMBOL_US) / self.spacing_seconds).round() / 1e3,
        }
    }

    fn station(&self) -> Option<StationId> {
        (self.host.front_end == FrontEnd::LteDownlink).then(|| station(self.host.cell_id))
    }

    fn estimates_per_piece(&self) -> usize {
        1 + usize::from(self.host.front_end == FrontEnd::LteUplink { hopping: true })
    }

    fn bound_hz(&self, snr_db: f64) -> f64 {
        Method::bound_hz(*self, self.subset, snr_db)
    }

    fn send(&self, offset_hz: f64, frames: u64, medium: &mut dyn Medium) {
        let step = band(*self).map_or(0.0, |band| TAU * offset_hz / band.rate);
        match self.host.front_end {
            FrontEnd::None => {
                let block = (0..self.block).map(|_| point(self.modulation, medium.random()));
                let block = block.collect();
                medium.carry(block, TAU * offset_hz * self.spacing_seconds, step);
            }
            FrontEnd::LteUplink { hopping } => subframe(*self, hopping, step, medium),
            FrontEnd::LteDownlink => broadcast(self.host, frames, step, medium),
        }
    }

    fn symbols(&self) -> Arc<dyn Signals> {
        Arc::new(Self { host: Host { front_end: FrontEnd::None, ..self.host }, ..*self })
    }
}

fn point(modulation: Modulation, random: &mut dyn RngCore) -> Complex64 {
    let outermost = modulation.outermost();
    let [re, im] = [(); 2].map(|()| f64::from(2 * random.random_range(0..=outermost) - outermost));
    Complex64::new(re, im) / modulation.power().sqrt()
}

/// `step` is the offset, in radians a sample.
fn subframe(method: Method, hopping: bool, step: f64, medium: &mut dyn Medium) {
    let (uplink, mut radians) = (uplink(method, hopping), medium.random().random_range(0.0..TAU));
    for slot in 0..2 {
        let samples = uplink.modulate(slot, || point(method.modulation, medium.random()));
        // The other edge of the band has a channel of its own.
        let hop = if hopping { medium.random().random_range(0.0..TAU) } else { 0.0 };
        let advance = step * samples.len() as f64;
        medium.carry(samples, radians + hop, step);
        radians += advance;
    }
}

/// It starts anywhere in a radio frame.
fn broadcast(host: Host, frames: u64, step: f64, medium: &mut dyn Medium) {
    let gains: Vec<Complex64> = (0..host.test_ports)
        .map(|_| Complex64::cis(medium.random().random_range(0.0..TAU)))
        .collect();
    let (cell_id, extended_prefix, duplex) = (host.cell_id, host.extended_prefix, host.test_duplex);
    let station = Station { cell_id, extended_prefix, duplex, gains, busy: false };
    let (skipped, mut sent): (f64, usize) = (medium.random().random(), 0);
    for frame in 0..=frames {
        let mut samples = station.frame(frame as usize, &mut medium.random());
        let cut = (skipped * samples.len() as f64) as usize;
        samples.truncate(if frame == frames { cut } else { usize::MAX });
        samples.drain(..if frame == 0 { cut } else { 0 });
        let radians = step * sent as f64;
        sent += samples.len();
        medium.carry(samples, radians, step);
    }
}
