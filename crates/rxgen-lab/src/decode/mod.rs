//! From a recording to frames: tuning, one fixed gain, and an engine.

mod survey;

use anyhow::{Result, ensure};
use num_complex::Complex64;
use rxgen_cores::{Core, Event, Frame, Sample};
use rxgen_io::{Recording, Tuner, hertz};

pub use self::survey::Survey;
use crate::engine::{Engine, quantise};

/// Where the automatic gain puts a file's peak, as a fraction of full scale.
const PEAK: f64 = 32767.0 / 32768.0;
/// Floats beyond this are unscaled counts, whose full scale is unknown.
const LARGEST_SCALED: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    pub offset_hz: f64,
    pub swap_iq: bool,
    /// None fits a file's peak to full scale, and is 0 dB for a pipe.
    pub gain_db: Option<f64>,
}

/// The most input samples for each of the core's.
const MOST_DECIMATION: f64 = 8192.0;

/// From a recording at `rate` to the core's input. Fails if the channel is not in the recording.
pub fn tuner(core: &dyn Core, rate: f64, offset_hz: f64) -> Result<Tuner> {
    let (lowest, highest) = (core.lowest_rate(), MOST_DECIMATION * core.sample_rate());
    ensure!(
        (lowest..=highest).contains(&rate),
        "the sample rate is {}; with these settings the core takes rates from {} to {}",
        hertz(rate),
        hertz(lowest),
        hertz(highest)
    );
    Tuner::new(rate, offset_hz, core.sample_rate(), core.half_bandwidth_hz())
}

/// A recording that is ready to go into a core.
pub struct Source {
    pub recording: Recording,
    tuning: Tuning,
    gain: f64,
    /// What 0 dBFS is in the recording's own values.
    full_scale: f64,
}

impl Source {
    /// Reads a file through once, to find its peak and any damage before there is output.
    pub fn prepare(recording: Recording, tuning: Tuning, core: &dyn Core) -> Result<Self> {
        let gain = 10_f64.powf(tuning.gain_db.unwrap_or(0.0) / 20.0);
        let mut source = Self { recording, tuning, gain, full_scale: 1.0 };
        tuner(core, source.recording.rate, tuning.offset_hz)?;
        if source.recording.is_file() {
            let survey = source.stream(core, |_| Ok(()))?;
            let fitting = PEAK / survey.channel_peak;
            if tuning.gain_db.is_none() && fitting.is_finite() {
                source.gain = fitting;
            }
            if survey.input_peak > LARGEST_SCALED {
                source.full_scale = survey.input_peak;
            }
        }
        Ok(source)
    }

    /// Gives each event to `on_event`; a frame with its position and level in the recording's terms.
    pub fn decode(
        &mut self,
        core: &dyn Core,
        engine: &mut dyn Engine,
        mut on_event: impl FnMut(Event) -> Result<()>,
    ) -> Result<Survey> {
        let (gain, stretch) = (self.gain, self.recording.rate / core.sample_rate());
        let gain_db = 20.0 * (gain * self.full_scale).log10();
        let (mut events, mut counts) = (Vec::new(), survey::Counts::default());
        let mut feed = |samples: &[Sample]| -> Result<()> {
            engine.feed(samples, &mut events)?;
            counts.add(samples, &events);
            for event in events.drain(..) {
                let Event::Frame(frame) = event else {
                    on_event(event)?;
                    continue;
                };
                let sample = (frame.sample.max(0) as f64 * stretch).round() as i64;
                on_event(Event::Frame(Frame {
                    sample,
                    rssi_dbfs: frame.rssi_dbfs - gain_db,
                    ..frame
                }))?;
            }
            Ok(())
        };
        let mut survey = self.stream(core, |block| {
            feed(&block.iter().map(|&sample| quantise(sample * gain)).collect::<Vec<Sample>>())
        })?;
        feed(&vec![[0, 0]; core.flush_samples()])?;
        (survey.counts, survey.gain, survey.full_scale) = (counts, gain, self.full_scale);
        Ok(survey)
    }

    /// One pass over the recording, at the core's rate.
    fn stream(
        &mut self,
        core: &dyn Core,
        mut take: impl FnMut(&[Complex64]) -> Result<()>,
    ) -> Result<Survey> {
        let (mut tuner, mut reader) =
            (tuner(core, self.recording.rate, self.tuning.offset_hz)?, self.recording.reader()?);
        let (mut block, mut survey) = (Vec::new(), Survey::new(core.sample_rate()));
        loop {
            let more = reader.read(&mut block)?;
            if more {
                survey.add_input(&block);
                if self.tuning.swap_iq {
                    block.iter_mut().for_each(|z| *z = Complex64::new(z.im, z.re));
                }
                tuner.process(&mut block)?;
            } else {
                tuner.finish(&mut block)?;
            }
            survey.add_channel(&block);
            take(&block)?;
            if !more {
                return Ok(survey);
            }
        }
    }
}
