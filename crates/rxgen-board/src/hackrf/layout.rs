//! Chooses the filters and the clock for a core.

use anyhow::{Context, Result, ensure};
use rxgen_front_end::shapes::{DecimatorShape, ResamplerShape, StageShape};
use rxgen_front_end::{Band, Plan, Request};
use rxgen_io::hackrf::stream::{ADC_RATE, CHECK};
use rxgen_io::hertz;
use rxgen_receiver::front::{INPUT_BITS, INPUT_RATE, MULTIPLIERS, TUNE_HZ};
use rxgen_receiver::{Core, Design, Inlet};

use super::equaliser::Equaliser;
use super::tuner::Tuner;

/// From the tuner to a core that is too fast for a channel filter to be cheap.
const WIDE_RATIOS: [usize; 3] = [2, 4, 8];
const WIDE_ORDER: usize = 4;
/// The spurs of an ADC with 8 bits hide what a deeper stop band would gain.
const REJECTION_DB: f64 = 66.0;
/// A core that leaves no multiplier leaves little logic too. This saves a pass of the filter, and an order
/// or two of the decimator.
const LEAN_REJECTION_DB: f64 = 57.0;
/// Up to this width, one decimator is smaller than two, and its adders keep up.
const WIDEST_SUM_BITS: usize = 48;

/// What lies between the tuner and the host port.
pub struct Layout {
    pub core: Box<dyn Core>,
    pub stages: Vec<StageShape>,
    /// The stages are one decimator, whose droop is left for an [`Equaliser`].
    pub is_equalised: bool,
    /// All runs at 16 MHz, which any core reaches.
    pub is_on_half_clock: bool,
    /// By which the core's timestamps are late, in its own samples.
    pub delay_samples: f64,
    pub signature: u16,
}

impl Layout {
    /// Fails for a design that cannot work behind this ADC.
    pub fn of(design: &Design) -> Result<Self> {
        let asked = design.core()?;
        let no_samples =
            || format!("`{}` takes no ADC's samples through a front end", design.entry.name);
        let band = design.bare_core()?.band().with_context(no_samples)?;
        ensure!(
            asked.inlet() == Inlet::default(),
            "the HackRF Pro gives one antenna's samples, and nothing with them"
        );
        ensure!(
            asked.tunes_hz() == [0.0]
                && (asked.front_end().is_none() || asked.sample_rate() == ADC_RATE),
            "the HackRF Pro's design has its own front end, and `hackrf_transfer -f` tunes it; leave out `input_rate` and `tune_hz`"
        );
        let core = with_input_rate(design, "none")?;
        let needed_hz = core.sample_rate() * core.clocks_per_sample() as f64;
        ensure!(
            needed_hz <= ADC_RATE,
            "with these settings the core needs a clock of {}, and the HackRF Pro's is {}",
            hertz(needed_hz),
            hertz(ADC_RATE)
        );
        let signature = signature(design);
        let is_wide = |ratio: &usize| core.sample_rate() * *ratio as f64 == Tuner::RATE;
        if let Some(ratio) = WIDE_RATIOS.into_iter().find(is_wide) {
            let decimator = wide_decimator(ratio);
            return Ok(Self {
                core,
                stages: vec![StageShape::Decimator(decimator)],
                is_equalised: true,
                is_on_half_clock: needed_hz <= Tuner::RATE,
                delay_samples: decimator.output_place(0.0) + Equaliser::DELAY_SAMPLES,
                signature,
            });
        }
        // Such a core leaves its channel filter to the front end.
        let core = with_input_rate(design, &ADC_RATE.to_string())?;
        let plan = narrow_plan(&*core, band, &design.settings.text(MULTIPLIERS));
        Ok(Self {
            core,
            stages: narrow_stages(&plan)?,
            is_equalised: false,
            is_on_half_clock: plan.clocks_per_sample() == 1,
            delay_samples: 0.0,
            signature,
        })
    }
}

