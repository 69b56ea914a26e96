//! The list of everything that rxgen can emit. Internal to rxgen: not a stable interface.

mod presets;
mod synonyms;

use anyhow::{Context, Result};
use rxgen_receiver::{Design, Entry, is_same_name, nearest, quoted};

/// One line for each receiver: its core, then its blocks.
const LIST: &[&[Entry]] = &[
    rxgen_oqpsk::ENTRIES,
    rxgen_gmsk::ENTRIES,
    rxgen_fsk::ENTRIES,
    rxgen_burst::ENTRIES,
    rxgen_ofdm::ENTRIES,
    rxgen_ble::ENTRIES,
    rxgen_receiver::telemetry::ENTRIES,
    rxgen_receiver::front::ENTRIES,
    rxgen_board::at86rf215::ENTRIES,
];

/// Every core and block.
pub fn entries() -> impl Iterator<Item = &'static Entry> {
    LIST.iter().copied().flatten()
}

/// The receivers and the transmitters.
pub fn cores() -> impl Iterator<Item = &'static Entry> {
    entries().filter(|entry| entry.is_core())
}

pub fn presets() -> impl Iterator<Item = &'static Entry> {
    presets::PRESETS.iter()
}

/// A core, a block or a preset.
pub fn find(name: &str) -> Result<&'static Entry> {
    let named = || entries().chain(presets());
    named().find(|entry| is_same_name(name, entry.name)).with_context(|| {
        // A receiver's Verilog module has this ending.
        let word = name.strip_suffix("_rx").unwrap_or(name);
        let advice = match nearest(word, named().map(|entry| entry.name), synonyms::NAMES) {
            Some(nearest) => format!("the nearest is `{nearest}`"),
            None => "`rxgen list` shows them all".to_owned(),
        };
        format!("no core, preset or block is called {}; {advice}", quoted(name))
    })
}

/// The entry called `name`, with each `KEY=VALUE` applied.
pub fn design(name: &str, assignments: &[&str]) -> Result<Design> {
    Design::assigned(find(name)?, assignments)
}
