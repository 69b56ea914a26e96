//! The frames that ideal decoders lose.

use rxgen_link::Framing;
use rxgen_link::reed_solomon::{MOST_ERRORS, PARITY};

use super::frames::coding;
use crate::link::any_wrong;

/// No formula holds for a Viterbi decoder near its threshold. This is a fit for soft decisions in white
/// noise: the odds of a wrong byte are the symbol error rate over the first number, to the power of the second.
const VITERBI_FIT: (f64, i32) = (0.169, 9);
/// Its errors come in bursts. This is the chance that one goes on into the next byte.
const BURST_GOES_ON: f64 = 0.55;

/// For CCSDS and AX100 frames. `symbol_error_rate` is the demodulator's, against Es/N0 as a ratio.
pub fn frame_error_rate(
    framing: Framing,
    ebn0_db: f64,
    octets: usize,
    symbol_error_rate: impl Fn(f64) -> f64,
) -> f64 {
    let wrong = symbol_error_rate(10_f64.powf(ebn0_db / 10.0) * coding(framing).rate(octets));
    let (byte_wrong, goes_on) = if framing.symbols_per_bit() > 1 {
        let odds = (wrong / VITERBI_FIT.0).powi(VITERBI_FIT.1);
        (odds / (1.0 + odds), BURST_GOES_ON)
    } else {
        (any_wrong(8, wrong), 0.0)
    };
    let Some(code) = framing.reed_solomon() else {
        return any_wrong(octets, byte_wrong * (1.0 - goes_on));
    };
    let kept = goes_on.powi(code.depth as i32);
    any_wrong(code.depth, word_error_rate(octets / code.depth + PARITY, byte_wrong, kept))
}

/// Each byte is as right or wrong as the one before with chance `kept`, and else wrong with chance `wrong`.
fn word_error_rate(bytes: usize, wrong: f64, kept: f64) -> f64 {
    // For each count of errors so far: the chance with the last byte right, and with it wrong.
    let (mut chances, mut lost) = ([[0.0; 2]; MOST_ERRORS + 1], 0.0);
    chances[0] = [1.0 - wrong, wrong];
    let fresh = (1.0 - kept) * wrong;
    let next_wrong = |[right, wrong]: [f64; 2]| right * fresh + wrong * (fresh + kept);
    for _ in 0..bytes {
        lost += next_wrong(chances[MOST_ERRORS]);
        chances = std::array::from_fn(|count| {
            let right = chances[count][0] + chances[count][1] - next_wrong(chances[count]);
            [right, count.checked_sub(1).map_or(0.0, |fewer| next_wrong(chances[fewer]))]
        });
    }
    lost.min(1.0)
}

#[cfg(test)]
mod tests {
    use rxgen_link::ccsds::CcsdsFormat;
    use rxgen_link::reed_solomon::{Basis, ReedSolomon};
    use rxgen_link::viterbi::stream::Convention;

    use super::*;

    /// Ideal BPSK with unquantised decoders, in simulation.
    #[test]
    fn the_concatenated_code_loses_one_percent_where_ideal_decoders_do() {
        for (depth, ebn0_db) in [(1, 2.45), (5, 2.2)] {
            let framing = Framing::Ccsds(CcsdsFormat {
                reed_solomon: Some(ReedSolomon { basis: Basis::Dual, depth }),
                convolutional: Some(Convention::CCSDS),
                ..CcsdsFormat::uncoded(223 * depth, None)
            });
            let bpsk = |ratio: f64| libm::erfc(ratio.sqrt()) / 2.0;
            let lost = |db: f64| frame_error_rate(framing, db, 223 * depth, bpsk);
            let (below, above) = (lost(ebn0_db - 0.06), lost(ebn0_db + 0.06));
            assert!(below > 0.01 && above < 0.01, "{depth}: {below}, {above}");
        }
    }
}