fn with_input_rate(design: &Design, rate: &str) -> Result<Box<dyn Core>> {
    let mut settings = design.settings.clone();
    settings.assign(&format!("{}={rate}", INPUT_RATE.key))?;
    settings.assign(&format!("{}=16", INPUT_BITS.key))?;
    Design::new(design.entry, settings)?.bare_core()
}

fn wide_decimator(ratio: usize) -> DecimatorShape {
    let (input_bits, output_bits) = (Tuner::BITS, Equaliser::INPUT_BITS);
    let dropped_bits = input_bits + WIDE_ORDER * ratio.ilog2() as usize - output_bits;
    DecimatorShape { input_bits, ratio, order: WIDE_ORDER, dropped_bits, output_bits }
}

fn narrow_plan(core: &dyn Core, band: Band, multipliers: &str) -> Plan {
    let multipliers = multipliers == "true" || multipliers == "auto" && core.spares_multipliers();
    let deepest_db = if multipliers { REJECTION_DB } else { LEAN_REJECTION_DB };
    Plan::new(Request {
        input_rate: Tuner::RATE,
        input_bits: Tuner::BITS,
        tunes_hz: vec![0.0],
        output_rate: core.sample_rate(),
        output_clocks: core.clocks_per_sample(),
        band: Band { rejection_db: band.rejection_db.min(deepest_db), ..band },
        multipliers,
    })
}

/// The plan's decimators and resampler. It needs no DC canceller, as the ADC's DC lies 8 MHz away.
fn narrow_stages(plan: &Plan) -> Result<Vec<StageShape>> {
    let resampler = plan.stages(0).into_iter().find_map(|stage| match stage {
        StageShape::Resampler(shape) => Some(shape),
        _ => None,
    });
    let resampler = resampler.context("the plan has no channel filter")?;
    let resampler = with_one_decimator(&resampler).unwrap_or(resampler);
    let decimators = resampler.decimators.clone().into_iter().map(StageShape::Decimator);
    Ok(decimators.chain([StageShape::Resampler(resampler)]).collect())
}

/// The same behind one decimator in place of two. None unless that is smaller.
fn with_one_decimator(resampler: &ResamplerShape) -> Option<ResamplerShape> {
    let [first, last] = resampler.decimators[..] else { return None };
    let (ratio, order) = (first.ratio * last.ratio, first.order.max(last.order));
    let sum_bits = first.input_bits + (order as f64 * (ratio as f64).log2()).ceil() as usize;
    let dropped_bits = sum_bits.checked_sub(last.output_bits)?;
    let both = DecimatorShape { input_bits: first.input_bits, ratio, order, dropped_bits, ..last };
    (sum_bits <= WIDEST_SUM_BITS).then(|| ResamplerShape {
        first_place: both.output_place(0.0),
        decimators: vec![both],
        gain: resampler.gain * first.gain() * last.gain() / both.gain(),
        ..resampler.clone()
    })
}

/// Tells a core and its settings from others, by whichever preset they were named.
///
/// Settings at their defaults do not count, so a later release that has more gives the same.
pub fn signature(design: &Design) -> u16 {
    let core = design.entry.preset.map_or(design.entry, |preset| preset.core);
    let usual: Vec<String> = Design::with_defaults(core).settings.assignments().collect();
    let counts = |assignment: &String| {
        let key = assignment.split('=').next().unwrap_or_default();
        let is_front_end =
            [INPUT_RATE, INPUT_BITS, TUNE_HZ, MULTIPLIERS].iter().any(|each| each.key == key);
        !usual.contains(assignment) && !is_front_end && !key.starts_with("test_")
    };
    let mut changed: Vec<String> = design.settings.assignments().filter(counts).collect();
    changed.sort();
    CHECK.checksum(format!("{} {}", core.name, changed.join(" ")).as_bytes())
}
