//! The settings of `ofdm-cfo`.

use anyhow::{Result, ensure};
use rxgen_lte::downlink::Duplex;
use strum::VariantNames;

use crate::method::{EXTENDED_SYMBOL_US, FrontEnd, Host, Method, NORMAL_SYMBOL_US};
use crate::protocol::{Modulation, References};
use rxgen_receiver::{Kind, Setting, Settings};

const FRONT_END: Setting = Setting {
    key: "front_end",
    help: "The host code before the core. none: the file holds equalised symbols of unit mean power.",
    kind: Kind::Word { choices: FrontEnd::VARIANTS, default: "lte-downlink" },
};

const MODULATION: Setting = Setting {
    key: "modulation",
    help: "The constellation, unless s_axis_tuser chooses another.",
    kind: Kind::Word { choices: Modulation::VARIANTS, default: "qpsk" },
};

const BLOCK: Setting = Setting {
    key: "block",
    help: "Constellation symbols in each block.",
    kind: Kind::Whole { min: 8, max: 2048, default: 144 },
};

const SUBSET: Setting = Setting {
    key: "subset",
    help: "Score only this many symbols at the start of each block; 0 for all.",
    kind: Kind::Whole { min: 0, max: 2048, default: 0 },
};

const SPACING: Setting = Setting {
    key: "spacing_us",
    help: "From the reference symbol to the data symbol. 83.33 with the extended prefix, unless chosen.",
    kind: Kind::Number { min: 1.0, max: 10_000.0, default: NORMAL_SYMBOL_US },
};

const REFERENCE: Setting = Setting {
    key: "reference_us",
    help: "Between two reference symbols. Seven times `spacing_us` without a front end, unless chosen.",
    kind: Kind::Number { min: 2.0, max: 100_000.0, default: 500.0 },
};

pub const CANDIDATES: Setting = Setting {
    key: "candidates",
    help: "Evenly spaced phases over a quarter turn. 64QAM needs 64.",
    kind: Kind::Count { choices: &[8, 16, 32, 64], default: 64 },
};

pub const SCORE: Setting = Setting {
    key: "score",
    help: "distance: to the hard decisions. snr: that distance against the decisions' own power.",
    kind: Kind::Word { choices: &["distance", "snr"], default: "distance" },
};

pub const WEIGHTS: Setting = Setting {
    key: "weights",
    help: "true: weigh each symbol's squared error by its amplitude. squared: by the square of that.",
    kind: Kind::FlagOr { word: "squared" },
};

pub const REFERENCES: Setting = Setting {
    key: "references",
    help: "What a front end has the core do with the phase between references, where it has one.",
    kind: Kind::Word { choices: References::VARIANTS, default: "extend" },
};

pub const MAX_OFFSET: Setting = Setting {
    key: "max_offset_hz",
    help: "The reach with references. Unless chosen, an eighth of a turn in `spacing_us` for the downlink, else a quarter.",
    kind: Kind::Number { min: 1.0, max: 1e6, default: 1750.0 },
};

pub const COARSE: Setting = Setting {
    key: "coarse_hz",
    help: "Replaces an LTE front end's own coarse estimate, which for the uplink is 0.",
    kind: Kind::Automatic { min: -150e3, max: 150e3 },
};

const HOPPING: Setting = Setting {
    key: "hopping",
    help: "The uplink moves to the other edge of the band in every slot.",
    kind: Kind::Flag { default: false },
};

pub const PREFIX: Setting = Setting {
    key: "prefix",
    help: "The cyclic prefix of the uplink and of test signals. The downlink's is found by itself.",
    kind: Kind::Word { choices: &["normal", "extended"], default: "normal" },
};

pub const CELL_ID: Setting = Setting {
    key: "cell_id",
    help: "The cell of the uplink, whose reference sequence it picks, and of test signals.",
    kind: Kind::Whole { min: 0, max: 503, default: 0 },
};

pub const TEST_PORTS: Setting = Setting {
    key: "test_ports",
    help: "For `signal` and `sweep`: the downlink's transmit ports.",
    kind: Kind::Count { choices: &[1, 2, 4], default: 2 },
};

pub const TEST_DUPLEX: Setting = Setting {
    key: "test_duplex",
    help: "For `signal` and `sweep`: the downlink has a frequency of its own (fdd), or takes turns (tdd).",
    kind: Kind::Word { choices: &["fdd", "tdd"], default: "fdd" },
};

