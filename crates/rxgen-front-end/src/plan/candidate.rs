//! One way to meet a request, and roughly what it costs.

use std::f64::consts::SQRT_2;

use crate::kaiser::LowPass;
use crate::request::Request;
use crate::shapes::{DecimatorShape, MixerShape, OUTPUT_BITS, ResamplerShape, two_to};

/// The resampler's input rate is tried between these multiples of the stop band's edge. Lower, the
/// decimator needs a high order; higher, the filter needs many taps.
const LOWEST_MIDDLE_RATE: f64 = 3.5;
const HIGHEST_MIDDLE_RATE: f64 = 12.0;
/// Of the last decimator, and of each before it. They keep the sums within 63 bits.
const LARGEST_LAST_RATIO: usize = 96;
const EARLIER_RATIO: usize = 8;
const LARGEST_EARLIER_RATIO: usize = 512;
/// The most that an iCE40UP5K can be relied on for. Only the receiver's own needs go beyond it.
const EASY_CLOCK_HZ: f64 = 24e6;
/// The step has this many significant bits, so the output rate is right to a quarter of a ppm.
const STEP_BITS: usize = 22;
/// A sample in a corner of the ADC's range is this much longer than full scale, with room for rounding.
const PEAK: f64 = 1.02 * SQRT_2;
/// Lanes that are tried beyond the fewest, for the sake of a slower clock.
const SPARE_LANES: usize = 1;

/// Costs, in logic cells. A clock's is for power, and for the time that simulations take.
const LANE_COST: f64 = 400.0;
const FOLD_COST: f64 = 120.0;
const CORDIC_COST: f64 = 150.0;
const TABLE_ENTRY_COST: f64 = 0.15;
const MEGAHERTZ_COST: f64 = 8.0;

#[derive(Clone, Debug)]
pub struct Candidate {
    /// Tuned to 0 Hz. None if every channel is on the centre.
    pub mixer: Option<MixerShape>,
    /// With the decimators before it.
    pub resampler: ResamplerShape,
    pub clocks_per_sample: usize,
    pub cost: f64,
}

impl Candidate {
    pub fn all(request: &Request) -> impl Iterator<Item = Self> {
        ratios(request).flat_map(move |ratios| {
            let shortest = Self::unscheduled(request, &ratios);
            let fewest = (1..).find(|&lanes| shortest.on_lanes(request, lanes).is_some());
            let lanes = fewest.into_iter().flat_map(|fewest| fewest..=fewest + SPARE_LANES);
            lanes.flat_map(move |lanes| shortest.on_lanes(request, lanes).unwrap_or_default())
        })
    }

    pub fn decimation(&self) -> usize {
        self.resampler.decimators.iter().map(|shape| shape.ratio).product()
    }

    /// The arithmetic, with these decimators' ratios. It has no clocks or lanes yet.
    fn unscheduled(request: &Request, ratios: &[usize]) -> Self {
        let (pass_hz, stop_hz) = request.edges_hz();
        let data_bits = request.data_bits(ratios.iter().product());
        // The width of the samples so far, and the value in them of the ADC's full scale.
        let (mut bits, mut full_scale) = (request.input_bits, two_to(request.input_bits - 1));
        let mixer = request.tunes_hz.iter().any(|hz| *hz != 0.0).then(|| {
            let exact_bits = MixerShape::exact_bits(bits);
            let output_bits =
                if ratios.is_empty() { data_bits.min(exact_bits) } else { exact_bits };
            let shape = MixerShape {
                input_bits: bits,
                advance: 0,
                phase_bits: request.mixer_phase_bits(),
                steps: request.mixer_steps(),
                clocks: 1,
                dropped_bits: exact_bits - output_bits,
                output_bits,
            };
            (bits, full_scale) = (output_bits, full_scale * shape.gain());
            shape
        });

        let (mut rate, mut first_place, mut decimators) = (request.input_rate, 0.0, Vec::new());
        for &ratio in ratios {
            rate /= ratio as f64;
            let response = |hz: f64| DecimatorShape::sum_response(ratio, hz / rate);
            let db_per_order = 20.0 * (response(pass_hz) / response(rate - pass_hz)).log10();
            let order = ((request.rejection_db() / db_per_order).ceil() as usize).max(2);
            let largest = PEAK * full_scale * (ratio as f64).powi(order as i32);
            let sum_bits = largest.log2().ceil() as usize + 1;
            let output_bits = data_bits.min(sum_bits);
            let dropped_bits = sum_bits - output_bits;
            let shape =
                DecimatorShape { input_bits: bits, ratio, order, dropped_bits, output_bits };
            (bits, full_scale) = (output_bits, full_scale * shape.gain());
            first_place = shape.output_place(first_place);
            decimators.push(shape);
        }

        let (step, fraction_bits) = step(rate / request.output_rate);
        let resampler = ResamplerShape {
            input_bits: bits,
            step,
            fraction_bits,
            first_place,
            phase_bits: request.phase_bits(rate).min(fraction_bits),
            filter: LowPass::between(pass_hz / rate, stop_hz / rate, request.rejection_db()),
            decimators,
            gain: two_to(OUTPUT_BITS - 1) / full_scale,
            lanes: 1,
            digits: request.digits(),
            output_clocks: request.output_clocks,
        };
        Self { mixer, resampler, clocks_per_sample: 0, cost: 0.0 }
    }

