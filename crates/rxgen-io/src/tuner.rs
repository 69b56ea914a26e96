//! Moves a channel to 0 Hz, filters it, and resamples it.

use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use num_complex::Complex64;
use rubato::{
    Resampler, SincFixedIn, SincInterpolationParameters, SincInterpolationType, WindowFunction,
};

use crate::units::hertz;

const SHORTEST_CHUNK: usize = 4096;
/// The filter has this many phases for each sample at the slower rate, and takes the nearest. Each is a
/// whole low-pass filter, so that touches only the channel itself, 65 dB down.
const PHASES: f64 = 2048.0;
/// It works in 32-bit floats, which is twice as fast. Their largest values need this much room.
const HEADROOM: f64 = 16.0;
/// Phasors that the mixer turns side by side, since each product must wait for the one before.
const PHASORS: usize = 8;

/// Output sample n is the input at time n / output rate, to half an input sample. At equal rates
/// nothing is filtered.
pub struct Tuner {
    turns_per_sample: f64,
    turns: f64,
    filter: Option<Filter>,
}

struct Filter {
    resampler: SincFixedIn<f32>,
    ratio: f64,
    chunk: usize,
    /// I and Q that wait for a whole chunk.
    waiting: [Vec<f32>; 2],
    resampled: Vec<Vec<f32>>,
    taken: u64,
    given: u64,
}

impl Tuner {
    /// Within `half_band_hz` of the offset, the gain is flat and aliases are 70 dB down.
    pub fn new(
        input_rate: f64,
        offset_hz: f64,
        output_rate: f64,
        half_band_hz: f64,
    ) -> Result<Self> {
        ensure!(
            offset_hz.abs() <= input_rate / 2.0,
            "the offset {} is outside the recording, which reaches {} either side of its centre",
            hertz(offset_hz),
            hertz(input_rate / 2.0)
        );
        let filter = (input_rate != output_rate).then(|| {
            // A Blackman window's transition band is 5.5 rates over its length.
            let taps = 5.5 * input_rate / (output_rate - 2.0 * half_band_hz);
            Filter::new(output_rate / input_rate, (taps as usize).next_multiple_of(8).max(64))
        });
        Ok(Self {
            turns_per_sample: -offset_hz / input_rate,
            turns: 0.0,
            filter: filter.transpose()?,
        })
    }

    /// Replaces a block of input by the output that is ready.
    pub fn process(&mut self, block: &mut Vec<Complex64>) -> Result<()> {
        if self.turns_per_sample != 0.0 {
            let step = Complex64::cis(TAU * self.turns_per_sample * PHASORS as f64);
            let mut phasors: [Complex64; PHASORS] = std::array::from_fn(|n| {
                Complex64::cis(TAU * (self.turns + self.turns_per_sample * n as f64))
            });
            for samples in block.chunks_mut(PHASORS) {
                samples.iter_mut().zip(&phasors).for_each(|(sample, phasor)| *sample *= phasor);
                phasors = phasors.map(|phasor| phasor * step);
            }
            self.turns = (self.turns + self.turns_per_sample * block.len() as f64).fract();
        }
        let Some(filter) = &mut self.filter else { return Ok(()) };
        filter.taken += block.len() as u64;
        filter.process(block)
    }

    /// Replaces `block` by the output that is still inside the filter.
    pub fn finish(&mut self, block: &mut Vec<Complex64>) -> Result<()> {
        block.clear();
        let Some(filter) = &mut self.filter else { return Ok(()) };
        let owed =
            ((filter.taken as f64 * filter.ratio).ceil() as u64).saturating_sub(filter.given);
        block.resize(2 * filter.chunk, Complex64::ZERO);
        filter.process(block)?;
        block.truncate(owed as usize);
        Ok(())
    }
}

