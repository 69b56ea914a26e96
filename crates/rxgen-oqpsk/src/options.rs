//! The settings of `oqpsk`.

use anyhow::{Result, ensure};
use rxgen_receiver::{Kind, Setting, Settings};
use strum::VariantNames;

use crate::method::{Method, Profile};

pub const PROFILE: Setting = Setting {
    key: "profile",
    help: "coherent: the most sensitive. partial: non-coherent, with less RAM.",
    kind: Kind::Word { choices: Profile::VARIANTS, default: "coherent" },
};

pub const CORRELATORS: Setting = Setting {
    key: "correlators",
    help: "Partial correlators across a symbol. Each adds 31.25 kHz of range. 16 for partial, unless chosen.",
    kind: Kind::Count { choices: &[8, 16, 32], default: 8 },
};

pub const THRESHOLD: Setting = Setting {
    key: "threshold",
    help: "Correlation that counts as a preamble, against a clean one's. 0.3 for partial, unless chosen.",
    kind: Kind::Number { min: 0.05, max: 0.6, default: 0.12 },
};

pub const CHIP_TRACKING: Setting = Setting {
    key: "chip_tracking",
    help: "Steer the chip clock by measurement. For partial, false leaves it to the carrier offset.",
    kind: Kind::Flag { default: true },
};

pub const CCA_THRESHOLD: Setting = Setting {
    key: "cca_threshold_dbfs",
    help: "The level above which the channel is busy, unless the port cca_threshold overrides it.",
    kind: Kind::Number { min: -70.0, max: 0.0, default: -46.0 },
};

pub const NOTCH: Setting = Setting {
    key: "notch",
    help: "Remove DC and one tone inside the channel. It takes two multipliers, and 8 us.",
    kind: Kind::Flag { default: false },
};

pub fn complete(settings: &mut Settings) -> Result<()> {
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

pub fn method(settings: &Settings) -> Method {
    Method {
        profile: settings.choice(PROFILE),
        correlators: settings.count(CORRELATORS),
        threshold: settings.number(THRESHOLD),
        chip_tracking: settings.flag(CHIP_TRACKING),
        cca_threshold_dbfs: settings.number(CCA_THRESHOLD),
        notch: settings.flag(NOTCH),
    }
}

impl Default for Method {
    fn default() -> Self {
        method(&Settings::defaults(&[]))
    }
}