pub const ALL: &[Setting] = &[
    FRONT_END,
    MODULATION,
    BLOCK,
    SUBSET,
    SPACING,
    REFERENCE,
    CANDIDATES,
    SCORE,
    WEIGHTS,
    REFERENCES,
    MAX_OFFSET,
    COARSE,
    HOPPING,
    PREFIX,
    CELL_ID,
    TEST_PORTS,
    TEST_DUPLEX,
];

/// The most offsets that one reference phase may stand for.
const MOST_REFERENCE_CANDIDATES: usize = 16;
/// The furthest reach, in turns: short of the half turn at which an estimate wraps.
const MOST_REACH_TURNS: f64 = 0.45;

pub fn method(settings: &Settings) -> Method {
    let (block, subset) = (settings.count(BLOCK), settings.count(SUBSET));
    Method {
        modulation: settings.choice(MODULATION),
        block,
        subset: if subset == 0 { block } else { subset },
        spacing_seconds: 1e-6 * settings.number(SPACING),
        reference_seconds: 1e-6 * settings.number(REFERENCE),
        candidates: settings.count(CANDIDATES),
        by_snr: settings.text(SCORE) == "snr",
        weight_power: if settings.text(WEIGHTS) == "squared" {
            2
        } else {
            settings.flag(WEIGHTS).into()
        },
        takes_four_ports: false,
        max_offset_hz: settings.number(MAX_OFFSET),
        host: Host {
            front_end: match settings.choice(FRONT_END) {
                FrontEnd::LteUplink { .. } => {
                    FrontEnd::LteUplink { hopping: settings.flag(HOPPING) }
                }
                other => other,
            },
            references: settings.choice(REFERENCES),
            coarse_hz: settings.text(COARSE).parse().ok(),
            extended_prefix: settings.text(PREFIX) == "extended",
            cell_id: settings.count(CELL_ID),
            test_ports: settings.count(TEST_PORTS),
            test_duplex: if settings.text(TEST_DUPLEX) == "tdd" {
                Duplex::Tdd
            } else {
                Duplex::Fdd
            },
        },
    }
}

pub fn complete(settings: &mut Settings) -> Result<()> {
    let Host { front_end, extended_prefix, coarse_hz, .. } = method(settings).host;
    let lte_spacing = if extended_prefix { EXTENDED_SYMBOL_US } else { NORMAL_SYMBOL_US };
    settings.suggest(SPACING, lte_spacing);
    let spacing = settings.number(SPACING);
    let turns = if front_end == FrontEnd::LteDownlink { 0.125 } else { 0.25 };
    settings.suggest(MAX_OFFSET, (1e6 * turns / spacing).round());
    if front_end == FrontEnd::None {
        settings.suggest(REFERENCE, (7.0 * spacing).round());
        ensure!(coarse_hz.is_none(), "`coarse_hz` is for an LTE front end, not for front_end=none");
    } else {
        ensure!(
            (spacing / lte_spacing - 1.0).abs() < 0.005 && settings.number(REFERENCE) == 500.0,
            "with this prefix, LTE has a `spacing_us` of {lte_spacing} and a `reference_us` of 500; for others, add front_end=none"
        );
    }
    let method @ Method { block, subset, .. } = method(settings);
    ensure!((8..=block).contains(&subset), "`subset` must be 0, or 8 up to the `block` of {block}");
    ensure!(
        method.modulation.outermost() as usize * 8 <= method.candidates,
        "so few `candidates` would miss the points of this constellation: 16QAM needs 32, and 64QAM 64"
    );
    if let FrontEnd::LteUplink { .. } = front_end {
        ensure!(
            block % 12 == 0 && (36..=1200).contains(&block),
            "an uplink `block` is 3 to 100 resource blocks of 12 subcarriers, not {block} subcarriers"
        );
    } else {
        ensure!(!settings.flag(HOPPING), "`hopping` needs front_end=lte-uplink");
    }
    ensure!(
        method.reference_seconds >= 2.0 * method.spacing_seconds,
        "`reference_us` must be at least twice `spacing_us`"
    );
    let lowest = 0.5 / method.reference_seconds;
    let highest = (MOST_REACH_TURNS / method.spacing_seconds)
        .min((MOST_REFERENCE_CANDIDATES - 1) as f64 * lowest);
    ensure!(
        (lowest..=highest).contains(&method.max_offset_hz),
        "with this `spacing_us` and `reference_us`, `max_offset_hz` must be {:.0} to {:.0}",
        lowest.ceil(),
        highest.floor()
    );
    Ok(())
}
