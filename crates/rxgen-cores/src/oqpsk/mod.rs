//! IEEE 802.15.4 O-QPSK at 2.4 GHz.

mod air;
mod method;
mod model;
pub mod rtl;
pub mod standard;

use anyhow::{Result, ensure};
use rxgen_dsp::{DcBlocker, LevelControl};

pub use self::air::Air;
pub use self::method::{Method, Profile};
use self::rtl::coherent::CoherentDemodulator;
use self::rtl::{ChipClock, ChipFilter, Despreader, Framer, OffsetCorrection, OqpskReceiver};
use self::rtl::{PartialCorrelators, PreambleSearch};
use crate::core::{Core, Link, Model};
use crate::ports::{MetaScales, Receiver, Scale};
use crate::registry::Entry;
use crate::settings::{Kind, Setting, Settings};

const PROFILE: Setting = Setting {
    key: "profile",
    help: "coherent: the most sensitive. partial: non-coherent, and smaller.",
    kind: Kind::Word { choices: &["coherent", "partial"], default: "coherent" },
};

const CORRELATORS: Setting = Setting {
    key: "correlators",
    help: "Partial correlators across a symbol. Each adds 31.25 kHz of range. 16 for partial, unless chosen.",
    kind: Kind::Count { choices: &[8, 16, 32], default: 8 },
};

const THRESHOLD: Setting = Setting {
    key: "threshold",
    help: "Correlation that counts as a preamble, against a clean one's. 0.3 for partial, unless chosen.",
    kind: Kind::Number { min: 0.05, max: 0.6, default: 0.12 },
};

const CHIP_TRACKING: Setting = Setting {
    key: "chip_tracking",
    help: "Steer the chip clock by measurement. For partial, false leaves it to the carrier offset.",
    kind: Kind::Flag { default: true },
};

const CCA_THRESHOLD: Setting = Setting {
    key: "cca_threshold_dbfs",
    help: "The level above which the channel is busy, unless the port cca_threshold overrides it.",
    kind: Kind::Number { min: -70.0, max: 0.0, default: -46.0 },
};

pub(crate) const ENTRIES: &[Entry] = &[
    Entry::core("oqpsk", &[PROFILE, CORRELATORS, THRESHOLD, CHIP_TRACKING, CCA_THRESHOLD], |s| {
        Box::new(method(s))
    })
    .completed_by(complete),
    Entry::transmitter("oqpsk-tx", "oqpsk", || Box::new(rtl::OqpskTransmitter::default())),
    Entry::block("oqpsk-dc-blocker", &[], |_| Box::new(DcBlocker::default())),
    Entry::block("oqpsk-level-control", &[], |_| Box::new(LevelControl::new())),
    Entry::block("oqpsk-chip-filter", &[], |_| Box::new(ChipFilter::default())),
    Entry::block("oqpsk-delay-line", &[CORRELATORS], |s| Box::new(rtl::delay_line(method(s)))),
    Entry::block("oqpsk-partial-correlators", &[CORRELATORS], |s| {
        Box::new(PartialCorrelators::new(method(s)))
    }),
    Entry::block("oqpsk-conjugate-mac", &[CORRELATORS], |s| {
        Box::new(rtl::conjugate_mac(method(s)))
    }),
    Entry::block("oqpsk-preamble-search", &[PROFILE, CORRELATORS, THRESHOLD], |s| {
        Box::new(PreambleSearch::new(method(s)))
    })
    .completed_by(complete),
    Entry::block("oqpsk-offset-correction", &[CORRELATORS], |s| {
        Box::new(OffsetCorrection::new(method(s)))
    }),
    Entry::block("oqpsk-chip-clock", &[CHIP_TRACKING], |s| Box::new(ChipClock::new(method(s)))),
    Entry::block("oqpsk-despreader", &[], |_| Box::new(Despreader::new(1))),
    Entry::block("oqpsk-coherent-demodulator", &[CORRELATORS], |s| {
        Box::new(CoherentDemodulator::new(method(s), 125))
    }),
    Entry::block("oqpsk-framer", &[PROFILE], |s| Box::new(Framer::new(method(s).profile))),
];

fn complete(settings: &mut Settings) -> Result<()> {
    if method(settings).profile == Profile::Partial {
        settings.suggest(CORRELATORS, 16);
        settings.suggest(THRESHOLD, 0.3);
        return Ok(());
    }
    ensure!(
        settings.flag(CHIP_TRACKING),
        "`chip_tracking=false` needs `profile=partial`: coherent detection always tracks"
    );
    Ok(())
}

fn method(settings: &Settings) -> Method {
    Method {
        profile: if settings.text(PROFILE) == "partial" {
            Profile::Partial
        } else {
            Profile::Coherent
        },
        correlators: settings.count(CORRELATORS),
        threshold: settings.number(THRESHOLD),
        chip_tracking: settings.flag(CHIP_TRACKING),
        cca_threshold_dbfs: settings.number(CCA_THRESHOLD),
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
        16 * standard::SAMPLES_PER_SYMBOL
    }

    fn meta_scales(&self) -> MetaScales {
        OqpskReceiver::meta_scales()
    }

    fn other_scales(&self) -> Vec<(&'static str, Scale)> {
        ["energy", "cca_threshold"].map(|port| (port, self.meta_scales().rssi)).into()
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(OqpskReceiver::new(*self))
    }

    fn model(&self) -> Box<dyn Model> {
        match self.profile {
            Profile::Coherent => Box::new(model::CoherentModel::new(*self)),
            Profile::Partial => Box::new(model::PartialModel::new(*self)),
        }
    }

    fn link(&self) -> Result<&dyn Link> {
        Ok(&Air)
    }
}
