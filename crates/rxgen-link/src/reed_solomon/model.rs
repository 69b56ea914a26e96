//! The model of the decoder: Berlekamp and Massey's algorithm, Chien's search, and Forney's formula.

use super::code::{FIRST_ROOT, MOST_ERRORS, PARITY, ReedSolomon, beta};
use super::field::{evaluate, product, quotient};

/// What decoding did to a block.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Corrections {
    /// The places of the bytes that it changed, parity included.
    pub places: Vec<usize>,
    /// A word had too many errors, and is as it came.
    pub failed: bool,
}

impl ReedSolomon {
    /// Corrects each word of `block` that can be corrected.
    pub fn correct(self, block: &mut [u8]) -> Corrections {
        let mut corrections = Corrections::default();
        for word in 0..self.depth {
            let bytes = block.iter().skip(word).step_by(self.depth);
            let elements: Vec<u8> = bytes.map(|&byte| self.basis.element(byte)).collect();
            let errors = errors(&elements);
            corrections.failed |= errors.is_none();
            for (place, error) in errors.into_iter().flatten() {
                block[place * self.depth + word] ^= self.basis.byte(error);
                corrections.places.push(place * self.depth + word);
            }
        }
        corrections
    }
}

/// Each error's place and value. None unless all of them lie within the word.
fn errors(word: &[u8]) -> Option<Vec<(usize, u8)>> {
    let roots = (FIRST_ROOT..).take(PARITY).map(beta);
    let syndromes: Vec<u8> = roots.map(|root| evaluate(word.iter().copied(), root)).collect();
    let locator = locator(&syndromes);
    let count = locator.len() - 1;
    let evaluator: Vec<u8> = (0..count).map(|n| convolved(&locator, &syndromes, n)).collect();
    let odd_part: Vec<u8> = (0..=count).map(|n| locator[n] * (n % 2) as u8).collect();
    let error_at = |place: usize| {
        let degree = (word.len() - 1 - place) as i64;
        let value =
            |lowest_first: &[u8]| evaluate(lowest_first.iter().rev().copied(), beta(-degree));
        (value(&locator) == 0).then(|| {
            let numerator = product(value(&evaluator), beta(-degree * FIRST_ROOT));
            (place, quotient(numerator, value(&odd_part)))
        })
    };
    let errors: Vec<(usize, u8)> = (0..word.len()).filter_map(error_at).collect();
    (count <= MOST_ERRORS && errors.len() == count).then_some(errors)
}

/// Coefficient `n` of the product of two polynomials, which have their lowest powers first.
fn convolved(locator: &[u8], syndromes: &[u8], n: usize) -> u8 {
    let pairs = locator.iter().zip(syndromes[..=n].iter().rev());
    pairs.fold(0, |sum, (&a, &b)| sum ^ product(a, b))
}

/// The shortest recurrence that gives the syndromes, with its lowest power first.
fn locator(syndromes: &[u8]) -> Vec<u8> {
    let (mut locator, mut length) = ([0; PARITY + 1], 0);
    locator[0] = 1;
    let mut earlier = locator;
    for round in 0..PARITY {
        earlier.rotate_right(1);
        let (discrepancy, before) = (convolved(&locator, syndromes, round), locator);
        locator.iter_mut().zip(earlier).for_each(|(term, old)| *term ^= product(discrepancy, old));
        if discrepancy != 0 && 2 * length <= round {
            length = round + 1 - length;
            earlier = before.map(|term| quotient(term, discrepancy));
        }
    }
    locator[..=length].to_vec()
}
