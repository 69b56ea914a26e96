//! Chooses the radio's channel, rate, filters and gain control for a core.

use std::fmt;

use anyhow::{Context, Result, ensure};
use rxgen_io::hertz;
use rxgen_receiver::front::{INPUT_BITS, INPUT_RATE, TUNE_HZ};
use rxgen_receiver::{Core, Design, Entry, Inlet, Settings};

const TOP_RATE: f64 = 4e6;
/// Of that rate. Each is its own code.
const DIVISORS: [u8; 8] = [1, 2, 3, 4, 5, 6, 8, 10];
/// A rate that is written to six digits still counts.
const RATE_TOLERANCE: f64 = 1e-5;
const SAMPLE_BITS: usize = 13;
/// The analogue filter's whole width, by its code.
const BANDWIDTHS_HZ: [f64; 12] =
    [160e3, 200e3, 250e3, 320e3, 400e3, 500e3, 630e3, 800e3, 1000e3, 1250e3, 1600e3, 2000e3];
/// The digital filter's edge as a share of the rate, by its code. The widest, 0.5, lets aliases in.
const CUT_SHARES: [f64; 4] = [0.125, 0.1875, 0.25, 0.375];
/// The filters' edges lie this far beyond the signal's, where the radio allows.
const EDGE_MARGIN: f64 = 1.25;
/// The samples over which the gain control measures, by their code.
const AVERAGES: [f64; 4] = [8.0, 16.0, 32.0, 64.0];
/// A longer measure moves the gain less often, but a strong frame is clipped until it ends.
const AVERAGED_BITS: f64 = 2.0;
/// A band's channel number counts its span in this many steps.
const STEPS: f64 = 65_536.0;

struct Band {
    lowest_hz: f64,
    highest_hz: f64,
    /// The frequency of channel number 0.
    origin_hz: f64,
    span_hz: f64,
}

/// Channel modes 1 to 3. The last belongs to the 2.4 GHz radio.
const BANDS: [Band; 3] = [
    Band { lowest_hz: 389.5e6, highest_hz: 510e6, origin_hz: 377e6, span_hz: 6.5e6 },
    Band { lowest_hz: 779e6, highest_hz: 1020e6, origin_hz: 754e6, span_hz: 13e6 },
    Band { lowest_hz: 2400e6, highest_hz: 2483.5e6, origin_hz: 2366e6, span_hz: 26e6 },
];

/// What the radio is set to, as its registers' codes.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub(super) mode: u8,
    pub(super) channel: u32,
    pub(super) divisor: u8,
    pub(super) bandwidth: u8,
    pub(super) cut: u8,
    pub(super) averaging: u8,
}

impl Tuning {
    /// For a design that takes one of the radio's rates. `frequency_hz` comes out at 0 Hz.
    pub fn new(design: &Design, frequency_hz: f64) -> Result<Self> {
        let in_band = |band: &Band| (band.lowest_hz..=band.highest_hz).contains(&frequency_hz);
        let place = BANDS.iter().position(in_band).with_context(|| {
            format!(
                "the AT86RF215 tunes to 389.5M to 510M, 779M to 1020M or 2400M to 2483.5M, and --frequency is {}",
                hertz(frequency_hz)
            )
        })?;
        let band = &BANDS[place];
        let steps = |hz: f64| (hz - band.origin_hz) / band.span_hz * STEPS;
        // At a band's ends, the nearest step may lie outside it.
        let (first, last) = (steps(band.lowest_hz).ceil(), steps(band.highest_hz).floor());

        let divisor = check_core(&*design.core()?)?;
        let (rate, signal) =
            (TOP_RATE / f64::from(divisor), Signal::of(design.entry, &design.settings)?);
        let bandwidth = first_or_last(&BANDWIDTHS_HZ, |hz| hz / 2.0 >= signal.edge_hz);
        let edge_hz = signal.edge_hz.min(BANDWIDTHS_HZ[bandwidth] / 2.0);
        // Where the core has just this rate, its signal may need the code after the listed ones.
        let cut = CUT_SHARES.iter().take_while(|&share| share * rate < edge_hz).count();
        let longest = AVERAGED_BITS * rate / signal.bit_rate;
        Ok(Self {
            mode: place as u8 + 1,
            channel: steps(frequency_hz).round().clamp(first, last) as u32,
            divisor,
            bandwidth: bandwidth as u8,
            cut: cut as u8,
            averaging: AVERAGES[1..].iter().filter(|&&samples| samples <= longest).count() as u8,
        })
    }

    pub(super) fn is_2400(&self) -> bool {
        usize::from(self.mode) == BANDS.len()
    }

