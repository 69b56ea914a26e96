//! The synchronisation and reference sequences of 3GPP TS 36.211.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use num_complex::Complex64;

/// The subcarriers of a synchronisation signal.
pub const SYNC_LENGTH: usize = 62;
/// Reference symbols of one port in the central 72 subcarriers.
pub const REFERENCES: usize = 12;
/// Subcarriers from one of them to the next.
pub const REFERENCE_SPACING: usize = 6;
/// The references' sequence starts at the edge of the widest band, this many bits before the central ones.
pub const FIRST_REFERENCE_BIT: usize = 208;
/// Identities are 0 to 503. Their remainder by `SECTORS` picks the primary signal.
pub const CELL_IDS: usize = 504;
pub const SECTORS: usize = 3;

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

/// The length-31 Gold sequence from its bit `first` on. A bit of 1 stands for a negative sign.
pub fn gold(seed: u32, first: usize) -> impl Iterator<Item = bool> {
    /// The bits that the standard leaves out.
    const SKIPPED: usize = 1600;
    // The taps reach 3 bits up, so up to 28 of the 31 bits can be made at once.
    let advanced = |(a, b): (u32, u32), bits: usize| {
        let next = |state: u32, fed: u32| state >> bits | (fed & ((1 << bits) - 1)) << (31 - bits);
        (next(a, a ^ a >> 3), next(b, b ^ b >> 1 ^ b >> 2 ^ b >> 3))
    };
    let (leaps, rest) = ((SKIPPED + first) / 28, (SKIPPED + first) % 28);
    let start = advanced((0..leaps).fold((1, seed), |states, _| advanced(states, 28)), rest);
    std::iter::successors(Some(start), move |&states| Some(advanced(states, 1)))
        .map(|(a, b)| (a ^ b) & 1 == 1)
}

/// Two bits as a point of unit power.
pub fn qpsk(bits: [bool; 2]) -> Complex64 {
    let [re, im] = bits.map(|bit| if bit { -FRAC_1_SQRT_2 } else { FRAC_1_SQRT_2 });
    Complex64::new(re, im)
}

/// The values of a cell's references in one symbol, which all its ports share.
pub fn cell_references(
    cell_id: usize,
    (slot, symbol): (usize, usize),
    extended_prefix: bool,
) -> [Complex64; REFERENCES] {
    let seed = 1024 * (7 * (slot + 1) + symbol + 1) * (2 * cell_id + 1)
        + 2 * cell_id
        + usize::from(!extended_prefix);
    let mut bits = gold(seed as u32, FIRST_REFERENCE_BIT);
    [(); REFERENCES].map(|()| qpsk([(); 2].map(|()| bits.next() == Some(true))))
}

/// The place of a port's first reference among the central 72 subcarriers.
pub fn first_reference(cell_id: usize, port: usize, (slot, symbol): (usize, usize)) -> usize {
    let staggered = if port < 2 { usize::from(symbol > 0) } else { slot };
    (REFERENCE_SPACING / 2 * (port + staggered) + cell_id) % REFERENCE_SPACING
}

/// The uplink's demodulation reference for 36 subcarriers or more, without a cyclic shift.
pub fn uplink_reference(group: usize, length: usize) -> Vec<Complex64> {
    let is_prime = |n: &usize| (2..*n).take_while(|d| d * d <= *n).all(|d| !n.is_multiple_of(d));
    let prime = (2..length).rfind(is_prime).unwrap_or(length);
    let root = (prime as f64 * (group + 1) as f64 / 31.0).round() as usize;
    (0..length).map(|n| zadoff_chu(root, prime, n % prime)).collect()
}
