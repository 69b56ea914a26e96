//! `signal` for a core that estimates offsets.

use anyhow::Result;
use num_complex::Complex64;
use rxgen_io::{Tuner, hertz};
use rxgen_lab::offset_scene::OffsetScene;
use rxgen_receiver::Core;
use rxgen_receiver::offsets::Estimator;
use serde_json::json;

use super::arguments::Arguments;
use super::recorder::Recorder;
use crate::console::{note, print_if_read, rounded, usage};

pub fn run(
    arguments: &Arguments,
    core: &dyn Core,
    estimator: &Estimator,
    count: u64,
) -> Result<()> {
    if arguments.payload.is_some() || arguments.gap.is_some() {
        return Err(usage("--payload and --gap are for cores that receive frames"));
    }
    if arguments.random {
        return Err(usage("--random is for cores that receive frames"));
    }
    let band = estimator.host.band();
    let own_rate = band.map(|band| band.rate).or(arguments.rate).unwrap_or(core.sample_rate());
    let half_width_hz = band.map_or(0.0, |band| band.half_width_hz);
    let rate = arguments.rate.unwrap_or(own_rate);
    if !(own_rate..=64.0 * own_rate).contains(&rate) {
        return Err(usage(format!(
            "--rate must be {} to {}",
            hertz(own_rate),
            hertz(64.0 * own_rate)
        )));
    }
    let channel = arguments.scene.channel(core, own_rate, arguments.ebn0, arguments.ppm)?;
    let mut tuner = Tuner::new(own_rate, 0.0, rate, half_width_hz)?;
    let mut recorder = Recorder::create(arguments, 1, rate)?;
    let mut scene = OffsetScene::new(&*estimator.signals, channel, arguments.scene.seed, 0);
    let gain =
        band.map_or(1.0, |_| 10_f64.powf(arguments.level.unwrap_or(channel.level_dbfs) / 20.0));

    // A station's broadcast is one piece of `count` frames.
    let (station, mut sent) = (estimator.signals.station(), 0);
    for _ in 0..if station.is_some() { 1 } else { count } {
        let (sample, mut outcome) = ((sent as f64 * rate / own_rate).round() as u64, Ok(()));
        let hz = scene.send(count, |mut piece: Vec<Complex64>| {
            sent += piece.len();
            if outcome.is_ok() {
                outcome = tuner.process(&mut piece).and_then(|()| {
                    recorder.extend(piece.iter().map(|sample| gain * sample));
                    recorder.check()
                });
            }
        });
        outcome?;
        let (key, value) = station.map_or(("sample", sample), |id| (id.key, id.number));
        let cfo_hz = rounded(hz, 1);
        print_if_read(&match arguments.json {
            true => json!({key: value, "cfo_hz": cfo_hz}).to_string(),
            false => format!("{key} {value}  {cfo_hz:+} Hz"),
        })?;
    }
    let mut tail = Vec::new();
    tuner.finish(&mut tail)?;
    recorder.extend(tail.iter().map(|sample| gain * sample));
    if band.is_some() && arguments.rate.is_none() {
        note(&format!("the sample rate is {}", hertz(rate)));
    }
    recorder.commit()
}
