//! A port that is wider than a signal can be, or absent.

use std::ops::{Deref, DerefMut};

use crate::format::unsigned;
use crate::part::{Part, several};
use crate::scope::{Lane, Scope};
use crate::signal::Input;

/// Inputs that are one port in Verilog, the first in its low bits. With none there is no port.
pub struct Bus(Vec<Input>);

impl Bus {
    /// `lanes` inputs of `bits` unsigned bits each.
    pub fn new(lanes: usize, bits: usize) -> Self {
        Self(several(lanes, || Input::new(unsigned(bits))))
    }

    /// Replaces the field's doc comment in the Verilog, as for a port of a shared bundle.
    pub fn described(self, text: impl Into<String>) -> Self {
        let text = text.into();
        Self(self.0.into_iter().map(|lane| lane.described(&text)).collect())
    }
}

impl Deref for Bus {
    type Target = [Input];

    fn deref(&self) -> &[Input] {
        &self.0
    }
}

impl DerefMut for Bus {
    fn deref_mut(&mut self) -> &mut [Input] {
        &mut self.0
    }
}

impl Part for Bus {
    #[inline]
    fn latch_input(&mut self) -> bool {
        self.0.latch_input()
    }

    fn probe(&self, values: &mut Vec<i64>) {
        self.0.probe(values);
    }

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        let (first, count) = (scope.nets.len(), self.0.len());
        self.0.describe(name, doc, scope);
        for (index, net) in scope.nets[first..].iter_mut().enumerate() {
            net.lane = Some(Lane { index, count });
        }
    }
}
