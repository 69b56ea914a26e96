use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::format::{PILOT_SYMBOLS, SAMPLES_PER_SYMBOL, SYMBOL_RATE, pilot_symbols};
use rxgen_burst::method::{ALIAS_HZ, BINS, BURST_SPAN, Method, SEARCH_PASSES, STEP_HZ};
use rxgen_burst::rtl::PilotSearch;
use rxgen_burst::rtl::formats::HZ_PER_UNIT;
use rxgen_testkit::{Bench, for_all, with_gaps};

use crate::support::{USUAL, turned};

/// The phases of one sample on each of three antennas.
type Phases = [i64; 3];

/// Gives a sample, and then the strength in perfect matches and the offset in Hz, if they have time.
fn feed(search: &mut Bench<PilotSearch>, phases: Phases, clocks: usize) -> Option<(f64, f64)> {
    search.phases.iter_mut().zip(phases).for_each(|(port, phase)| port.next = phase);
    let mut result = None;
    for clock in 1..=clocks {
        search.valid.next = clock == 1;
        search.clock();
        assert_eq!(search.strengths.valid.val(), clock == PilotSearch::LATENCY);
        if let Some(strength) = search.strengths.peek() {
            let matches = strength as f64 / PilotSearch::FULL_STRENGTH as f64;
            result = Some((matches, search.offset.val() as f64 * HZ_PER_UNIT));
        }
    }
    result
}

/// The squared correlation of the last samples with the pilots at one pass and bin, over the antennas.
fn strength(method: Method, past: &[Phases], pass: usize, bin: usize) -> f64 {
    let burst = &past[past.len() - 1 - BURST_SPAN..];
    let (pass_hz, hz) = (method.search_hz(pass, 0), method.search_hz(pass, bin));
    let antenna = |antenna: usize| {
        let term = |(place, sign): (usize, f64)| {
            // A bin's share of the offset is removed only from pilot to pilot.
            let turns =
                (pass_hz * (place % 36) as f64 + hz * (place - place % 36) as f64) / SYMBOL_RATE;
            sign * turned(burst[SAMPLES_PER_SYMBOL * place][antenna] as f64 / 16.0 - turns)
        };
        (pilot_symbols().map(term).sum::<Complex64>() / PILOT_SYMBOLS as f64).norm_sqr()
    };
    (0..method.branches).map(antenna).sum()
}

#[test]
fn the_result_is_the_best_of_all_offsets() {
    for (branches, max_offset_hz) in [(1, 1000.0), (2, 200.0), (3, 1200.0)] {
        let method = Method { branches, max_offset_hz, ..USUAL };
        let (mut search, mut past) = (Bench::new(PilotSearch::new(method)), Vec::new());
        let phases = || prop::array::uniform3(0..16_i64);
        let unsearched = prop::collection::vec(phases(), BURST_SPAN);
        for_all(3, (unsearched, with_gaps(phases(), 4, PilotSearch::LATENCY)), |(first, then)| {
            for (phases, clocks) in first.into_iter().map(|phases| (phases, 1)).chain(then) {
                past.push(phases);
                let Some((got, hz)) = feed(&mut search, phases, clocks) else { continue };
                let (mut best, mut at_hz) = (0.0_f64, 0.0_f64);
                for (pass, bin) in (0..SEARCH_PASSES * BINS).map(|n| (n / BINS, n % BINS)) {
                    let want = strength(method, &past, pass, bin);
                    best = best.max(want);
                    if (method.search_hz(pass, bin) - hz).abs() <= HZ_PER_UNIT {
                        at_hz = at_hz.max(want);
                    }
                }
                let is_near = |want: f64| (got.sqrt() - want.sqrt()).abs() < 0.04;
                assert!(
                    is_near(best) && is_near(at_hz),
                    "{got} for {best}, and {at_hz} at {hz} Hz"
                );
            }
        });
        if branches == 2 {
            search.assert_verilog_agrees();
        }
    }
}

#[test]
fn clean_pilots_give_nearly_full_strength_and_their_offset_but_for_an_alias() {
    let method = Method { branches: 3, ..USUAL };
    let mut search = Bench::new(PilotSearch::new(method));
    for_all(30, prop_oneof![Just(-1000.0), Just(1000.0), -1000.0..1000.0], |hz: f64| {
        let mut burst = vec![[0; 3]; BURST_SPAN + 1];
        for (place, sign) in pilot_symbols() {
            let turns = hz * place as f64 / SYMBOL_RATE + (1.0 - sign) / 4.0;
            burst[SAMPLES_PER_SYMBOL * place] =
                [0.0, 0.3, 0.7].map(|own| (16.0 * (turns + own)).round() as i64 & 15);
        }
        let clocks = |n: usize| if n == BURST_SPAN { PilotSearch::LATENCY } else { 1 };
        let mut results = (0..=BURST_SPAN).filter_map(|n| feed(&mut search, burst[n], clocks(n)));
        let (strength, found_hz) = results.next().unwrap();
        let aliases = ((hz - found_hz) / ALIAS_HZ).round();
        assert!((0.75..1.05).contains(&(strength / 3.0)), "{strength}");
        assert!((hz - found_hz - aliases * ALIAS_HZ).abs() < 0.6 * STEP_HZ, "{found_hz}");
        assert!(2 * (aliases.abs() as usize) < method.fewest_candidates(), "{found_hz}");
    });
}
