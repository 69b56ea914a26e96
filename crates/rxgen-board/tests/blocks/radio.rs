use proptest::prelude::*;
use rxgen_board::at86rf215::{Aligner, Crossing, Wiring};
use rxgen_hdl::prelude::unsigned;
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

/// 10, I and a control bit; then 01, Q and a control bit.
fn radio_bits([re, im]: [i16; 2]) -> impl Iterator<Item = u32> {
    let half = |sync: u16, value: i16| {
        (0..16).rev().map(move |bit| u32::from((sync << 14 | value as u16 >> 3 << 1) >> bit & 1))
    };
    half(0b10, re).chain(half(0b01, im))
}

#[test]
fn the_aligner_finds_words_at_any_bit_and_rate_and_after_a_slip() {
    for (inverted, swapped, idle_words) in [(false, false, 0), (true, true, 3)] {
        let mut aligner = Bench::new(Aligner::new(Wiring { inverted, swapped }));
        for slip in 0..32 {
            let samples: Vec<[i16; 2]> = (1..90_i32)
                .map(|n| [n * n * 7919 + slip, n * 30_011].map(|x| x as i16 & !7))
                .collect();
            let words = samples
                .iter()
                .flat_map(|&sample| radio_bits(sample).chain(vec![0; 32 * idle_words]));
            let bits: Vec<u32> = vec![0; slip as usize]
                .into_iter()
                .chain(words)
                .chain(vec![0; 64 - slip as usize])
                .collect();
            let mut received = Vec::new();
            for pair in bits.chunks(2) {
                let before = aligner.toggle.val();
                aligner.bits.next =
                    i64::from(pair[0] << 1 | pair[1]) ^ if inverted { 3 } else { 0 };
                aligner.clock();
                let parts = [0, 16].map(|shift| (aligner.sample.val() >> shift) as i16);
                received.extend((aligner.toggle.val() != before).then_some(if swapped {
                    [parts[1], parts[0]]
                } else {
                    parts
                }));
            }
            assert!(received.ends_with(&samples[60..]), "slip {slip}: {}", received.len());
        }
        if !inverted {
            aligner.assert_verilog_agrees();
        }
    }
}

#[test]
fn each_sample_crosses_once_and_waits_for_the_core() {
    let (mut crossing, mut toggle) = (Bench::new(Crossing::default()), false);
    for_all(4, (with_gaps(integer(unsigned(32)), 20, 5), any::<u64>()), |(samples, stalls)| {
        let mut taken = Vec::new();
        for (n, &(sample, clocks)) in samples.iter().enumerate() {
            toggle = !toggle;
            (crossing.sample.next, crossing.toggle.next) = (sample, toggle);
            for clock in 0..clocks {
                // The offer stands from the fourth clock, and may be refused there.
                let ready = clock != 3 || stalls >> n & 1 == 1;
                crossing.m_axis_tready.next = ready;
                taken.extend(
                    (ready && crossing.m_axis_tvalid.val()).then(|| crossing.m_axis_tdata.val()),
                );
                crossing.clock();
            }
        }
        assert_eq!(taken, samples.iter().map(|sample| sample.0).collect::<Vec<i64>>());
    });
    crossing.assert_verilog_agrees();
}
