//! A receiver at work: its model, or any of the ways to run it.

use anyhow::Result;
use num_complex::Complex64;

use crate::event::Event;
use crate::further::Drive;
use crate::sample::Sample;

/// The floating-point reference of a receiver.
pub trait Model: Send {
    /// Takes one sample, in counts of the 16-bit input. Antennas take turns.
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>);

    /// Takes `s_axis_tuser`, before the samples that it goes with.
    fn side(&mut self, _word: u32) {}

    /// Takes a further input. One that acts only on status ports has no effect, as a model has none.
    fn drive(&mut self, _drive: Drive) {}
}

/// A receiver that has been reset, and takes samples.
pub trait Engine {
    /// Appends what the receiver reported during these samples, which are whole instants.
    fn feed(&mut self, samples: &[Sample], events: &mut Vec<Event>) -> Result<()>;

    /// Sets one of the core's further inputs, from the next sample on. All start at zero.
    fn drive(&mut self, drive: Drive) -> Result<()>;

    /// Completes the waveform file, if there is one.
    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}
