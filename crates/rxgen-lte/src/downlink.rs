//! The central six resource blocks of a downlink: their layout, and a test signal.

use std::f64::consts::FRAC_1_SQRT_2;

use num_complex::Complex64;
use rand::Rng;

use crate::numerology::Numerology;
use crate::sequences::{SYNC_LENGTH, cell_references, centred, primary, secondary};

pub const SUBCARRIERS: usize = 72;
pub const RATE: f64 = 1.92e6;
pub const SLOTS: usize = 20;
/// The slot whose first four symbols hold the broadcast channel.
pub(crate) const BROADCAST_SLOT: usize = 1;

pub(crate) fn numerology(extended_prefix: bool) -> Numerology {
    Numerology { fft_size: 128, extended_prefix }
}

/// The two symbols of a slot with references of ports 0 and 1.
pub(crate) fn reference_symbols(numerology: Numerology) -> [usize; 2] {
    [0, numerology.symbols_per_slot() - 3]
}

/// The subcarriers that carry the broadcast channel in one of its symbols. It leaves room for the
/// references of four ports.
pub(crate) fn broadcast_places(
    cell_id: usize,
    symbol: usize,
    numerology: Numerology,
) -> Vec<usize> {
    let has_references = symbol == 1 || reference_symbols(numerology).contains(&symbol);
    (0..SUBCARRIERS).filter(|place| !has_references || place % 3 != cell_id % 3).collect()
}

/// One frame of an idle cell at [`RATE`], with random broadcast data. `gains` has the channel of each
/// port. A resource element has unit power.
pub fn frame(
    cell_id: usize,
    extended_prefix: bool,
    gains: &[Complex64],
    random: &mut impl Rng,
) -> Vec<Complex64> {
    let (numerology, mut samples) = (numerology(extended_prefix), Vec::new());
    let last = numerology.symbols_per_slot() - 1;
    let mut qpsk = || {
        let [re, im] =
            [(); 2].map(|()| if random.random() { FRAC_1_SQRT_2 } else { -FRAC_1_SQRT_2 });
        Complex64::new(re, im)
    };
    for (slot, symbol) in (0..SLOTS).flat_map(|slot| (0..=last).map(move |symbol| (slot, symbol))) {
        let mut row = [Complex64::ZERO; SUBCARRIERS];
        if slot % 10 == 0 && symbol + 1 >= last {
            let (pss, sss) = (primary(cell_id % 3), secondary(cell_id, slot > 0));
            for n in 0..SYNC_LENGTH {
                row[n + 5] = gains[0] * if symbol == last { pss[n] } else { sss[n].into() };
            }
        }
        if slot == BROADCAST_SLOT && symbol < 4 {
            for pair in broadcast_places(cell_id, symbol, numerology).chunks(2) {
                let (a, b) = (qpsk(), qpsk());
                [row[pair[0]], row[pair[1]]] = match *gains {
                    [g0, g1] => {
                        [g0 * a - g1 * b.conj(), g0 * b + g1 * a.conj()].map(|z| z * FRAC_1_SQRT_2)
                    }
                    _ => [gains[0] * a, gains[0] * b],
                };
            }
        }
        for (port, gain) in gains.iter().enumerate() {
            if reference_symbols(numerology).contains(&symbol) {
                for (place, value) in
                    cell_references(cell_id, port, (slot, symbol), extended_prefix)
                {
                    row[place] = gain * value;
                }
            }
        }
        let subcarriers = (0..SUBCARRIERS).map(|place| (centred(place, SUBCARRIERS), row[place]));
        numerology.modulate(symbol, subcarriers, 0.0, &mut samples);
    }
    samples
}
