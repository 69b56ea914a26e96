//! What was seen in a recording, besides its frames.

use num_complex::Complex64;
use rxgen_receiver::{Event, Sample};

/// The envelope has between half this many bins and this many, whatever the recording's length.
const MOST_BINS: usize = 2048;
/// Samples in a bin, at first.
const SHORTEST_BIN: u64 = 16;

/// DC is removed from this share of the power in the channel's quietest stretch on.
const HARMFUL_DC: f64 = 0.02;
/// The mean of N samples may hold this share of their power, over N, by chance.
const CHANCE_DC: f64 = 8.0;

/// The largest value of an 8-bit format, less a step.
const FULL_SCALE: f64 = 0.98;
/// A sample at the peak with this many times the peak's power lies outside any circle that would fit.
const FLATTENED: f64 = 1.05;
/// Clipping puts at least this share of the samples at the peak there.
const FLATTENED_SHARE: f64 = 0.25;

/// Of what went into the core, and what it reported.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub clipped_by_gain: u64,
    pub preambles: u64,
    pub good_frames: u64,
    pub failed_frames: u64,
    pub soft_bits: u64,
    pub locked_bits: u64,
}

impl Counts {
    pub(super) fn add(&mut self, samples: &[Sample], events: &[Event]) {
        let at_limit = |sample: &&Sample| sample.iter().any(|part| part.unsigned_abs() >= 32767);
        self.clipped_by_gain += samples.iter().filter(at_limit).count() as u64;
        for event in events {
            match event {
                Event::Preamble => self.preambles += 1,
                Event::Frame(frame) if frame.ok => self.good_frames += 1,
                Event::Frame(_) => self.failed_frames += 1,
                Event::SoftBit(_) => self.soft_bits += 1,
                Event::Track(track) => self.locked_bits += u64::from(track.locked),
            }
        }
    }
}

/// "Input" is the recording as stored; "channel" is after tuning and before the gain.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub counts: Counts,
    pub input_peak: f64,
    pub channel_peak: f64,
    pub(super) gain: f64,
    pub(super) full_scale: f64,
    channel_rate: f64,
    input_samples: u64,
    /// Clipping leaves many samples with the very same largest value.
    input_at_peak: u64,
    /// Those of them whose other part is large too.
    input_flattened: u64,
    /// One for each antenna.
    input_sums: Vec<Complex64>,
    input_energy: f64,
    channel_samples: u64,
    bin_samples: u64,
    bin_energies: Vec<f64>,
}

impl Survey {
    pub(super) fn new(rate: f64, antennas: usize) -> Self {
        let (channel_rate, input_sums) = (rate * antennas as f64, vec![Complex64::ZERO; antennas]);
        Self { channel_rate, input_sums, bin_samples: SHORTEST_BIN, ..Self::default() }
    }

    /// For frames that came without their samples.
    pub(super) fn of_stream(counts: Counts, seconds: f64, rate: f64) -> Self {
        Self { counts, channel_samples: (seconds * rate).round() as u64, ..Self::new(rate, 1) }
    }

    pub(super) fn add_input(&mut self, antenna: usize, block: &[Complex64]) {
        let (mut sum, mut energy) = (Complex64::ZERO, 0.0);
        for sample in block {
            (sum, energy) = (sum + sample, energy + sample.norm_sqr());
            let size = largest_part(sample);
            if size <= 0.99 * self.input_peak {
                continue;
            }
            // The two ends of an integer range differ by one code.
            if size > 1.01 * self.input_peak {
                (self.input_at_peak, self.input_flattened) = (0, 0);
            }
            self.input_peak = self.input_peak.max(size);
            self.input_at_peak += u64::from(size > 0.99 * self.input_peak);
            self.input_flattened += u64::from(sample.norm_sqr() > FLATTENED * size * size);
        }
        self.input_sums[antenna] += sum;
        self.input_energy += energy;
        self.input_samples += block.len() as u64;
    }

    pub(super) fn add_channel(&mut self, block: &[Complex64]) {
        for sample in block {
            if self.channel_samples == self.bin_samples * self.bin_energies.len() as u64 {
                if self.bin_energies.len() == MOST_BINS {
                    self.bin_energies =
                        self.bin_energies.chunks(2).map(|pair| pair.iter().sum()).collect();
                    self.bin_samples *= 2;
                }
                self.bin_energies.push(0.0);
            }
            if let Some(energy) = self.bin_energies.last_mut() {
                *energy += sample.norm_sqr();
            }
            self.channel_peak = self.channel_peak.max(largest_part(sample));
            self.channel_samples += 1;
        }
    }

    pub fn seconds(&self) -> f64 {
        self.channel_samples as f64 / self.channel_rate
    }

