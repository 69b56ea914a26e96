use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::rtl::BurstTransmitter;
use rxgen_receiver::Transmitter;
use rxgen_testkit::{Bench, for_all};

use crate::support::{SHAPES, USUAL, waveform};

/// Sends a payload to a consumer that takes a sample on every `pace`th clock. Gives each sample with
/// the clock on which it was taken, counted from the last byte.
fn send(
    core: &mut Bench<BurstTransmitter>,
    payload: &[u8],
    pace: usize,
) -> Vec<(usize, Complex64)> {
    let (mut rest, mut since_byte, mut samples) = (payload, 0, Vec::new());
    for clock in 0..60_000 {
        let (offers, takes) = (!rest.is_empty() && clock % 23 > 2, clock % pace == 0);
        core.s_axis_tdata.next = rest.first().copied().unwrap_or(0).into();
        (core.s_axis_tvalid.next, core.m_axis_tready.next) = (offers, takes);
        if offers && core.s_axis_tready.val() {
            (rest, since_byte) = (&rest[1..], 0);
        }
        let (is_taken, is_last) = (takes && core.m_axis_tvalid.val(), core.m_axis_tlast.val());
        if is_taken {
            let [re, im] =
                [0, 16].map(|shift| f64::from((core.m_axis_tdata.val() >> shift) as i16));
            samples.push((since_byte, Complex64::new(re, im)));
        }
        core.clock();
        since_byte += 1;
        if is_taken && is_last {
            return samples;
        }
    }
    panic!("no last sample");
}

#[test]
fn every_sample_is_the_sum_of_the_symbols_pulses() {
    for shape in SHAPES {
        let filled = |byte: u8| Just(vec![byte; shape.payload_bytes]);
        let payloads = prop_oneof![2 => prop::collection::vec(any::<u8>(), shape.payload_bytes), 1 => filled(0), 1 => filled(255)];
        let length = 4 * shape.symbols() + 32;
        // The second burst and the third follow the first with no reset.
        let mut core = Bench::new(BurstTransmitter::new(shape));
        for_all(3, (payloads, prop_oneof![Just(1), 2..20_usize]), |(payload, pace)| {
            let (samples, level) = (send(&mut core, &payload, pace), core.level());
            assert_eq!(samples.len(), length);
            // In I and in Q, each of 9 taps is rounded by up to half a count.
            let wanted = waveform(shape, &payload, core.lead_samples(), length);
            for ((_, got), want) in samples.iter().zip(wanted) {
                assert!((got - level * want).l1_norm() < 9.0, "{got} for {}", want * level);
            }
        });
    }
}

#[test]
fn the_samples_come_in_time() {
    let mut core = Bench::new(BurstTransmitter::new(USUAL.shape));
    let samples = send(&mut core, b"thirteen byte", 1);
    assert_eq!(samples[0].0, BurstTransmitter::latency(USUAL.shape));
    assert!(samples.windows(2).all(|pair| pair[1].0 - pair[0].0 <= core.clocks_per_sample()));
    core.assert_verilog_agrees();
}
