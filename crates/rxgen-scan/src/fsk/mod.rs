//! Whether a band holds FSK, and its rate, tones and bits.
//!
//! A first look tries filters of every length. A second has the filter that the first one's result calls for.

mod clock;
mod reading;
mod tones;
mod tracks;

use std::cell::Cell;
use std::iter::successors;
use std::ops::Range;

use num_complex::Complex32;

use self::reading::Reading;
use self::tracks::Track;
use crate::band::Band;
use crate::baseband::{Baseband, Filter};
use crate::spectrum::average;

/// The most samples of the baseband, for the first look and for the second.
const GLANCE_SAMPLES: usize = 1 << 15;
const READ_SAMPLES: usize = 1 << 18;
/// A first look lasts at least this many of its longest filter.
const FILTERS_PER_GLANCE: usize = 32;
const FEWEST_SAMPLES: usize = 64;
const LARGEST_SPECTRUM: usize = 4096;
/// Beyond this, a longer discriminator gains nothing over the tones' own filters.
const LONGEST_DISCRIMINATOR: usize = 32;
/// The first look's skirts, against its band.
const SKIRT_SHARE: f64 = 0.25;
/// The second look's filter, in deviations and in bit rates: its flat part on each side, and its skirts.
const FLAT: [f64; 2] = [1.5, 0.05];
const SKIRT: [f64; 2] = [0.15, 0.6];
/// The second look's filters, in bits. The first few are for discriminators too; the rest, for tones that drift.
const FILTER_BITS: [f64; 5] = [0.85, 0.5, 0.25, 0.12, 0.06];
const DISCRIMINATORS: usize = 3;
/// A tone's filter must last this many periods of the tones' beat, to tell them apart.
const LEAST_BEATS: f64 = 0.7;
/// A band carries no more bits a second than this many times its width.
const MOST_BITS_PER_HZ: f64 = 2.0;
const FEWEST_SAMPLES_PER_BIT: f64 = 1.7;
/// Two looks must agree within this factor. A first look that saw few edges, or only a preamble, may be off by a
/// multiple; from the second factor on, there is a third look.
const SAME_BITRATE: f64 = 1.1;
const MULTIPLE_BITRATE: f64 = 1.8;
const INDICES: Range<f64> = 0.2..400.0;
/// From this index on, each tone must fall to this share while the other is sent. Otherwise it is a keyed
/// carrier beside a steady one.
const DISTINCT_INDEX: f64 = 1.5;
const MOST_LEAKAGE: f32 = 0.65;
/// The weaker tone's amplitude against the stronger's, below that index and from it on. The phase jumps of PSK
/// look like a tone, but a weak one.
const LEAST_BALANCES: [f32; 2] = [0.7, 0.25];
/// What a sample of a track costs, against one of a transform.
const TRACK_COST: usize = 3;

/// Rates and frequencies are for each sample of the recording.
#[derive(Clone, Copy, Debug)]
pub struct Keying {
    pub centre: f64,
    pub deviation: f64,
    pub bitrate: f64,
}

impl Keying {
    /// By Carson's rule.
    pub fn band(self) -> Band {
        Band::around(self.centre, 2.0 * self.deviation + self.bitrate)
    }

    fn index(self) -> f64 {
        2.0 * self.deviation / self.bitrate
    }

    fn of(baseband: &Baseband, reading: &Reading, [low, high]: [f64; 2]) -> Option<Self> {
        let keying = Self {
            centre: baseband.centre + (low + high) / 2.0 / baseband.step,
            deviation: (high - low) / 2.0 / baseband.step,
            bitrate: 1.0 / reading.clock.period / baseband.step,
        };
        let least_balance = LEAST_BALANCES[usize::from(keying.index() > DISTINCT_INDEX)];
        (INDICES.contains(&keying.index()) && reading.balance > least_balance).then_some(keying)
    }
}

#[derive(Clone, Debug)]
pub struct Packet {
    /// The middle of the first bit, in samples.
    pub start: f64,
    pub bits: Vec<bool>,
}

#[derive(Clone, Debug)]
pub struct Measurement {
    pub keying: Keying,
    pub packets: Vec<Packet>,
    pub eye: f32,
}

/// The result of a first look.
pub struct Glance {
    pub keying: Keying,
    /// Of two looks at one signal, the one with more is the better.
    pub merit: f32,
    pub is_clear: bool,
}

/// Looks at parts of `samples`, and counts the work in samples of a transform.
pub struct Examiner<'a> {
    pub samples: &'a [Complex32],
    pub work: Cell<usize>,
}

