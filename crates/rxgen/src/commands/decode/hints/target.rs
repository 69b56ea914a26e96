//! The signals of an excerpt, each with the samples on which a remedy is tried.

use num_complex::{Complex32, Complex64};
use rxgen_scan::{Fsk, Modulation, Part, Scanner, Signal, Waterfall};

use super::guesses::symbol_rate;
use super::{Case, hump};

/// Signals that are tried, and the bursts of each.
const MOST_TARGETS: usize = 4;
const MOST_BURSTS: usize = 6;
/// No further burst is added to a clip of this many samples, and none is longer than that.
const ENOUGH_SAMPLES: usize = 1 << 18;
const LONGEST_CLIP: usize = 1 << 21;
/// Samples on each side of a burst, besides a quarter of its length.
const MARGIN: usize = 2048;
/// A signal fills about this share of the band that its core passes.
const FILLED_SHARE: f64 = 0.8;
/// Bit rates are one standard's within this share, and deviations within this ratio.
const SAME_RATE: f64 = 0.03;
const SAME_DEVIATION: f64 = 1.4;

/// Frequencies are those that the core saw: after any --swap-iq, and at the rate that was given.
pub struct Scanned {
    /// As they are stored.
    pub samples: Vec<Complex32>,
    /// By falling SNR. One without bursts is a hump in the mean spectrum.
    pub signals: Vec<Signal>,
    /// When the excerpt began and ended, in seconds; None if it is the whole recording.
    pub part: Option<[f64; 2]>,
    /// Those in the channel come first. The last is the channel itself, whatever it holds.
    pub targets: Vec<Target>,
}

pub struct Target {
    pub signal: Option<Signal>,
    /// As they are stored.
    pub samples: Vec<Complex32>,
}

impl Target {
    pub fn fsk(&self) -> Option<&Fsk> {
        self.signal.as_ref().and_then(fsk_of)
    }
}

pub fn fsk_of(signal: &Signal) -> Option<&Fsk> {
    if let Modulation::Fsk(fsk) = &signal.modulation { Some(fsk) } else { None }
}

pub fn is_modulated(signal: &Signal) -> bool {
    !matches!(signal.modulation, Modulation::Carrier)
}

impl Case<'_> {
    /// From the nearest of the channels to this frequency.
    pub(super) fn miss_hz(&self, hz: f64) -> f64 {
        let misses = self.core.tunes_hz().iter().map(|tune| hz - tune - self.arguments.offset);
        misses.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(hz)
    }

    /// About that of the core's own signal.
    pub(super) fn width_hz(&self) -> f64 {
        let bare = self.design.bare_core();
        FILLED_SHARE * 2.0 * bare.as_deref().unwrap_or(self.core).half_bandwidth_hz()
    }

    /// The largest offset that the core is made for.
    pub(super) fn tolerance_hz(&self) -> f64 {
        let of_link =
            self.core.link().map(|link| 1e-6 * link.air.tolerance_ppm * link.air.carrier_hz);
        of_link.unwrap_or(0.0)
    }

    /// Whether the core is set to this bit rate.
    pub(super) fn has_rate_of(&self, fsk: &Fsk) -> bool {
        symbol_rate(self.design).is_some_and(|own| (fsk.bitrate / own - 1.0).abs() < SAME_RATE)
    }

    /// Whether it is set to this modulation index, which a wrong sample rate does not change.
    pub(super) fn has_index_of(&self, fsk: &Fsk) -> bool {
        self.core.keying().is_none_or(|own| {
            let ratio = fsk.deviation / fsk.bitrate * own.bit_rate / own.deviation_hz;
            (1.0 / SAME_DEVIATION..SAME_DEVIATION).contains(&ratio)
        })
    }

    /// None unless the target is FSK.
    pub(super) fn has_tones_of(&self, target: &Target) -> Option<bool> {
        target.fsk().map(|fsk| self.has_rate_of(fsk) && self.has_index_of(fsk))
    }

    /// The measured centre of a signal is sure to about a tenth of its width.
    pub(super) fn is_in_channel(&self, signal: &Signal) -> bool {
        self.miss_hz(signal.offset_hz).abs() <= self.tolerance_hz().max(signal.bandwidth_hz / 10.0)
    }
}

impl Scanned {
    pub fn of(case: &Case, Part { samples, start, focus, is_whole }: Part) -> Self {
        let rate = case.recording.rate;
        let signals = if case.recording.is_audio { Vec::new() } else { scan(case, &samples) };
        let mut chosen: Vec<&Signal> = signals.iter().filter(|each| is_modulated(each)).collect();
        chosen.sort_by_key(|signal| (!case.is_in_channel(signal), fsk_of(signal).is_none()));
        let first =
            focus.saturating_sub(ENOUGH_SAMPLES).min(samples.len().saturating_sub(LONGEST_CLIP));
        let target = |signal: Option<&Signal>| Target {
            samples: match signal.filter(|signal| !signal.bursts.is_empty()) {
                Some(signal) => bursts(&samples, signal),
                None => samples[first..].iter().copied().take(LONGEST_CLIP).collect(),
            },
            signal: signal.cloned(),
        };
        let targets =
            chosen.into_iter().take(MOST_TARGETS).map(Some).chain([None]).map(target).collect();
        let part = [start, start + samples.len() as u64].map(|sample| sample as f64 / rate);
        Self { samples, signals, part: (!is_whole).then_some(part), targets }
    }
}

fn scan(case: &Case, samples: &[Complex32]) -> Vec<Signal> {
    let widened = |z: &Complex32| {
        let (re, im) = if case.arguments.swap_iq { (z.im, z.re) } else { (z.re, z.im) };
        Complex64::new(re.into(), im.into())
    };
    let rate = case.recording.rate;
    let (mut scanner, mut waterfall) = (Scanner::new(rate), Waterfall::default());
    for block in samples.chunks(ENOUGH_SAMPLES) {
        let block: Vec<Complex64> = block.iter().map(widened).collect();
        scanner.push(&block);
        waterfall.push(&block);
    }
    let mut signals = scanner.finish().0;
    if !signals.iter().any(is_modulated) {
        signals.extend(hump::find(&waterfall, samples.len(), rate, case.width_hz()));
    }
    signals
}

/// A signal's first bursts, without the long pauses between them.
fn bursts(samples: &[Complex32], signal: &Signal) -> Vec<Complex32> {
    let (mut clip, mut taken) = (Vec::new(), 0);
    for burst in signal.bursts.iter().take(MOST_BURSTS) {
        let margin = MARGIN + (burst.end - burst.start) as usize / 4;
        let start = (burst.start as usize).saturating_sub(margin).max(taken);
        taken = (burst.end as usize + margin).max(start).min(samples.len());
        clip.extend(&samples[start.min(taken)..taken]);
        if clip.len() >= ENOUGH_SAMPLES {
            break;
        }
    }
    clip.truncate(LONGEST_CLIP);
    clip
}
