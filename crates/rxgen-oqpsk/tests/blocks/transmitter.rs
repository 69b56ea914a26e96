use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::link;
use rxgen_oqpsk::rtl::OqpskTransmitter;
use rxgen_oqpsk::standard::SAMPLE_RATE;
use rxgen_testkit::{Bench, for_all, with_gaps};

use crate::common::{float, offers};

#[test]
fn the_transmitter_gives_the_ideal_waveform_through_gaps_and_stalls() {
    let mut block = Bench::new(OqpskTransmitter::default());
    let bytes = (1..4_usize).prop_flat_map(|count| with_gaps(any::<u8>(), count, 1));
    for_all(2, (bytes, with_gaps(Just(()), 50, 1)), |(mut bytes, stalls)| {
        let psdu: Vec<u8> = bytes.iter().map(|byte| byte.0).collect();
        bytes.last_mut().unwrap().1 = 1;
        let offers = offers(&bytes, 0);
        for (clock, offer) in offers.iter().enumerate() {
            assert!(block.s_axis_tready.val());
            block.s_axis_tvalid.next = offer.is_some();
            block.s_axis_tdata.next = offer.unwrap_or_default().into();
            block.s_axis_tlast.next = clock + 1 == offers.len();
            block.clock();
        }
        block.s_axis_tvalid.next = false;

        let (ideal, count) = (link().modulator.modulate(&psdu, 0.0), 128 * (psdu.len() + 6) + 2);
        for (n, ((), held)) in stalls.into_iter().cycle().take(count).enumerate() {
            // One clock has passed since the last byte, or the sample before, was taken.
            let limit = if n == 0 {
                OqpskTransmitter::LATENCY
            } else {
                OqpskTransmitter::CLOCKS_PER_SAMPLE
            };
            let mut waited = 1;
            block.m_axis_tready.next = false;
            while !block.m_axis_tvalid.val() && waited < limit {
                block.clock();
                waited += 1;
            }
            assert!(n > 0 || waited == limit);

            let exact = 32767.0 * ideal.at(n as f64 / SAMPLE_RATE);
            for clock in 1..=held {
                let word = block.m_axis_tdata.val();
                let sample = Iq::new(word, word >> 16).map(|part| signed(16).wrap(part));
                assert!(block.m_axis_tvalid.val() && (float(sample) - exact).norm() < 1.0, "{n}");
                assert_eq!(block.m_axis_tlast.val(), n + 1 == count);
                block.m_axis_tready.next = clock == held;
                block.clock();
            }
        }
        assert!(!block.m_axis_tvalid.val());
    });
    block.assert_verilog_agrees();
}