    pub fn mean_dbfs(&self) -> f64 {
        self.dbfs(self.mean_power())
    }

    pub fn peak_dbfs(&self) -> f64 {
        self.dbfs(self.channel_peak.powi(2))
    }

    /// The peak as the core saw it.
    pub fn core_peak_dbfs(&self) -> f64 {
        20.0 * (self.channel_peak * self.gain).log10()
    }

    /// The share of stored samples that full scale has cut off.
    ///
    /// A steady envelope also spends a sixth of its time within 1 % of its peak, but only while the
    /// other of I and Q is small.
    pub fn clipped_share(&self) -> f64 {
        let is_cut = self.input_flattened as f64 > FLATTENED_SHARE * self.input_at_peak as f64;
        let is_clipped = self.input_peak >= FULL_SCALE && is_cut;
        if is_clipped { self.input_at_peak as f64 / self.input_samples as f64 } else { 0.0 }
    }

    /// The share of samples that the gain drove into the core's limits.
    pub fn overdriven_share(&self) -> f64 {
        self.counts.clipped_by_gain as f64 / self.channel_samples as f64
    }

    /// The share of the recording's power that is a constant.
    pub fn dc_share(&self) -> f64 {
        self.dc_power() / (self.input_energy / self.input_samples as f64)
    }

    /// There is enough to matter beside the channel's noise.
    pub(super) fn has_dc(&self) -> bool {
        // The last bin may not be full.
        let whole = self.bin_energies.iter().take(self.bin_energies.len().saturating_sub(1).max(1));
        let quietest = whole.fold(f64::INFINITY, |least, energy| least.min(*energy));
        self.dc_power() > HARMFUL_DC * quietest / self.bin_samples as f64
            && self.dc_share() > CHANCE_DC / self.input_samples as f64
    }

    /// The mean of the antennas'.
    fn dc_power(&self) -> f64 {
        let antennas = self.input_sums.len() as f64;
        let mean_power = |sum: &Complex64| (sum * antennas / self.input_samples as f64).norm_sqr();
        self.input_sums.iter().map(mean_power).sum::<f64>() / antennas
    }

    /// The channel's level over time, as (seconds, dBFS).
    pub fn envelope(&self) -> Vec<(f64, f64)> {
        let point = |(index, energy): (usize, &f64)| {
            let start = index as u64 * self.bin_samples;
            let samples = self.bin_samples.min(self.channel_samples - start) as f64;
            ((start as f64 + samples / 2.0) / self.channel_rate, self.dbfs(energy / samples))
        };
        self.bin_energies.iter().enumerate().map(point).collect()
    }

    fn mean_power(&self) -> f64 {
        self.bin_energies.iter().sum::<f64>() / self.channel_samples as f64
    }

    fn dbfs(&self, power: f64) -> f64 {
        10.0 * power.log10() - 20.0 * self.full_scale.log10()
    }
}

fn largest_part(sample: &Complex64) -> f64 {
    // No sample is NaN, which `f64::max` would take time to allow for.
    let (re, im) = (sample.re.abs(), sample.im.abs());
    if re > im { re } else { im }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_full_scale_cuts_off_is_clipping() {
        let share = |amplitude: f64| {
            let cut = |z: Complex64| Complex64::new(z.re.clamp(-1.0, 1.0), z.im.clamp(-1.0, 1.0));
            let tone = (0..10_000).map(|n| cut(Complex64::from_polar(amplitude, n.into())));
            let mut survey = Survey::new(1e6, 1);
            survey.add_input(0, &tone.collect::<Vec<Complex64>>());
            survey.clipped_share()
        };
        assert_eq!([0.05, 1.0, 2.0].map(share), [0.0, 0.0, 1.0]);
        // Each part is over 1 / 1.2 for 2 acos(1 / 1.2) / pi of the time.
        assert!((share(1.2) - 0.746).abs() < 0.03);
    }

    #[test]
    fn the_envelope_stays_small_and_keeps_the_level() {
        let mut survey = Survey { full_scale: 1.0, ..Survey::new(1e6, 1) };
        (0..1000).for_each(|_| survey.add_channel(&[Complex64::new(0.1, 0.0); 1001]));
        let envelope = survey.envelope();
        assert!((MOST_BINS / 2..=MOST_BINS).contains(&envelope.len()));
        assert!(
            envelope.iter().all(|(seconds, dbfs)| *seconds < 1.001 && (dbfs + 20.0).abs() < 1e-6)
        );
        survey.add_input(0, &[Complex64::new(0.1, 0.0); 8]);
        assert!(!survey.has_dc(), "so few samples have such a mean by chance");
        survey.add_input(0, &[Complex64::new(0.1, 0.0); 8]);
        assert!(survey.has_dc() && (survey.dc_share() - 1.0).abs() < 1e-6);
    }
}
