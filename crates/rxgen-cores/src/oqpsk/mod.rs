//! IEEE 802.15.4 O-QPSK at 2.4 GHz.

mod air;
mod method;
mod model;
pub mod rtl;
pub mod standard;

use rxgen_dsp::LevelControl;

pub use self::air::Air;
pub use self::method::Method;
use self::rtl::{ChipClock, ChipFilter, Despreader, Framer, OffsetCorrection, OqpskReceiver};
use self::rtl::{PartialCorrelators, PreambleSearch};
use crate::core::{Core, Link, Model};
use crate::ports::{MetaScales, Receiver};
use crate::registry::Entry;
use crate::settings::{Kind, Setting, Settings};

const PROFILE: Setting = Setting {
    key: "profile",
    help: "The receiver's method. partial: partial correlation, non-coherent.",
    kind: Kind::Word { choices: &["partial"], default: "partial" },
};

const CORRELATORS: Setting = Setting {
    key: "correlators",
    help: "Partial correlators across a symbol. Each adds 31.25 kHz of offset range either way.",
    kind: Kind::Count { choices: &[8, 16, 32], default: 16 },
};

const THRESHOLD: Setting = Setting {
    key: "threshold",
    help: "Correlation that counts as a preamble, as a fraction of a clean one's.",
    kind: Kind::Number { min: 0.1, max: 0.6, default: 0.3 },
};

const CHIP_TRACKING: Setting = Setting {
    key: "chip_tracking",
    help: "Also steer the chip clock by measurement. If false, only the carrier offset steers it.",
    kind: Kind::Flag { default: true },
};

pub(crate) const ENTRIES: &[Entry] = &[
    Entry::core("oqpsk", &[PROFILE, CORRELATORS, THRESHOLD, CHIP_TRACKING], |s| {
        Box::new(method(s))
    }),
    Entry::block("oqpsk-level-control", &[], |_| Box::new(LevelControl::new())),
    Entry::block("oqpsk-chip-filter", &[], |_| Box::new(ChipFilter::default())),
    Entry::block("oqpsk-delay-line", &[CORRELATORS], |s| Box::new(rtl::delay_line(method(s)))),
    Entry::block("oqpsk-partial-correlators", &[CORRELATORS], |s| {
        Box::new(PartialCorrelators::new(method(s)))
    }),
    Entry::block("oqpsk-conjugate-mac", &[CORRELATORS], |s| {
        Box::new(rtl::conjugate_mac(method(s)))
    }),
    Entry::block("oqpsk-preamble-search", &[CORRELATORS, THRESHOLD], |s| {
        Box::new(PreambleSearch::new(method(s)))
    }),
    Entry::block("oqpsk-offset-correction", &[CORRELATORS], |s| {
        Box::new(OffsetCorrection::new(method(s)))
    }),
    Entry::block("oqpsk-chip-clock", &[CHIP_TRACKING], |s| Box::new(ChipClock::new(method(s)))),
    Entry::block("oqpsk-despreader", &[], |_| Box::new(Despreader::new(1))),
    Entry::block("oqpsk-framer", &[], |_| Box::new(Framer::default())),
];

fn method(settings: &Settings) -> Method {
    Method {
        correlators: settings.count(CORRELATORS),
        threshold: settings.number(THRESHOLD),
        chip_tracking: settings.flag(CHIP_TRACKING),
    }
}

impl Default for Method {
    fn default() -> Self {
        method(&Settings::defaults(&[]))
    }
}

impl Core for Method {
    fn sample_rate(&self) -> f64 {
        standard::SAMPLE_RATE
    }

    fn lowest_rate(&self) -> f64 {
        standard::CHIP_RATE
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::CLOCKS_PER_SAMPLE
    }

    /// The main lobe ends at 1.5 MHz, and 99 % of the power lies within 1.2 MHz.
    fn half_bandwidth_hz(&self) -> f64 {
        1.4e6
    }

    /// The rest of a header, the weak symbols that end a cut frame, and the pipeline.
    fn flush_samples(&self) -> usize {
        12 * standard::SAMPLES_PER_SYMBOL
    }

    fn meta_scales(&self) -> MetaScales {
        OqpskReceiver::meta_scales()
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(OqpskReceiver::new(*self))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::PartialModel::new(*self))
    }

    fn link(&self) -> &dyn Link {
        &Air
    }
}
