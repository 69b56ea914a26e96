use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::format::SAMPLES_PER_SYMBOL;
use rxgen_burst::method::Method;
use rxgen_burst::rtl::PilotSearch;
use rxgen_burst::rtl::formats::{self, hz_per_unit};
use rxgen_burst::rtl::timing::clocks_per_sample;
use rxgen_testkit::{Bench, for_all, with_gaps};

use crate::support::{SHAPES, USUAL, shape, shaped, turned};

/// The phases of one sample on each of three antennas.
type Phases = [i64; 3];

/// Gives a sample, and then the strength in perfect matches and the offset in Hz, if they have time.
fn feed(
    method: Method,
    search: &mut Bench<PilotSearch>,
    phases: Phases,
    clocks: usize,
) -> Option<(f64, f64)> {
    search.phases.iter_mut().zip(phases).for_each(|(port, phase)| port.next = phase);
    let (mut result, latency) = (None, PilotSearch::latency(method));
    for clock in 1..=clocks {
        search.valid.next = clock == 1;
        search.clock();
        assert_eq!(search.strengths.valid.val(), clock == latency);
        if let Some(strength) = search.strengths.peek() {
            let matches = strength as f64 / formats::strength(method.shape, 1.0) as f64;
            result = Some((matches, search.offset.val() as f64 * hz_per_unit(method)));
        }
    }
    result
}

/// The squared correlation of the last samples with the pilots at one pass and bin, over the antennas.
fn strength(method: Method, past: &[Phases], pass: usize, bin: usize) -> f64 {
    let burst = &past[past.len() - 1 - method.shape.span()..];
    let (pass_hz, hz) = (method.search_hz(pass, 0), method.search_hz(pass, bin));
    let antenna = |antenna: usize| {
        let term = |(place, sign): (usize, f64)| {
            // A bin's share of the offset is removed only from pilot to pilot.
            let column = place % method.shape.pilot_spacing();
            let turns =
                (pass_hz * column as f64 + hz * (place - column) as f64) / method.symbol_rate;
            sign * turned(burst[SAMPLES_PER_SYMBOL * place][antenna] as f64 / 16.0 - turns)
        };
        (method.shape.pilot_symbols().map(term).sum::<Complex64>()
            / method.shape.known_symbols() as f64)
            .norm_sqr()
    };
    (0..method.branches).map(antenna).sum()
}

#[test]
fn the_result_is_the_best_of_all_offsets() {
    let fast = Method { symbol_rate: 100e3, max_offset_hz: 10e3, branches: 2, ..USUAL };
    let slow = [(1, 1000.0), (2, 200.0), (3, 1200.0)].map(|(branches, max_offset_hz)| Method {
        branches,
        max_offset_hz,
        ..USUAL
    });
    for method in
        slow.into_iter().chain([SHAPES[1], SHAPES[2], SHAPES[5]].map(shaped)).chain([fast])
    {
        let (mut search, mut past) = (Bench::new(PilotSearch::new(method)), Vec::new());
        let phases = || prop::array::uniform3(0..16_i64);
        let unsearched = prop::collection::vec(phases(), method.shape.span());
        for_all(
            3,
            (unsearched, with_gaps(phases(), 4, PilotSearch::latency(method))),
            |(first, then)| {
                for (phases, clocks) in first.into_iter().map(|phases| (phases, 1)).chain(then) {
                    past.push(phases);
                    let Some((got, hz)) = feed(method, &mut search, phases, clocks) else {
                        continue;
                    };
                    let (mut best, mut at_hz) = (0.0_f64, 0.0_f64);
                    for (pass, bin) in (0..method.search_passes() * method.bins())
                        .map(|n| (n / method.bins(), n % method.bins()))
                    {
                        let want = strength(method, &past, pass, bin);
                        best = best.max(want);
                        if (method.search_hz(pass, bin) - hz).abs() <= hz_per_unit(method) {
                            at_hz = at_hz.max(want);
                        }
                    }
                    let is_near = |want: f64| {
                        (got.sqrt() - want.sqrt()).abs()
                            < 0.18 / (method.shape.known_symbols() as f64).sqrt()
                    };
                    assert!(
                        is_near(best) && is_near(at_hz),
                        "{got} for {best}, and {at_hz} at {hz} Hz"
                    );
                }
            },
        );
        if method.symbol_rate == fast.symbol_rate {
            search.assert_verilog_agrees();
        }
    }
}

#[test]
fn clean_pilots_give_nearly_full_strength_and_their_offset_but_for_an_alias() {
    for (shape, cases) in [(USUAL.shape, 30), (shape(4, 4, 6, 3), 10), (shape(32, 4, 7, 4), 10)] {
        finds_clean_pilots(Method { shape, branches: 3, ..USUAL }, cases);
    }
}

#[test]
fn every_search_is_done_within_a_sample() {
    for (length, pilots) in
        [2, 4, 8].into_iter().flat_map(|length| (3..=9).map(move |n| (length, n)))
    {
        for symbol_rate in [9600.0, 100e3] {
            let method = Method { symbol_rate, ..shaped(shape(4, length, pilots, 0)) };
            assert!(PilotSearch::latency(method) <= clocks_per_sample(method));
        }
    }
}

fn finds_clean_pilots(method: Method, cases: u32) {
    let mut search = Bench::new(PilotSearch::new(method));
    for_all(cases, prop_oneof![Just(-1000.0), Just(1000.0), -1000.0..1000.0], |hz: f64| {
        let mut burst = vec![[0; 3]; method.shape.span() + 1];
        for (place, sign) in method.shape.pilot_symbols() {
            let turns = hz * place as f64 / method.symbol_rate + (1.0 - sign) / 4.0;
            burst[SAMPLES_PER_SYMBOL * place] =
                [0.0, 0.3, 0.7].map(|own| (16.0 * (turns + own)).round() as i64 & 15);
        }
        let clocks =
            |n: usize| if n == method.shape.span() { PilotSearch::latency(method) } else { 1 };
        let mut results = (0..=method.shape.span())
            .filter_map(|n| feed(method, &mut search, burst[n], clocks(n)));
        let (strength, found_hz) = results.next().unwrap();
        let aliases = ((hz - found_hz) / method.alias_hz()).round();
        assert!((0.75..1.05).contains(&(strength / 3.0)), "{strength}");
        assert!(
            (hz - found_hz - aliases * method.alias_hz()).abs() < 0.6 * method.step_hz(),
            "{found_hz}"
        );
        assert!(2 * (aliases.abs() as usize) < method.fewest_candidates(), "{found_hz}");
    });
}
