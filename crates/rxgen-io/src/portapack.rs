//! The text file that a PortaPack writes beside `NAME.C16` or `NAME.C8`.

use anyhow::{Context, Result};

use crate::contents::Contents;
use crate::format::extension;
use crate::storage::Item;
use crate::text::decode_text;

const LIMIT_MIB: u64 = 1;

/// Adds what the text file says, if this is such a recording and it has one.
pub(crate) fn complete(contents: &mut Contents, item: &Item) -> Result<()> {
    if !["c16", "c8"].contains(&extension(&item.name).as_str()) {
        return Ok(());
    }
    let Some(notes) = item.neighbour(&item.name.with_extension("TXT"))? else { return Ok(()) };
    let name = notes.name.display();
    let text =
        decode_text(notes.bytes.open()?, LIMIT_MIB).with_context(|| format!("cannot read {name}"));
    let text = text.unwrap_or_else(|error| {
        item.bytes.journal.warn(format!("{error:#}"));
        String::new()
    });
    let value = |key: &str| {
        let mut pairs = text.split(['\r', '\n']).filter_map(|line| line.split_once('='));
        let stated = pairs.find(|pair| pair.0.trim() == key)?.1.trim();
        let value = stated.parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0);
        if value.is_none() {
            item.bytes.journal.warn(format!("`{key}` in {name} is no number"));
        }
        value.filter(|&value| value > 0.0)
    };
    (contents.rate, contents.centre_hz) = (value("sample_rate"), value("center_frequency"));
    contents.files.push(notes.path.clone());
    Ok(())
}
