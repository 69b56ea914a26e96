//! Telegrams as the lines that wmbusmeters reads from its `rtlwmbus` devices.

use std::ops::Range;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// The meter's number in a telegram, low byte first.
const IDENTITY: Range<usize> = 4..8;
/// The last time with a year of four digits.
const LATEST: Duration = Duration::from_secs(253_402_300_799);

/// `MODE;1;1;TIME;LEVEL;LEVEL;IDENTITY;0xTELEGRAM`, for a good telegram without its CRCs.
///
/// The bytes show their frame format but not their mode, which wmbusmeters does not use. So format A
/// is given as T1, and format B as C1, with an L field that no longer counts the CRCs.
pub fn rtlwmbus_line(telegram: &[u8], time: SystemTime, level_db: f64) -> String {
    let Some((&l_field, rest)) = telegram.split_first() else { return String::new() };
    let mode = if usize::from(l_field) == rest.len() { "T1" } else { "C1" };
    let time = humantime::format_rfc3339_millis(time.clamp(UNIX_EPOCH, UNIX_EPOCH + LATEST));
    let time = time.to_string().replace('T', " ").replace('Z', "");
    let identity: Vec<u8> = telegram.get(IDENTITY).into_iter().flatten().rev().copied().collect();
    let (identity, level) = (hex::encode(identity), level_db.round() as i64);
    format!(
        "{mode};1;1;{time};{level};{level};{identity};0x{:02x}{}",
        rest.len(),
        hex::encode(rest)
    )
}
