use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_hdl::prelude::*;
use rxgen_ofdm::TURN;
use rxgen_ofdm::downlink::rtl::{Correlator, ReferencePhase, Reporter};
use rxgen_testkit::Bench;

use super::{Answers, downlink, stored};
use crate::support::nearest;

#[test]
fn the_correlator_sums_each_channel_against_itself_the_slot_before_and_the_symbol_before() {
    let (mut correlator, mut answers) = (Bench::new(Correlator::default()), Answers::default());
    let against = |earlier: i64, later: i64| {
        (3..72)
            .step_by(6)
            .fold(ZERO, |sum, n| sum + !stored(128 * earlier + n) * stored(128 * later + n))
    };
    let (mut energy, mut over, mut within) = (0, ZERO, ZERO);
    for (row, has_previous, is_second) in
        [(8, false, false), (11, false, true), (13, true, false), (14, true, true)]
    {
        (correlator.row.next, correlator.has_previous.next, correlator.is_second.next) =
            (row, has_previous, is_second);
        for clock in 0..=Correlator::LATENCY {
            let request = &correlator.request;
            let asked = [&request.conjugated, &request.plain, &request.tag].map(|port| port.val());
            let answer = answers.clock(request.valid.val().then_some(asked));
            correlator.start.next = clock == 0;
            correlator.products.offer(answer.map(|(product, _)| product));
            correlator.tag.next = answer.map_or(0, |(_, tag)| tag);
            correlator.settle();
            assert_eq!(correlator.done.val(), clock == Correlator::LATENCY);
            correlator.clock();
        }
        energy += against(row, row).re;
        over = over + against(row ^ 4, row) * i64::from(has_previous);
        within = within + against(row ^ 2, row) * i64::from(is_second);
    }
    // Another block's product is not counted.
    correlator.products.offer(Some(J));
    let halvings = i64::from(energy.ilog2()) - 14;
    for clock in 0..halvings + 2 {
        correlator.shrink.next = clock == 0;
        correlator.clock();
    }
    let sums =
        |c: &Correlator| (c.energy.val(), c.over_slot.val(), c.within_slot.val(), c.channels.val());
    assert!(correlator.shrunk.val());
    assert_eq!(sums(&correlator), (energy >> halvings, over >> halvings, within >> halvings, 8));
    correlator.clear.next = true;
    correlator.clock();
    assert_eq!(sums(&correlator), (0, ZERO, ZERO, 0));
    correlator.assert_verilog_agrees();
}

#[test]
fn the_references_give_the_offset_within_two_kilohertz_and_know_when_they_are_noise() {
    for (prefix, within_seconds) in
        [("prefix=normal", 548.0 / 1.92e6), ("prefix=extended", 0.25e-3)]
    {
        let downlink = downlink(&[prefix]);
        let mut block = Bench::new(ReferencePhase::new(downlink));
        // The evidence is the coherence squared times the channels, and must be over (12 + 3 frames) / 4.5.
        for (hz, coherence, channels, frames, is_sure) in [
            (0.0, 0.95, 80, 1, true),
            (-1890.0, 0.9, 5120, 64, true),
            (1930.0, 0.23, 80, 1, true),
            (999.0, 0.18, 80, 1, false),
            (-1001.0, 0.11, 2560, 32, true),
            (430.0, 0.085, 2560, 32, false),
        ] {
            let turned =
                |seconds: f64| nearest(Complex64::from_polar(coherence * 20e3, TAU * hz * seconds));
            (block.over_slot.next, block.within_slot.next) =
                (turned(0.5e-3), turned(within_seconds));
            (block.energy.next, block.channels.next, block.frames.next) =
                (20_000, channels, frames);
            for clock in 0..ReferencePhase::LATENCY {
                block.start.next = clock == 0;
                block.clock();
                assert_eq!(block.done.val(), clock + 1 == ReferencePhase::LATENCY);
            }
            let wrapped_hz = hz - 2000.0 * (hz / 2000.0).round();
            let error =
                |angle: i64, hz: f64| (angle as f64 * downlink.estimator.hz_per_unit() - hz).abs();
            assert!(
                error(block.unwrapped.val(), hz) < 0.6
                    && error(block.wrapped.val(), wrapped_hz) < 0.6,
                "{hz}"
            );
            assert!((block.phase.val() as f64 / TURN * 2000.0 - wrapped_hz).abs() < 0.6);
            assert_eq!(block.is_sure.val(), is_sure, "{hz}");
        }
        if prefix == "prefix=normal" {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_references_have_the_last_word_within_their_reach() {
    const REFERENCES: i64 = -300;
    for (settings, searched, is_hopeless, is_sure, estimate) in [
        ("references=extend", 9000, false, true, REFERENCES),
        ("references=extend", -9400, false, true, -9400),
        ("references=extend", -9400, true, true, REFERENCES),
        ("references=extend", 9000, false, false, 9000),
        ("references=extend", 9000, true, false, REFERENCES),
        ("references=unused", 50, false, true, 50),
    ] {
        let (mut reporter, mut bytes) =
            (Bench::new(Reporter::new(downlink(&[settings]))), Vec::new());
        (reporter.searched.next, reporter.unwrapped.next, reporter.wrapped.next) =
            (searched, REFERENCES, -2);
        (reporter.is_hopeless.next, reporter.is_sure.next) = (is_hopeless, is_sure);
        for clock in 0..1 + Reporter::TO_LAST {
            reporter.bytes.offer((clock < 2).then_some(7));
            reporter.last.next = clock == 1;
            reporter.clock();
            bytes.extend(reporter.report.peek().map(|byte| byte as u8));
            assert_eq!(reporter.ends.val(), clock == Reporter::TO_LAST);
        }
        assert_eq!(bytes, [&[7, 7, 0xfe, 0xff][..], &(estimate as i16).to_le_bytes()].concat());
        assert_eq!((reporter.estimate.val(), reporter.flagged.val()), (estimate, !is_sure));
    }
}
