//! The level and the latency of the emitted Verilog.

use num_complex::Complex64;
use rxgen_burst::format::{SAMPLES_PER_SYMBOL, Shape, pulse};
use rxgen_burst::method::Method;
use rxgen_burst::rtl::timing::worst_latency_samples;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::scene::Scene;
use rxgen_receiver::{Event, Frame};

use crate::burst::design;
use crate::harness::frames;

const SHAPE: Shape = Shape::USUAL;

#[test]
fn the_level_is_right_to_a_decibel() {
    let design = design(&[]);
    let link = design.core().unwrap().link().unwrap();
    for (cnr_db, doppler_hz, offsets) in [
        (60.0, None, Offsets::Either),
        (10.0, None, Offsets::Within),
        (4.5, None, Offsets::Within),
        (25.0, Some(10.0), Offsets::Within),
        (30.0, Some(30.0), Offsets::Either),
    ] {
        let channel =
            Channel { doppler_hz, offsets, ..Channel::new(&link, 38_400.0, Some(cnr_db)) };
        // The second scene is the first without its noise.
        let mut scenes = [channel, Channel { ebn0_db: None, ..channel }]
            .map(|each| Scene::new(&link, each, 6, 0));
        let mut signals = [Vec::new(), Vec::new()];
        for n in 0..16 {
            for (scene, samples) in scenes.iter_mut().zip(&mut signals) {
                scene.channel.level_dbfs = -15.0 - 3.1 * f64::from(n);
                let bytes = scene.random_frame(SHAPE.payload_bytes);
                scene.send(bytes, samples);
            }
        }
        let got = frames(&design, &signals[0]);
        assert!(got.iter().filter(|frame| frame.ok).count() >= 15, "{got:?}");
        let error_db = |frame: &Frame| {
            let burst = &signals[1][frame.sample as usize..][..SHAPE.span()];
            let power = burst.iter().map(Complex64::norm_sqr).sum::<f64>() / burst.len() as f64;
            frame.rssi_dbfs - 10.0 * power.log10()
        };
        let errors: Vec<f64> = got.iter().map(error_db).collect();
        let beyond = errors.iter().filter(|error| error.abs() > 1.0).count();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        // Under 10 dB, the noise on one burst's symbols now and then moves their level by more.
        assert!(
            beyond <= usize::from(cnr_db < 10.0) && mean.abs() < 0.3,
            "{cnr_db} dB: {errors:?}"
        );
    }
}

/// For each frame: whether it passed, and the samples from its last symbol until it was out.
fn latencies(bursts: &[(usize, Vec<Complex64>)]) -> Vec<(bool, usize)> {
    let engines = Engines::prepare(&design(&[]), EngineKind::Verilog, false, || ()).unwrap();
    let (mut engine, mut latencies) = (engines.start(None).unwrap(), Vec::new());
    for now in 0..3 * SHAPE.span() {
        let burst = |(start, symbols): &(usize, Vec<Complex64>)| {
            let time = (now as f64 - *start as f64) / SAMPLES_PER_SYMBOL as f64;
            (0..)
                .zip(symbols)
                .map(|(place, z)| z * pulse(time - f64::from(place)))
                .sum::<Complex64>()
        };
        let (sample, mut events) = (0.1 * bursts.iter().map(burst).sum::<Complex64>(), Vec::new());
        engine.feed(&engines.core.inlet().instants(&[sample], |_| 0), &mut events).unwrap();
        for event in events {
            if let Event::Frame(frame) = event {
                latencies.push((frame.ok, now - frame.sample as usize - SHAPE.span()));
            }
        }
    }
    latencies
}

#[test]
fn the_latency_is_as_stated_at_best_and_at_worst() {
    let got = latencies(&[(12, SHAPE.burst(b"thirteen byte"))]);
    assert!(matches!(got[..], [(true, 80..=90)]), "{got:?}");

    // Two sets of pilots without data, so that every attempt fails. The second set is a little
    // weaker, as its middle pilot is turned, and so has to wait.
    let pilots = |radians: f64| -> Vec<Complex64> {
        let turn = |place: usize| if place / SHAPE.pilot_spacing() == 2 { radians } else { 0.0 };
        let symbol = |place| SHAPE.pilot_sign(place).unwrap_or(0.0) * Complex64::cis(turn(place));
        (0..SHAPE.symbols()).map(symbol).collect()
    };
    let (got, worst) =
        (latencies(&[(4, pilots(0.0)), (24, pilots(0.6))]), worst_latency_samples(Method::USUAL));
    assert_eq!(worst, 840);
    assert!(
        matches!(got[..], [(false, _), (false, last)] if (worst - 70..=worst).contains(&last)),
        "{got:?}"
    );
}
