//! The settings of `gmsk`.

use anyhow::{Result, ensure};
use rxgen_link::Framing;
use rxgen_link::ais::TRAINING_BITS;
use rxgen_link::ax100::Ax100Mode;
use rxgen_link::ccsds::CcsdsFormat;
use rxgen_receiver::telemetry::{self, CONVOLUTIONAL, DEPTH, DERANDOMISE, REED_SOLOMON};
use rxgen_receiver::{Core, Kind, Setting, Settings, with_front_end};
use strum::{EnumString, IntoStaticStr, VariantNames};

use crate::method::Method;
use crate::sequence::{SequenceCore, plan};

#[derive(PartialEq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Precoding {
    Ccsds,
    None,
}

#[derive(EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum FramingName {
    None,
    Ccsds,
    Ais,
    G3ruh,
    Ax100,
    #[strum(serialize = "ax100-rs")]
    Ax100Rs,
}

#[derive(PartialEq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Demodulator {
    Costas,
    Sequence,
}

const BITRATE: Setting = Setting {
    key: "bitrate",
    help: "Bits a second.",
    kind: Kind::Number { min: 10.0, max: 20e6, default: 9600.0 },
};

pub const BT: Setting = Setting {
    key: "bt",
    help: "The Gaussian filter's bandwidth times the bit period. 0.4 for AIS, unless chosen.",
    kind: Kind::Number { min: 0.25, max: 1.0, default: 0.5 },
};

pub const SAMPLES_PER_BIT: Setting = Setting {
    key: "samples_per_bit",
    help: "Input samples in each bit.",
    kind: Kind::Count { choices: &[2, 4, 8], default: 4 },
};

const PRECODING: Setting = Setting {
    key: "precoding",
    help: "ccsds: bits come straight off the I and Q rails. none: 1 is the upper tone; every framing but ccsds implies it.",
    kind: Kind::Word { choices: Precoding::VARIANTS, default: "ccsds" },
};

const FRAMING: Setting = Setting {
    key: "framing",
    help: "none: soft bits. ccsds: frames after the marker 1acffc1d. ais: bursts with NRZI and HDLC. g3ruh: the same, scrambled. ax100, ax100-rs: GomSpace's two modes.",
    kind: Kind::Word { choices: FramingName::VARIANTS, default: "none" },
};

const DEMODULATOR: Setting = Setting {
    key: "demodulator",
    help: "costas: the loops. sequence: for AIS far off in frequency or index; it has no loops to set.",
    kind: Kind::Word { choices: Demodulator::VARIANTS, default: "costas" },
};

pub const LENGTH: Setting = Setting {
    key: "length",
    help: "Data bytes after each CCSDS marker. 223 for each Reed-Solomon word, unless chosen.",
    kind: Kind::Whole { min: 1, max: 2048, default: 223 },
};

pub const BLOCK: Setting = Setting {
    key: "block",
    help: "Bits in each measurement of carrier and timing. 8 for AIS, unless chosen.",
    kind: Kind::Count { choices: &[8, 16, 32, 64, 128], default: 32 },
};

pub const PASSES: Setting = Setting {
    key: "passes",
    help: "Measurements of each block; more widen the detector's range. 3 for AIS, unless chosen.",
    kind: Kind::Count { choices: &[1, 2, 3, 4], default: 2 },
};

const CARRIER_BANDWIDTH: Setting = Setting {
    key: "carrier_bandwidth_hz",
    help: "The PLL's noise bandwidth. Unless chosen, 0.5 % of the bit rate; 0.25 % with `convolutional`, 2.5 % for AIS.",
    kind: Kind::Number { min: 1e-4, max: 1e6, default: 48.0 },
};

const TIMING_BANDWIDTH: Setting = Setting {
    key: "timing_bandwidth_hz",
    help: "The timing loop's noise bandwidth. Unless chosen, 0.2 % of the bit rate; 0.1 % with `convolutional`, 0.3 % for AIS.",
    kind: Kind::Number { min: 1e-4, max: 1e6, default: 19.2 },
};

pub const ALL: &[Setting] = with_front_end![
    BITRATE,
    BT,
    SAMPLES_PER_BIT,
    PRECODING,
    FRAMING,
    LENGTH,
    DERANDOMISE,
    CONVOLUTIONAL,
    REED_SOLOMON,
    DEPTH,
    BLOCK,
    PASSES,
    CARRIER_BANDWIDTH,
    TIMING_BANDWIDTH,
    DEMODULATOR,
];
pub const PLL: &[Setting] = &[BITRATE, SAMPLES_PER_BIT, BLOCK, CARRIER_BANDWIDTH];
pub const TIMING: &[Setting] = &[BITRATE, SAMPLES_PER_BIT, BLOCK, TIMING_BANDWIDTH];

/// The proportional gains that a loop can have. Above them it rings; below, its integrator stalls.
const GAINS: [f64; 2] = [0.02, 0.8];
/// The usual bandwidths of the carrier and the timing loop, as shares of the bit rate.
const USUAL_SHARES: [f64; 2] = [0.005, 0.002];
/// Under a convolutional code the symbols are so weak that the usual loops' jitter costs 0.15 dB.
const CODED_SHARES: [f64; 2] = [0.0025, 0.001];
const AIS_SHARES: [f64; 2] = [0.025, 0.003];
/// The share of the highest bandwidth that a default may have, to keep away from ringing.
const DEFAULT_MARGIN: f64 = 0.6;

