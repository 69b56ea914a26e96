//! The candidates, and the choice among those that the references allow.

use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_ofdm::rtl::{Candidates, Extension};
use rxgen_ofdm::{Method, TURN};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::support::method;

#[test]
fn candidates_cover_a_quarter_turn_or_the_offsets_that_give_the_phase() {
    for (count, reference_seconds, max_offset_hz) in [(8, 500e-6, 6000.0), (64, 143e-6, 6200.0)] {
        let method = Method { candidates: count, reference_seconds, max_offset_hz, ..method(8) };
        let mut candidates = Bench::new(Candidates::new(method));
        for_all(30, (integer(unsigned(16)), any::<bool>(), 0..3), |(phase, allowed, pause)| {
            for clock in 1..=Candidates::SCALING_LATENCY {
                candidates.phases.offer((clock == 1).then_some(phase));
                candidates.clock();
                assert_eq!(candidates.scaling.val(), clock < Candidates::SCALING_LATENCY);
            }
            candidates.from_references.next = allowed;
            let count = if allowed { method.reference_candidates() } else { count };
            for n in 0..count {
                for clock in 0..Candidates::LATENCY + pause as usize {
                    candidates.rewind.next = clock == 0 && n == 0;
                    candidates.advance.next = clock == 0;
                    candidates.clock();
                }
                assert_eq!(candidates.index.val(), n as i64);
                assert_eq!(candidates.last.val(), n + 1 == count);
                let (angle, steps) = (candidates.angle.val() as f64, n as f64 - count as f64 / 2.0);
                if allowed {
                    let hz = (phase as f64 / TURN + steps) / reference_seconds;
                    // The step is rounded, and the phase's share of it is rounded down.
                    assert!((angle - hz / method.hz_per_unit()).abs() <= 1.5 + steps.abs() / 2.0);
                    let reach = (max_offset_hz / method.hz_per_unit()).round();
                    assert_eq!(candidates.in_reach.val(), angle.abs() <= reach);
                } else {
                    assert_eq!(angle, TURN / 4.0 * steps / count as f64);
                    assert!(candidates.in_reach.val());
                }
            }
            candidates.advance.next = false;
        });
        if count == 8 {
            candidates.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_extension_keeps_the_angle_nearest_the_winner_give_or_take_quarter_turns() {
    let mut extension = Bench::new(Extension::default());
    let angles = (0..8_usize).prop_flat_map(|count| with_gaps(integer(signed(16)), count, 1));
    for_all(200, (integer(signed(16)), angles), |(winner, angles)| {
        (extension.start.next, extension.winner.next) = (true, winner);
        extension.clock();
        extension.start.next = false;
        let distance = |angle: i64| ((angle - winner + 8192).rem_euclid(16384) - 8192).abs();
        let each_clock = angles.iter().flat_map(|&(angle, clocks)| {
            (0..clocks).map(move |clock| (clock == 0).then_some(angle))
        });
        let mut offers = Vec::new();
        for offer in each_clock.chain([None; Extension::LATENCY - 1]) {
            extension.angles.offer(offer);
            extension.clock();
            offers.push(offer);
            let (due, estimate) =
                (&offers[..offers.len() + 1 - Extension::LATENCY], extension.estimate.val());
            match due.iter().flatten().map(|&angle| distance(angle)).min() {
                // A distance below the winner reads one short.
                Some(least) => {
                    assert!(due.contains(&Some(estimate)) && distance(estimate) <= least + 1)
                }
                None => assert_eq!(estimate, winner),
            }
        }
    });
    extension.assert_verilog_agrees();
}