impl Filter {
    fn new(ratio: f64, taps: usize) -> Result<Self> {
        let parameters = SincInterpolationParameters {
            sinc_len: taps,
            f_cutoff: if ratio < 1.0 { 1.0 } else { 0.96 },
            oversampling_factor: ((PHASES * ratio.min(1.0)) as usize).max(2),
            interpolation: SincInterpolationType::Nearest,
            window: WindowFunction::Blackman,
        };
        let chunk = taps.max(SHORTEST_CHUNK);
        let resampler = SincFixedIn::new(ratio, 1.0, parameters, chunk, 2)?;
        let resampled = resampler.output_buffer_allocate(true);
        // rubato's first output lies this many input samples into its input.
        let lead = vec![0.0; (1.0 / ratio - 1.0).round() as usize];
        Ok(Self {
            resampler,
            ratio,
            chunk,
            waiting: [lead.clone(), lead],
            resampled,
            taken: 0,
            given: 0,
        })
    }

    fn process(&mut self, block: &mut Vec<Complex64>) -> Result<()> {
        let narrowed = |part: f64| (part.clamp(f32::MIN.into(), f32::MAX.into()) / HEADROOM) as f32;
        self.waiting[0].extend(block.iter().map(|z| narrowed(z.re)));
        self.waiting[1].extend(block.iter().map(|z| narrowed(z.im)));
        block.clear();
        let [re, im] = &self.waiting;
        for (re, im) in re.chunks_exact(self.chunk).zip(im.chunks_exact(self.chunk)) {
            let (_, count) =
                self.resampler.process_into_buffer(&[re, im], &mut self.resampled, None)?;
            let parts = self.resampled[0].iter().zip(&self.resampled[1]).take(count);
            block.extend(parts.map(|(&re, &im)| HEADROOM * Complex64::new(re.into(), im.into())));
        }
        for part in &mut self.waiting {
            part.drain(..part.len() / self.chunk * self.chunk);
        }
        self.given += block.len() as u64;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A tone `hz` above the offset, fed in uneven blocks, at 4 MS/s.
    fn tuned(rate: f64, offset: f64, hz: f64) -> Vec<Complex64> {
        let mut tuner = Tuner::new(rate, offset, 4e6, 1.4e6).unwrap();
        let tone: Vec<Complex64> = (0..(rate / 500.0) as u32)
            .map(|n| Complex64::cis(TAU * (offset + hz) * f64::from(n) / rate))
            .collect();
        let (mut output, mut tail) = (Vec::new(), Vec::new());
        for chunk in tone.chunks(3001) {
            let mut block = chunk.to_vec();
            tuner.process(&mut block).unwrap();
            output.extend(block);
        }
        tuner.finish(&mut tail).unwrap();
        [output, tail].concat()
    }

    #[test]
    fn the_channel_keeps_its_level_and_its_timing() {
        for (rate, offset) in
            [(2.4e6, 0.0), (4e6, 3e5), (4.1e6, 0.0), (10e6, -2.5e6), (61.44e6, 20e6), (1.3e9, 0.0)]
        {
            let output = tuned(rate, offset, 0.7e6);
            assert!(output.len().abs_diff(8000) <= 1, "{rate}: {}", output.len());
            let response = |n: usize| output[n] / Complex64::cis(TAU * 0.7e6 * n as f64 / 4e6);
            let delay_samples = response(100).arg() / TAU / 0.7e6 * rate;
            assert!(
                delay_samples.abs() < 0.51 && (response(100).norm() - 1.0).abs() < 0.01,
                "{rate}"
            );
            assert!((100..7900).all(|n| (response(n) - response(100)).norm() < 0.001), "{rate}");
        }
    }

    #[test]
    fn a_neighbour_does_not_alias_into_the_channel() {
        for (rate, hz) in [(8e6, 2.7e6), (20e6, -5e6), (61.44e6, 2.7e6), (61.44e6, 24.3e6)] {
            let loudest =
                tuned(rate, 0.0, hz)[100..7900].iter().map(|z| z.norm()).fold(0.0, f64::max);
            assert!(20.0 * loudest.log10() < -70.0, "{rate}: {loudest}");
        }
    }
}
