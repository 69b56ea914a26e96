//! The synchronisation and reference sequences of 3GPP TS 36.211.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use num_complex::Complex64;

/// The subcarriers of a synchronisation signal.
pub const SYNC_LENGTH: usize = 62;
/// Reference symbols of one port in the central 72 subcarriers.
pub const REFERENCES: usize = 12;

/// The number of subcarrier `index` among `count` around the unused centre.
pub fn centred(index: usize, count: usize) -> i64 {
    index as i64 - count as i64 / 2 + i64::from(index >= count / 2)
}

fn zadoff_chu(root: usize, length: usize, n: usize) -> Complex64 {
    Complex64::cis(-PI * (root * n * (n + 1) % (2 * length)) as f64 / length as f64)
}

pub fn primary(sector: usize) -> Vec<Complex64> {
    (0..SYNC_LENGTH)
        .map(|n| zadoff_chu([25, 29, 34][sector], 63, n + usize::from(n > 30)))
        .collect()
}

/// As signs. `taps` has a bit for each of the five last values that feed back.
fn m_sequence(taps: u32) -> [f64; 31] {
    let mut state = 0b10000_u32;
    [(); 31].map(|()| {
        let oldest = state & 1;
        state = state >> 1 | ((state & taps).count_ones() & 1) << 4;
        1.0 - 2.0 * f64::from(oldest)
    })
}

/// The second half of a frame has the two parts exchanged.
pub fn secondary(cell_id: usize, second_half: bool) -> Vec<f64> {
    let (group, sector) = (cell_id / 3, cell_id % 3);
    let rough = group / 30;
    let row = (group + rough * (rough + 1) / 2) / 30;
    let place = group + row * (row + 1) / 2;
    let (m0, m1) = (place % 31, (place % 31 + place / 31 + 1) % 31);
    let (even, odd) = if second_half { (m1, m0) } else { (m0, m1) };
    let [s, c, z] = [0b00101, 0b01001, 0b10111].map(m_sequence);
    let pair = |n: usize| {
        let at = |sequence: &[f64; 31], shift: usize| sequence[(n + shift) % 31];
        [at(&s, even) * at(&c, sector), at(&s, odd) * at(&c, sector + 3) * at(&z, even % 8)]
    };
    (0..31).flat_map(pair).collect()
}

/// The length-31 Gold sequence, as signs.
fn gold(seed: u32) -> impl Iterator<Item = f64> {
    let step = |state: u32, taps: u32| state >> 1 | ((state & taps).count_ones() & 1) << 30;
    let states = std::iter::successors(Some((1, seed)), move |&(a, b)| {
        Some((step(a, 0b1001), step(b, 0b1111)))
    });
    states.skip(1600).map(|(a, b)| 1.0 - 2.0 * f64::from((a ^ b) & 1))
}

/// A downlink port's references in one symbol: their places among the central 72 subcarriers, and
/// their values.
pub fn cell_references(
    cell_id: usize,
    port: usize,
    (slot, symbol): (usize, usize),
    extended_prefix: bool,
) -> [(usize, Complex64); REFERENCES] {
    let seed = 1024 * (7 * (slot + 1) + symbol + 1) * (2 * cell_id + 1)
        + 2 * cell_id
        + usize::from(!extended_prefix);
    let signs: Vec<f64> = gold(seed as u32).skip(208).take(2 * REFERENCES).collect();
    let staggered = if port < 2 { usize::from(symbol > 0) } else { slot };
    let first = (3 * (port + staggered) + cell_id) % 6;
    std::array::from_fn(|n| {
        (first + 6 * n, FRAC_1_SQRT_2 * Complex64::new(signs[2 * n], signs[2 * n + 1]))
    })
}

/// The uplink's demodulation reference for 36 subcarriers or more, without a cyclic shift.
pub fn uplink_reference(group: usize, length: usize) -> Vec<Complex64> {
    let is_prime = |n: &usize| (2..*n).take_while(|d| d * d <= *n).all(|d| !n.is_multiple_of(d));
    let prime = (2..length).rfind(is_prime).unwrap_or(length);
    let root = (prime as f64 * (group + 1) as f64 / 31.0).round() as usize;
    (0..length).map(|n| zadoff_chu(root, prime, n % prime)).collect()
}
