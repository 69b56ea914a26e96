//! Complex integers.

use std::ops::{Add, Mul, Neg, Not, Shl, Shr, Sub};

/// A complex integer.
///
/// In a kernel, `signal.iq().re` reads a part and `re + J * im` builds a value. Kernels cannot
/// call methods, so `!z` is the conjugate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Iq {
    pub re: i64,
    pub im: i64,
}

/// The imaginary unit. Multiplying by it costs no multiplier.
pub const J: Iq = Iq::new(0, 1);
pub const ZERO: Iq = Iq::new(0, 0);

impl Iq {
    pub const fn new(re: i64, im: i64) -> Self {
        Self { re, im }
    }

    /// Applies `f` to both parts.
    #[inline]
    pub fn map(self, f: impl Fn(i64) -> i64) -> Self {
        Self::new(f(self.re), f(self.im))
    }
}

macro_rules! binary {
    ($trait:ident $method:ident |$a:ident: $left:ty, $b:ident: $right:ty| $result:expr) => {
        impl $trait<$right> for $left {
            type Output = Iq;
            #[inline]
            fn $method(self, $b: $right) -> Iq {
                let $a = self;
                $result
            }
        }
    };
}

binary!(Add add |a: Iq, b: Iq| Iq::new(a.re + b.re, a.im + b.im));
binary!(Add add |a: i64, b: Iq| Iq::new(a + b.re, b.im));
binary!(Sub sub |a: Iq, b: Iq| Iq::new(a.re - b.re, a.im - b.im));
binary!(Sub sub |a: i64, b: Iq| Iq::new(a - b.re, -b.im));
binary!(Mul mul |a: Iq, b: Iq| Iq::new(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re));
binary!(Mul mul |a: Iq, b: i64| a.map(|part| part * b));
binary!(Shl shl |a: Iq, b: i64| a.map(|part| part << b));
binary!(Shr shr |a: Iq, b: i64| a.map(|part| part >> b));

impl Neg for Iq {
    type Output = Iq;
    #[inline]
    fn neg(self) -> Iq {
        self.map(Neg::neg)
    }
}

impl Not for Iq {
    type Output = Iq;
    /// The conjugate.
    #[inline]
    fn not(self) -> Iq {
        Iq::new(self.re, -self.im)
    }
}
