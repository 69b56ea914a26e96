//! Frequencies as people write them.

use anyhow::{Context, Result};

/// Reads `4000000`, `4e6`, `4M`, `250k` or `-2.5MHz`.
pub fn parse_frequency(text: &str) -> Result<f64> {
    let text = text.trim();
    let bare =
        ["Hz", "hz", "sps", "S/s"].iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text);
    let prefixes = [('k', 3), ('K', 3), ('M', 6), ('G', 9)];
    let scaled = |&(prefix, power): &(char, u8)| {
        // Scaling the text, not the number, keeps 61.44M exact.
        Some(format!("{}e{power}", bare.strip_suffix(prefix)?.trim_end()))
    };
    let number = prefixes.iter().find_map(scaled).unwrap_or_else(|| bare.trim_end().to_owned());
    let value = number.parse::<f64>().ok().filter(|value| value.is_finite());
    value.context("expected a frequency such as 4000000, 4e6, 4M or 250k")
}

/// A frequency in the form that [`parse_frequency`] reads.
pub fn hertz(value: f64) -> String {
    let prefixes = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    match prefixes.into_iter().find(|(scale, _)| value.abs() >= *scale) {
        _ if value != 0.0 && !(1e-3..1e12).contains(&value.abs()) => format!("{value:e}"),
        Some((scale, prefix)) => format!("{}{prefix}", (value / scale * 1e6).round() / 1e6),
        None => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_spelling() {
        for text in ["4000000", "4e6", "4M", "4000k", "+4 MHz", "0.004G", "4Msps"] {
            assert_eq!(parse_frequency(text).unwrap(), 4e6, "{text}");
        }
        assert_eq!(parse_frequency("-61.44M").unwrap(), -61_440_000.0);
        assert_eq!(hertz(-61_440_000.0), "-61.44M");
    }

    #[test]
    fn refuses_the_rest() {
        for text in ["", "M", "4m", "nan", "inf", "1e999", "4,5M", "4MM", "４M"] {
            assert!(parse_frequency(text).is_err(), "{text}");
        }
    }
}
