//! The promises of the port table, cycle by cycle.

use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_oqpsk::link;
use rxgen_receiver::Sample;
use rxgen_receiver::{port_word, quantise};

use super::design;
use crate::harness::{Harness, Packet};

/// Three frames, each with the samples from before it until after its last byte is due.
fn frames() -> [(Vec<u8>, Vec<Sample>); 3] {
    let mut scene = Scene::new(&link(), Channel::new(&link(), 4e6, Some(16.0)), 3, 0);
    [9, 5, 6].map(|octets| {
        let (bytes, mut samples) = (scene.random_frame(octets), Vec::new());
        scene.send_after(50e-6, bytes.clone(), &mut samples);
        scene.idle(70, &mut samples);
        (bytes, samples.into_iter().map(quantise).collect())
    })
}

fn undisturbed() -> Vec<Packet> {
    let mut harness = Harness::new(&design(&[]));
    for (bytes, samples) in frames() {
        harness.feed(&samples, |_| 6, |_| true);
        assert!(matches!(harness.packets.last(), Some((got, false, _)) if *got == bytes));
    }
    harness.packets
}

#[test]
fn results_do_not_depend_on_pacing_or_on_a_slow_consumer() {
    let samples: Vec<Sample> = frames().into_iter().flat_map(|frame| frame.1).collect();
    let mut uneven = Harness::new(&design(&[]));
    uneven.feed(&samples, |clock| 6 + clock % 7 % 4, |clock| clock % 37 == 0);
    (0..10).for_each(|_| uneven.clock(true));
    assert_eq!((&uneven.packets, uneven.overflows), (&undisturbed(), 0));
    uneven.core.assert_verilog_agrees();

    let mut partial = Harness::new(&design(&["profile=partial"]));
    partial.feed(&frames()[1].1, |clock| 6 + clock % 7 % 4, |_| true);
    assert!(partial.packets.len() == 1 && partial.packets[0].0 == uneven.packets[1].0);
    partial.core.assert_verilog_agrees();

    let mut eager = Harness::new(&design(&[]));
    for &sample in &samples {
        (eager.core.s_axis_tvalid.next, eager.core.s_axis_tdata[0].next) =
            (true, port_word(sample).into());
        while !eager.core.s_axis_tready.val() {
            eager.clock(true);
        }
        eager.clock(true);
    }
    assert!(eager.packets == uneven.packets && eager.clocks <= 6 * samples.len());
}

#[test]
fn a_stalled_consumer_loses_whole_frames_and_is_told() {
    let ([first, second, third], expected) = (frames(), undisturbed());
    let mut harness = Harness::new(&design(&[]));
    harness.feed(&first.1, |_| 6, |_| false);
    // It wakes in the middle of the second frame.
    let waking = harness.clocks + 6 * 1300;
    harness.feed(&[second.1, third.1].concat(), |_| 6, |clock| clock > waking);
    assert_eq!(
        (harness.packets, harness.overflows),
        (vec![expected[0].clone(), expected[2].clone()], 1)
    );
}

#[test]
fn one_cycle_of_reset_forgets_everything() {
    let ([first, second, _], expected) = (frames(), undisturbed());
    for cut in [300, 700, 900, 1300] {
        let mut harness = Harness::new(&design(&[]));
        harness.feed(&second.1[..cut], |_| 6, |_| false);
        harness.core.s_axis_tvalid.next = true;
        (0..cut / 100 % 6).for_each(|_| harness.clock(false));
        harness.core.reset();
        harness.feed(&first.1, |_| 6, |_| true);
        assert_eq!(harness.packets, expected[..1], "{cut}");
    }
}
