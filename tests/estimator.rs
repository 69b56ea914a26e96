//! Drives the FSK estimator's RTL in the setting of its patent. The benchmark shares this.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_fsk::Method;
use rxgen_fsk::estimator::EstimatorShape;
use rxgen_fsk::rtl::Estimator;
use rxgen_hdl::prelude::*;
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_receiver::Core;
use rxgen_testkit::Bench;

const RATE: f64 = 38_400.0;

pub struct EstimatorRig {
    pub shape: EstimatorShape,
    pub block: Bench<Estimator>,
}

impl EstimatorRig {
    pub fn at_lag(lag: usize) -> Self {
        Self::new(EstimatorShape { samples_per_bit: 4, input_bits: 16, lag, average: 128 })
    }

    pub fn new(shape: EstimatorShape) -> Self {
        Self { shape, block: Bench::new(Estimator::new(shape)) }
    }

    /// From reset: each sample's estimate in Hz, if it is trusted. Full scale is 1.
    pub fn run(&mut self, samples: &[Complex64]) -> Vec<Option<f64>> {
        let (block, mut estimates) = (&mut self.block, Vec::new());
        let count = |part: f64| (part * signed(self.shape.input_bits).max() as f64).round() as i64;
        block.reset();
        for clock in 0..(samples.len() + 2) * Estimator::SPACING + 3 {
            let sample = samples.get(clock / Estimator::SPACING);
            let offered = sample.filter(|_| clock % Estimator::SPACING == 0);
            block.samples.offer(offered.map(|z| Iq::new(count(z.re), count(z.im))));
            block.clock();
            let hz = block.offset.peek().map(|turns| turns as f64 * RATE / f64::from(1 << 24));
            estimates.extend(hz.map(|hz| block.trusted.val().then_some(hz)));
        }
        estimates
    }

    /// The estimates while one click, the samples 1, j, -1, -j, 1, passes through.
    pub fn through_click(&mut self) -> Vec<f64> {
        let span = self.shape.span();
        let quarters = |n: usize| n.saturating_sub(span + 20).min(4) as f64;
        let samples: Vec<Complex64> = (0..2 * span + 44)
            .map(|n| Complex64::from_polar(0.5, TAU * quarters(n) / 4.0))
            .collect();
        self.run(&samples)[span..].iter().map(|hz| hz.unwrap()).collect()
    }

    /// Of the RTL and of the model, on an alternating preamble within 300 Hz. Trusted or not, every
    /// estimate counts.
    pub fn rms_errors_hz(&mut self, index: f64, ebn0_db: f64, trials: usize) -> [f64; 2] {
        let sender = Method { deviation: 4800.0 * index, preamble_bits: 64, ..Method::default() };
        let channel = Channel {
            ppm: 50.0 / 16.0,
            ..Channel::new(&sender.link().unwrap(), RATE, Some(ebn0_db))
        };
        let (mut scene, mut squares) =
            (Scene::new(&sender.link().unwrap(), channel, 77, 0), [0.0; 2]);
        for trial in 0..trials {
            let mut samples = Vec::new();
            let truth =
                scene.send_after(trial as f64 % 7.0 / 7.0 / RATE, vec![0], &mut samples).cfo_hz;
            let window = &samples[2 + trial % 8..][..self.shape.span()];
            self.run(window);
            let measured = self.block.offset.data.val() as f64 / f64::from(1 << 24);
            for (square, turns) in squares.iter_mut().zip([measured, self.shape.estimate(window)]) {
                *square += (turns * RATE - truth).powi(2);
            }
        }
        squares.map(|sum| (sum / trials as f64).sqrt())
    }

    /// Panics unless the emitted Verilog repeats every cycle so far.
    pub fn confirm_in_verilog(&self) {
        self.block.replay_in_verilator(&self.block.verilog()).unwrap();
    }
}
