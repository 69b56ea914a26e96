use proptest::prelude::*;
use rxgen_fsk::Method;
use rxgen_fsk::rtl::{Afc, BitClock, COHERENCE, ENERGY, FREQUENCY};
use rxgen_link::Framing;
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::rig::{at_index, responses};

const PREAMBLE_BITS: usize = 16;

#[test]
fn the_bit_clock_samples_mid_bit_at_any_level_and_a_wrong_rate() {
    for index in [8.0, 1.0] {
        let method = at_index(index);
        let mut block = Bench::new(BitClock::new(method));
        let size = prop_oneof![Just(200.0), Just(-ENERGY.min() as f64)];
        let data = prop::collection::vec(any::<bool>(), 100);
        for_all(
            6,
            (data, size, 0.0..1.0, -0.015..0.015),
            |(data, size, start, fast): (_, f64, f64, f64)| {
                // The run at the end is counted rightly only if the rate has been learnt.
                let preamble = (0..PREAMBLE_BITS).map(|n| n % 2 == 0);
                let bits: Vec<bool> = preamble
                    .chain(data)
                    .chain([true; 60])
                    .chain([false, true, false, false])
                    .collect();
                let step = (1.0 + fast) / method.samples_per_bit() as f64;
                // As from a matched filter: straight lines between the bits, which peak at whole times.
                let sample = |n: usize| {
                    let time = start + step * n as f64;
                    let [a, b] =
                        [0, 1].map(|next| if bits[time as usize + next] { size } else { -size });
                    let soft = (a + (b - a) * time.fract()).round() as i64;
                    ((soft.min(ENERGY.max()), time), 4 + n % 7 / 6)
                };
                let count = ((bits.len() as f64 - 1.0 - start) / step) as usize;
                let samples: Vec<_> = (0..count).map(sample).collect();
                let offer = |block: &mut BitClock, sample: Option<(i64, f64)>| {
                    block.soft.offer(sample.map(|(soft, _)| soft));
                    block.engaged.next = sample.map_or(block.engaged.val(), |(_, time)| time > 8.0);
                };
                let tones = responses(&mut block, &samples, BitClock::LATENCY, offer, |block| {
                    block.tones.peek()
                });

                let decided = samples
                    .iter()
                    .zip(tones)
                    .filter_map(|(((_, time), _), tone)| Some((*time, tone?)));
                let settled: Vec<_> =
                    decided.filter(|(time, _)| *time > PREAMBLE_BITS as f64 - 0.5).collect();
                assert!(settled.len() + 2 >= bits.len() - PREAMBLE_BITS);
                for ((time, tone), bit) in settled.into_iter().zip(PREAMBLE_BITS..) {
                    let most = if bit < PREAMBLE_BITS + 100 { 0.2 } else { 0.4 };
                    assert!(tone == bits[bit] && (time - bit as f64).abs() < most, "{time} {bit}");
                }
            },
        );
        if index == 1.0 {
            block.assert_verilog_agrees();
        }
    }
}

/// Offers one estimate. Returns the centre, its coherence, and `found`.
fn consider(block: &mut Bench<Afc>, offset: i64, coherence: i64) -> (i64, i64, bool) {
    block.coherence.next = coherence;
    for clock in 0..Afc::LATENCY {
        block.offsets.offer((clock == 0).then_some(offset));
        block.clock();
    }
    let (centre, best) = (block.centre.val(), block.best.val());
    block.offsets.offer(None);
    block.clock();
    (centre, best, block.found.val())
}

#[test]
fn the_afc_keeps_the_most_coherent_estimate() {
    let (low, high, most) = (FREQUENCY.min(), FREQUENCY.max(), COHERENCE.max());
    let mut block = Bench::new(Afc::new(at_index(1.0)));
    // The threshold is 2.5 / sqrt(128) of 506.
    assert_eq!(consider(&mut block, 5, 111), (5, 111, false));
    assert_eq!(consider(&mut block, high, 112), (high, 112, true));
    assert_eq!(consider(&mut block, low, 320), (low, 320, true));
    // It ages by 1/32, until the receiver is engaged. Then it yields only to 64 more.
    assert_eq!(consider(&mut block, 7, 319), (low, 310, true));
    block.engaged.next = true;
    assert_eq!(consider(&mut block, 7, 373), (low, 310, true));
    assert_eq!(consider(&mut block, 7, 374), (7, 374, true));
    // A packet freezes it, and its end makes way for the next.
    block.tracking.next = true;
    assert_eq!(consider(&mut block, 9, most), (7, 374, true));
    block.tracking.next = false;
    assert_eq!(consider(&mut block, 9, 0), (7, 0, false));

    let mut block = Bench::new(Afc::new(Method { framing: Framing::G3ruh, ..at_index(1.0) }));
    assert_eq!(consider(&mut block, 1, most), (1, most, true));
    assert_eq!(consider(&mut block, 2, 0), (2, 0, false));
}

#[test]
fn the_trims_are_saturating_sums_of_the_decided_skews() {
    // Both have a gain of 1/64. The wide one follows each tone alone.
    for index in [1.0, 4.0] {
        let method = at_index(index);
        let mut block = Bench::new(Afc::new(method));
        let skew = || prop_oneof![9 => -9000..9000_i64, 1 => integer(ENERGY)];
        for_all(6, with_gaps((any::<bool>(), [skew(), skew()]), 60, Afc::TRIM_LATENCY), |tones| {
            let mut sums = [0; 2];
            block.tracking.next = true;
            for ((is_upper, skews), clocks) in tones {
                let (before, tone) = (sums, usize::from(is_upper));
                for each in (0..2).filter(|&each| each == tone || !method.is_wide()) {
                    sums[each] = (sums[each] + skews[tone]).clamp(-ENERGY.max(), ENERGY.max());
                }
                for clock in 1..=clocks {
                    block.tones.offer((clock == 1).then_some(is_upper));
                    [block.skews[0].next, block.skews[1].next] =
                        if clock == 1 { skews } else { [0; 2] };
                    block.clock();
                    let due = if clock < Afc::TRIM_LATENCY { before } else { sums };
                    assert_eq!([0, 1].map(|n| block.trims[n].val()), due.map(|sum| sum >> 6));
                }
            }
            block.tracking.next = false;
            block.clock();
            assert_eq!([0, 1].map(|n| block.trims[n].val()), [0; 2]);
        });
        if index == 4.0 {
            consider(&mut block, FREQUENCY.min(), COHERENCE.max());
            block.assert_verilog_agrees();
        }
    }
}