pub fn ccsds(settings: &Settings) -> CcsdsFormat {
    telemetry::ccsds(settings, LENGTH)
}

pub fn method(settings: &Settings) -> Method {
    Method {
        bitrate: settings.number(BITRATE),
        bt: settings.number(BT),
        samples_per_bit: settings.count(SAMPLES_PER_BIT),
        precoded: settings.choice::<Precoding>(PRECODING) == Precoding::Ccsds,
        framing: match settings.choice(FRAMING) {
            FramingName::None => None,
            FramingName::Ccsds => Some(Framing::Ccsds(ccsds(settings))),
            FramingName::Ais => Some(Framing::Ais),
            FramingName::G3ruh => Some(Framing::G3ruh),
            FramingName::Ax100 => Some(Framing::Ax100(Ax100Mode::Golay)),
            FramingName::Ax100Rs => Some(Framing::Ax100(Ax100Mode::Scrambled)),
        },
        block: settings.count(BLOCK),
        passes: settings.count(PASSES),
        carrier_bandwidth_hz: settings.number(CARRIER_BANDWIDTH),
        timing_bandwidth_hz: settings.number(TIMING_BANDWIDTH),
    }
}

pub fn core(settings: &Settings) -> Box<dyn Core> {
    match settings.choice(DEMODULATOR) {
        Demodulator::Costas => Box::new(method(settings)),
        Demodulator::Sequence => Box::new(SequenceCore(method(settings))),
    }
}

impl Default for Method {
    fn default() -> Self {
        method(&Settings::defaults(&[]))
    }
}

pub fn complete(settings: &mut Settings) -> Result<()> {
    let is_ais = method(settings).framing == Some(Framing::Ais);
    if settings.choice::<Demodulator>(DEMODULATOR) == Demodulator::Sequence {
        ensure!(
            is_ais,
            "`demodulator=sequence` starts from AIS's training bits: it needs `framing=ais`"
        );
        ensure!(
            settings.count(SAMPLES_PER_BIT) == plan::SAMPLES_PER_BIT,
            "`demodulator=sequence` needs a `samples_per_bit` of {}; `input_rate` takes any other rate",
            plan::SAMPLES_PER_BIT
        );
    }
    let framing = method(settings).framing;
    let is_ccsds = matches!(framing, Some(Framing::Ccsds(_)));
    telemetry::complete(settings, LENGTH, is_ccsds)?;
    if framing.is_some() && !is_ccsds {
        settings.imply(PRECODING, <&str>::from(Precoding::None));
    }
    if is_ais {
        settings.suggest(BT, 0.4);
        settings.suggest(BLOCK, 8);
        settings.suggest(PASSES, 3);
        let block = settings.count(BLOCK);
        ensure!(
            block < TRAINING_BITS,
            "`block` is {block}, but AIS has only {TRAINING_BITS} training bits: choose 8 or 16"
        );
    }
    let method = method(settings);
    let [lowest, highest] = GAINS.map(|gain| four_digits(gain * method.hz_per_gain()));
    let shares = match framing {
        Some(Framing::Ais) => AIS_SHARES,
        Some(framing) if framing.symbols_per_bit() > 1 => CODED_SHARES,
        _ => USUAL_SHARES,
    };
    let widest = if is_ais { highest } else { DEFAULT_MARGIN * highest };
    for (setting, share) in [CARRIER_BANDWIDTH, TIMING_BANDWIDTH].into_iter().zip(shares) {
        settings.suggest(setting, four_digits((share * method.bitrate).clamp(lowest, widest)));
        let hz = settings.number(setting);
        ensure!(
            !settings.has(setting) || (lowest..=highest).contains(&hz),
            "`{}` must be {lowest} to {highest} at this bit rate and block, not {hz}; a {} `block` allows that",
            setting.key,
            if hz > highest { "shorter" } else { "longer" }
        );
    }
    Ok(())
}

fn four_digits(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use rxgen_receiver::Design;

    use crate::ENTRIES;

    fn completed(assignments: &[&str]) -> String {
        Design::assigned(&ENTRIES[0], assignments)
            .unwrap()
            .settings
            .assignments()
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn defaults_follow_the_bit_rate_and_the_framing() {
        assert!(
            completed(&["bitrate=1M"])
                .contains("carrier_bandwidth_hz=5000.0 timing_bandwidth_hz=2000.0 ")
        );
        let ais = completed(&["framing=ais", "precoding=ccsds"]);
        assert!(
            ais.contains("bt=0.4 ") && ais.contains("precoding=none ") && ais.contains("block=8 ")
        );
        assert!(completed(&["bt=0.5", "framing=ais"]).contains("bt=0.5 "));
    }

    #[test]
    fn settings_that_cannot_work_together_are_refused() {
        let refusal = |assignments: &[&str]| {
            Design::assigned(&ENTRIES[0], assignments).unwrap_err().to_string()
        };
        assert!(refusal(&["carrier_bandwidth_hz=200"]).contains("2.25 to 90 at this bit rate"));
        assert!(refusal(&["framing=ais", "block=32"]).contains("training"));
        completed(&["carrier_bandwidth_hz=200", "block=8"]);
    }
}
