//! Small text files, as any editor saves them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Reads UTF-8, or UTF-16 with a byte-order mark, of at most `limit_mib` MiB.
pub fn read_text(path: &Path, limit_mib: u64) -> Result<String> {
    decode_text(File::open(path)?, limit_mib)
}

pub(crate) fn decode_text(source: impl Read, limit_mib: u64) -> Result<String> {
    let mut bytes = Vec::new();
    source.take((limit_mib << 20) + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= limit_mib << 20,
        "it is larger than the limit of {limit_mib} MiB"
    );
    let (encoding, mark) =
        encoding_rs::Encoding::for_bom(&bytes).unwrap_or((encoding_rs::UTF_8, 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    Ok(text.with_context(|| format!("it is not {} text", encoding.name()))?.into_owned())
}
