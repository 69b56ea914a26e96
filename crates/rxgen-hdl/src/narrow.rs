//! Rounding and saturation.

use rust_hdl_core::prelude::Logic;

use crate::format::Format;
use crate::iq::Iq;
use crate::part::Part;
use crate::scope::{Role, Scope};
use crate::value::Numeric;

/// A wire that rounds and saturates what is assigned to it.
///
/// Halves round up. A signed result stops short of the most negative value, so that it can be
/// negated and clips without bias.
#[derive(Clone, Debug)]
pub struct Narrow<T = i64> {
    pub next: T,
    dropped_bits: usize,
    format: Format,
}

impl<T: Numeric> Narrow<T> {
    /// Rounds away `dropped_bits` low bits, which may be none, then saturates to `format`.
    pub fn new(dropped_bits: usize, format: Format) -> Self {
        Self { next: T::default(), dropped_bits, format }
    }

    #[inline]
    pub fn val(&self) -> T {
        let half = (1 << self.dropped_bits) >> 1;
        let (min, max) = limits(self.format);
        self.next.map_parts(|part| ((part + half) >> self.dropped_bits).max(min).min(max))
    }
}

/// Where a [`Narrow`] of this format saturates.
#[inline]
pub(crate) fn limits(format: Format) -> (i64, i64) {
    (format.min().max(-format.max()), format.max())
}

impl Narrow<Iq> {
    /// The value, to be followed by `.re` or `.im`.
    #[inline]
    pub fn iq(&self) -> Iq {
        self.val()
    }
}

impl<T> Logic for Narrow<T> {
    fn update(&mut self) {}
}

impl<T: Numeric> Part for Narrow<T> {
    fn probe(&self, values: &mut Vec<i64>) {
        self.val().push_lanes(values);
    }

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        scope.signal((name, doc), (Role::Narrow(self.dropped_bits), T::KIND, self.format), &[]);
    }
}
