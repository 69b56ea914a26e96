//! The two top levels. Their sums of latencies show in the timing and the timestamp.
//!
//! Their Verilog is replayed inside the shell, by `tests/oqpsk/ports.rs` at the root.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::Simulator;
use rxgen_oqpsk::rtl::coherent::CoherentChain;
use rxgen_oqpsk::rtl::formats::CLOCKS_PER_SAMPLE;
use rxgen_oqpsk::rtl::partial::PartialChain;
use rxgen_oqpsk::standard::SAMPLE_RATE;
use rxgen_oqpsk::{Method, link};
use rxgen_receiver::Core;
use rxgen_receiver::shell::{Chain, ChainPorts};
use rxgen_testkit::for_all;

use crate::common::{integer_point, method};

/// Samples from a frame's end to its last byte, as the heading of the core promises.
const TAIL: usize = 55;
const TAIL_WITH_NOTCH: usize = 89;

/// `lateness` is the error allowed to the timestamp, in samples.
fn receive<C: Chain>(method: Method, build: fn(Method, ChainPorts) -> C, lateness: Range<f64>) {
    let mut chain = Simulator::new(build(method, ChainPorts::of(&method)));
    let tail = if method.notch { TAIL_WITH_NOTCH } else { TAIL };
    let levels = prop_oneof![Just(0.0), -40.0..0.0];
    let frames = (any::<[u8; 3]>(), 70.0..134.0, -150e3..150e3, levels);
    for_all(8, frames, |(mut psdu, start, offset_hz, dbfs): (_, f64, f64, f64)| {
        link().frames.seal(&mut psdu);
        let frame = link().modulator.modulate(&psdu, 0.0);
        let (scales, mut bytes, mut ends) = (method.meta_scales(), Vec::new(), Vec::new());
        chain.edge(true);
        for n in 0..(start + frame.seconds() * SAMPLE_RATE).ceil() as usize + tail {
            let seconds = (n as f64 - start) / SAMPLE_RATE;
            let carrier = Complex64::from_polar(
                32767.0 * 10_f64.powf(dbfs / 20.0),
                TAU * offset_hz * seconds,
            );
            for clock in 0..CLOCKS_PER_SAMPLE {
                chain.samples[0]
                    .offer((clock == 0).then(|| integer_point(carrier * frame.at(seconds))));
                chain.clock();
                if chain.start.val() {
                    let late = chain.timestamp.val() as f64 - start;
                    assert!(lateness.contains(&late), "{late} samples late");
                    let error_hz = scales.cfo.apply(chain.cfo.val()) - offset_hz;
                    assert!(error_hz.abs() < 25e3, "{error_hz} Hz off");
                    assert!((scales.rssi.apply(chain.rssi.val()) - dbfs).abs() < 1.5);
                }
                if let Some(byte) = chain.bytes.peek() {
                    bytes.push(byte as u8);
                    ends.push(chain.last.val().then(|| chain.failed.val()));
                }
            }
        }
        assert_eq!((bytes, ends), (psdu.to_vec(), vec![None, None, Some(false)]));
    });
}

#[test]
fn the_coherent_chain_gives_a_frame_with_its_time_offset_and_level() {
    for correlators in [8, 16, 32] {
        receive(Method { correlators, ..Method::default() }, CoherentChain::new, -2.0..0.5);
    }
}

#[test]
fn the_partial_chain_gives_a_frame_with_its_time_offset_and_level() {
    for correlators in [8, 16, 32] {
        receive(method(correlators), PartialChain::new, -0.5..1.5);
    }
}

#[test]
fn the_notch_leaves_time_offset_and_level_as_they_are() {
    receive(Method { notch: true, ..Method::default() }, CoherentChain::new, -2.0..0.5);
    receive(Method { notch: true, ..method(16) }, PartialChain::new, -0.5..1.5);
}
