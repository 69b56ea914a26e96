//! A clock enable for a whole module.

use std::ops::{Deref, DerefMut};

use crate::part::{Module, Part};
use crate::scope::Scope;
use crate::signal::Wire;

/// A child module that advances only on clocks where `clock_enable` is high.
///
/// Its ports are reached as if it were not wrapped. Reset acts whatever the enable.
pub struct Gated<M> {
    pub clock_enable: Wire<bool>,
    module: M,
}

impl<M: Module> Gated<M> {
    pub fn new(module: M) -> Self {
        Self { clock_enable: Wire::default(), module }
    }
}

impl<M> Deref for Gated<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.module
    }
}

impl<M> DerefMut for Gated<M> {
    fn deref_mut(&mut self) -> &mut M {
        &mut self.module
    }
}

impl<M: Module> Part for Gated<M> {
    #[inline]
    fn settle(&mut self, after_edge: bool) -> bool {
        self.module.settle(after_edge)
    }

    #[inline]
    fn clock_edge(&mut self, reset: bool) {
        if self.clock_enable.val() || reset {
            self.module.clock_edge(reset);
        }
    }

    fn probe(&self, values: &mut Vec<i64>) {
        self.clock_enable.probe(values);
        self.module.probe(values);
    }

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        let gate = Scope::join(name, "clock_enable");
        self.clock_enable.describe(&gate, "", scope);
        self.module.describe(name, doc, scope);
        if let Some(child) = scope.children.last_mut() {
            child.gate = Some(gate);
        }
    }
}
