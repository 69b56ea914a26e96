use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_ble::method::{FIRST_PLACE, Gear, MATCHED_PULSE_BITS, SHORTFALL, pulse};
use rxgen_ble::rtl::formats::{SAMPLE, TIMING};
use rxgen_ble::rtl::{AddressSearch, Detector, Loops, MatchedFilter};
use rxgen_testkit::{Bench, complex, for_all, integer};

use crate::rig::{ADDRESSES, bits, code, float, signal};

#[test]
fn the_matched_filter_weighs_the_samples_around_any_instant() {
    let mut block = Bench::new(MatchedFilter::default());
    for_all(
        8,
        (prop::collection::vec(complex(SAMPLE), 60), integer(TIMING), 20..24_usize),
        |(samples, timing, restart)| {
            block.reset();
            block.timing.next = timing;
            let mut windows = 0;
            for clock in 0..4 * samples.len() {
                block.samples.offer((clock % 4 == 0).then(|| samples[clock / 4]));
                block.restart.next = clock == restart;
                block.clock();
                let Some(value) = block.filtered.peek() else { continue };
                let taken = restart + MatchedFilter::REST_CLOCKS + 16 * windows;
                assert_eq!(clock + 1, taken + MatchedFilter::LATENCY);
                let middle = taken.div_ceil(4) as f64 - 8.5 + ((timing >> 6) as f64 + 0.5) / 8.0;
                let term = |(n, &sample)| {
                    float(sample) * pulse((n as f64 - middle) / 4.0, MATCHED_PULSE_BITS) / 4.0
                };
                let exact: Complex64 = samples.iter().enumerate().map(term).sum();
                assert!((float(value) - exact).norm() < 60.0, "{value:?} {exact}");
                windows += 1;
            }
            assert!(windows >= 8);
        },
    );
    block.assert_verilog_agrees();
}

#[test]
fn the_loops_learn_the_frequency_the_index_and_the_timing() {
    let mut block = Bench::new(Loops::default());
    let cases = (
        prop::collection::vec(any::<bool>(), 400),
        -0.01..0.01_f64,
        0.45..0.55_f64,
        -0.2..0.2_f64,
        any::<bool>(),
    );
    for_all(6, cases, |(bits, frequency, index, late, is_slow)| {
        (block.restart.next, block.first_frequency.next) = (true, 100);
        block.clock();
        block.restart.next = false;
        let sign = |n: usize| if bits[n] { 1.0 } else { -1.0 };
        let mut phase = 0.3;
        for (n, &bit) in bits.iter().enumerate().take(bits.len() - 1) {
            phase += frequency + sign(n) * index / 2.0;
            let slope = (sign(n) + sign(n + 1)) * index / 4.0;
            let angle: f64 = phase - SHORTFALL * (sign(n) - sign(n + 1)) / 2.0
                + slope * (block.timing.val() as f64 / 2048.0 - late);
            (block.is_known.next, block.known.next) = (n < 35, bit);
            block.gear.next = match n {
                0..2 => Gear::Seize,
                2..5 => Gear::Settle,
                35.. if is_slow => Gear::Slow,
                _ => Gear::Fast,
            };
            block.angles.offer(Some(((256.0 * angle).round() as i64 as i8).into()));
            block.clock();
            assert!(n < 2 || block.bits.peek() == Some(bit), "bit {n}");
            block.angles.offer(None);
            (0..4).for_each(|_| block.clock());
        }
        assert!((block.frequency.val() as f64 / 32768.0 - frequency).abs() < 5e-4);
        assert!((block.timing.val() as f64 / 2048.0 - late).abs() < 0.03);
        // The index shows only in how little error is left.
        assert!((block.scatter.val() as f64 / 4096.0) < 0.005, "{}", block.scatter.val());
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_detector_goes_back_to_the_end_of_the_preamble() {
    let (mut block, code) = (Bench::new(Detector::default()), code(ADDRESSES[0]));
    let sent = &bits(code)[(8 + FIRST_PLACE) as usize..];
    for_all(6, (-1.0..1.0_f64, -0.2..0.2_f64, 30.0..32000.0), |(late, frequency, amplitude)| {
        // The search's window ends with sample 180, so the address ends near 176.5.
        let (sample, restart) =
            (signal(code, 16.5 + late, frequency, amplitude), 4 * 180 + AddressSearch::LATENCY);
        block.reset();
        block.first_frequency.next = (32768.0 * frequency) as i64;
        block.first_timing.next = (512.0 * late) as i64;
        let mut count = 0;
        for clock in 0..restart + Detector::LATENCY + 16 * (sent.len() - 2) {
            block.samples.offer((clock % 4 == 0).then(|| sample(clock / 4)));
            block.restart.next = clock == restart;
            (block.is_known.next, block.known.next) = (count < 5, sent[count]);
            block.gear.next = if count < 2 { Gear::Seize } else { Gear::Fast };
            block.clock();
            if block.bits.valid.val() && clock >= restart {
                assert_eq!(clock + 1, restart + Detector::LATENCY + 16 * count);
                assert!(count < 2 || block.bits.data.val() == sent[count], "bit {count}");
                count += 1;
                // Any error in the delay would show before the timing loop has removed it.
                assert!(count != 25 || block.scatter.val() < 50, "{}", block.scatter.val());
            }
        }
        assert_eq!(count, sent.len() - 1);
        assert!((block.frequency.val() as f64 / 32768.0 - frequency).abs() < 2e-3);
    });
}