    /// The synthesiser's step that is nearest to what was asked for.
    pub fn frequency_hz(&self) -> f64 {
        let band = &BANDS[usize::from(self.mode) - 1];
        band.origin_hz + band.span_hz * f64::from(self.channel) / STEPS
    }

    pub fn sample_rate(&self) -> f64 {
        TOP_RATE / f64::from(self.divisor)
    }

    pub fn bandwidth_hz(&self) -> f64 {
        BANDWIDTHS_HZ[usize::from(self.bandwidth)]
    }

    /// The radio's pins that carry these samples.
    pub fn data_pair(&self) -> &'static str {
        if self.is_2400() { "RXD24" } else { "RXD09" }
    }
}

impl fmt::Display for Tuning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "AT86RF215 at {:.4} MHz, {}Hz wide, {}S/s on {}",
            self.frequency_hz() / 1e6,
            hertz(self.bandwidth_hz()),
            hertz(self.sample_rate().round()),
            self.data_pair()
        )
    }
}

fn first_or_last(values: &[f64], suits: impl Fn(f64) -> bool) -> usize {
    values.iter().position(|&value| suits(value)).unwrap_or(values.len() - 1)
}

/// What the radio must pass, for all of a design's channels.
struct Signal {
    edge_hz: f64,
    bit_rate: f64,
}

impl Signal {
    fn of(entry: &'static Entry, settings: &Settings) -> Result<Self> {
        let mut bare = settings.clone();
        bare.imply(INPUT_RATE, "none");
        bare.imply(INPUT_BITS, i16::BITS);
        bare.imply(TUNE_HZ, 0);
        let core = Design::new(entry, bare)?.core()?;
        let band = core.band().with_context(|| {
            format!("`{}` does not take a radio's samples through a front end", entry.name)
        })?;
        let farthest_hz = settings.numbers(TUNE_HZ).into_iter().map(f64::abs).fold(0.0, f64::max);
        let (width_hz, widest_hz) =
            (2.0 * farthest_hz + core.lowest_rate(), BANDWIDTHS_HZ[BANDWIDTHS_HZ.len() - 1]);
        ensure!(
            farthest_hz == 0.0 || width_hz <= widest_hz,
            "the AT86RF215 passes at most {}Hz, and the channels in `tune_hz` need {}Hz around its frequency",
            hertz(widest_hz),
            hertz(width_hz)
        );
        Ok(Self {
            edge_hz: EDGE_MARGIN * (farthest_hz + band.pass_hz),
            bit_rate: core.link()?.air.bit_rate,
        })
    }
}

fn divisor_for(rate: f64) -> Option<u8> {
    let gives = |&divisor: &u8| (TOP_RATE / f64::from(divisor) / rate - 1.0).abs() < RATE_TOLERANCE;
    DIVISORS.into_iter().find(gives)
}

/// Refuses a core that the radio cannot feed. Gives the divisor of its rate.
pub(crate) fn check_core(core: &dyn Core) -> Result<u8> {
    ensure!(
        core.inlet() == Inlet::default(),
        "the radio gives one antenna's samples, and nothing with them"
    );
    divisor_for(core.sample_rate()).with_context(|| {
        format!(
            "the AT86RF215 samples at 4 MS/s divided by 1, 2, 3, 4, 5, 6, 8 or 10, and with these settings the core \
             takes {} S/s; with --frequency and no `input_rate`, a rate is chosen for you",
            core.sample_rate()
        )
    })
}

/// The design with these settings. Unless the radio has the core's rate, or the user chose one, it gets
/// a front end for the slowest rate that holds its channels.
pub fn design_behind_radio(entry: &'static Entry, mut settings: Settings) -> Result<Design> {
    ensure!(entry.receiver().is_none(), "a self-test takes no radio");
    // A block is refused as such, before its settings are read as a core's.
    Design::with_defaults(entry).core()?;
    let signal = Signal::of(entry, &settings)?;
    if settings.optional(INPUT_RATE).is_some() {
        return Design::new(entry, settings);
    }
    // `tune_hz` and `input_bits` are refused without a front end, and so bring one.
    if let Ok(bare) = Design::new(entry, settings.clone())
        && divisor_for(bare.core()?.sample_rate()).is_some()
    {
        return Ok(bare);
    }
    let rates = DIVISORS.into_iter().rev().map(|divisor| TOP_RATE / f64::from(divisor));
    let mut wide_enough =
        rates.filter(|rate| CUT_SHARES[CUT_SHARES.len() - 1] * rate >= signal.edge_hz);
    settings.assign(&format!("{}={}", INPUT_RATE.key, wide_enough.next().unwrap_or(TOP_RATE)))?;
    settings.preset(&format!("{}={SAMPLE_BITS}", INPUT_BITS.key))?;
    Design::new(entry, settings)
}
