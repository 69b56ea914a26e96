//! The transmitter against the ideal waveform.

use rxgen_lab::transmit::samples;
use rxgen_oqpsk::link;

#[test]
fn its_samples_are_the_standards_for_any_length() {
    for (given, sent) in [(1, 1), (20, 20), (127, 127), (140, 127)] {
        let bytes: Vec<u8> = (0..given).map(|n| (37 * n + 11) as u8).collect();
        let samples =
            samples(rxgen_cores::design("oqpsk-tx", &[]).unwrap().transmitter().unwrap(), &bytes);
        let ideal = link().modulator.modulate(&bytes[..sent], 0.0);
        assert_eq!(samples.len(), 128 * (sent + 6) + 2);
        for (n, &[re, im]) in samples.iter().enumerate() {
            let want = 32767.0 * ideal.at((n as f64 + 1e-7) / 4e6);
            assert!((want.re - f64::from(re)).hypot(want.im - f64::from(im)) < 1.0, "sample {n}");
        }
    }
}
