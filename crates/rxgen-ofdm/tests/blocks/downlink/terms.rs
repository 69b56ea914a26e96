use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_lte::downlink::{broadcast_pairs, numerology, ports_of_pair};
use rxgen_ofdm::UNIT;
use rxgen_ofdm::downlink::rtl::{Equaliser, TermStore};
use rxgen_testkit::{Bench, complex, for_all};

use super::{Answers, stored};
use crate::support::float;

/// The halves of transmit diversity's combination, from a grid that holds `stored`.
fn terms_of(ports: usize, symbol: usize, comb: usize) -> Vec<Iq> {
    let rows = if symbol == 3 { [14, 15, 6, 7] } else { [12, 13, 6, 7] };
    let at = |row: usize, place: usize| stored((128 * row + place) as i64);
    let mut terms = Vec::new();
    for (pair, [a, b]) in broadcast_pairs(comb, symbol, numerology(false)).into_iter().enumerate() {
        let [g, h] = ports_of_pair(ports, pair).map(|port| rows[port]);
        for mut point in [
            [!at(g, a) * at(symbol, a), at(h, b) * !at(symbol, b)],
            [!at(g, b) * at(symbol, b), -(at(h, a) * !at(symbol, a))],
        ] {
            if symbol == 0 {
                point.reverse();
            }
            terms.extend(
                point.into_iter().take(ports).map(|term| if symbol == 3 { !term } else { term }),
            );
        }
    }
    terms
}

#[test]
fn the_equaliser_gives_the_terms_of_each_point_for_one_two_and_four_ports() {
    let (mut equaliser, mut answers) = (Bench::new(Equaliser::default()), Answers::default());
    for (ports, symbol, comb) in
        [(1, 1, 0), (1, 3, 4), (2, 1, 4), (2, 1, 2), (2, 3, 1), (4, 1, 5), (4, 0, 3)]
    {
        (equaliser.symbol.next, equaliser.comb.next) = (symbol as i64, comb as i64);
        (equaliser.is_diverse.next, equaliser.has_four_ports.next) = (ports > 1, ports == 4);
        let (want, mut got) = (terms_of(ports, symbol, comb), Vec::new());
        for clock in 0..Equaliser::latency(want.len()) {
            let request = &equaliser.request;
            let asked = [&request.conjugated, &request.plain, &request.tag].map(|port| port.val());
            let answer = answers.clock(request.valid.val().then_some(asked));
            equaliser.start.next = clock == 0;
            equaliser.products.offer(answer.map(|(product, _)| product));
            equaliser.tag.next = answer.map_or(0, |(_, tag)| tag);
            equaliser.clock();
            got.extend(equaliser.terms.peek());
            assert_eq!(equaliser.done.val(), clock + 1 == Equaliser::latency(want.len()));
        }
        assert!(got == want, "{ports} ports, symbol {symbol}");
    }
    equaliser.assert_verilog_agrees();
}

#[test]
fn terms_of_any_size_leave_with_one_gain_and_zeros_fill_the_block() {
    let mut store = Bench::new(TermStore::default());
    let terms = (8..=30_usize, prop::sample::select(&[120, 192, 240][..]))
        .prop_flat_map(|(bits, count)| prop::collection::vec(complex(signed(bits)), count));
    for_all(10, terms, |terms| {
        for clock in 0..2 * terms.len() + 40 {
            store.clear.next = clock == 0;
            store.terms.offer(terms.get(clock / 2).copied().filter(|_| clock % 2 == 1));
            store.clock();
        }
        let mut got = Vec::new();
        for clock in 0..TermStore::LATENCY {
            store.send.next = clock == 0;
            store.clock();
            got.extend(store.scaled.peek().map(float));
        }
        assert!(got.len() == 240 && store.scaled.valid.val());
        let size: f64 = terms.iter().map(|&term| float(term).l1_norm()).sum();
        let gain = got.iter().map(|term| term.l1_norm()).sum::<f64>() / size;
        assert!((20.0 * (gain * size / (162.0 * UNIT)).log10()).abs() < 0.7, "{gain}");
        for (n, got) in got.iter().enumerate() {
            assert!(
                (got - gain * float(terms.get(n).copied().unwrap_or(ZERO))).norm() < 260.0,
                "term {n}"
            );
        }
        assert!((store.level.val() as f64 - 4.0 * size.log2() + 0.7).abs() < 0.8);
    });
    store.assert_verilog_agrees();
}
