//! The settings of `framing=ccsds`.

use anyhow::{Result, ensure};
use rxgen_link::ccsds::{CcsdsFormat, Randomiser};
use rxgen_link::reed_solomon::{Basis, DEEPEST, MOST_DATA, ReedSolomon};
use rxgen_link::viterbi::stream::Convention;

use crate::setting::{Kind, Setting};
use crate::settings::Settings;

/// Each list of choices starts with `none`.
pub(super) const CONVENTIONS: &[&str] =
    &["none", "ccsds", "nasa-dsn", "ccsds-uninverted", "nasa-dsn-uninverted"];
pub(super) const BASES: &[&str] = &["none", "dual", "conventional"];
const LONG: &str = "long";

pub const CONVOLUTIONAL: Setting = Setting {
    key: "convolutional",
    help: "The K = 7 code. ccsds: generator 171, then 133 inverted. nasa-dsn: 133 inverted, then 171.",
    kind: Kind::Word { choices: CONVENTIONS, default: "none" },
};

pub const REED_SOLOMON: Setting = Setting {
    key: "reed_solomon",
    help: "The basis of the (255, 223) Reed-Solomon code.",
    kind: Kind::Word { choices: BASES, default: "none" },
};

pub const DEPTH: Setting = Setting {
    key: "depth",
    help: "Reed-Solomon words in each frame. Byte n belongs to word n mod `depth`.",
    kind: Kind::Whole { min: 1, max: DEEPEST, default: 1 },
};

pub const DERANDOMISE: Setting = Setting {
    key: "derandomise",
    help: "Removes the 255-bit CCSDS pseudo-random sequence from each frame; long: the 131,071-bit one.",
    kind: Kind::FlagOr { word: LONG },
};

pub(super) fn convention(name: &str) -> Option<Convention> {
    let (swapped, inverted) = (name.starts_with("nasa-dsn"), !name.ends_with("uninverted"));
    (name != CONVENTIONS[0]).then_some(Convention { swapped, inverted })
}

pub(super) fn code(basis: &str, depth: usize) -> Option<ReedSolomon> {
    let place = BASES[1..].iter().position(|&name| name == basis)?;
    Some(ReedSolomon { basis: [Basis::Dual, Basis::Conventional][place], depth })
}

/// `length` is the core's own setting, which its other framings use too.
pub fn ccsds(settings: &Settings, length: Setting) -> CcsdsFormat {
    CcsdsFormat {
        length: settings.count(length),
        reed_solomon: code(&settings.text(REED_SOLOMON), settings.count(DEPTH)),
        randomiser: match settings.text(DERANDOMISE) == LONG {
            true => Some(Randomiser::Long),
            false => settings.flag(DERANDOMISE).then_some(Randomiser::Short),
        },
        convolutional: convention(&settings.text(CONVOLUTIONAL)),
    }
}

/// Gives a CCSDS frame whole code words unless its length is chosen, and refuses what cannot work.
pub fn complete(settings: &mut Settings, length: Setting, is_ccsds: bool) -> Result<()> {
    if !is_ccsds {
        for setting in [CONVOLUTIONAL, REED_SOLOMON, DEPTH] {
            settings.withdraw(setting.key).ok();
            let (key, value) = (setting.key, settings.text(setting));
            ensure!(
                settings.is_default(setting),
                "`{key}` is {value}, which needs `framing=ccsds`"
            );
        }
        return Ok(());
    }
    let depth = settings.count(DEPTH);
    settings.suggest(length, MOST_DATA * depth);
    let CcsdsFormat { length, reed_solomon, .. } = ccsds(settings, length);
    if reed_solomon.is_none() {
        ensure!(depth == 1, "`depth` is {depth}, which needs `reed_solomon`");
        return Ok(());
    }
    ensure!(
        length % depth == 0 && length <= MOST_DATA * depth,
        "`length` counts data bytes without parity, up to {MOST_DATA} for each word: at a `depth` of {depth} \
         it must be a multiple of {depth} up to {}, not {length}",
        MOST_DATA * depth
    );
    Ok(())
}