impl Examiner<'_> {
    /// Of a long burst, it takes the part around the sample `focus`.
    pub fn glance(
        &self,
        span: &Range<usize>,
        focus: usize,
        band: Band,
        noise: f32,
    ) -> Option<Glance> {
        let filter = Filter { flat: band, skirt: SKIRT_SHARE * band.width() };
        let length = filter.input_length(GLANCE_SAMPLES).min(span.len());
        let start = focus.saturating_sub(length / 2).clamp(span.start, span.end - length);
        let baseband = self.baseband(start..start + length, filter, noise)?;
        let reading = self.best(&baseband, every_track(&baseband))?;
        Some(Glance {
            keying: Keying::of(&baseband, &reading, tones::measure(&baseband, &reading))?,
            merit: reading.merit() * span.len() as f32 / length as f32,
            is_clear: reading.is_clear() && reading.has_data(),
        })
    }

    /// Also gives the part of `span` that holds the packets, with what was passed over or not read.
    pub fn measure(
        &self,
        span: &Range<usize>,
        rough: Keying,
        noise: f32,
    ) -> Option<(Measurement, Range<usize>)> {
        let change =
            |from: Keying, to: Keying| (to.bitrate / from.bitrate).max(from.bitrate / to.bitrate);
        let (first, heard) = self.read(span, rough, noise)?;
        match change(rough, first.keying) {
            ..SAME_BITRATE => Some((first, heard)),
            MULTIPLE_BITRATE.. => self
                .read(span, first.keying, noise)
                .filter(|(second, _)| change(first.keying, second.keying) < SAME_BITRATE),
            _ => None,
        }
    }

    fn read(
        &self,
        span: &Range<usize>,
        rough: Keying,
        noise: f32,
    ) -> Option<(Measurement, Range<usize>)> {
        let width = |[deviations, bitrates]: [f64; 2]| {
            deviations * rough.deviation + bitrates * rough.bitrate
        };
        let filter =
            Filter { flat: Band::around(rough.centre, 2.0 * width(FLAT)), skirt: width(SKIRT) };
        let length = filter.input_length(READ_SAMPLES).min(span.len());
        let (baseband, reading) =
            (span.start..span.end).step_by(length.max(1)).find_map(|start| {
                let baseband =
                    self.baseband(start..(start + length).min(span.end), filter, noise)?;
                let reading = self.best(&baseband, fitting_tracks(&baseband, rough))?;
                reading.has_data().then_some((baseband, reading))
            })?;
        let tones = tones::measure(&baseband, &reading);
        let keying = Keying::of(&baseband, &reading, tones)?;
        if keying.index() > DISTINCT_INDEX
            && tones::leakage(&baseband, &reading, tones) > MOST_LEAKAGE
        {
            return None;
        }
        let packets = reading.packets.iter().map(|bits| Packet {
            start: baseband.start as f64 + bits[0].time * baseband.step,
            bits: bits.iter().map(|bit| bit.is_upper).collect(),
        });
        let place = |time: f64| {
            (baseband.start + (time * baseband.step) as usize).clamp(span.start, span.end)
        };
        let (first, last) = (reading.packets.first()?.first()?, reading.packets.last()?.last()?);
        let is_all_read = baseband.start + length >= span.end;
        let end = if is_all_read { place(last.time + reading.clock.period) } else { span.end };
        let is_from_start = baseband.start == span.start;
        let heard =
            if is_from_start { place(first.time - reading.clock.period) } else { span.start }..end;
        Some((Measurement { keying, packets: packets.collect(), eye: reading.eye }, heard))
    }

    fn baseband(&self, span: Range<usize>, filter: Filter, noise: f32) -> Option<Baseband> {
        (span.len() > filter.input_length(FEWEST_SAMPLES)).then(|| {
            self.work.set(self.work.get() + span.len());
            Baseband::new(self.samples, span, filter, noise)
        })
    }

    fn best(&self, baseband: &Baseband, tracks: impl Iterator<Item = Track>) -> Option<Reading> {
        let shortest =
            (1.0 / (MOST_BITS_PER_HZ * baseband.width)).max(FEWEST_SAMPLES_PER_BIT / baseband.step);
        let readings = tracks.filter_map(|track| {
            self.work.set(self.work.get() + TRACK_COST * track.soft.len());
            Reading::of(&track, shortest)
        });
        readings.max_by(|a, b| a.merit().total_cmp(&b.merit()))
    }
}

fn every_track(baseband: &Baseband) -> impl Iterator<Item = Track> {
    let count = baseband.samples.len();
    let (spectrum, _) =
        average(&baseband.samples, (1 << (count / 4).ilog2()).min(LARGEST_SPECTRUM));
    let longest = (count / FILTERS_PER_GLANCE).min(spectrum.len());
    let lengths =
        successors(Some(2), |length| Some(2 * length)).take_while(move |&length| length <= longest);
    let discriminators = lengths.clone().take_while(|&length| length <= LONGEST_DISCRIMINATOR);
    let filters = lengths
        .filter_map(move |length| tone_filters(baseband, tones::guess(&spectrum, length), length));
    discriminators.map(|length| Track::discriminator(baseband, length)).chain(filters)
}

fn fitting_tracks(baseband: &Baseband, rough: Keying) -> impl Iterator<Item = Track> {
    let tones = [-rough.deviation, rough.deviation]
        .map(|side| (rough.centre + side - baseband.centre) * baseband.step);
    let lengths =
        FILTER_BITS.map(|bits| ((bits / rough.bitrate / baseband.step).round() as usize).max(1));
    let filters =
        lengths.into_iter().filter_map(move |length| tone_filters(baseband, tones, length));
    lengths
        .into_iter()
        .take(DISCRIMINATORS)
        .map(|length| Track::discriminator(baseband, length))
        .chain(filters)
}

fn tone_filters(baseband: &Baseband, tones: [f64; 2], length: usize) -> Option<Track> {
    let are_apart = (tones[1] - tones[0]) * length as f64 > LEAST_BEATS;
    are_apart.then(|| Track::tone_filters(baseband, tones, length))
}
