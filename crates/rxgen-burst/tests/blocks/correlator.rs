use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::method::Method;
use rxgen_burst::rtl::Correlator;
use rxgen_testkit::{Bench, for_all};

use crate::support::{SHAPES, USUAL, shaped, turned};

fn checked(method: Method) -> Bench<Correlator> {
    let (shape, bins, known) = (method.shape, method.bins(), method.shape.known_symbols());
    let mut correlator = Bench::new(Correlator::new(method));
    // Some references match the phases, up to a common angle and the turning of one bin.
    let references = (prop::collection::vec(0..32_i64, known), prop::option::of(0..bins));
    let cases = (prop::collection::vec(0..16_i64, known), references);
    for_all(40, cases, |(phases, (mut references, matching_bin))| {
        // In 1/32 of a turn.
        let turning = |bin: usize, n: usize| (32 / bins * bin * (n / shape.pilot_length)) as i64;
        if let Some(bin) = matching_bin {
            let matching = |n: usize| (2 * phases[n] - turning(bin, n) + references[0]) & 31;
            references = (0..known).map(matching).collect();
        }
        let mut energies = Vec::new();
        for clock in 0..Correlator::latency(shape) + bins {
            let last = (clock + known - 1) % known;
            correlator.symbol.next = (clock % known) as i64;
            (correlator.phase.next, correlator.removed_phase.next) =
                (phases[last], references[last]);
            energies.push(correlator.energy.val());
            correlator.clock();
        }
        for (bin, &energy) in energies[Correlator::latency(shape)..].iter().enumerate() {
            let term =
                |n: usize| turned((2 * phases[n] - references[n] - turning(bin, n)) as f64 / 32.0);
            let want = (0..known).map(term).sum::<Complex64>().norm() / known as f64;
            let got = (energy as f64 / Correlator::full_energy(shape) as f64).sqrt();
            // A phasor of amplitude 7 is rounded by up to 0.5.
            assert!((got - want).abs() < 0.5 / 7.0, "bin {bin} of {shape:?}: {got} for {want}");
        }
    });
    correlator
}

#[test]
fn the_energies_are_those_of_a_dft_across_the_pilots() {
    for shape in SHAPES {
        checked(shaped(shape));
    }
    checked(USUAL).assert_verilog_agrees();
}
