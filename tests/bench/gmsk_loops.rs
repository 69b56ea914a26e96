//! The GMSK detector's S-curves, and the loops' jitter beside theory.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use rxgen_gmsk::Method;
use rxgen_gmsk::rtl::JointDetector;
use rxgen_hdl::Simulator;
use rxgen_hdl::prelude::Iq;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::plot::{Chart, Series};
use rxgen_lab::scene::Scene;
use rxgen_lab::sweep::Trial;
use rxgen_receiver::{Core, Event, Track};

use crate::report::{Report, Target};

/// From Eb/N0 to the RMS of phase and timing.
type Jitter<'a> = &'a dyn Fn(f64) -> [f64; 2];

/// Bits left out while the loops settle.
const SETTLING: usize = 8000;

fn channel(method: &Method, ebn0_db: f64) -> Channel {
    Channel {
        ppm: 0.0,
        ..Channel::new(&method.link().unwrap(), method.sample_rate(), Some(ebn0_db))
    }
}

/// The matched filter's output at mid-bit and bit boundary in turn, in tilted phase, with a clean U
/// of 1. The signal's phase is 0, and the sampling is `late` bits late.
fn points(method: &Method, ebn0_db: f64, bits: usize, late: f64) -> Vec<Complex64> {
    let noise_only = Channel { level_dbfs: 0.0, ..channel(method, ebn0_db) };
    let (mut scene, mut samples) =
        (Scene::new(&method.link().unwrap(), noise_only, 77, 0), Vec::new());
    let signal = method.link().unwrap().modulator.modulate(&scene.random_frame(bits / 8 + 2), 0.0);
    scene.idle(4 * bits + 32, &mut samples);
    for (n, sample) in samples.iter_mut().enumerate() {
        *sample += signal.at((n as f64 / 4.0 + 3.0 + late) / method.bitrate);
    }
    let taps = method.matched_taps();
    let energy: f64 = taps.iter().map(|tap| tap * tap).sum();
    let point = |n: usize| {
        let filtered: Complex64 = samples[2 * n..].iter().zip(&taps).map(|(z, tap)| z * tap).sum();
        filtered / energy * Complex64::cis(PI / 2.0 * (4.5 + n as f64 / 2.0))
    };
    (0..2 * bits).map(point).collect()
}

/// The RTL detector's mean carrier output in degrees, and its mean timing output in bits.
fn detect(method: Method, points: &[Complex64], degrees: f64) -> [f64; 2] {
    let (mut detector, mut sums) = (Simulator::new(JointDetector::new(method)), [0, 0]);
    for block in points.chunks(2 * method.block) {
        for (n, point) in block.iter().enumerate() {
            // At 0 dB the level control holds U at about 23. The hardware's V is an eighth turn ahead.
            let z = point
                * Complex64::from_polar(
                    23.0,
                    (degrees + if n % 2 == 0 { 45.0 } else { 0.0 }).to_radians(),
                );
            detector.points.offer(Some(
                Iq::new(z.re.round() as i64, z.im.round() as i64).map(|x| x.clamp(-127, 127)),
            ));
            detector.boundary.next = n % 2 == 1;
            detector.clock();
        }
        detector.points.offer(None);
        (0..JointDetector::latency(method)).for_each(|_| detector.clock());
        sums = [sums[0] + detector.carrier.val(), sums[1] + detector.timing.val()];
    }
    let [carrier, timing] =
        sums.map(|sum| sum as f64 / 4096.0 / (points.len() / 2 / method.block) as f64);
    [360.0 * carrier, timing]
}

pub fn s_curves(report: &mut Report) {
    const BITS: usize = 64_000;
    let (mut carrier, mut timing) = (Vec::new(), Vec::new());
    for passes in [1, 2, 4] {
        let (method, label) = (Method { passes, ..Method::default() }, format!("passes={passes}"));
        let on_time = points(&method, 0.0, BITS, 0.0);
        let phase =
            |step: i32| (7.5 * f64::from(step), detect(method, &on_time, 7.5 * f64::from(step))[0]);
        let late = |step: i32| {
            (
                f64::from(step) / 16.0,
                -detect(method, &points(&method, 0.0, BITS, f64::from(step) / 16.0), 0.0)[1],
            )
        };
        let slope = |[(x0, y0), (x1, y1)]: [(f64, f64); 2]| (y1 - y0) / (x1 - x0);
        report.figure(
            &format!("{label}, carrier"),
            slope([-1, 1].map(phase)),
            "slope",
            Target::None,
        );
        report.figure(&format!("{label}, timing"), slope([-1, 1].map(late)), "slope", Target::None);
        carrier.push(Series::line(&label, (-12..=12).map(phase).collect()));
        timing.push(Series::line(&label, (-8..=8).map(late).collect()));
    }
    report.draw(
        "gmsk-s-curves",
        &[
            Chart::linear(
                "Carrier detector at Eb/N0 0 dB",
                "Phase error (degrees)",
                "Mean output (degrees)",
                carrier,
            ),
            Chart::linear(
                "Timing detector at Eb/N0 0 dB",
                "Timing error (bits)",
                "Mean output (bits)",
                timing,
            ),
        ],
    );
}

