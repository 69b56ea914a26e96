//! Ports whose names and comments the generator chooses.

use std::ops::{Deref, DerefMut};

use crate::part::{Module, Part, scope_of};
use crate::scope::{Port, Scope};

/// Real-valued signals that a kernel reaches by index, like a `Vec`, and that each have a name of
/// their own in Verilog.
pub struct Named<P> {
    signals: Vec<P>,
    /// Each one's name and comment.
    labels: Vec<(&'static str, &'static str)>,
}

impl<P> Named<P> {
    pub fn by_name(&self, name: &str) -> Option<&P> {
        self.labels.iter().position(|label| label.0 == name).map(|index| &self.signals[index])
    }
}

/// From each signal's name, its comment, and the signal.
impl<P> FromIterator<(&'static str, &'static str, P)> for Named<P> {
    fn from_iter<I: IntoIterator<Item = (&'static str, &'static str, P)>>(all: I) -> Self {
        let (labels, signals) =
            all.into_iter().map(|(name, doc, signal)| ((name, doc), signal)).unzip();
        Self { signals, labels }
    }
}

impl<P> Deref for Named<P> {
    type Target = [P];

    fn deref(&self) -> &[P] {
        &self.signals
    }
}

impl<P> DerefMut for Named<P> {
    fn deref_mut(&mut self) -> &mut [P] {
        &mut self.signals
    }
}

impl<P: Part> Part for Named<P> {
    #[inline]
    fn latch_input(&mut self) -> bool {
        self.signals.latch_input()
    }

    #[inline]
    fn rewind(&mut self) {
        self.signals.rewind();
    }

    #[inline]
    fn latch_output(&mut self) -> bool {
        self.signals.latch_output()
    }

    #[inline]
    fn clock_edge(&mut self, reset: bool) {
        self.signals.clock_edge(reset);
    }

    fn probe(&self, values: &mut Vec<i64>) {
        self.signals.probe(values);
    }

    fn describe(&self, field: &str, _: &'static str, scope: &mut Scope) {
        for (index, (signal, &(name, doc))) in self.signals.iter().zip(&self.labels).enumerate() {
            signal.describe(name, doc, scope);
            scope.aliases.push((Scope::join(field, &index.to_string()), name));
        }
    }
}

/// A field that replaces the comments of a general module, and of the ports declared before it.
#[derive(Default)]
pub struct Comments {
    pub module: Option<&'static str>,
    /// By the port's name. A later one overrides an earlier one.
    pub ports: Vec<(&'static str, &'static str)>,
}

impl Part for Comments {
    fn probe(&self, _: &mut Vec<i64>) {}

    fn describe(&self, _: &str, _: &'static str, scope: &mut Scope) {
        scope.doc = self.module.unwrap_or(scope.doc);
        for &(port, text) in &self.ports {
            let mut nets = scope.nets.iter_mut().filter(|net| net.port_name() == port).peekable();
            assert!(nets.peek().is_some(), "there is no port `{port}` to comment on");
            nets.for_each(|net| net.doc = text.into());
        }
    }
}

/// A field that gives a wrapper the comments of the module inside it, for the ports declared before it.
pub struct CommentsOf {
    module: &'static str,
    ports: Vec<Port>,
}

impl CommentsOf {
    pub fn new(inside: &dyn Module) -> Self {
        let scope = scope_of(inside);
        Self { module: scope.doc, ports: scope.ports() }
    }
}

impl Part for CommentsOf {
    fn probe(&self, _: &mut Vec<i64>) {}

    fn describe(&self, _: &str, _: &'static str, scope: &mut Scope) {
        scope.doc = self.module;
        for net in &mut scope.nets {
            if let Some(port) = self.ports.iter().find(|port| port.name == net.port_name()) {
                net.doc.clone_from(&port.description);
            }
        }
    }
}
