use num_complex::Complex64;
use rxgen_burst::format::pulse;
use rxgen_burst::method::{FILTER_REACH, matched_taps};
use rxgen_burst::rtl::Taps;
use rxgen_burst::rtl::formats::frequency;
use rxgen_testkit::Bench;

use crate::support::{USUAL, turned};

/// The weights that a branch gives the reads of slots 0 to 7.
const WEIGHTS: [f64; 8] = [1.0, 0.25, 0.25, 0.125, 0.125, 0.031_25, 0.031_25, 1.0];
const LEVEL: i64 = 100;

/// In dB, after the matched filter and these reads, for a burst at this offset and a CNR of 3.5 dB.
fn symbol_to_disturbance(reads: &[(i64, Complex64)], hz: f64) -> f64 {
    let matched = matched_taps();
    let tap = |n: i64| usize::try_from(n + FILTER_REACH as i64).ok().and_then(|n| matched.get(n));
    let both = |n: i64| {
        reads.iter().filter_map(|(distance, factor)| Some(factor * tap(n - distance)?)).sum()
    };
    let filter: Vec<(f64, Complex64)> = (-20..=20).map(|n| (n as f64 / 4.0, both(n))).collect();
    let response = |symbol: i32| {
        let term = |(time, tap): &(f64, Complex64)| {
            tap * pulse(time - f64::from(symbol)) * turned(hz * time / USUAL.symbol_rate)
        };
        filter.iter().map(term).sum::<Complex64>().norm_sqr()
    };
    let noise =
        4.0 * 10_f64.powf(-0.35) * filter.iter().map(|(_, tap)| tap.norm_sqr()).sum::<f64>();
    let neighbours: f64 = (1..9).map(|symbol| response(symbol) + response(-symbol)).sum();
    10.0 * (response(0) / (noise + neighbours)).log10()
}

#[test]
fn the_reads_win_back_most_of_what_the_offset_costs() {
    let (mut block, once) = (Bench::new(Taps::new(WEIGHTS.len())), [(0, Complex64::ONE)]);
    (block.burst_level.next, block.symbol_phase.next) = (LEVEL, 0);
    for hz in (-24..=24).map(|n| 50.0 * f64::from(n)) {
        block.offset.next = frequency(USUAL, hz);
        let read = |(slot, weight): (i64, f64)| {
            block.slot.next = slot;
            block.clock();
            let size = weight * ((LEVEL - block.level.val()) as f64 / 8.0).exp2();
            (block.distance.val(), size * turned(-block.phase.val() as f64 / 256.0))
        };
        let reads: Vec<(i64, Complex64)> = (0..).zip(WEIGHTS).map(read).collect();
        let cost = symbol_to_disturbance(&once, 0.0) - symbol_to_disturbance(&once, hz);
        let gain = symbol_to_disturbance(&reads, hz) - symbol_to_disturbance(&once, hz);
        let least = if hz.abs() < 500.0 { -1e-9 } else { 0.7 * cost };
        assert!(gain > least, "{gain} of {cost} dB at {hz} Hz");
        assert!(hz.abs() != 1000.0 || gain > 0.16 && cost < 0.23, "{gain} of {cost} dB");
    }
}
