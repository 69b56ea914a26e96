//! From the candidates' scores to the winner.

use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_ofdm::Method;
use rxgen_ofdm::rtl::{ScorePool, Verdict};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::support::method;

const CANDIDATES: usize = 8;
const STEP: i64 = 16384 / CANDIDATES as i64;
const SCORE: Format = unsigned(28);

fn angle(index: usize) -> i64 {
    index as i64 * STEP - 8192
}

/// The first of the lowest scores that are in reach.
fn best_of(scores: &[i64], in_reach: &[bool]) -> usize {
    (0..CANDIDATES).filter(|&n| in_reach[n]).min_by_key(|&n| scores[n]).unwrap()
}

/// Each score comes with the clocks that its candidate lasts.
fn pool_block(pool: &mut Bench<ScorePool>, scores: &[(i64, usize)], in_reach: &[bool]) {
    for (n, &(score, clocks)) in scores.iter().enumerate() {
        (pool.index.next, pool.angle.next, pool.in_reach.next) = (n as i64, angle(n), in_reach[n]);
        for clock in (1..=clocks).rev() {
            pool.scores.offer((clock == ScorePool::LATENCY).then_some(score));
            pool.clock();
            assert_eq!(pool.restarting.val(), n == 0 && clock == ScorePool::LATENCY);
        }
    }
    pool.fresh.next = false;
}

#[test]
fn the_pool_sums_each_candidates_scores_and_keeps_the_lowest() {
    let mut pool = Bench::new(ScorePool::new(method(2048)));
    let block = (with_gaps(integer(unsigned(22)), CANDIDATES, 3), 0..=1000_i64);
    let reach = (0..4_usize, 4..CANDIDATES);
    for_all(25, (prop::collection::vec(block, 1..5), reach), |(blocks, (first, last))| {
        let in_reach: Vec<bool> = (0..CANDIDATES).map(|n| (first..=last).contains(&n)).collect();
        let (mut sums, mut symbols) = ([0; CANDIDATES], 0);
        pool.fresh.next = true;
        for (scores, count) in blocks {
            pool.count.next = count;
            pool_block(&mut pool, &scores, &in_reach);
            (first..=last).for_each(|n| sums[n] += scores[n].0);
            symbols += count;
            let best = best_of(&sums, &in_reach);
            assert_eq!((pool.best.val(), pool.best_index.val()), (sums[best], best as i64));
            assert_eq!(
                (pool.best_angle.val(), pool.symbols.val()),
                (angle(best), symbols.min(2047))
            );
        }
        for (n, sum) in sums.into_iter().enumerate() {
            pool.index.next = n as i64;
            pool.clock();
            assert_eq!(pool.pooled.val(), sum);
        }
    });

    // 64 blocks of the largest score fit, and one more saturates.
    let largest = unsigned(22).max();
    pool.fresh.next = true;
    for blocks in 1..=65 {
        pool_block(&mut pool, &[(largest, 3)], &[true]);
        pool.clock();
        assert_eq!(pool.pooled.val(), if blocks <= 64 { blocks * largest } else { SCORE.max() });
    }
    pool.assert_verilog_agrees();
}

#[test]
fn the_verdict_is_the_parabolas_lowest_point_and_the_contrast() {
    let mut verdict = Bench::new(Verdict::new(Method { candidates: CANDIDATES, ..method(8) }));
    let scores = prop_oneof![
        1 => with_gaps(Just(0), CANDIDATES, 1),
        1 => with_gaps(Just(SCORE.max()), CANDIDATES, 1),
        4 => with_gaps(integer(SCORE), CANDIDATES, 1),
        6 => with_gaps(8000..12000_i64, CANDIDATES, 1),
    ];
    let mut verdicts = [0; 2];
    let mode = (any::<bool>(), any::<bool>(), integer(unsigned(11)));
    for_all(120, (scores, mode), |(reviews, (from_references, is_qpsk, symbols))| {
        let scores: Vec<i64> = reviews.iter().map(|&(score, _)| score).collect();
        let in_reach: Vec<bool> =
            (0..CANDIDATES).map(|n| !from_references || (1..CANDIDATES - 1).contains(&n)).collect();
        let best = best_of(&scores, &in_reach);
        (verdict.best.next, verdict.best_index.next) = (scores[best], best as i64);
        (verdict.best_angle.next, verdict.symbols.next) = (angle(best), symbols);
        (verdict.from_references.next, verdict.is_qpsk.next) = (from_references, is_qpsk);
        verdict.clear.next = true;
        verdict.clock();
        verdict.clear.next = false;
        for (n, (score, clocks)) in reviews.into_iter().enumerate() {
            (verdict.index.next, verdict.score.next) = (n as i64, score);
            (verdict.in_reach.next, verdict.last.next) = (in_reach[n], n + 1 == CANDIDATES);
            for clock in 0..if n + 1 == CANDIDATES { Verdict::LATENCY } else { clocks } {
                assert!(!verdict.done.val());
                verdict.review.next = clock == 0;
                verdict.clock();
            }
        }
        assert!(verdict.done.val());

        let counted = || (0..CANDIDATES).filter(|&n| in_reach[n]).map(|n| scores[n] as f64);
        let mean = counted().sum::<f64>() / counted().count() as f64;
        let share = if mean > 0.0 { 1.0 - scores[best] as f64 / mean } else { 0.0 };
        // It is rounded down, and the sum of the scores starts at 1.
        let slack = 1.0 + 256.0 / counted().sum::<f64>().max(1.0);
        let contrast = verdict.contrast.val() as f64;
        assert!((0.0..=slack).contains(&(256.0 * share - contrast)));
        let noise = if is_qpsk { 1.7 } else { 2.5 } / ((symbols / 8 * 8) as f64).sqrt();
        assert_eq!(verdict.hopeless.val(), contrast <= 256.0 * noise);
        verdicts[usize::from(verdict.hopeless.val())] += 1;

        let [below, above] =
            [CANDIDATES - 1, 1].map(|n| (scores[(best + n) % CANDIDATES] - scores[best]) as f64);
        let winner = verdict.winner.val();
        if share == 0.0 {
            assert_eq!(winner, 0);
        } else if from_references {
            assert_eq!(winner, angle(best));
        } else {
            // Between two neighbours that are as good as the best, any point will do.
            let is_flat = below + above == 0.0;
            let steps = if is_flat { 0.0 } else { (below - above) / (below + above) / 2.0 };
            let error = signed(14).wrap(winner - angle(best)) as f64 - steps * STEP as f64;
            assert!(error.abs() <= STEP as f64 / if is_flat { 2.0 } else { 256.0 }, "{error}");
            assert_eq!(winner, signed(14).wrap(winner));
        }
    });
    assert!(verdicts.iter().all(|&count| count > 10), "{verdicts:?}");
    verdict.assert_verilog_agrees();
}
