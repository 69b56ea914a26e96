//! The blocks of a tone filter over an index of 8.

use num_complex::Complex64;
use rxgen_fsk::rtl::{BlockSum, BroadFilter, ToneMeter};
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::rig::{at_index, float, latest, phasor, responses};

#[test]
fn a_block_sum_adds_each_value_once() {
    let mut block = Bench::new(BlockSum::new(signed(6), 4));
    for_all(10, with_gaps(complex(signed(6)), 24, 1), |values| {
        let offer = |block: &mut BlockSum, value| block.values.offer(value);
        let sums = responses(&mut block, &values, BlockSum::LATENCY, offer, |b| b.sums.peek());
        let exact = values.chunks(4).map(|four| four.iter().fold(ZERO, |sum, value| sum + value.0));
        assert!(sums.into_iter().flatten().eq(exact));
    });
}

#[test]
fn a_tone_meter_is_exact() {
    let mut block = Bench::new(ToneMeter::new(signed(8)));
    let sums = (complex(signed(8)), complex(signed(8)));
    for_all(10, with_gaps(sums, 20, ToneMeter::LATENCY), |pairs| {
        let offer = |block: &mut ToneMeter, pair: Option<(Iq, Iq)>| {
            block.start.next = pair.is_some();
            if let Some(pair) = pair {
                (block.newer.next, block.older.next) = pair;
            }
        };
        let read = |block: &ToneMeter| Some((block.energy.peek()?, block.skew.val()));
        let results = responses(&mut block, &pairs, ToneMeter::LATENCY, offer, read);
        for (result, ((newer, older), _)) in results.into_iter().zip(pairs) {
            let energy = float(newer + older).norm_sqr() as i64;
            assert_eq!(result, Some((energy, (newer * !older).im)));
        }
    });
}

#[test]
fn a_broad_filter_sums_the_energy_and_the_skew_of_pairs_of_blocks() {
    for index in [80.0, 16.0] {
        let method = at_index(index);
        let (mut block, pairs) =
            (Bench::new(BroadFilter::new(method, signed(6))), method.values_per_bit());
        for_all(6, (-0.05..0.05, 3.0..30.0), |(turns, size): (f64, f64)| {
            let sample = |n: usize| {
                let z = size * phasor(turns * n as f64);
                (Iq::new(z.re as i64, z.im as i64), 2 + n % 3)
            };
            let samples: Vec<_> = (0..8 * (pairs + 3)).map(sample).collect();
            let offer = |block: &mut BroadFilter, sample| block.samples.offer(sample);
            let sums =
                responses(&mut block, &samples, BroadFilter::LATENCY, offer, |b| b.sums.peek());
            assert_eq!(sums.iter().flatten().count(), pairs + 3);

            let half_sum = |block: &[(Iq, usize)]| block.iter().map(|z| float(z.0) / 2.0).sum();
            let blocks: Vec<Complex64> = samples.chunks(8).map(half_sum).collect();
            let term = |pair: &[Complex64]| {
                let energy = (pair[1] + pair[0]).norm_sqr() / 256.0;
                Complex64::new(energy.min(127.0), (pair[1] * pair[0].conj()).im / 128.0)
            };
            let terms: Vec<Complex64> = blocks.windows(2).map(term).collect();
            let exact: Complex64 = latest(&terms, terms.len() - 1, pairs).iter().sum();
            let sum = float(sums[sums.len() - 1].unwrap());
            assert!((sum - exact).norm() < 2.0 * pairs as f64, "{sum} {exact}");
        });
        if index == 16.0 {
            block.assert_verilog_agrees();
        }
    }
}
