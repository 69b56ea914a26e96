//! From a recording to frames: tuning, filtering, one fixed gain, and an engine.

mod cleaner;
mod rehearsal;
pub mod stream;
mod survey;

use anyhow::{Result, bail, ensure};
use num_complex::Complex64;
use rxgen_io::{Keying, Recording, Remodulator, SampleReader, Tuner, hertz, interrupt};
use rxgen_receiver::{Core, Engine, Event, Sample};

use self::cleaner::Cleaner;
pub use self::rehearsal::{Clip, Rehearsal, rehearse};
pub use self::survey::Survey;

/// Where the automatic gain puts a file's peak, as a fraction of full scale.
const PEAK: f64 = 32767.0 / 32768.0;
/// Floats beyond this are unscaled counts, whose full scale is unknown.
const LARGEST_SCALED: f64 = 2.0;
/// A peak under 4 counts is no ADC's either: rounding to 16 bits would destroy the signal.
const SMALLEST_SCALED: f64 = 4.0 / 32768.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    pub offset_hz: f64,
    pub swap_iq: bool,
    /// None fits a file's peak to full scale, and is 0 dB for a pipe, and for an ADC's own samples.
    pub gain_db: Option<f64>,
}

/// Samples of silence at a time. A slow signal from a fast ADC needs millions to flush.
const FLUSH_BLOCK: usize = 1 << 16;

/// The most input samples for each of the core's.
const MOST_DECIMATION: f64 = 8192.0;

/// Rates that differ by less are one, as a header holds it and as a user writes it.
const SAME_RATE: f64 = 1e-6;

/// In bit rates: the lowest rate of FM audio, and how far its signal reaches.
const LOWEST_AUDIO_RATE: f64 = 1.25;
const AUDIO_BAND: f64 = 0.75;

/// From FM audio at `rate` to the same audio at the core's rate.
fn audio_tuner(core: &dyn Core, keying: Keying, rate: f64, offset_hz: f64) -> Result<Tuner> {
    ensure!(offset_hz == 0.0, "it is FM audio, which is one channel already; leave out --offset");
    let (lowest, highest) =
        (LOWEST_AUDIO_RATE * keying.bit_rate, MOST_DECIMATION * core.sample_rate());
    ensure!(
        (lowest..=highest).contains(&rate),
        "it is FM audio at {}; at this bit rate the core takes audio from {} to {}",
        hertz(rate),
        hertz(lowest),
        hertz(highest)
    );
    Tuner::new(rate, 0.0, core.sample_rate(), AUDIO_BAND * keying.bit_rate)
}

