//! Seeded proptest inputs that favour the ends of a range.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rxgen_hdl::prelude::{Format, Iq};

/// Runs `test` on `cases` values. Unlike `proptest!`, it lets all cases share one [`crate::Bench`].
#[track_caller]
pub fn for_all<S: Strategy>(cases: u32, strategy: S, test: impl FnMut(S::Value)) {
    let rng_seed = RngSeed::Fixed(1);
    let config = Config {
        cases,
        rng_seed,
        max_shrink_iters: 200,
        failure_persistence: None,
        ..Config::default()
    };
    let test = RefCell::new(test);
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test.borrow_mut()(value);
        Ok(())
    });
    if let Err(error) = outcome {
        panic!("{error}");
    }
}

/// Any value of the format. Half are the largest, the most negative, or within one of zero.
pub fn integer(format: Format) -> impl Strategy<Value = i64> + Clone {
    let (min, max) = (format.min(), format.max());
    prop_oneof![3 => min..=max, 1 => Just(min), 1 => Just(max), 1 => min.max(-1)..=max.min(1)]
}

pub fn complex(format: Format) -> impl Strategy<Value = Iq> + Clone {
    (integer(format), integer(format)).prop_map(|(re, im)| Iq::new(re, im))
}

/// `count` values, each with the clocks until the next: `spacing`, and at times a few more.
pub fn with_gaps<S: Strategy>(
    values: S,
    count: usize,
    spacing: usize,
) -> impl Strategy<Value = Vec<(S::Value, usize)>> {
    let clocks = prop_oneof![3 => Just(spacing), 1 => spacing..spacing + 8];
    prop::collection::vec((values, clocks), count)
}
