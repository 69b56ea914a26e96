//! How one of I and Q is stored.

use num_complex::Complex64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Float,
    Signed,
    /// Zero is at mid-scale.
    Unsigned,
}

/// Values are read so that an integer format's full scale is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    number: Number,
    bytes: usize,
    big_endian: bool,
    /// Top bits of an integer that lie beyond its full scale.
    spare_bits: usize,
    /// There is one value for each sample, which is read as both I and Q.
    pub(crate) is_mono: bool,
}

impl Encoding {
    pub const CF64: Self = Self::plain(Number::Float, 8);
    pub const CF32: Self = Self::plain(Number::Float, 4);
    pub const CS16: Self = Self::plain(Number::Signed, 2);
    pub const CU16: Self = Self::plain(Number::Unsigned, 2);
    pub const CS8: Self = Self::plain(Number::Signed, 1);
    pub const CU8: Self = Self::plain(Number::Unsigned, 1);
    /// 24 bits at the bottom of 32.
    pub(crate) const CS24_IN_32: Self = Self { spare_bits: 8, ..Self::plain(Number::Signed, 4) };

    const fn plain(number: Number, bytes: usize) -> Self {
        Self { number, bytes, big_endian: false, spare_bits: 0, is_mono: false }
    }

    pub(crate) fn new(number: Number, bits: usize, big_endian: bool) -> Option<Self> {
        let widths: &[usize] = if number == Number::Float { &[32, 64] } else { &[8, 16, 24, 32] };
        let big_endian = big_endian && bits > 8;
        widths.contains(&bits).then_some(Self { big_endian, ..Self::plain(number, bits / 8) })
    }

    pub(crate) fn sample_bytes(self) -> usize {
        if self.is_mono { self.bytes } else { 2 * self.bytes }
    }

    /// SigMF's name for it, if it has one.
    pub(crate) fn datatype(self) -> Option<String> {
        let letter = ["f", "i", "u"][self.number as usize];
        let order = if self.bytes == 1 { "" } else { ["_le", "_be"][usize::from(self.big_endian)] };
        let kind = if self.is_mono { "r" } else { "c" };
        (self.bytes != 3).then(|| format!("{kind}{letter}{}{order}", 8 * self.bytes))
    }

    fn half_range(self) -> f64 {
        (1_u64 << (8 * self.bytes - self.spare_bits - 1)) as f64
    }

    /// An RTL-SDR's zero lies between two codes.
    fn zero(self) -> f64 {
        if self.number == Number::Unsigned { self.half_range() - 0.5 } else { 0.0 }
    }

    /// Appends every whole sample in `bytes`.
    pub(crate) fn read_samples(self, bytes: &[u8], samples: &mut Vec<Complex64>) {
        #[inline(always)]
        fn each(encoding: Encoding, bytes: &[u8], samples: &mut Vec<Complex64>) {
            let (start, all) = (samples.len(), bytes.chunks_exact(encoding.sample_bytes()));
            samples.resize(start + all.len(), Complex64::ZERO);
            for (sample, bytes) in samples[start..].iter_mut().zip(all) {
                let (re, im) = (&bytes[..encoding.bytes], &bytes[bytes.len() - encoding.bytes..]);
                *sample = Complex64::new(encoding.read(re), encoding.read(im));
            }
        }
        // With a constant encoding, the compiler makes each loop several times faster.
        match self {
            Self::CF32 => each(Self::CF32, bytes, samples),
            Self::CS16 => each(Self::CS16, bytes, samples),
            Self::CS8 => each(Self::CS8, bytes, samples),
            Self::CU8 => each(Self::CU8, bytes, samples),
            other => each(other, bytes, samples),
        }
    }

    #[inline(always)]
    fn read(self, bytes: &[u8]) -> f64 {
        let append = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        let word = match *bytes {
            _ if self.big_endian => bytes.iter().fold(0, append),
            // The usual widths take one load each.
            [a, b] => u16::from_le_bytes([a, b]).into(),
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            _ => bytes.iter().rfold(0, append),
        };
        let unused_bits = 64 - 8 * self.bytes;
        match self.number {
            Number::Float if self.bytes == 4 => f32::from_bits(word as u32).into(),
            Number::Float => f64::from_bits(word),
            Number::Signed => {
                ((word << unused_bits) as i64 >> unused_bits) as f64 / self.half_range()
            }
            Number::Unsigned => (word as f64 - self.zero()) / self.half_range(),
        }
    }

    /// Appends `value`, little-endian. Integers are rounded and clipped.
    pub(crate) fn write(self, value: f64, bytes: &mut Vec<u8>) {
        let half = self.half_range();
        let word = match self.number {
            Number::Float if self.bytes == 4 => (value as f32).to_bits().into(),
            Number::Float => value.to_bits(),
            Number::Signed => (value * half).round().clamp(-half, half - 1.0) as i64 as u64,
            Number::Unsigned => {
                (value * half + self.zero()).round().clamp(0.0, 2.0 * half - 1.0) as u64
            }
        };
        bytes.extend(&word.to_le_bytes()[..self.bytes]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn full_scale_is_one() {
        assert_eq!(Encoding::CS16.read(&[0x00, 0x80]), -1.0);
        assert_eq!(Encoding::CS8.read(&[0x40]), 0.5);
        assert_eq!(Encoding::CU8.read(&[0]), -Encoding::CU8.read(&[255]));
        assert_eq!(Encoding::new(Number::Signed, 24, true).unwrap().read(&[0xc0, 0, 0]), -0.5);
    }

    #[test]
    fn writing_clips_and_does_not_wrap() {
        let mut bytes = Vec::new();
        for encoding in [Encoding::CS8, Encoding::CU8] {
            [3.0, -3.0].iter().for_each(|&value| encoding.write(value, &mut bytes));
        }
        assert_eq!(bytes, [0x7f, 0x80, 0xff, 0x00]);
    }
}
