//! The settings of `fsk` and of `fsk-estimator`.

use anyhow::{Result, ensure};
use rxgen_link::Framing;
use rxgen_receiver::{Kind, Setting, Settings, front, telemetry, with_front_end};

use crate::estimator::EstimatorShape;
use crate::method::{Filtering, Method};
use crate::packet_options as packet;

const BITRATE: Setting = Setting {
    key: "bitrate",
    help: "Bits a second.",
    kind: Kind::Number { min: 10.0, max: 10e6, default: 9600.0 },
};

const DEVIATION: Setting = Setting {
    key: "deviation",
    help: "Hz from the carrier to each tone: 0.15 to 40 times the bit rate.",
    kind: Kind::Number { min: 1.5, max: 400e6, default: 4800.0 },
};

const BT: Setting = Setting {
    key: "bt",
    help: "The transmitter's Gaussian filter: its bandwidth times the bit period. 0 for none, or unknown.",
    kind: Kind::Number { min: 0.0, max: 2.0, default: 0.0 },
};

const CHANNEL_FILTER: Setting = Setting {
    key: "channel_filter",
    help: "false leaves the channel filter out, behind one of your own. With `input_rate`, the front end has it.",
    kind: Kind::Flag { default: true },
};

const TEST_PREAMBLE: Setting = Setting {
    key: "test_preamble",
    help: "For `signal` and `sweep`: bits of preamble. For g3ruh, ccsds and the AX100, 128 of flags or idle unless chosen.",
    kind: Kind::Whole { min: 0, max: 4096, default: 32 },
};

const TEST_BT: Setting = Setting {
    key: "test_bt",
    help: "For `signal` and `sweep`: a Gaussian filter's bandwidth times the bit period; 0 for none. Unless chosen, `bt`.",
    kind: Kind::Number { min: 0.0, max: 2.0, default: 0.0 },
};

const TEST_TOLERANCE: Setting = Setting {
    key: "test_tolerance",
    help: "For `signal` and `sweep`: how far each packet's deviation may be off, as a share of it.",
    kind: Kind::Number { min: 0.0, max: 0.5, default: 0.0 },
};

const SAMPLES_PER_BIT: Setting = Setting {
    key: "samples_per_bit",
    help: "Input samples in each bit.",
    kind: Kind::Whole { min: 2, max: 64, default: 4 },
};

const MAX_OFFSET: Setting = Setting {
    key: "max_offset_hz",
    help: "The largest offset to measure. It limits `lag`.",
    kind: Kind::Number { min: 0.01, max: 100e6, default: 1000.0 },
};

const INPUT_BITS: Setting = Setting {
    key: "input_bits",
    help: "The width of I and of Q.",
    kind: Kind::Whole { min: 8, max: 24, default: 16 },
};

const LAG: Setting = Setting {
    key: "lag",
    help: "Samples across each phase difference; 1 is the usual estimator. Unless chosen, the most preamble periods that `max_offset_hz` allows.",
    kind: Kind::Whole { min: 1, max: LONGEST_LAG, default: 16 },
};

const AVERAGE: Setting = Setting {
    key: "average",
    help: "Phase differences in each estimate.",
    kind: Kind::Whole { min: 8, max: 4096, default: 128 },
};

const LOWEST_INDEX: f64 = 0.3;
const HIGHEST_INDEX: f64 = 80.0;
/// Lets a deviation that is typed at a limit pass.
const ROUNDING: f64 = 1e-6;
const LONGEST_LAG: usize = 1024;
/// Bits of flags or idle before a G3RUH or telemetry test frame.
const USUAL_FLAG_BITS: usize = 128;

pub const RECEIVER: &[Setting] = with_front_end![
    BITRATE,
    DEVIATION,
    BT,
    packet::FRAMING,
    packet::PREAMBLE,
    packet::SYNC,
    packet::SYNC_ERRORS,
    packet::INVERT,
    packet::LINE_CODE,
    packet::BIT_ORDER,
    packet::WHITENING,
    packet::WHITENING_SEED,
    packet::LENGTH,
    packet::LENGTH_AT,
    packet::LENGTH_PLUS,
    packet::CHECK,
    packet::CHECK_FROM,
    telemetry::DERANDOMISE,
    telemetry::CONVOLUTIONAL,
    telemetry::REED_SOLOMON,
    telemetry::DEPTH,
    CHANNEL_FILTER,
    packet::TEST_MODE,
    TEST_PREAMBLE,
    TEST_BT,
    TEST_TOLERANCE
];
pub const DETECTOR: &[Setting] = &[BITRATE, DEVIATION];
pub const ACQUISITION: &[Setting] = &[BITRATE, DEVIATION, packet::FRAMING, packet::PREAMBLE];
pub const ESTIMATOR: &[Setting] = &[BITRATE, SAMPLES_PER_BIT, MAX_OFFSET, INPUT_BITS, LAG, AVERAGE];

