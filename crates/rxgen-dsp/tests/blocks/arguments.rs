//! The ranges that constructors promise: the ends can be emitted, and a step beyond is refused.

use std::panic::{UnwindSafe, catch_unwind};

use rxgen_dsp::{AllPassDelay, ConjugateMac, DelayLine, LoopFilter, LoopShape, MacShape};
use rxgen_hdl::prelude::*;
use rxgen_hdl::verilog;

const LOOP: LoopShape = LoopShape { gain: 0, slowness_bits: 4, range_bits: 1 };
const MAC: MacShape =
    MacShape { input: signed(2), dropped_bits: 1, operand_bits: 2, lanes: 1, beats: 2 };

#[track_caller]
fn assert_refused<M>(build: impl FnOnce() -> M + UnwindSafe, cause: &str) {
    let panic = catch_unwind(build).err().expect("it was accepted");
    let literal = panic.downcast_ref::<&str>().copied();
    let message = literal.or(panic.downcast_ref::<String>().map(String::as_str)).unwrap();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn the_ends_of_each_range_can_be_emitted() {
    let blocks: [&dyn Module; 8] = [
        &AllPassDelay::new(signed(1), 0, 0, 5),
        &AllPassDelay::new(signed(32), 32, 1000, 1000),
        &LoopFilter::new(LOOP),
        &LoopFilter::new(LoopShape { gain: 4095, slowness_bits: 32, range_bits: 24 }),
        &DelayLine::new(unsigned(1), 1, 1, 1),
        &DelayLine::new(signed(32), 3, 100, 8),
        &ConjugateMac::new(MAC),
        &ConjugateMac::new(MacShape {
            input: signed(32),
            operand_bits: 5,
            lanes: 2,
            beats: 1,
            ..MAC
        }),
    ];
    for block in blocks {
        let text = verilog::export(block, "dut", "").unwrap();
        assert!(text.contains("Latency") && !text.contains("```"), "{text}");
    }
}

#[test]
fn a_bad_argument_is_named() {
    assert_refused(|| AllPassDelay::new(unsigned(8), 2, 0, 5), "`format` must be signed");
    assert_refused(|| AllPassDelay::new(signed(33), 2, 0, 5), "at most 32 bits");
    assert_refused(|| AllPassDelay::new(signed(8), 33, 0, 5), "`whole_bits` must be at most 32");
    assert_refused(|| AllPassDelay::new(signed(8), 2, 0, 4), "`spacing` must be at least 5");
    for (shape, cause) in [
        (LoopShape { gain: -1, ..LOOP }, "`gain` must be 0 to 4095, not -1"),
        (LoopShape { gain: 4096, ..LOOP }, "`gain` must be 0 to 4095"),
        (LoopShape { slowness_bits: 3, ..LOOP }, "`slowness_bits` must be 4 to 32"),
        (LoopShape { slowness_bits: 33, ..LOOP }, "`slowness_bits` must be 4 to 32"),
        (LoopShape { range_bits: 0, ..LOOP }, "`range_bits` must be 1 to 24"),
        (LoopShape { range_bits: 25, ..LOOP }, "`range_bits` must be 1 to 24"),
    ] {
        assert_refused(|| LoopFilter::new(shape), cause);
    }
    assert_refused(|| DelayLine::new(signed(8), 0, 1, 1), "`taps` must be at least 1");
    assert_refused(|| DelayLine::new(signed(8), 1, 0, 1), "`spacing` must be at least 1");
    assert_refused(|| DelayLine::new(signed(8), 1, 1, 0), "`taps_per_beat` must be at least 1");
    for (shape, cause) in [
        (MacShape { input: unsigned(4), ..MAC }, "`input` must be signed"),
        (MacShape { input: signed(33), ..MAC }, "at most 32 bits"),
        (MacShape { dropped_bits: 2, ..MAC }, "`dropped_bits` must be under the 2 bits"),
        (MacShape { operand_bits: 1, ..MAC }, "`operand_bits` must be 2 to 5"),
        (MacShape { operand_bits: 6, ..MAC }, "`operand_bits` must be 2 to 5"),
        (MacShape { lanes: 0, ..MAC }, "at least 2, not 0 x 2"),
        (MacShape { beats: 1, ..MAC }, "at least 2, not 1 x 1"),
    ] {
        assert_refused(|| ConjugateMac::new(shape), cause);
    }
}
