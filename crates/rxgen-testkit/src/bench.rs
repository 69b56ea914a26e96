//! A simulator that remembers every cycle.

use std::ops::{Deref, DerefMut};

use rxgen_hdl::{Module, Simulator};

use crate::replay::Trace;

/// Runs a module and records its ports. It dereferences to the module.
pub struct Bench<M> {
    simulator: Simulator<M>,
    trace: Trace,
}

impl<M: Module> Bench<M> {
    /// Powers the module up and resets it for one clock.
    pub fn new(module: M) -> Self {
        let trace = Trace::new(&module);
        let mut bench = Self { simulator: Simulator::powered_up(module), trace };
        bench.reset();
        bench
    }

    /// Brings unregistered outputs up to date with the inputs.
    pub fn settle(&mut self) {
        self.simulator.settle();
    }

    pub fn clock(&mut self) {
        self.edge(false);
    }

    /// One clock with `rst` high.
    pub fn reset(&mut self) {
        self.edge(true);
    }

    fn edge(&mut self, reset: bool) {
        self.simulator.settle();
        self.trace.record(&*self.simulator, reset);
        self.simulator.edge(reset);
    }

    /// Panics unless the Verilog lints, and every tool repeats the recorded outputs with no X.
    #[track_caller]
    pub fn assert_verilog_agrees(&self) {
        if let Err(error) = self.trace.replay_everywhere(&*self.simulator) {
            panic!("{error:#}");
        }
    }

    pub fn trace(&self) -> &Trace {
        &self.trace
    }
}

impl<M> Deref for Bench<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.simulator
    }
}

impl<M> DerefMut for Bench<M> {
    fn deref_mut(&mut self) -> &mut M {
        &mut self.simulator
    }
}
