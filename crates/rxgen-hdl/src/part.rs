//! The traits through which a design is simulated and described.

use crate::scope::Scope;

/// Kernel runs in one clock after which a module is taken to hold a combinational loop.
pub const MAX_SETTLE_PASSES: usize = 64;

/// A field of a module: a signal, a bundle, a child module or a `Vec` of them.
///
/// Derived by `Module` and `Bundle`. A kernel runs again only while an unregistered output of a
/// child changes, so a design with registered outputs takes one pass a clock.
pub trait Part {
    /// Takes the value that the parent assigned to an input. True if it changed.
    #[inline]
    fn latch_input(&mut self) -> bool {
        false
    }

    /// Forgets what an earlier run of the kernel assigned to a register.
    #[inline]
    fn rewind(&mut self) {}

    /// Runs a module's kernel if an input or its state changed. True if an output changed.
    #[inline]
    fn settle(&mut self, _after_edge: bool) -> bool {
        false
    }

    /// True if an unregistered output changed since the last call.
    #[inline]
    fn latch_output(&mut self) -> bool {
        false
    }

    /// A rising edge of the clock.
    #[inline]
    fn clock_edge(&mut self, _reset: bool) {}

    /// Appends the value of every net, in the order of [`Part::describe`].
    fn probe(&self, values: &mut Vec<i64>);

    /// Adds this part to the description of the module that owns it.
    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope);
}

/// A block of hardware with one clock and a synchronous reset, both implicit.
pub trait Module: Part {}

/// `count` signals or modules, for a `Vec` field.
pub fn several<P>(count: usize, make: impl FnMut() -> P) -> Vec<P> {
    std::iter::repeat_with(make).take(count).collect()
}

impl<P: Part> Part for Vec<P> {
    #[inline]
    fn latch_input(&mut self) -> bool {
        self.iter_mut().fold(false, |changed, part| changed | part.latch_input())
    }

    #[inline]
    fn rewind(&mut self) {
        self.iter_mut().for_each(P::rewind);
    }

    #[inline]
    fn settle(&mut self, after_edge: bool) -> bool {
        self.iter_mut().fold(false, |changed, part| changed | part.settle(after_edge))
    }

    #[inline]
    fn latch_output(&mut self) -> bool {
        self.iter_mut().fold(false, |changed, part| changed | part.latch_output())
    }

    #[inline]
    fn clock_edge(&mut self, reset: bool) {
        self.iter_mut().for_each(|part| part.clock_edge(reset));
    }

    fn probe(&self, values: &mut Vec<i64>) {
        self.iter().for_each(|part| part.probe(values));
    }

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        for (index, part) in self.iter().enumerate() {
            part.describe(&Scope::join(name, &index.to_string()), doc, scope);
        }
    }
}

impl<M: Module + ?Sized> Part for Box<M> {
    #[inline]
    fn settle(&mut self, after_edge: bool) -> bool {
        (**self).settle(after_edge)
    }

    #[inline]
    fn clock_edge(&mut self, reset: bool) {
        (**self).clock_edge(reset);
    }

    fn probe(&self, values: &mut Vec<i64>) {
        (**self).probe(values);
    }

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        (**self).describe(name, doc, scope);
    }
}

impl<M: Module + ?Sized> Module for Box<M> {}
