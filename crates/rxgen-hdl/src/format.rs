//! The width and signedness of a signal, chosen at run time.

/// The range of integers that a signal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    min: i64,
    mask: i64,
}

/// Two's complement, of 1 to 63 bits.
pub const fn signed(bits: usize) -> Format {
    let mask = unsigned(bits).mask;
    Format { min: -(mask >> 1) - 1, mask }
}

/// Unsigned, of 1 to 63 bits.
pub const fn unsigned(bits: usize) -> Format {
    assert!(bits >= 1 && bits <= 63, "a signal has 1 to 63 bits");
    Format { min: 0, mask: i64::MAX >> (63 - bits) }
}

impl Format {
    /// The narrowest unsigned format that holds `largest`.
    pub const fn up_to(largest: usize) -> Self {
        unsigned((usize::BITS - (largest | 1).leading_zeros()) as usize)
    }

    /// The narrowest format that holds `min..=max`; signed only if `min` is negative.
    pub fn holding(min: i64, max: i64) -> Self {
        if min >= 0 {
            return Self::up_to(max as usize);
        }
        signed(65 - (!min | max.max(0)).leading_zeros() as usize)
    }

    /// The narrowest signed format that holds `-largest..=largest`.
    pub fn symmetric(largest: i64) -> Self {
        Self::holding(-largest.max(1), largest)
    }

    /// The same signedness, with `extra` more bits.
    pub fn widened(self, extra: usize) -> Self {
        if self.is_signed() { signed(self.bits() + extra) } else { unsigned(self.bits() + extra) }
    }

    pub const fn bits(self) -> usize {
        self.mask.count_ones() as usize
    }

    pub const fn is_signed(self) -> bool {
        self.min < 0
    }

    pub const fn min(self) -> i64 {
        self.min
    }

    pub const fn max(self) -> i64 {
        self.min + self.mask
    }

    /// Keeps the low bits of `value`, as an assignment does.
    #[inline]
    pub const fn wrap(self, value: i64) -> i64 {
        (value.wrapping_sub(self.min) & self.mask) + self.min
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wraps_at_both_ends() {
        assert_eq!([7, 8, -8, -9].map(|x| signed(4).wrap(x)), [7, -8, -8, 7]);
        assert_eq!([15, 16, -1].map(|x| unsigned(4).wrap(x)), [15, 0, 15]);
        assert_eq!(signed(63).wrap(i64::MAX), -1);
    }

    #[test]
    fn holding_is_the_narrowest_format() {
        assert_eq!(Format::holding(-8, 7), signed(4));
        assert_eq!(Format::holding(-9, 7), signed(5));
        assert_eq!(Format::holding(-1, 8), signed(5));
        assert_eq!(Format::holding(-1, -1), signed(1));
        assert_eq!(Format::holding(0, 0), unsigned(1));
        assert_eq!(Format::holding(3, 16), unsigned(5));
    }
}
