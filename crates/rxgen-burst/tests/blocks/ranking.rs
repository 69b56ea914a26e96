use std::cmp::Reverse;

use rxgen_burst::attempts::RANKS;
use rxgen_burst::method::{MOST_CANDIDATES, Method};
use rxgen_burst::rtl::Ranking;
use rxgen_burst::rtl::formats::score;
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::support::USUAL;

#[test]
fn the_order_is_that_of_a_stable_sort() {
    let mut ranking = Bench::new(Ranking::new(Method { candidates: MOST_CANDIDATES, ..USUAL }));
    let format = score(USUAL.shape);
    for_all(10, with_gaps(integer(format), MOST_CANDIDATES, Ranking::LATENCY), |scores| {
        ranking.clear.next = true;
        ranking.clock();
        ranking.clear.next = false;
        let mut order = Vec::new();
        for (candidate, &(score, clocks)) in scores.iter().enumerate() {
            ranking.candidate.next = candidate as i64;
            for clock in 0..clocks {
                ranking.scores.offer((clock == 0).then_some(score));
                ranking.clock();
            }
            order.extend((score != format.min()).then_some(candidate));
            order.sort_by_key(|&candidate| Reverse(scores[candidate].0));
            for (rank, &want) in order.iter().enumerate().take(RANKS) {
                ranking.rank.next = rank as i64;
                ranking.settle();
                assert_eq!(ranking.ranked.val(), want as i64);
            }
        }
    });
    ranking.assert_verilog_agrees();
}
