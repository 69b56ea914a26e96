//! The clock loop.

use std::ops::{Deref, DerefMut};

use crate::part::Module;

/// Runs a module cycle by cycle. It dereferences to the module, to reach the ports.
pub struct Simulator<M> {
    module: M,
}

impl<M: Module> Simulator<M> {
    /// Powers the module up and resets it for one clock.
    pub fn new(module: M) -> Self {
        let mut simulator = Self::powered_up(module);
        simulator.edge(true);
        simulator
    }

    /// Powers the module up, with every register zero.
    pub fn powered_up(mut module: M) -> Self {
        module.settle(true);
        Self { module }
    }

    /// Brings unregistered outputs up to date with the inputs.
    #[inline]
    pub fn settle(&mut self) {
        self.module.settle(false);
    }

    /// One clock with the inputs as they are now.
    #[inline]
    pub fn clock(&mut self) {
        self.edge(false);
    }

    /// One clock, with `rst` high or low.
    #[inline]
    pub fn edge(&mut self, reset: bool) {
        self.settle();
        self.module.clock_edge(reset);
        self.module.settle(true);
    }
}

impl<M> Deref for Simulator<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.module
    }
}

impl<M> DerefMut for Simulator<M> {
    fn deref_mut(&mut self) -> &mut M {
        &mut self.module
    }
}
