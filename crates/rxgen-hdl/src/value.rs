//! What a signal can hold: a flag, an integer, a complex integer or a state.

use crate::format::{Format, unsigned};
use crate::iq::Iq;

/// How a value appears in Verilog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Flag,
    Integer,
    /// Two nets, `_re` and `_im`.
    Complex,
    /// An enum's name and its variants.
    State(&'static str, &'static [&'static str]),
}

impl Kind {
    /// What follows a signal's name in each of its nets.
    pub(crate) fn suffixes(self) -> &'static [&'static str] {
        if self == Self::Complex { &["re", "im"] } else { &[""] }
    }
}

/// A type that signals can hold.
pub trait Value: Copy + Default + PartialEq {
    const KIND: Kind;

    /// The value after assignment to a signal of this format.
    #[inline]
    fn wrap(self, _format: Format) -> Self {
        self
    }

    /// Appends the value of each Verilog net.
    fn push_lanes(self, values: &mut Vec<i64>);
}

/// A value whose width follows from its type. Its signals are made with `default()`.
pub trait Discrete: Value {
    const FORMAT: Format;
}

/// A value whose width is chosen at run time. Its signals are made with `new(format)`.
pub trait Numeric: Value {
    /// Applies `f` to each part.
    fn map_parts(self, f: impl Fn(i64) -> i64) -> Self;
}

impl Value for bool {
    const KIND: Kind = Kind::Flag;

    fn push_lanes(self, values: &mut Vec<i64>) {
        values.push(self.into());
    }
}

impl Discrete for bool {
    const FORMAT: Format = unsigned(1);
}

impl Value for i64 {
    const KIND: Kind = Kind::Integer;

    #[inline]
    fn wrap(self, format: Format) -> Self {
        format.wrap(self)
    }

    fn push_lanes(self, values: &mut Vec<i64>) {
        values.push(self);
    }
}

impl Numeric for i64 {
    #[inline]
    fn map_parts(self, f: impl Fn(i64) -> i64) -> Self {
        f(self)
    }
}

impl Value for Iq {
    const KIND: Kind = Kind::Complex;

    #[inline]
    fn wrap(self, format: Format) -> Self {
        self.map(|part| format.wrap(part))
    }

    fn push_lanes(self, values: &mut Vec<i64>) {
        values.extend([self.re, self.im]);
    }
}

impl Numeric for Iq {
    #[inline]
    fn map_parts(self, f: impl Fn(i64) -> i64) -> Self {
        self.map(f)
    }
}

/// Bit access in kernels, under the name that `#[hdl_gen]` knows.
pub trait IntegerBits {
    /// Bit `index` of the two's-complement value. Above the top bit it is the sign.
    fn get_bit(self, index: i64) -> bool;
}

impl IntegerBits for i64 {
    #[inline]
    fn get_bit(self, index: i64) -> bool {
        (self >> index) & 1 == 1
    }
}

/// Flags in arithmetic, under the name that `#[hdl_gen]` knows.
pub trait FlagBits {
    /// 1 or 0.
    fn to_bits(self) -> i64;
}

impl FlagBits for bool {
    #[inline]
    fn to_bits(self) -> i64 {
        self.into()
    }
}
