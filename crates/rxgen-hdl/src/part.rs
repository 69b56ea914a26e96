//! The traits through which a design is simulated and described.

use crate::scope::{Port, Scope};

/// Kernel runs in one clock after which a module is taken to hold a combinational loop.
pub const MAX_SETTLE_PASSES: usize = 64;

/// A field of a module: a signal, a bundle, a child module, or a `Vec` or `Option` of them.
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

    /// Describes this part as the field `field` of the bundle `prefix`.
    #[doc(hidden)]
    fn describe_field(
        &self,
        prefix: &str,
        field: &str,
        flatten: bool,
        doc: &'static str,
        scope: &mut Scope,
    ) {
        let name = Scope::join(prefix, field);
        self.describe(if flatten { prefix } else { &name }, doc, scope);
        scope.flattened.extend(flatten.then_some(name));
    }
}

/// A block of hardware with one clock and a synchronous reset, both implicit.
pub trait Module: Part {}

/// The description of `module` and everything in it.
pub(crate) fn scope_of(module: &dyn Module) -> Scope {
    let mut root = Scope::default();
    module.describe("", "", &mut root);
    root.children.pop().unwrap_or_default()
}

/// The ports that `module` has in Verilog.
pub fn ports(module: &dyn Module) -> Vec<Port> {
    scope_of(module).ports()
}

/// The first paragraph of `module`'s doc comment, on one line.
pub fn purpose(module: &dyn Module) -> String {
    scope_of(module).doc.split("\n\n").next().unwrap_or_default().replace('\n', " ")
}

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
            part.describe_field(name, &index.to_string(), false, doc, scope);
        }
    }
}

impl<P: Part> Part for Option<P> {
    #[inline]
    fn latch_input(&mut self) -> bool {
        self.as_mut().is_some_and(P::latch_input)
    }

    #[inline]
    fn rewind(&mut self) {
        self.iter_mut().for_each(P::rewind);
    }

    #[inline]
    fn settle(&mut self, after_edge: bool) -> bool {
        self.as_mut().is_some_and(|part| part.settle(after_edge))
    }

    #[inline]
    fn latch_output(&mut self) -> bool {
        self.as_mut().is_some_and(P::latch_output)
    }

    #[inline]
    fn clock_edge(&mut self, reset: bool) {
        self.iter_mut().for_each(|part| part.clock_edge(reset));
    }

    fn probe(&self, values: &mut Vec<i64>) {
        self.iter().for_each(|part| part.probe(values));
    }

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        self.iter().for_each(|part| part.describe(name, doc, scope));
    }

    fn describe_field(
        &self,
        prefix: &str,
        field: &str,
        flatten: bool,
        doc: &'static str,
        scope: &mut Scope,
    ) {
        scope.options.push((Scope::join(prefix, field), self.is_some()));
        self.iter().for_each(|part| part.describe_field(prefix, field, flatten, doc, scope));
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
