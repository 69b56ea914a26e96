use rxgen_gmsk::sequence::rtl::{BurstMeter, CrystalTracker, FineLogarithm};
use rxgen_hdl::prelude::*;
use rxgen_testkit::Bench;

#[test]
fn the_logarithm_is_within_its_bound() {
    let mut block = Bench::new(FineLogarithm::new(unsigned(12)));
    for value in 1..4096 {
        for clock in 0..=12 {
            block.values.offer((clock == 0).then_some(value));
            block.clock();
        }
        let error = block.logarithm.val() as f64 - 32.0 * (value as f64).log2();
        assert!(error.abs() < 1.3, "{value}: {error}");
    }
}

#[test]
fn the_meter_gives_the_level_and_its_ratio_to_the_changes() {
    let mut block = Bench::new(BurstMeter::default());
    for (mean, change) in [(100_000, 400), (600, 120), (9000, 1000), (9000, 1250)] {
        for bit in 0..100 {
            block.age.next = bit.min(63);
            for clock in 0..=BurstMeter::LATENCY {
                block.envelopes.offer((clock == 0).then_some(mean - change / 2 + bit % 2 * change));
                block.clock();
            }
        }
        // The level is of 28 bits, each leaking 1/128, over 64. The SNR has 0.75 dB for the filter.
        let level = 16.0 * (mean as f64 * 25.24 / 64.0).log2();
        let snr = 32.0 * (mean as f64 / change as f64).log2() + 4.0;
        assert!((block.level.val() as f64 - level).abs() < 1.5, "{mean}: {}", block.level.val());
        assert!(
            (block.snr.val() as f64 - snr.min(255.0)).abs() < 2.5,
            "{mean}: {}",
            block.snr.val()
        );
        assert_eq!(block.clean.val(), mean > 8 * change);
    }
    block.assert_verilog_agrees();
}

#[test]
fn the_crystal_is_the_mean_of_near_offsets_and_jumps_to_a_far_one() {
    let mut block = Bench::new(CrystalTracker::default());
    for (offset, mean, tuning) in [
        (800, 800, 3),
        (1600, 900, 4),
        (100, 800, 3),
        (-11_000, -11_000, -43),
        (-11_800, -11_100, -43),
    ] {
        for clock in 0..CrystalTracker::LATENCY {
            block.offsets.offer((clock == 0).then_some(offset));
            block.clock();
        }
        assert_eq!((block.mean.val(), block.tuning.val()), (mean, tuning));
    }
}
