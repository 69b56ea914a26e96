use proptest::prelude::*;
use rxgen_fsk::rtl::{Afc, BitClock, COHERENCE, ENERGY, FREQUENCY};
use rxgen_testkit::{Bench, for_all, with_gaps};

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

#[test]
fn jitter_does_not_make_the_bit_clock_miscount_a_thousand_equal_bits() {
    let mut block = Bench::new(BitClock::with_verdicts(at_index(1.0)));
    // Each edge of 48 alternating bits is up to an eighth of a bit off.
    for_all(6, prop::collection::vec(-0.125..0.125_f64, 48), |shifts| {
        let edges: Vec<f64> = (1..).zip(shifts).map(|(n, shift)| f64::from(n) + shift).collect();
        block.reset();
        let mut tones = Vec::new();
        for clock in 0..4 * 8 * 1052 {
            let time = f64::from(clock / 4) / 8.0;
            let passed = edges.iter().filter(|&&edge| edge < time).count();
            let is_upper = passed % 2 == 0 && time < 1048.0;
            block.soft.offer((clock % 4 == 0).then_some(if is_upper { 900 } else { -900 }));
            block.engaged.next = time > 6.0;
            block.clock();
            tones.extend(block.tones.peek());
        }
        assert_eq!(tones.rsplit(|&upper| !upper).find(|run| !run.is_empty()).unwrap().len(), 1000);
        assert!(!block.long_run.val());
    });
}

/// Offers one estimate. Returns the centre and its coherence.
fn consider(block: &mut Bench<Afc>, offset: i64, coherence: i64) -> (i64, i64) {
    block.coherence.next = coherence;
    for clock in 0..Afc::LATENCY {
        block.offsets.offer((clock == 0).then_some(offset));
        block.clock();
    }
    block.offsets.offer(None);
    (block.centre.val(), block.best.val())
}

#[test]
fn the_afc_keeps_the_most_coherent_estimate() {
    let (low, high, most) = (FREQUENCY.min(), FREQUENCY.max(), COHERENCE.max());
    let mut block = Bench::new(Afc::new(at_index(1.0)));
    assert_eq!(consider(&mut block, high, 112), (high, 112));
    assert_eq!(consider(&mut block, low, 320), (low, 320));
    // It ages by 1/32, until the receiver is engaged. Then it yields only to an eighth more.
    assert_eq!(consider(&mut block, 7, 319), (low, 310));
    block.engaged.next = true;
    assert_eq!(consider(&mut block, 7, 347), (low, 310));
    assert_eq!(consider(&mut block, 7, 348), (7, 348));
    // A packet freezes it. Its end makes way for the next, as does a gap.
    block.tracking.next = true;
    assert_eq!(consider(&mut block, 9, most), (7, 348));
    block.ended.next = true;
    assert_eq!(consider(&mut block, 9, 0), (7, 0));
    (block.tracking.next, block.ended.next, block.missed.next) = (false, false, true);
    assert_eq!(consider(&mut block, 9, most), (9, 0));
}

#[test]
fn the_trims_are_saturating_sums_of_the_decided_skews() {
    // The index, and a step's shift: in a packet, before one if it runs then, and more if boosted.
    for (index, tracking_shift, searching_shift, boost) in
        [(0.5, 7, None, 1), (1.0, 0, None, 0), (4.0, 0, None, 0), (40.0, 3, Some(6), 2)]
    {
        let method = at_index(index);
        let mut block = Bench::new(Afc::new(method));
        block.engaged.next = true;
        let limit = ENERGY.max() >> (searching_shift.unwrap_or(tracking_shift) + boost);
        let skew = prop_oneof![9 => -limit / 30..limit / 30, 1 => -limit..limit];
        let tones = with_gaps((any::<bool>(), skew, any::<bool>()), 60, Afc::TRIM_LATENCY);
        for_all(6, (tones, any::<bool>()), |(tones, tracking)| {
            let mut sums = [0; 2];
            block.tracking.next = tracking;
            let shift = if tracking { Some(tracking_shift) } else { searching_shift };
            for ((is_upper, skew, boosted), clocks) in tones {
                let (before, tone) = (sums, usize::from(is_upper));
                let step = shift.map_or(0, |shift| skew << (shift + i64::from(boosted) * boost));
                for each in (0..2).filter(|&each| each == tone || !method.is_wide()) {
                    sums[each] = (sums[each] + step).clamp(-ENERGY.max(), ENERGY.max());
                }
                for clock in 1..=clocks {
                    block.tones.offer((clock == 1).then_some(is_upper));
                    (block.skew.next, block.boosted.next) = (skew * i64::from(clock == 1), boosted);
                    block.clock();
                    let due = if clock < Afc::TRIM_LATENCY { before } else { sums };
                    assert_eq!([0, 1].map(|n| block.trims[n].val()), due.map(|sum| sum >> 6));
                }
            }
            // Trims that run before a packet also go with a jump of the centre.
            if tracking {
                block.ended.next = true;
                block.clock();
                block.ended.next = false;
            } else {
                let far = FREQUENCY.wrap(block.centre.val() + 5000);
                consider(&mut block, far, 0);
            }
            block.clock();
            assert_eq!([0, 1].map(|n| block.trims[n].val()), [0; 2]);
        });
        if index == 40.0 {
            block.tracking.next = false;
            consider(&mut block, FREQUENCY.min(), COHERENCE.max());
            block.assert_verilog_agrees();
        }
    }
}
