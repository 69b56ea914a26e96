use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::format::{PILOT_LENGTH, PILOT_SYMBOLS};
use rxgen_burst::method::BINS;
use rxgen_burst::rtl::Correlator;
use rxgen_testkit::{Bench, for_all, with_gaps};

use crate::support::turned;

#[test]
fn the_energies_are_those_of_a_dft_across_the_pilots() {
    let mut correlator = Bench::new(Correlator::default());
    // Some references match the phases, up to a common angle and the turning of one bin.
    let references = (prop::collection::vec(0..32_i64, PILOT_SYMBOLS), prop::option::of(0..4_i64));
    let cases = (with_gaps(0..16_i64, PILOT_SYMBOLS, 1), references);
    for_all(40, cases, |(phases, (mut references, matching_bin))| {
        let (address, pilot) =
            (|n: usize| 1023 - 50 * n as i64, |n: usize| (n / PILOT_LENGTH) as i64);
        if let Some(bin) = matching_bin {
            let matching = |n: usize| (2 * phases[n].0 - 8 * bin * pilot(n) + references[0]) & 31;
            references = (0..PILOT_SYMBOLS).map(matching).collect();
        }
        for (n, &(phase, clocks)) in phases.iter().enumerate() {
            correlator.head.next = address(n);
            for clock in 0..clocks {
                correlator.phases.offer((clock == 0).then_some(phase));
                correlator.clock();
            }
        }
        correlator.phases.offer(None);

        let mut energies = Vec::new();
        for clock in 0..Correlator::LATENCY + BINS {
            let symbol = clock % PILOT_SYMBOLS;
            (correlator.symbol.next, correlator.address.next) = (symbol as i64, address(symbol));
            correlator.removed_phase.next =
                references[(symbol + PILOT_SYMBOLS - 1) % PILOT_SYMBOLS];
            energies.push(correlator.energy.val());
            correlator.clock();
        }
        for (bin, &energy) in (0..).zip(&energies[Correlator::LATENCY..]) {
            let term = |n: usize| {
                turned(
                    (2 * phases[n].0 - references[n]) as f64 / 32.0 - (bin * pilot(n)) as f64 / 4.0,
                )
            };
            let want =
                (0..PILOT_SYMBOLS).map(term).sum::<Complex64>().norm() / PILOT_SYMBOLS as f64;
            let got = (energy as f64 / Correlator::FULL_ENERGY as f64).sqrt();
            // A phasor of amplitude 7 is rounded by up to 0.5.
            assert!((got - want).abs() < 0.5 / 7.0, "bin {bin}: {got} for {want}");
        }
    });
    correlator.assert_verilog_agrees();
}