pub fn method(settings: &Settings) -> Method {
    Method {
        bitrate: settings.number(BITRATE),
        deviation: settings.number(DEVIATION),
        framing: packet::framing(settings),
        filtering: match (settings.optional(front::INPUT_RATE), settings.flag(CHANNEL_FILTER)) {
            (Some(_), _) => Filtering::InFrontEnd,
            (None, true) => Filtering::Own,
            (None, false) => Filtering::None,
        },
        preamble_bits: settings.count(TEST_PREAMBLE),
        bt: Some(settings.number(BT)).filter(|&bt| bt > 0.0),
        test_bt: Some(settings.number(TEST_BT)).filter(|&bt| bt > 0.0),
        test_tolerance: settings.number(TEST_TOLERANCE),
    }
}

impl Default for Method {
    fn default() -> Self {
        method(&Settings::defaults(&[]))
    }
}

pub fn complete(settings: &mut Settings) -> Result<()> {
    packet::complete(settings)?;
    let method @ Method { bitrate, deviation, .. } = method(settings);
    ensure!(
        (LOWEST_INDEX * (1.0 - ROUNDING)..=HIGHEST_INDEX * (1.0 + ROUNDING))
            .contains(&method.index()),
        "the modulation index, 2 x `deviation` / `bitrate`, is {:.3} and must be {LOWEST_INDEX} to {HIGHEST_INDEX}: at {bitrate} b/s, \
         `deviation` must be {} to {}, not {deviation}",
        method.index(),
        (bitrate * LOWEST_INDEX / 2.0) as f32,
        bitrate * HIGHEST_INDEX / 2.0
    );
    for (key, bt) in [(BT.key, method.bt), (TEST_BT.key, method.test_bt)] {
        ensure!(bt.is_none_or(|bt| bt >= 0.25), "`{key}` must be 0, or 0.25 to 2");
    }
    settings.suggest(TEST_BT, method.bt.unwrap_or(0.0));
    if method.framing == Framing::G3ruh || method.framing.is_telemetry() {
        settings.suggest(TEST_PREAMBLE, USUAL_FLAG_BITS);
    }
    Ok(())
}

pub fn estimator(settings: &Settings) -> EstimatorShape {
    EstimatorShape {
        samples_per_bit: settings.count(SAMPLES_PER_BIT),
        input_bits: settings.count(INPUT_BITS),
        lag: settings.count(LAG),
        average: settings.count(AVERAGE),
    }
}

pub fn complete_estimator(settings: &mut Settings) -> Result<()> {
    let (samples_per_bit, hz) = (settings.count(SAMPLES_PER_BIT), settings.number(MAX_OFFSET));
    let rate = settings.number(BITRATE) * samples_per_bit as f64;
    ensure!(
        hz < rate / 2.0,
        "`max_offset_hz` must be under half the sample rate, which is {rate} Hz, not {hz}"
    );
    let longest = ((rate / 2.0 / hz).ceil() as usize - 1).min(LONGEST_LAG);
    let period = 2 * samples_per_bit;
    settings.suggest(LAG, if longest < period { longest } else { longest / period * period });
    let lag = settings.count(LAG);
    ensure!(
        lag <= longest,
        "a `lag` of {lag} wraps at {:.1} Hz; choose at most {longest}, or a `max_offset_hz` under that",
        rate / 2.0 / lag as f64
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use rxgen_receiver::Design;

    use crate::ENTRIES;

    fn outcome(name: &str, assignments: &[&str]) -> String {
        let entry = ENTRIES.iter().find(|entry| entry.name == name).unwrap();
        match Design::assigned(entry, assignments) {
            Ok(design) => design.settings.assignments().collect::<Vec<_>>().join(" "),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn the_lag_follows_the_bit_rate_and_the_largest_offset() {
        for (assignments, want) in [
            (&[][..], "lag=16 "),
            (&["max_offset_hz=300"], "lag=56 "),
            (&["max_offset_hz=1200"], "lag=8 "),
            (&["max_offset_hz=5k"], "lag=3 "),
            (&["bitrate=19200"], "lag=32 "),
            (&["lag=1"], "lag=1 "),
            (&["lag=20"], "wraps at 960.0 Hz"),
            (&["max_offset_hz=20k"], "half the sample rate"),
        ] {
            assert!(outcome("fsk-estimator", assignments).contains(want), "{assignments:?}");
        }
    }

    #[test]
    fn settings_that_cannot_work_are_refused_with_the_reason() {
        for (assignment, want) in [
            ("deviation=1439", "1440 to 384000"),
            ("deviation=1440", " deviation=1440"),
            ("bt=0.1", "`bt` must be 0, or 0.25"),
            ("bt=0.5", "test_bt=0.5 "),
            ("bitrate=100", "modulation index"),
            ("sync=aaaa", "preamble also matches"),
            ("sync=5555555555555555", "preamble also matches"),
            ("sync=2", "2 to 16 hex digits"),
            ("sync=2dd42dd42dd42dd42", "2 to 16 hex digits"),
            ("sync=+dd4", "2 to 16 hex digits"),
            ("sync=0x00D4", "sync=00d4 "),
            ("sync=5556", "sync=5556 "),
            ("test_bt=0.1", "0, or 0.25"),
        ] {
            assert!(outcome("fsk", &[assignment]).contains(want), "{assignment}");
        }
    }
}
