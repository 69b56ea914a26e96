//! Runs samples in memory through a core's model, as `decode` would run them from a file.

use anyhow::Result;
use num_complex::{Complex32, Complex64};
use rxgen_io::{Keying, Remodulator};

use super::survey::{Counts, Survey};
use super::{FLUSH_BLOCK, PEAK, Tuning, audio_tuner, cleaner, tuner};
use crate::engine::Engines;

const BLOCK: usize = 1 << 14;

/// Part of a recording. Every antenna gets the same.
#[derive(Clone, Copy)]
pub struct Clip<'a> {
    pub samples: &'a [Complex32],
    pub rate: f64,
    pub is_audio: bool,
}

pub struct Rehearsal {
    pub counts: Counts,
    /// The gain that fits the channel's peak to full scale.
    pub fitting_gain_db: f64,
}

/// Fails where `decode` would refuse. Without a gain in `tuning`, the peak is fitted.
pub fn rehearse(engines: &Engines, clip: Clip, tuning: Tuning) -> Result<Rehearsal> {
    let core = &*engines.core;
    let keying = core.keying().filter(|_| clip.is_audio);
    let mut tuner = match keying {
        Some(keying) => audio_tuner(core, keying, clip.rate, tuning.offset_hz)?,
        None => tuner(core, clip.rate, tuning.offset_hz)?,
    };
    let (mut survey, mut channel) = (Survey::new(core.sample_rate(), 1), Vec::new());
    for samples in clip.samples.chunks(BLOCK) {
        let widened = |z: &Complex32| match tuning.swap_iq {
            true => Complex64::new(z.im.into(), z.re.into()),
            false => Complex64::new(z.re.into(), z.im.into()),
        };
        let mut block: Vec<Complex64> = samples.iter().map(widened).collect();
        survey.add_input(0, &block);
        tuner.process(&mut block)?;
        channel.append(&mut block);
    }
    let mut tail = Vec::new();
    tuner.finish(&mut tail)?;
    channel.append(&mut tail);
    if let Some(keying) = keying {
        let sign = if tuning.swap_iq { -1.0 } else { 1.0 };
        let keying = Keying { deviation_hz: sign * keying.deviation_hz, ..keying };
        Remodulator::new(keying, core.sample_rate()).process(&mut channel, true);
    } else {
        let cleaned = |has_dc: bool| {
            let mut block = channel.clone();
            cleaner(core, clip.rate, tuning.offset_hz, has_dc).process(&mut block, true);
            block
        };
        // DC is judged against the noise that is left after the channel filter.
        let filtered = cleaned(false);
        survey.add_channel(&filtered);
        channel = if survey.has_dc() { cleaned(true) } else { filtered };
    }

    let peak = channel.iter().map(|z| z.re.abs().max(z.im.abs())).fold(f64::MIN_POSITIVE, f64::max);
    let fitting_gain_db = 20.0 * (PEAK / peak).log10();
    let gain = 10_f64.powf(tuning.gain_db.unwrap_or(fitting_gain_db) / 20.0);
    let (mut engine, inlet) = (engines.start(None)?, core.inlet());
    let (mut counts, mut events) = (Counts::default(), Vec::new());
    let signal = channel.chunks(BLOCK).map(|block| {
        let each = block.iter().flat_map(|z| std::iter::repeat_n(gain * z, inlet.antennas));
        inlet.instants(&each.collect::<Vec<Complex64>>(), |_| 0)
    });
    let flush = (0..core.flush_samples()).step_by(FLUSH_BLOCK);
    let silence = flush.map(|done| inlet.silence(FLUSH_BLOCK.min(core.flush_samples() - done)));
    for samples in signal.chain(silence) {
        engine.feed(&samples, &mut events)?;
        counts.add(&samples, &events);
        events.clear();
    }
    Ok(Rehearsal { counts, fitting_gain_db })
}
