//! What only seems to be a signal: DC, and the sidelobes, images and lead-in of a stronger burst.

use crate::band::aliased;
use crate::burst::Burst;
use crate::fsk::Measurement;

/// A radio's images of a signal lie at these multiples of its frequency: from unequal I and Q, and from clipping.
const HARMONICS: [f64; 8] = [-1.0, -3.0, 5.0, -7.0, 3.0, 9.0, 2.0, -2.0];
// Against the stronger burst's power: the most that an image or a sidelobe has, a copy of its bits
// anywhere, and any spur.
const IMAGE_SHARE: f64 = 0.2;
const COPY_SHARE: f64 = 0.05;
const SPUR_SHARE: f64 = 0.003;

/// The same, for what starts and stops with the stronger burst.
const COMPANION_SHARE: f64 = 0.06;
/// Sidelobes reach this many bandwidths beyond a band.
const SIDELOBE_REACH: f64 = 1.5;
/// How far the ends of two bursts may differ: this many samples, and this share of the stronger one.
const SLACK_SAMPLES: usize = 512;
const SLACK_SHARE: f64 = 0.05;
/// Copies agree, or disagree, in this share of their first bits. Later, the two clocks may drift apart.
const SAME_BITS: f64 = 0.85;
const COMPARED_BITS: usize = 200;
/// What lies on 0 Hz and is narrower than this is the radio's own DC.
const DC_WIDTH: f64 = 0.01;
/// Under this SNR, what is not FSK cannot be told from uneven noise.
const LEAST_SNR: f64 = 2.0;
const LEAST_CARRIER_SNR: f64 = 1.0;
/// What is shorter, in samples, is a click.
const SHORTEST: usize = 257;

pub fn remove(bursts: Vec<Burst>) -> Vec<Burst> {
    let is_real = |weak: &&Burst| {
        (weak.fsk().is_some() || !is_radios_own(weak))
            && !bursts.iter().any(|strong| explains(strong, weak))
    };
    bursts.iter().filter(is_real).cloned().collect()
}

/// `weak` comes with a burst that is so much stronger that it is not worth a look.
pub fn drowns(strong: &Burst, weak: &Burst) -> bool {
    let is_inside = strong.fsk().is_some() && strong.band.contains(weak.centre);
    let is_faint =
        weak.power < SPUR_SHARE * strong.power && (!strong.is_lasting() || is_near(strong, weak));
    is_during(strong, weak) && (is_inside || is_faint)
}

fn is_radios_own(burst: &Burst) -> bool {
    let is_narrow = burst.is_carrier() || burst.band.width() < DC_WIDTH;
    let is_dc = is_narrow && burst.band.contains(0.0) && burst.centre.abs() < DC_WIDTH / 2.0;
    let least_snr = if burst.is_carrier() { LEAST_CARRIER_SNR } else { LEAST_SNR };
    is_dc || burst.snr() < least_snr || burst.span.len() < SHORTEST
}

fn is_near(strong: &Burst, weak: &Burst) -> bool {
    strong.band.widened(SIDELOBE_REACH * strong.band.width()).overlaps(weak.band)
}

fn explains(strong: &Burst, weak: &Burst) -> bool {
    let share = weak.power / strong.power;
    if weak.fsk().is_none() && is_lead_in(strong, weak) {
        return true;
    }
    if share >= 1.0 || !is_during(strong, weak) {
        return false;
    }
    let is_image = HARMONICS.iter().any(|harmonic| {
        aliased(weak.centre - harmonic * strong.centre).abs()
            < harmonic.abs() * strong.band.width() / 2.0 + weak.band.width() / 2.0
    });
    let is_placed = (is_near(strong, weak) || is_image) && share < IMAGE_SHARE;
    match (strong.fsk(), weak.fsk()) {
        _ if strong.band.contains(weak.centre)
            && (strong.fsk().is_some() || weak.fsk().is_none()) =>
        {
            true
        }
        (Some(original), Some(copy)) => {
            (is_placed || share < COPY_SHARE) && is_copy(original, copy)
        }
        (None, Some(_)) => {
            share < COMPANION_SHARE && is_near(strong, weak) && is_companion(strong, weak)
        }
        (_, None) => {
            is_placed || share < if strong.is_lasting() { SPUR_SHARE } else { COMPANION_SHARE }
        }
    }
}

fn slack(strong: &Burst) -> usize {
    SLACK_SAMPLES + (SLACK_SHARE * strong.span.len() as f64) as usize
}

fn is_during(strong: &Burst, weak: &Burst) -> bool {
    weak.span.start + slack(strong) >= strong.span.start
        && weak.span.end <= strong.span.end + slack(strong)
}

fn is_companion(strong: &Burst, weak: &Burst) -> bool {
    weak.span.len() + 2 * slack(strong) >= strong.span.len() && !strong.is_lasting()
}

/// A bare tone, or a settling oscillator, just before or after a packet.
fn is_lead_in(packet: &Burst, tone: &Burst) -> bool {
    let touches = tone.span.start <= packet.span.end + slack(packet)
        && packet.span.start <= tone.span.end + slack(packet);
    let band = packet.band.widened(packet.band.width() / 2.0);
    packet.fsk().is_some() && touches && !tone.is_lasting() && band.contains(tone.centre)
}

/// Whether `copy` changes its tone when `original` does.
fn is_copy(original: &Measurement, copy: &Measurement) -> bool {
    let bit_at = |time: f64| {
        let packet = original.packets.iter().rfind(|packet| packet.start <= time)?;
        packet.bits.get(((time - packet.start) * original.keying.bitrate).round() as usize).copied()
    };
    let (mut same, mut count) = (0.0, 0.0);
    for packet in &copy.packets {
        for (n, &bit) in packet.bits.iter().enumerate().take(COMPARED_BITS) {
            if let Some(other) = bit_at(packet.start + n as f64 / copy.keying.bitrate) {
                (same, count) = (same + f64::from(u8::from(other == bit)), count + 1.0);
            }
        }
    }
    f64::max(same, count - same) >= SAME_BITS * count
}