    /// With each useful number of clocks. None if these lanes would need too fast a clock.
    fn on_lanes(&self, request: &Request, lanes: usize) -> Option<Vec<Self>> {
        let mut resampler = ResamplerShape { lanes, ..self.resampler.clone() };
        let taps_per_round =
            if resampler.is_folded() || lanes % 2 == 1 { 2 * lanes } else { lanes };
        resampler.filter.taps = resampler.filter.taps.next_multiple_of(taps_per_round);

        let ratio = self.decimation() as f64 * resampler.ratio();
        let clocks_for = |each_output: usize| (each_output as f64 / ratio).ceil() as usize;
        // A filter without multipliers takes a clock for each digit, on any number of lanes.
        let unavoidable = clocks_for(request.output_clocks.max(resampler.digits.unwrap_or(1)));
        let most = unavoidable.max((EASY_CLOCK_HZ / request.input_rate) as usize);
        let fewest = unavoidable.max(clocks_for(resampler.working_clocks()));
        // More clocks than the filter needs can still save the mixer some adders.
        let useful = self.mixer.map_or(fewest, |mixer| mixer.steps.max(fewest));
        let scheduled = |clocks: usize| {
            let mixer = self.mixer.map(|shape| MixerShape { clocks, ..shape });
            let megahertz = clocks as f64 * request.input_rate / 1e6;
            let cost = cells(mixer, &resampler) + MEGAHERTZ_COST * megahertz;
            Self { mixer, resampler: resampler.clone(), clocks_per_sample: clocks, cost }
        };
        (fewest <= most).then(|| (fewest..=useful.min(most)).map(scheduled).collect())
    }
}

/// Each list of decimators' ratios that is worth trying. An empty list is no decimator.
fn ratios(request: &Request) -> impl Iterator<Item = Vec<usize>> {
    let edges = request.input_rate / request.edges_hz().1;
    let mut earlier = Vec::new();
    let mut left = edges;
    while left / LOWEST_MIDDLE_RATE > LARGEST_LAST_RATIO as f64 {
        let needed = (left / LOWEST_MIDDLE_RATE / LARGEST_LAST_RATIO as f64).ceil() as usize;
        let ratio = needed.clamp(EARLIER_RATIO, LARGEST_EARLIER_RATIO);
        earlier.push(ratio);
        left /= ratio as f64;
    }
    let [fewest, most] =
        [HIGHEST_MIDDLE_RATE, LOWEST_MIDDLE_RATE].map(|rate| ((left / rate) as usize).max(1));
    (fewest..=most)
        .map(move |last| earlier.iter().copied().chain((last > 1).then_some(last)).collect())
}

/// A ratio as a number and its fraction bits, with no more of those than it needs. It is rounded up,
/// so that outputs never come faster than asked.
fn step(ratio: f64) -> (i64, usize) {
    let fraction_bits = (STEP_BITS as f64 - ratio.log2().floor()) as usize;
    // What the division that gave the ratio may have added.
    let slack = 1e-6;
    let step = (ratio * two_to(fraction_bits) - slack).ceil() as i64;
    let spare_bits = (step.trailing_zeros() as usize).min(fraction_bits);
    (step >> spare_bits, fraction_bits - spare_bits)
}

fn cells(mixer: Option<MixerShape>, resampler: &ResamplerShape) -> f64 {
    let cordics = mixer.map_or(0, |shape| shape.steps.div_ceil(shape.clocks));
    let decimator = |shape: &DecimatorShape| {
        2 * shape.order * shape.sum_bits() + 4 * (shape.order - 1) * shape.output_bits
    };
    let entries = resampler.products_per_lane().next_power_of_two() << resampler.phase_bits;
    let fold = if resampler.is_folded() { FOLD_COST } else { 0.0 };
    CORDIC_COST * cordics as f64
        + resampler.decimators.iter().map(decimator).sum::<usize>() as f64
        + resampler.lanes as f64 * (LANE_COST + fold + TABLE_ENTRY_COST * entries as f64)
        + 3.0 * resampler.fraction_bits as f64
}
