//! The part of a spectrogram that a known burst explains.

use std::f64::consts::PI;

use crate::burst::Burst;
use crate::numbers::moving_sums;
use crate::spectrum::{bins_of, frequency_of};

/// What any signal's skirts may hold at its edge, against its mean density; and how they fall with the
/// distance in bandwidths.
const SKIRT_HEIGHT: f64 = 0.1;
const SKIRT_SLOPE: f64 = 4.0;
/// Real FSK may have this many times the skirts of its theory.
const FSK_SKIRT_MARGIN: f64 = 6.0;
/// Spurs may lie anywhere, with this much of the density: of a burst, and of a lasting signal, beside which
/// a weak one is likelier.
const SPUR_HEIGHTS: [f64; 2] = [1e-3, 1e-5];
/// The window spreads even a carrier over this many bins.
const LINE_BINS: f64 = 4.0;
/// Switching on or off splashes up to this share of the power into any bin.
const SPLASH_SHARE: f64 = 0.03;
/// The floor is raised this far over the burst's mean spectrum.
const COVER: f32 = 1.3;

pub struct Footprint {
    /// For each bin: the new floor, or None where nothing else can be seen.
    floors: Vec<Option<f32>>,
    splash: f32,
}

impl Footprint {
    /// `spectrum` is the mean during the burst.
    pub fn new(burst: &Burst, spectrum: &[f32]) -> Self {
        let (size, keying) = (spectrum.len(), burst.fsk().map(|fsk| fsk.keying));
        let bin_width = 1.0 / size as f64;
        let band = burst.band.widened(bin_width);
        let (own, width) = (bins_of(band, size), band.width().max(LINE_BINS * bin_width));
        // A keyed level has wider skirts than a keyed frequency.
        let order = if keying.is_some() || burst.is_carrier() { 3 } else { 2 };
        // Repeated bits gather the skirts into lines, up to a bit rate apart.
        let gathered = keying.map_or(1, |keying| (keying.bitrate / bin_width) as usize | 1);
        let sums =
            moving_sums(&spectrum.iter().map(|&x| f64::from(x)).collect::<Vec<f64>>(), gathered);
        let floor = |bin: usize| {
            if own.contains(&bin) {
                return keying.is_none().then_some(COVER * spectrum[bin]);
            }
            let frequency = frequency_of(bin as f64, size);
            let skirt =
                SKIRT_HEIGHT / (1.0 + SKIRT_SLOPE * band.distance(frequency) / width).powi(order);
            let keyed = keying.map_or(0.0, |keying| {
                let tail = keying.deviation
                    / ((frequency - keying.centre).powi(2) - keying.deviation.powi(2));
                FSK_SKIRT_MARGIN * 2.0 * keying.bitrate * (tail / PI).powi(2)
            });
            let spur = SPUR_HEIGHTS[usize::from(burst.is_lasting())];
            let most = burst.power * bin_width * keyed.max(skirt.max(spur) / width);
            (sums[bin] > most * gathered as f64).then(|| (COVER * spectrum[bin]).min(most as f32))
        };
        Self { floors: (0..size).map(floor).collect(), splash: (SPLASH_SHARE * burst.power) as f32 }
    }

    /// Raises one row's floor, and sets both to 0 in what is hidden.
    pub fn cover(&self, power: &mut [f32], floor: &mut [f32], is_edge: bool) {
        let splash = if is_edge { self.splash } else { 0.0 };
        for ((power, floor), raised) in power.iter_mut().zip(floor).zip(&self.floors) {
            match raised {
                Some(raised) if *power > splash => *floor = floor.max(*raised),
                _ => (*power, *floor) = (0.0, 0.0),
            }
        }
    }
}
