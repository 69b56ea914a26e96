use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::{CORRECTED, Despreader, Framer};
use rxgen_oqpsk::standard::{self, chip_point};
use rxgen_oqpsk::{Profile, link};
use rxgen_testkit::{Bench, complex, for_all};

use crate::{float, integer_point};

#[test]
fn the_despreader_picks_the_largest_energy_and_measures_the_timing() {
    let mut block = Bench::new(Despreader::new(1));
    let noise = prop_oneof![Just(signed(3)), Just(CORRECTED)]
        .prop_flat_map(|f| prop::collection::vec(complex(f), 65));
    for_all(
        60,
        (0..16_usize, 0.0..40.0, 0.0..6.3, noise, 0..340),
        |(sent, size, phase, noise, abandon_after)| {
            let signal = |n: usize| {
                chip_point(sent, n / 2 % 32) * Complex64::from_polar(size * (n % 2) as f64, phase)
            };
            let samples: Vec<Iq> = (0..65)
                .map(|n| (integer_point(signal(n)) + noise[n]).map(|x| x.clamp(-32, 31)))
                .collect();
            let energy = |symbol: usize, first: usize| {
                let term = |i: usize| {
                    float(samples[first + 2 * i].map(|x| x.max(-31))) * chip_point(symbol, i).conj()
                };
                (0..4)
                    .map(|k| (8 * k..8 * k + 8).map(term).sum::<Complex64>().norm_sqr())
                    .sum::<f64>()
                    / 64.0
            };
            // Eight sums, each off by half a unit, and eight rounded squares.
            let bound = |energy: f64| 4.0 + (8.0 * energy).sqrt() / 8.0;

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
    block.assert_verilog_agrees();
}

/// The frames that these symbols give, each with whether it failed.
fn frames(
    framer: &mut Bench<Framer>,
    symbols: &[usize],
    energy: impl Fn(usize) -> i64,
) -> Vec<(Vec<u8>, bool)> {
    let (mut frames, mut bytes) = (Vec::new(), None);
    for (n, &symbol) in symbols.iter().enumerate() {
        for clock in 0..3 {
            framer.symbols.offer((clock == 0).then_some(symbol as i64));
            framer.energy.next = energy(n);
            framer.clock();
            if framer.start.val() {
                assert!(bytes.replace(Vec::new()).is_none());
            }
            if let Some(byte) = framer.bytes.peek() {
                bytes.as_mut().unwrap().push(byte as u8);
                if framer.last.val() {
                    frames.push((bytes.take().unwrap(), framer.failed.val()));
                }
            }
        }
    }
    frames
}

#[test]
fn the_framer_finds_and_checks_frames() {
    let mut framer = Bench::new(Framer::new(Profile::Partial));
    framer.detected.next = true;
    let length = prop_oneof![Just(3), Just(127), 3..=127_usize];
    let psdu = length.prop_flat_map(|n| prop::collection::vec(any::<u8>(), n));
    for_all(
        30,
        (psdu, 0..=6_usize, any::<bool>(), any::<bool>()),
        |(mut psdu, lost, damaged, reserved)| {
            link().frames.seal(&mut psdu);
            psdu[1] ^= u8::from(damaged);
            let mut symbols = standard::symbols(&psdu);
            symbols[11] |= 8 * usize::from(reserved);
            assert_eq!(frames(&mut framer, &symbols[lost..], |_| 8191), [(psdu, damaged)]);
        },
    );

    let zeros = standard::symbols(&[0; 20]);
    let dip = |n: usize| if (14..19).contains(&n) { 0 } else { 500 };
    assert_eq!(frames(&mut framer, &zeros, dip), [(vec![0; 20], false)]);
    let silence = |n: usize| if n < 12 { 500 } else { 0 };
    assert_eq!(frames(&mut framer, &zeros, silence), [(vec![0; 3], true)]);
    assert_eq!(frames(&mut framer, &standard::symbols(&[0; 3]), silence), [(vec![0; 3], true)]);

    let nothing: [&[usize]; 3] = [&[1, 0, 7, 10, 5, 0], &[0, 0, 7, 11, 5, 0], &[0, 0, 7, 10, 2, 0]];
    for start in nothing {
        assert_eq!(frames(&mut framer, &[start, &[0; 12]].concat(), |_| 500), []);
    }
    assert_eq!(frames(&mut framer, &zeros[..20], |_| 500), []);
    framer.cut_short.next = true;
    framer.clock();
    assert!(
        framer.bytes.valid.val()
            && framer.last.val()
            && framer.failed.val()
            && !framer.locked.val()
    );
    (framer.cut_short.next, framer.detected.next) = (false, false);
    assert_eq!(frames(&mut framer, &zeros, |_| 500), []);
    framer.assert_verilog_agrees();
}
