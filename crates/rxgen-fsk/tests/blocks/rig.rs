//! What the tests of several blocks share.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_fsk::Method;
use rxgen_fsk::rtl::PHASE;
use rxgen_hdl::Module;
use rxgen_hdl::prelude::Iq;
use rxgen_testkit::Bench;

/// The fewest clocks between the receiver's samples.
pub const SPACING: usize = 8;
/// A frequency of one turn a sample.
pub const UNIT_FREQUENCY: f64 = 65536.0;

pub fn at_index(index: f64) -> Method {
    Method { bitrate: 2.0, deviation: index, ..Method::default() }
}

/// The phase port's value for an angle in turns.
pub fn phase(turns: f64) -> i64 {
    PHASE.wrap((256.0 * turns).round() as i64)
}

/// 15 at the usual weight, in steps of 3 dB.
pub fn amplitude(weight: i64) -> f64 {
    if weight == 0 { 0.0 } else { 15.0 * 2_f64.sqrt().powi(weight as i32 - 5) }
}

pub fn float(value: Iq) -> Complex64 {
    Complex64::new(value.re as f64, value.im as f64)
}

pub fn phasor(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns)
}

/// The `count` values that end with the one at `last`, or as many as there are.
pub fn latest<T>(values: &[T], last: usize, count: usize) -> &[T] {
    &values[(last + 1).saturating_sub(count)..=last]
}

/// From reset, gives each input and waits its clocks. Returns what `read` finds `latency` clocks
/// after each. On every other clock it must find nothing.
pub fn responses<M: Module, I: Copy, O>(
    block: &mut Bench<M>,
    inputs: &[(I, usize)],
    latency: usize,
    offer: impl Fn(&mut M, Option<I>),
    read: impl Fn(&M) -> Option<O>,
) -> Vec<Option<O>> {
    let paced = |&(input, clocks): &(I, usize)| (0..clocks).map(move |n| (n == 0).then_some(input));
    let schedule: Vec<Option<I>> = inputs.iter().flat_map(paced).collect();
    block.reset();
    let mut outputs = Vec::new();
    for clock in 0..schedule.len() + latency - 1 {
        offer(block, schedule.get(clock).copied().flatten());
        block.clock();
        let output = read(block);
        if (clock + 1).checked_sub(latency).is_some_and(|given| schedule[given].is_some()) {
            outputs.push(output);
        } else {
            assert!(output.is_none(), "an output at clock {clock}");
        }
    }
    offer(block, None);
    outputs
}