/// From a recording at `rate` to the core's input. Fails if the channel is not in the recording.
pub fn tuner(core: &dyn Core, rate: f64, offset_hz: f64) -> Result<Tuner> {
    if core.front_end().is_some() {
        ensure!(
            (rate / core.sample_rate() - 1.0).abs() < SAME_RATE,
            "the sample rate is {}, and `input_rate` is {}; they must be the same",
            hertz(rate),
            hertz(core.sample_rate())
        );
        return Tuner::new(rate, offset_hz, rate, 0.0);
    }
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

/// A recording at the core's own rate and centre is taken to be the channel already.
fn cleaner(core: &dyn Core, rate: f64, offset_hz: f64, has_dc: bool) -> Cleaner {
    let Some(band) = core.band() else { return Cleaner::default() };
    let is_channel = rate <= core.sample_rate() && offset_hz == 0.0;
    let mut cleaner =
        if is_channel { Cleaner::default() } else { Cleaner::filtering(band, core.sample_rate()) };
    if has_dc {
        cleaner.cancel_dc(band, core.sample_rate(), offset_hz);
    }
    cleaner
}

/// Sees the first antenna's samples, as they are stored.
pub type Tap = Box<dyn FnMut(&[Complex64])>;

/// A recording, or one for each antenna, that is ready to go into a core.
pub struct Source {
    pub recordings: Vec<Recording>,
    pub tap: Option<Tap>,
    tuning: Tuning,
    /// One for all antennas, so that their levels keep their meaning.
    gain: f64,
    /// What 0 dBFS is in the recording's own values.
    full_scale: f64,
    /// A file may have none worth removing. Of a pipe, that is not known.
    has_dc: bool,
}

impl Source {
    /// Reads files through once, to find their peak and any damage before there is output.
    pub fn prepare(recordings: Vec<Recording>, tuning: Tuning, core: &dyn Core) -> Result<Self> {
        let rates: Vec<String> = recordings.iter().map(|each| hertz(each.rate)).collect();
        ensure!(
            recordings.iter().all(|each| each.rate == recordings[0].rate),
            "the antennas' recordings must have the same sample rate, not {}",
            rates.join(" and ")
        );
        let gain = 10_f64.powf(tuning.gain_db.unwrap_or(0.0) / 20.0);
        let is_piped = !recordings.iter().all(Recording::is_file);
        let mut source =
            Self { recordings, tap: None, tuning, gain, full_scale: 1.0, has_dc: is_piped };
        let Recording { rate, is_audio, .. } = source.recordings[0];
        match core.keying().filter(|_| is_audio) {
            Some(keying) => audio_tuner(core, keying, rate, tuning.offset_hz)?,
            None => tuner(core, rate, tuning.offset_hz)?,
        };
        if !is_piped {
            let survey = source.stream(core, |_| Ok(()))?;
            let fitting = PEAK / survey.channel_peak;
            let is_unscaled = !is_audio && survey.input_peak > LARGEST_SCALED;
            let is_from_adc = !is_unscaled && survey.input_peak >= SMALLEST_SCALED;
            let may_fit = tuning.gain_db.is_none() && !(core.front_end().is_some() && is_from_adc);
            if may_fit && fitting.is_finite() {
                source.gain = fitting;
            }
            if is_unscaled {
                source.full_scale = survey.input_peak;
            }
            source.has_dc = survey.has_dc();
        }
        Ok(source)
    }

    /// Gives `on_block` the events of each block of samples, and the seconds of signal so far. A frame has
    /// its position and level in the recording's terms. `strobes` are rising samples of the recording.
    pub fn decode(
        &mut self,
        core: &dyn Core,
        engine: &mut dyn Engine,
        strobes: impl Iterator<Item = f64>,
        mut on_block: impl FnMut(&[Event], f64) -> Result<()>,
    ) -> Result<Survey> {
        let (gain, stretch) = (self.gain, self.recordings[0].rate / core.sample_rate());
        let gain_db = 20.0 * (gain * self.full_scale).log10();
        let (mut events, mut counts) = (Vec::new(), survey::Counts::default());
        let mut seconds = 0.0;
        let mut feed = |samples: &[Sample]| -> Result<()> {
            seconds += (samples.len() / core.inlet().words()) as f64 / core.sample_rate();
            events.clear();
            engine.feed(samples, &mut events)?;
            counts.add(samples, &events);
            for event in &mut events {
                if let Event::Frame(frame) = event {
                    frame.sample = (frame.sample.max(0) as f64 * stretch).round() as i64;
                    frame.rssi_dbfs -= gain_db;
                }
            }
            on_block(&events, seconds)
        };
        let (mut strobes, mut fed) = (strobes.peekable(), 0.0);
        let mut survey = self.stream(core, |block| {
            block.iter_mut().for_each(|sample| *sample *= gain);
            feed(&core.inlet().instants(block, |_| {
                fed += 1.0;
                strobes.next_if(|sample| sample / stretch + 0.5 < fed).is_some().into()
            }))
        })?;
        for done in (0..core.flush_samples()).step_by(FLUSH_BLOCK) {
            feed(&core.inlet().silence(FLUSH_BLOCK.min(core.flush_samples() - done)))?;
        }
        (survey.counts, survey.gain, survey.full_scale) = (counts, gain, self.full_scale);
        Ok(survey)
    }

    /// One pass at the core's rate, with the antennas taking turns.
    fn stream(
        &mut self,
        core: &dyn Core,
        mut take: impl FnMut(&mut [Complex64]) -> Result<()>,
    ) -> Result<Survey> {
        let open = |recording: &mut Recording| {
            if let Some(keying) = core.keying().filter(|_| recording.is_audio) {
                let tuner = audio_tuner(core, keying, recording.rate, self.tuning.offset_hz)?;
                // Mirroring the spectrum inverts the audio.
                let sign = if self.tuning.swap_iq { -1.0 } else { 1.0 };
                let keying = Keying { deviation_hz: sign * keying.deviation_hz, ..keying };
                let remodulator = Some(Remodulator::new(keying, core.sample_rate()));
                return Ok(Tuned { remodulator, ..Tuned::new(recording, tuner, false)? });
            }
            let tuner = tuner(core, recording.rate, self.tuning.offset_hz)?;
            let cleaner = cleaner(core, recording.rate, self.tuning.offset_hz, self.has_dc);
            Ok(Tuned { cleaner, ..Tuned::new(recording, tuner, self.tuning.swap_iq)? })
        };
        let mut antennas: Vec<Tuned> =
            self.recordings.iter_mut().map(open).collect::<Result<_>>()?;
        let mut survey = Survey::new(core.sample_rate(), antennas.len());
        let mut block = Vec::new();
        while let Some((antenna, behind)) = antennas
            .iter_mut()
            .enumerate()
            .filter(|(_, each)| !each.ended)
            .min_by_key(|(_, each)| each.read)
        {
            behind.advance(|input| {
                survey.add_input(antenna, input);
                self.tap.iter_mut().filter(|_| antenna == 0).for_each(|tap| tap(input));
            })?;
            let shortest = antennas.iter().filter(|each| each.ended).map(|each| each.read).min();
            if let Some(length) = shortest.filter(|&n| antennas.iter().any(|each| each.read > n))
                && !interrupt::is_requested()
            {
                bail!(
                    "the antennas' recordings must have the same length, but one ends after {length} samples and another goes on"
                );
            }
            let count = antennas.iter().map(|each| each.ready.len()).min().unwrap_or(0);
            block.clear();
            (0..count).for_each(|n| block.extend(antennas.iter().map(|each| each.ready[n])));
            antennas.iter_mut().for_each(|each| drop(each.ready.drain(..count)));
            survey.add_channel(&block);
            take(&mut block)?;
        }
        Ok(survey)
    }
}

/// A recording on its way through a tuner.
pub struct Tuned {
    reader: SampleReader,
    tuner: Tuner,
    /// For FM audio.
    remodulator: Option<Remodulator>,
    cleaner: Cleaner,
    swap_iq: bool,
    block: Vec<Complex64>,
    /// Tuned samples that the caller has yet to take.
    pub ready: Vec<Complex64>,
    /// Samples of the recording so far.
    pub read: u64,
    pub ended: bool,
}

impl Tuned {
    pub fn new(recording: &mut Recording, tuner: Tuner, swap_iq: bool) -> Result<Self> {
        let (reader, block, ready) = (recording.reader()?, Vec::new(), Vec::new());
        Ok(Self {
            reader,
            tuner,
            remodulator: None,
            cleaner: Cleaner::default(),
            swap_iq,
            block,
            ready,
            read: 0,
            ended: false,
        })
    }

    /// Reads one more block, which `on_input` sees as it is stored.
    pub fn advance(&mut self, on_input: impl FnOnce(&[Complex64])) -> Result<()> {
        self.ended = !self.reader.read(&mut self.block)?;
        if self.ended {
            self.tuner.finish(&mut self.block)?;
        } else {
            self.read += self.block.len() as u64;
            on_input(&self.block);
            if self.swap_iq {
                self.block.iter_mut().for_each(|z| *z = Complex64::new(z.im, z.re));
            }
            self.tuner.process(&mut self.block)?;
        }
        if let Some(remodulator) = &mut self.remodulator {
            remodulator.process(&mut self.block, self.ended);
        }
        self.cleaner.process(&mut self.block, self.ended);
        self.ready.append(&mut self.block);
        Ok(())
    }
}
