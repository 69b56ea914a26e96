use std::f64::consts::TAU;

use proptest::prelude::*;
use rxgen_dsp::Fft;
use rxgen_hdl::prelude::*;
use rxgen_testkit::{Bench, complex, for_all};

/// 2/N times the DFT, of a block that starts `advance` samples early.
fn exact_bin(block: &[Iq], k: usize, advance: usize) -> [f64; 2] {
    let points = block.len() as f64;
    block.iter().enumerate().fold([0.0; 2], |[re, im], (n, sample)| {
        let (sin, cos) = (TAU * k as f64 * (n as f64 - advance as f64) / points).sin_cos();
        let [i, q] = [sample.re, sample.im].map(|part| 2.0 * part as f64 / points);
        [re + i * cos + q * sin, im + q * cos - i * sin]
    })
}

/// Offers the blocks as closely as allowed, and checks each bin's value and clock.
fn check(fft: &mut Bench<Fft>, blocks: &[Vec<Iq>], advance: usize) {
    let (points, latency) = (blocks[0].len(), fft.latency());
    let mut seen = 0;
    for clock in 0..blocks.len() * latency + points {
        let (block, n) = (clock / latency, clock % latency);
        fft.samples.offer(blocks.get(block).and_then(|block| block.get(n)).copied());
        fft.first.next = n == 0 && block == 0;
        fft.clock();
        if let Some(bin) = fft.bins.peek() {
            let (block, k) = (seen / points, seen % points);
            assert_eq!((fft.index.val(), clock + 1), (k as i64, (block + 1) * latency + k));
            let [re, im] = exact_bin(&blocks[block], k, advance);
            let error = (bin.re as f64 - re).hypot(bin.im as f64 - im);
            assert!(error < 3.0 + 1e-4 * re.hypot(im), "bin {k} of {points}: {bin:?}, {re} {im}");
            seen += 1;
        }
    }
    assert_eq!(seen, blocks.len() * points);
}

#[test]
fn the_bins_are_the_dft_after_the_stated_latency() {
    assert_eq!(Fft::new(128, 16).latency(), 1068);
    for (points, bits, advance) in [(8, 8, 0), (128, 16, 4), (512, 12, 0)] {
        let mut fft = Bench::new(Fft::new(points, bits).with_advance(advance));
        let block = prop::collection::vec(complex(signed(bits)), points);
        for_all(2, prop::collection::vec(block, 2), |blocks| {
            // An unfinished block is forgotten.
            fft.samples.offer(Some(J));
            fft.clock();
            check(&mut fft, &blocks, advance);
        });
        if points == 8 {
            fft.assert_verilog_agrees();
        }
    }
}

#[test]
fn a_clipped_tone_of_any_frequency_does_not_overflow() {
    let limit = |part: f64| if part < 0.0 { -32768 } else { 32767 };
    let tone = |k: usize| {
        let phases = (0..32).map(|n| (TAU * ((k * n) as f64 / 32.0 + 0.01)).sin_cos());
        phases.map(|(sin, cos)| Iq::new(limit(cos), limit(sin))).collect()
    };
    check(&mut Bench::new(Fft::new(32, 16)), &(0..32).map(tone).collect::<Vec<_>>(), 0);
}

#[test]
fn a_block_that_comes_too_soon_is_dropped() {
    let (mut fft, mut sums) = (Bench::new(Fft::new(8, 8)), Vec::new());
    for clock in 0..200 {
        fft.samples.offer((clock < 24).then(|| Iq::new(1 + clock / 8, 0)));
        fft.clock();
        sums.extend(fft.bins.peek().filter(|_| fft.index.val() == 0));
    }
    assert_eq!(sums, [Iq::new(2, 0)]);
}
