use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::partial::{Despreader, PartialEnergy};
use rxgen_oqpsk::standard::{chip, chip_point};
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::common::{due, float, integer_point, offers};

/// The sum of four squared correlations of 8 chips with `symbol`, over 64.
fn energy(chips: impl Fn(usize) -> Iq, symbol: usize) -> f64 {
    let term = |i: usize| float(chips(i)) * chip_point(symbol, i).conj();
    (0..4).map(|k| (8 * k..8 * k + 8).map(term).sum::<Complex64>().norm_sqr()).sum::<f64>() / 64.0
}

/// The error of an energy: eight sums, each off by half a unit, and eight rounded squares.
fn bound(energy: f64) -> f64 {
    4.0 + (8.0 * energy).sqrt() / 8.0
}

#[test]
fn one_pass_gives_the_energies_of_a_symbol_and_its_twin() {
    let mut block = Bench::new(PartialEnergy::default());
    let noise = prop::collection::vec(complex(signed(6)), 32);
    // The last kind is the symbol itself at full scale, on both axes.
    let pass = (0..8_usize, noise, prop_oneof![Just(0.0), -30.0..30.0, Just(-99.0)]);
    for_all(4, with_gaps(pass, 20, 1), |passes| {
        let (mut chips, mut energies) = (Vec::new(), Vec::new());
        for ((symbol, noise, size), clocks) in passes {
            let at = |i: usize| {
                let signal = integer_point(chip_point(symbol, i) * Complex64::new(size, size));
                (signal + noise[i]).map(|part| part.clamp(-31, 31))
            };
            let spacing = |i: usize| if i == 31 { clocks } else { 1 };
            chips.extend((0..32).map(|i| ((i, at(i), chip(symbol, i)), spacing(i))));
            energies.extend([symbol, symbol + 8].map(|symbol| energy(at, symbol)));
        }
        let (offers, mut energies) =
            (offers(&chips, PartialEnergy::TWIN_LATENCY), energies.into_iter());
        for (clock, &offer) in offers.iter().enumerate() {
            let (index, value, is_one) = offer.unwrap_or_default();
            block.chips.offer(offer.map(|_| value));
            (block.index.next, block.is_one.next) = (index as i64, is_one);
            block.clock();
            let [own, twin] = [PartialEnergy::LATENCY, PartialEnergy::TWIN_LATENCY]
                .map(|latency| matches!(due(&offers, clock, latency), Some((31, ..))));
            assert_eq!(block.energies.valid.val(), own || twin);
            if let Some(got) = block.energies.peek() {
                let exact = energies.next().unwrap();
                assert!((got as f64 - exact).abs() <= bound(exact), "{got}, not {exact}");
                assert_eq!(block.twin.val(), twin);
            }
        }
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_despreader_picks_the_largest_energy_and_measures_the_timing() {
    let run = |cases| {
        let mut block = Bench::new(Despreader::new(Despreader::LEAST_LAG));
        let noise = prop_oneof![Just(signed(3)), Just(signed(6))]
            .prop_flat_map(|f| prop::collection::vec(complex(f), 65));
        for_all(
            cases,
            (0..16_usize, 0.0..40.0, 0.0..6.3, noise, 0..340),
            |(sent, size, phase, noise, abandon_after)| {
                let signal = |n: usize| {
                    chip_point(sent, n / 2 % 32)
                        * Complex64::from_polar(size * (n % 2) as f64, phase)
                };
                let samples: Vec<Iq> = (0..65)
                    .map(|n| (integer_point(signal(n)) + noise[n]).map(|x| x.clamp(-32, 31)))
                    .collect();
                let energy = |symbol: usize, first: usize| {
                    energy(|i| samples[first + 2 * i].map(|x| x.max(-31)), symbol)
                };

                for clock in 0..130 {
                    block.samples.offer((clock % 2 == 0).then(|| samples[clock / 2]));
                    block.clock();
                }
                for clock in 0..abandon_after {
                    block.start.next = clock == 0;
                    block.clock();
                }
                for clock in 1..=Despreader::LATENESS_LATENCY {
                    block.start.next = clock == 1;
                    block.clock();
                    assert_eq!(block.symbols.valid.val(), clock == Despreader::LATENCY, "{clock}");
                    assert_eq!(
                        block.lateness.valid.val(),
                        clock == Despreader::LATENESS_LATENCY,
                        "{clock}"
                    );
                }
                let chosen = block.symbols.data.val() as usize;
                let best = (0..16).map(|symbol| energy(symbol, 1)).fold(0.0, f64::max);
                assert!(energy(chosen, 1) >= best - 2.0 * bound(best));
                assert!((block.energy.val() as f64 - energy(chosen, 1)).abs() <= bound(best));
                let (early, late) = (energy(chosen, 0), energy(chosen, 2));
                assert!(
                    (block.lateness.data.val() as f64 - (late - early)).abs()
                        <= bound(early) + bound(late)
                );
            },
        );
        block
    };
    run(60);
    run(5).assert_verilog_agrees();
}
