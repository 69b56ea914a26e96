//! Streams between blocks: a value and a one-clock `valid`, with no back-pressure.

use rust_hdl_core::ast::VerilogLink;
use rust_hdl_core::logic::LogicJoin;
use rxgen_macros::Bundle;

use crate::format::Format;
use crate::macro_support::link;
use crate::signal::{Input, Output, OutputReg};
use crate::value::{Discrete, Numeric, Value};

/// A stream into a module.
#[derive(Bundle)]
pub struct StreamIn<T: Value = i64> {
    /// High for one clock with each value.
    pub valid: Input<bool>,
    pub data: Input<T>,
}

/// A registered stream out of a module. The kernel assigns `valid` on every clock.
#[derive(Bundle)]
pub struct StreamOut<T: Value = i64> {
    /// High for one clock with each value.
    pub valid: OutputReg<bool>,
    pub data: OutputReg<T>,
}

/// A child's output stream, passed out of its parent with no further register.
#[derive(Bundle)]
pub struct StreamThrough<T: Value = i64> {
    /// High for one clock with each value.
    pub valid: Output<bool>,
    pub data: Output<T>,
}

impl<T: Numeric> StreamThrough<T> {
    pub fn new(format: Format) -> Self {
        Self { valid: Output::default(), data: Output::new(format) }
    }

    /// For test benches: the value of this clock, if there is one.
    pub fn peek(&self) -> Option<T> {
        self.valid.val().then(|| self.data.val())
    }
}

impl<T: Numeric> StreamIn<T> {
    pub fn new(format: Format) -> Self {
        Self { valid: Input::default(), data: Input::new(format) }
    }
}

impl<T: Numeric> StreamOut<T> {
    pub fn new(format: Format) -> Self {
        Self { valid: OutputReg::default(), data: OutputReg::data(format) }
    }
}

impl<T: Discrete> Default for StreamIn<T> {
    fn default() -> Self {
        Self { valid: Input::default(), data: Input::default() }
    }
}

impl<T: Discrete> Default for StreamOut<T> {
    fn default() -> Self {
        Self { valid: OutputReg::default(), data: OutputReg::default().without_reset() }
    }
}

impl<T: Value> StreamIn<T> {
    /// For test benches: presents a value, or an idle clock.
    pub fn offer(&mut self, value: Option<T>) {
        self.valid.next = value.is_some();
        self.data.next = value.unwrap_or_default();
    }
}

impl<T: Value> StreamOut<T> {
    /// For test benches: the value of this clock, if there is one.
    pub fn peek(&self) -> Option<T> {
        self.valid.val().then(|| self.data.val())
    }
}

/// Either end of a stream, as something to read.
pub trait Source<T> {
    fn beat(&self) -> (bool, T);
}

impl<T: Value> Source<T> for StreamIn<T> {
    #[inline]
    fn beat(&self) -> (bool, T) {
        (self.valid.val(), self.data.val())
    }
}

impl<T: Value> Source<T> for StreamOut<T> {
    #[inline]
    fn beat(&self) -> (bool, T) {
        (self.valid.val(), self.data.val())
    }
}

impl<T: Value> Source<T> for StreamThrough<T> {
    #[inline]
    fn beat(&self) -> (bool, T) {
        (self.valid.val(), self.data.val())
    }
}

/// A stream that a kernel drives from another.
pub trait Sink<T> {
    fn take(&mut self, beat: (bool, T));
}

impl<T: Value> Sink<T> for StreamIn<T> {
    #[inline]
    fn take(&mut self, beat: (bool, T)) {
        (self.valid.next, self.data.next) = beat;
    }
}

impl<T: Value> Sink<T> for StreamThrough<T> {
    #[inline]
    fn take(&mut self, beat: (bool, T)) {
        (self.valid.next, self.data.next) = beat;
    }
}

// For users of rust-hdl's own `#[hdl_gen]`, which asks this of a join's arguments.
impl<T: Value> LogicJoin for StreamThrough<T> {}
impl<T: Value> LogicJoin for StreamIn<T> {}
impl<T: Value> LogicJoin for StreamOut<T> {}

/// Connects streams in a kernel: `Stream::join(&mut self.filter.filtered, &mut self.mixer.samples)`.
pub struct Stream;

impl Stream {
    /// Feeds a child's input or a [`StreamThrough`] from a child's output or the module's input.
    #[inline]
    pub fn join<T: Value>(from: &mut impl Source<T>, to: &mut impl Sink<T>) {
        to.take(from.beat());
    }

    #[doc(hidden)] // What `#[hdl_gen]` calls in place of `join`.
    pub fn join_hdl(_: &str, from: &str, to: &str) -> Vec<VerilogLink> {
        ["valid", "data"]
            .map(|field| link(&format!("{from}${field}"), &format!("{to}${field}")))
            .into()
    }
}