/// The RMS of values in turns, about their circular mean.
fn spread(turns: &[f64]) -> f64 {
    let mean: Complex64 = turns.iter().map(|turns| Complex64::cis(TAU * turns)).sum();
    let square = |turns: &f64| ((Complex64::cis(TAU * turns) / mean).arg() / TAU).powi(2);
    (turns.iter().map(square).sum::<f64>() / turns.len() as f64).sqrt()
}

/// A linear model of a squaring loop with our loops' gains: the carrier is a quarter of the sum of
/// the two lines' phases, and the timing their difference. Returns turns and bits, RMS.
fn squaring_loop(method: &Method, ebn0_db: f64) -> [f64; 2] {
    // After the tilt, the lower line is at 0 and the upper one at the bit rate.
    let lines = |block: &[Complex64]| {
        let [between, boundary] =
            [0, 1].map(|n| block.iter().skip(n).step_by(2).map(|z| z * z).sum::<Complex64>());
        [boundary + between, boundary - between]
    };
    let blocks: Vec<[Complex64; 2]> =
        points(method, ebn0_db, 200_000, 0.0).chunks(2 * method.block).map(lines).collect();
    let means = [0, 1].map(|line| {
        blocks.iter().map(|block| block[line]).sum::<Complex64>() / blocks.len() as f64
    });
    let follow = |bandwidth_hz: f64, weights: [f64; 2]| {
        let (gain, mut phase, mut rate) = (bandwidth_hz / method.hz_per_gain(), 0.0, 0.0);
        let step = |block: &[Complex64; 2]| {
            let error = [0, 1]
                .map(|line| weights[line] * (block[line] / means[line]).im / TAU)
                .iter()
                .sum::<f64>()
                - phase;
            rate += gain * gain / 2.0 * error;
            phase += gain * error + rate;
            phase
        };
        spread(&blocks.iter().map(step).collect::<Vec<f64>>())
    };
    [
        follow(method.carrier_bandwidth_hz, [0.25, 0.25]),
        follow(method.timing_bandwidth_hz, [1.0, -1.0]),
    ]
}

/// The modified Cramér-Rao bounds at the loops' nominal bandwidths, in turns and bits.
fn bounds(method: &Method, ebn0_db: f64) -> [f64; 2] {
    let variance = |bandwidth_hz: f64| bandwidth_hz / method.bitrate / 10_f64.powf(ebn0_db / 10.0);
    let progress = |step: i32| method.pulse().progress(f64::from(step) / 64.0);
    let mean_square_frequency: f64 =
        (-256..256).map(|step| (progress(step + 1) - progress(step)).powi(2) * 4.0).sum();
    [
        variance(method.carrier_bandwidth_hz),
        variance(method.timing_bandwidth_hz) / mean_square_frequency,
    ]
    .map(|v| v.sqrt() / TAU)
}

fn measured(engines: &Engines, ebn0_db: f64) -> [f64; 2] {
    let trial = Trial {
        channel: channel(&Method::default(), ebn0_db),
        octets: 25_000,
        frames: 1,
        seed: 77,
    };
    let track = |event: Event| if let Event::Track(track) = event { Some(track) } else { None };
    let tracks: Vec<Track> =
        trial.stream(engines, 0).unwrap().1.into_iter().filter_map(track).skip(SETTLING).collect();
    let of = |value: fn(&Track) -> f64| spread(&tracks.iter().map(value).collect::<Vec<f64>>());
    [of(|track| track.phase_turns), of(|track| track.timing_bits)]
}

pub fn jitter(report: &mut Report) {
    let (method, design) = (Method::default(), rxgen_cores::design("gmsk", &[]).unwrap());
    let engines = Engines::prepare(&design, EngineKind::Verilog, false, || ()).unwrap();
    let curves: [(&str, Jitter); 3] = [
        ("verilog", &|db| measured(&engines, db)),
        ("squaring loop, model", &|db| squaring_loop(&method, db)),
        ("Cramér-Rao bound", &|db| bounds(&method, db)),
    ];
    let (mut phase, mut timing) = (Vec::new(), Vec::new());
    for (label, jitter) in curves {
        let values: Vec<(f64, [f64; 2])> =
            (0..=6).map(|step| 2.0 * f64::from(step)).map(|db| (db, jitter(db))).collect();
        report.figure(&format!("{label} at 0 dB"), 360.0 * values[0].1[0], "degrees", Target::None);
        report.figure(&format!("{label} at 0 dB"), values[0].1[1], "bits", Target::None);
        phase.push(Series::line(
            label,
            values.iter().map(|(db, rms)| (*db, 360.0 * rms[0])).collect(),
        ));
        timing.push(Series::line(
            label,
            values.iter().map(|(db, rms)| (*db, 100.0 * rms[1])).collect(),
        ));
    }
    report.draw(
        "gmsk-jitter",
        &[
            Chart::linear("Phase jitter", "Eb/N0 (dB)", "RMS (degrees)", phase),
            Chart::linear("Timing jitter", "Eb/N0 (dB)", "RMS (% of a bit)", timing),
        ],
    );
}
