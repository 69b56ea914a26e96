use rxgen_burst::method::{Choice, Method};
use rxgen_burst::rtl::Chain;
use rxgen_burst::rtl::timing::{clocks_per_sample, decoding_clocks};
use rxgen_hdl::Simulator;
use rxgen_hdl::prelude::*;
use rxgen_receiver::shell::ChainPorts;
use rxgen_receiver::{Core, quantise};
use rxgen_testkit::Bench;

use crate::support::{USUAL, turned, waveform};

const PAYLOAD: &[u8] = b"thirteen byte";
/// The sample of the first symbol. It is too early for the burst's own data to give a peak before it.
const START: usize = 12;
const BURST_SPAN: usize = USUAL.shape.span();

fn chain(method: Method) -> Chain {
    Chain::new(method, ChainPorts::of(&method))
}

fn signal(hz: f64, dbfs: f64) -> Vec<Iq> {
    let sample = |(n, z): (usize, _)| {
        let turns = hz * n as f64 / USUAL.sample_rate();
        let [re, im] = quantise(10_f64.powf(dbfs / 20.0) * turned(turns) * z);
        Iq::new(re.into(), im.into())
    };
    waveform(USUAL.shape, PAYLOAD, START, 2 * START + BURST_SPAN)
        .into_iter()
        .enumerate()
        .map(sample)
        .collect()
}

#[test]
fn a_clean_burst_is_reported_on_time_with_its_time_offset_and_level() {
    let likelihood = Method { choice: Choice::Likelihood, candidates: 5, ..USUAL };
    // At 0 dBFS the samples clip.
    for (method, hz, dbfs) in [(USUAL, 700.0, 0.0), (likelihood, -1000.0, -60.0)] {
        let (mut chain, signal) = (Simulator::new(chain(method)), signal(hz, dbfs));
        let clocks = clocks_per_sample(method);
        let due = |first: usize| (first + BURST_SPAN) * clocks + Chain::latency(method);
        let (mut starts, mut bytes, mut points) = (Vec::new(), Vec::new(), Vec::new());
        for clock in 0..due(START + 1) + decoding_clocks(method.shape) {
            if chain.start.val() {
                starts.push((clock, chain.timestamp.val() as usize));
                let scales = method.meta_scales();
                assert!(!chain.failed.val());
                assert!((scales.cfo.apply(chain.cfo.val()) - hz).abs() < 10.0);
                let error_db = scales.rssi.apply(chain.rssi.val()) - dbfs;
                assert!(error_db.abs() < 1.0, "{error_db}");
                assert!(chain.lqi.val() > 160, "{}", chain.lqi.val());
            }
            bytes.extend(chain.bytes.peek().map(|byte| (byte as u8, chain.last.val())));
            let monitor = chain.monitor.as_ref().unwrap();
            points.extend(monitor.valid.val().then(|| monitor.point.val()));

            let sample = signal.get(clock / clocks).copied().unwrap_or(ZERO);
            chain.samples[0].offer((clock % clocks == 0).then_some(sample));
            chain.clock();
        }
        // The phases of clean pilots match as well a sample early, which the meter then corrects.
        assert!(
            matches!(starts[..], [(clock, first)] if first == START && (START - 1..=START + 1).map(due).any(|due| due == clock)),
            "{starts:?}"
        );
        assert!(bytes.into_iter().eq((1..).zip(PAYLOAD).map(|(count, &byte)| (byte, count == 13))));
        assert_eq!(points.len(), method.shape.symbols());
        for (got, want) in points.iter().zip(method.shape.burst(PAYLOAD)).skip(4).take(32) {
            assert_eq!((got.re < 0, got.im < 0), (want.re < 0.0, want.im < 0.0));
        }
    }
}

/// Only the first samples: the end-to-end tests replay whole bursts, which take 200,000 clocks each.
#[test]
fn the_verilog_agrees() {
    let mut chain = Bench::new(chain(Method { window: Some(5), ..USUAL }));
    for sample in signal(300.0, -10.0).into_iter().take(6) {
        for clock in 0..clocks_per_sample(USUAL) {
            chain.samples[0].offer((clock == 0).then_some(sample));
            chain.clock();
        }
    }
    chain.assert_verilog_agrees();
}
