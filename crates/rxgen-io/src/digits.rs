//! Digits as people group them, in decimal and in hex.

use anyhow::{Result, ensure};

const GROUP_DIGITS: usize = 3;

/// `number` with a point and no grouping, or None if it is malformed. `suffix` is for the message.
///
/// A lone point is always the decimal one. A lone comma is too, unless it could mark thousands.
pub(crate) fn decimal(number: &str, suffix: &str) -> Result<Option<String>> {
    let body = number.strip_prefix(['+', '-']).unwrap_or(number);
    let sign = &number[..number.len() - body.len()];
    let is_lone = |mark: &char| body.matches(*mark).count() == 1;
    let point = body.chars().rfind(|c| ".,".contains(*c)).filter(is_lone);
    let (whole, fraction) = point.and_then(|mark| body.split_once(mark)).unwrap_or((body, ""));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let can_lead =
        |group: &str| (1..=GROUP_DIGITS).contains(&group.len()) && !group.starts_with('0');
    let groups: Vec<&str> =
        whole.split(|c: char| c.is_whitespace() || ".,_'’".contains(c)).collect();
    let is_grouped = can_lead(groups[0]) && groups[1..].iter().all(|g| g.len() == GROUP_DIGITS);
    let digits = groups.concat();
    let is_unfinished = point == Some(',') && fraction.is_empty();
    if !is_digits(&digits)
        || !is_digits(fraction)
        || groups.len() > 1 && !is_grouped
        || is_unfinished
    {
        return Ok(None);
    }
    ensure!(
        point != Some(',') || !can_lead(whole) || fraction.len() != GROUP_DIGITS,
        "the comma could be a decimal point or mark thousands; write {sign}{whole}.{fraction}{suffix} or {sign}{whole}{fraction}{suffix}"
    );
    Ok(Some(format!("{sign}{digits}.{fraction}")))
}

/// The digits, in lower case, of `0x2DD4`, `2D D4`, `2d:d4`, `2DD4h` or `{0x2D, 0xD4}`.
pub fn hex_digits(text: &str) -> Result<String> {
    let lower = text.trim().to_ascii_lowercase().replace("\\x", " ");
    let inner = lower.strip_prefix(['{', '[']).and_then(|rest| rest.strip_suffix(['}', ']']));
    let text = inner.unwrap_or(&lower);
    let digits =
        |group| str::strip_prefix(group, "0x").or(str::strip_suffix(group, 'h')).unwrap_or(group);
    let groups: Vec<&str> = text
        .split(|c: char| c.is_whitespace() || ":,-_".contains(c))
        .filter(|group| !group.is_empty())
        .map(digits)
        .collect();
    let is_hex = |group: &&str| !group.is_empty() && group.bytes().all(|c| c.is_ascii_hexdigit());
    ensure!(groups.iter().all(is_hex) && !text.starts_with('-'), "it is not in hex");
    ensure!(
        groups.len() == 1 || groups.iter().all(|group| group.len().is_multiple_of(2)),
        "a group with an odd number of digits could lack a leading 0; write two hex digits for each byte"
    );
    Ok(groups.concat())
}
