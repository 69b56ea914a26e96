//! GF(256), in the conventional basis: bit n of a byte stands for α^n.

/// x^8 + x^7 + x^2 + x + 1.
const POLYNOMIAL: usize = 0x187;
/// The elements other than zero.
const ORDER: usize = 255;

const POWERS: [u8; ORDER] = {
    let (mut powers, mut value, mut n) = ([0; ORDER], 1, 0);
    while n < ORDER {
        powers[n] = value as u8;
        value = (value << 1) ^ ((value >> 7) * POLYNOMIAL);
        n += 1;
    }
    powers
};

const LOGARITHMS: [usize; ORDER + 1] = {
    let (mut logarithms, mut n) = ([0; ORDER + 1], 0);
    while n < ORDER {
        logarithms[POWERS[n] as usize] = n;
        n += 1;
    }
    logarithms
};

/// α to this power.
pub fn power(exponent: i64) -> u8 {
    POWERS[exponent.rem_euclid(ORDER as i64) as usize]
}

pub fn product(a: u8, b: u8) -> u8 {
    if a == 0 || b == 0 {
        return 0;
    }
    POWERS[(LOGARITHMS[usize::from(a)] + LOGARITHMS[usize::from(b)]) % ORDER]
}

/// `divisor` is not zero.
pub fn quotient(dividend: u8, divisor: u8) -> u8 {
    product(dividend, power(-(LOGARITHMS[usize::from(divisor)] as i64)))
}

/// A polynomial's value, from its coefficients with the highest power first.
pub fn evaluate(coefficients: impl IntoIterator<Item = u8>, point: u8) -> u8 {
    coefficients.into_iter().fold(0, |sum, coefficient| product(sum, point) ^ coefficient)
}
