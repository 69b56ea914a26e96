use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_lte::sequences::{cell_references, qpsk};
use rxgen_ofdm::downlink::rtl::{ChannelEstimator, Grid, ReferenceSigns};
use rxgen_testkit::{Bench, complex, for_all};

use super::{LARGEST, stored};
use crate::support::float;

fn reference(signs: i64, n: usize) -> Complex64 {
    qpsk([0, 1].map(|part| signs >> (2 * n + part) & 1 == 1))
}

#[test]
fn the_signs_are_those_of_the_standards_gold_sequence() {
    for extended_prefix in [false, true] {
        let mut signs = Bench::new(ReferenceSigns::new(extended_prefix));
        let id = prop_oneof![0..504_usize, Just(503), Just(0)];
        for_all(60, (id, 0..20_usize, 0..5_usize), |(id, slot, symbol)| {
            (signs.cell_id.next, signs.slot.next, signs.symbol.next) =
                (id as i64, slot as i64, symbol as i64);
            for clock in 0..ReferenceSigns::LATENCY {
                signs.start.next = clock == 0;
                signs.clock();
                assert_eq!(signs.done.val(), clock + 1 == ReferenceSigns::LATENCY);
            }
            let got: [Complex64; 12] = std::array::from_fn(|n| reference(signs.signs.val(), n));
            assert_eq!(got, cell_references(id, (slot, symbol), extended_prefix));
            assert_eq!(signs.comb.val() as usize, id % 6);
        });
        if extended_prefix {
            signs.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_channel_is_a_triangular_mean_of_the_references() {
    let mut estimator = Bench::new(ChannelEstimator::default());
    let row = prop_oneof![
        prop::collection::vec(complex(signed(15)), 128),
        Just(vec![Iq::new(LARGEST, -LARGEST); 128])
    ];
    let signs = prop_oneof![0..1_i64 << 24, Just(0)];
    for_all(30, (row, 0..6_usize, signs), |(row, first, signs)| {
        let row: Vec<Iq> = row.iter().map(|z| z.map(|part| part.max(-LARGEST))).collect();
        (estimator.first.next, estimator.signs.next) = (first as i64, signs);
        let mut seen = 0;
        for clock in 0..ChannelEstimator::LATENCY {
            estimator.start.next = clock == 0;
            let read = row[estimator.place.val() as usize];
            estimator.clock();
            estimator.element.next = read;
            assert_eq!(estimator.done.val(), clock + 1 == ChannelEstimator::LATENCY);
            let Some(channel) = estimator.channels.peek() else { continue };
            let share = |n: usize| {
                let weight = 18_usize.saturating_sub((first + 6 * n).abs_diff(seen)) as f64 / 64.0;
                weight * float(row[first + 6 * n]) * reference(signs, n).conj() * 2_f64.sqrt()
            };
            let exact: Complex64 = (0..12).map(share).sum();
            let [re, im] =
                [exact.re, exact.im].map(|part| part.clamp(-LARGEST as f64, LARGEST as f64));
            assert!(
                (float(channel) - Complex64::new(re, im)).norm() < 0.8,
                "{seen}: {channel:?}, {exact}"
            );
            assert_eq!(estimator.channel_place.val() as usize, seen);
            seen += 1;
        }
        assert_eq!(seen, 72);
    });
    estimator.assert_verilog_agrees();
}

#[test]
fn the_grid_reads_values_and_multiplies_one_by_the_conjugate_of_another() {
    let mut grid = Bench::new(Grid::default());
    let value =
        |address: i64| if address < 2 { Iq::new(-LARGEST, -LARGEST) } else { stored(address) };
    let addresses: Vec<i64> = [0, 1].into_iter().chain((2..2048).step_by(67)).collect();
    for &address in &addresses {
        grid.writes.offer(Some(value(address)));
        grid.write_address.next = address;
        grid.clock();
    }
    grid.writes.offer(None);
    let mut due = Vec::new();
    for clock in 0..Grid::SPACING * addresses.len() + Grid::LATENCY {
        let pair = addresses[(clock / Grid::SPACING).min(addresses.len())..].first_chunk();
        grid.request.next = clock % Grid::SPACING == 0 && pair.is_some();
        if let Some(&[a, b]) = pair.filter(|_| clock % Grid::SPACING == 0) {
            (grid.conjugated.next, grid.plain.next, grid.tag.next) = (a, b, b % 4);
            due.push((clock + Grid::LATENCY, !value(a) * value(b), b % 4));
        }
        grid.clock();
        if let Some(product) = grid.products.peek() {
            assert_eq!((clock + 1, product, grid.product_tag.val()), due.remove(0));
        }
    }
    assert!(due.is_empty());
    (grid.read.next, grid.read_address.next) = (true, addresses[5]);
    grid.clock();
    assert_eq!(grid.value.val(), value(addresses[5]));
    grid.assert_verilog_agrees();
}
