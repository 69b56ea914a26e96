//! The order of the work, and of a packet's bytes.

use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_ofdm::Packet;
use rxgen_ofdm::rtl::{Packer, Sequencer};
use rxgen_testkit::{Bench, for_all, integer};

/// One clock, with the named inputs high. Exactly the named outputs must be high, in this order.
#[track_caller]
fn step(sequencer: &mut Bench<Sequencer>, inputs: &str, outputs: &str) {
    sequencer.waiting.next = inputs.contains("waiting");
    sequencer.scaling.next = inputs.contains("scaling");
    sequencer.last.next = inputs.contains("last");
    sequencer.scored.next = inputs.contains("scored");
    sequencer.judged.next = inputs.contains("judged");
    sequencer.settle();
    let levels = [
        ("idle", !sequencer.busy.val()),
        ("take", sequencer.take.val()),
        ("start", sequencer.start.val()),
        ("opening", sequencer.opening.val()),
        ("reviewing", sequencer.reviewing.val()),
        ("review", sequencer.review.val()),
        ("judging", sequencer.judging.val()),
        ("extending", sequencer.extending.val()),
        ("reporting", sequencer.reporting.val()),
        ("rewind", sequencer.rewind.val()),
        ("advance", sequencer.advance.val() && !sequencer.rewind.val()),
    ];
    let high: Vec<&str> = levels.iter().filter(|level| level.1).map(|level| level.0).collect();
    assert_eq!(high.join(" "), outputs);
    sequencer.clock();
}

#[test]
fn the_sequencer_makes_each_pass_over_the_candidates_in_turn() {
    let mut bench = Bench::new(Sequencer::default());
    let blocks = (any::<bool>(), 1..5_usize, 1..4_usize, 0..4_usize);
    for_all(40, blocks, |(pooled, candidates, angles, wait)| {
        let sequencer = &mut bench;
        // A further block waits all the time, and must not disturb this one.
        let at = |n: usize, count: usize| if n + 1 == count { "waiting last" } else { "waiting" };
        sequencer.pooled.next = pooled;
        (0..wait).for_each(|_| step(sequencer, "", "idle"));
        step(sequencer, "waiting", "idle take");
        (0..wait).for_each(|_| step(sequencer, "scaling", "rewind"));
        step(sequencer, "", "rewind");
        for n in 0..candidates {
            let place = at(n, candidates);
            step(sequencer, place, "start");
            (0..wait).for_each(|_| step(sequencer, place, ""));
            step(sequencer, &format!("{place} scored"), "");
            step(sequencer, place, if n + 1 == candidates { "rewind" } else { "advance" });
        }
        if pooled {
            return;
        }
        for n in 0..candidates {
            let first = if n == 0 { "opening reviewing" } else { "reviewing" };
            let outputs = [first, "reviewing", "reviewing", "reviewing review advance"];
            for (tick, outputs) in (0..).zip(outputs) {
                assert_eq!(sequencer.tick.val(), tick);
                step(sequencer, at(n, candidates), outputs);
            }
        }
        (0..wait).for_each(|_| step(sequencer, "last", "judging rewind"));
        step(sequencer, "judged", "judging rewind");
        (0..angles).for_each(|n| step(sequencer, at(n, angles), "extending advance"));
        step(sequencer, "", "");
        for tick in 0..4 {
            assert_eq!(sequencer.tick.val(), tick);
            step(sequencer, "waiting", "reporting");
        }
    });
    bench.assert_verilog_agrees();
}

#[test]
fn the_packers_bytes_are_the_packet_that_the_host_reads() {
    let mut packer = Bench::new(Packer::default());
    let (scores, angle) = (prop::collection::vec(integer(unsigned(28)), 0..5), integer(signed(16)));
    for_all(60, (scores, angle.clone(), angle, 1..4_usize), |(scores, winner, estimate, pause)| {
        (packer.winner.next, packer.estimate.next) = (winner, estimate);
        let (listed, mut bytes) = (4 * scores.len(), Vec::new());
        let report = listed + pause..listed + pause + 4;
        for clock in 0..=report.end {
            let late = clock.checked_sub(Packer::SCORE_LATENCY).filter(|&late| late < listed);
            packer.score.next = late.map_or(0, |late| scores[late / 4]);
            (packer.listing.next, packer.reporting.next) =
                (clock < listed, report.contains(&clock));
            let tick = if clock < listed { clock } else { clock.saturating_sub(report.start) };
            packer.tick.next = tick as i64 % 4;
            packer.settle();
            assert_eq!(packer.bytes.valid.val(), late.is_some() || report.contains(&clock));
            assert_eq!(packer.last.val(), clock + 1 == report.end);
            bytes.extend(packer.bytes.peek().map(|byte| byte as u8));
            packer.clock();
        }
        let scores = scores.into_iter().map(|score| score as u32).collect();
        let packet = Packet { scores, winner: winner as i16, estimate: estimate as i16 };
        assert_eq!(Packet::from_bytes(&bytes), Some(packet));
    });
    packer.assert_verilog_agrees();
}
