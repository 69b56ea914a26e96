//! The settings of `lte-cfo`. They are those of `ofdm-cfo` that a downlink leaves open.

use anyhow::Result;
use rxgen_receiver::{Design, Entry, Setting, Settings};

use super::{BLOCK, Downlink};
use crate::method::Method;
use crate::options::{
    self, CANDIDATES, CELL_ID, COARSE, MAX_OFFSET, PREFIX, REFERENCES, SCORE, TEST_DUPLEX,
    TEST_PORTS, WEIGHTS,
};

const ALL: &[Setting] = &[
    Setting { help: "The cell's cyclic prefix. `decode` finds it by itself.", ..PREFIX },
    Setting { help: "Evenly spaced phases over a quarter turn.", ..CANDIDATES },
    SCORE,
    WEIGHTS,
    Setting { help: "What the search does with the phase between references.", ..REFERENCES },
    Setting {
        help: "The search's reach with references. Unless chosen, an eighth of a turn from one symbol to the next.",
        ..MAX_OFFSET
    },
    Setting { help: "For `decode`: replaces the cell search's coarse offset.", ..COARSE },
    Setting {
        help: "For `signal` and `sweep`: the cell. The core takes its own from the input cell_id.",
        ..CELL_ID
    },
    TEST_PORTS,
    TEST_DUPLEX,
];

pub const ENTRY: Entry =
    Entry::core("lte-cfo", ALL, |s| Box::new(downlink(s))).completed_by(complete);

/// The settings of `ofdm-cfo` with these values.
fn of_estimator(settings: &Settings) -> Result<Settings> {
    let mut all = Settings::defaults(options::ALL);
    let is_implied = |assignment: &String| {
        assignment.starts_with(MAX_OFFSET.key) && !settings.is_chosen(MAX_OFFSET.key)
    };
    settings
        .assignments()
        .filter(|each| !is_implied(each))
        .try_for_each(|each| all.assign(&each))?;
    options::complete(&mut all).map(|()| all)
}

fn complete(settings: &mut Settings) -> Result<()> {
    let reach = of_estimator(settings)?.number(MAX_OFFSET);
    settings.suggest(MAX_OFFSET, reach);
    Ok(())
}

pub fn downlink(settings: &Settings) -> Downlink {
    let all = of_estimator(settings).expect("the settings were completed");
    around(options::method(&all))
}

/// The core around an estimator with these settings.
pub fn around(method: Method) -> Downlink {
    Downlink { estimator: Method { block: BLOCK, subset: BLOCK, takes_four_ports: true, ..method } }
}

/// The `lte-cfo` that has these settings of `ofdm-cfo`.
pub fn design_like(settings: &Settings) -> Result<Design> {
    let mut own = ENTRY.defaults();
    for setting in ALL.iter().filter(|setting| settings.is_chosen(setting.key)) {
        own.assign(&format!("{}={}", setting.key, settings.text(*setting)))?;
    }
    Design::new(&ENTRY, own)
}
