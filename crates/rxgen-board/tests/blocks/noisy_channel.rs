use std::f64::consts::TAU;

use rxgen_board::NoisyChannel;
use rxgen_hdl::prelude::Iq;
use rxgen_testkit::Bench;

#[test]
fn a_carrier_comes_out_turning_scaled_and_in_white_noise() {
    const COUNT: usize = 2000;
    let (turns, level, dropped_bits) = (0.013, 8000, 7);
    let (mut channel, mut errors) =
        (Bench::new(NoisyChannel::new(turns, dropped_bits)), Vec::new());
    let amplitude = level as f64 * NoisyChannel::GAIN / f64::from(1 << dropped_bits);
    for n in 0..COUNT {
        for clock in 1..=NoisyChannel::LATENCY {
            channel.samples.offer((clock == 1).then_some(Iq::new(level, 0)));
            channel.clock();
            assert_eq!(channel.received.valid.val(), clock == NoisyChannel::LATENCY);
        }
        let (got, (sin, cos)) = (channel.received.data.val(), (TAU * turns * n as f64).sin_cos());
        errors.extend([got.re as f64 - amplitude * cos, got.im as f64 - amplitude * sin]);
    }
    let correlation = |lag: usize| {
        let products = errors.iter().zip(&errors[lag..]).map(|(a, b)| a * b);
        products.sum::<f64>() / errors.len() as f64 / NoisyChannel::NOISE_RMS.powi(2)
    };
    // Three standard deviations of each estimate.
    assert!((correlation(0) - 1.0).abs() < 0.07, "{}", correlation(0));
    assert!((1..5).all(|lag| correlation(lag).abs() < 0.05));
    channel.assert_verilog_agrees();
}
