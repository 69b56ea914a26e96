use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_dsp::Cordic;
use rxgen_gmsk::sequence::rtl::{BitSampler, FILTERED, PHASE, Pace, SequenceDetector};
use rxgen_link::bits::top_bit_first;
use rxgen_receiver::Transmission;
use rxgen_receiver::tones::Tones;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::float;

#[test]
fn the_sampler_gives_the_phase_of_four_samples_and_the_size_of_the_second() {
    let mut block = Bench::new(BitSampler::default());
    for_all(8, with_gaps(complex(FILTERED), 42, BitSampler::LATENCY), |inputs| {
        block.start.next = true;
        block.clock();
        block.start.next = false;
        let mut sum = Complex64::ZERO;
        for (n, (sample, clocks)) in inputs.into_iter().enumerate() {
            sum = if n % 4 == 0 { float(sample) } else { sum + float(sample) };
            for clock in 1..=clocks {
                (block.samples.valid.next, block.samples.data.next) = (clock == 1, sample);
                block.clock();
                let is_due = clock == BitSampler::LATENCY;
                assert_eq!(block.phases.valid.val(), is_due && n % 4 == 3);
                assert_eq!(block.envelopes.valid.val(), is_due && n % 4 == 1);
                if let Some(phase) = block.phases.peek().filter(|_| sum.norm() > 400.0) {
                    let error = (sum * Complex64::cis(-TAU * phase as f64 / 512.0)).arg();
                    assert!(error.abs() < 0.025 && block.age.val() as usize == n / 4 + 1);
                }
                if let Some(envelope) = block.envelopes.peek() {
                    let exact = Cordic::GAIN * float(sample).norm();
                    assert!((envelope as f64 - exact).abs() < 2.0 + exact / 1e3);
                }
            }
        }
    });
}

#[test]
fn the_detector_learns_offset_index_and_timing() {
    let mut block = Bench::new(SequenceDetector::default());
    let tones: Vec<bool> =
        top_bit_first((0..30_u32).map(|n| (n * n * 37 + n * 51 + 0x33) as u8)).collect();
    // The offset is in cycles a bit, and the timing in bits.
    for (pace, offset, index, late) in [
        (Pace::Settling, 0.02, 0.45, 0.2),
        (Pace::Settling, -0.02, 0.55, -0.2),
        (Pace::Agile, 0.04, 0.38, 0.0),
    ] {
        let signal = Tones::new(1.0, index, Some(0.3), tones.iter().copied());
        for bit in 1..tones.len() {
            let turns = signal.at(bit as f64 + late).arg() / TAU + offset * bit as f64;
            block.phases.data.next = PHASE.wrap((512.0 * turns).round() as i64);
            block.pace.next = if bit < 3 { Pace::Fresh } else { pace };
            for clock in 1..=SequenceDetector::LATENCY {
                block.phases.valid.next = clock == 1;
                block.clock();
                assert_eq!(block.tones.valid.val(), clock == SequenceDetector::LATENCY);
            }
            assert!(bit < 16 || block.tones.data.val() == tones[bit - 6], "{index}: {bit}");
        }
        let rate = block.rate.val() as f64 / 32768.0;
        assert!((rate - offset).abs() < 0.005, "{index}: {rate}");
    }
    block.assert_verilog_agrees();
}
