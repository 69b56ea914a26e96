//! Quantities as people write them: `4e6`, `0,25M`, `9k6`, `250 kS/s`, `20dB`.

use anyhow::{Context, Result, bail, ensure};

use crate::digits::{decimal, hex_digits};

/// What a number measures, and so which unit may follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A frequency or a sample rate.
    Hertz,
    BitRate,
    HertzPerSecond,
    Decibels,
    /// Decibels against full scale.
    Level,
    Ppm,
    Seconds,
    Microseconds,
    Bits,
    Bytes,
    Samples,
    /// A part of 1, which may be written in percent.
    Share,
    /// A count or a ratio.
    None,
}

const HERTZ: &[&str] = &["hz", "hertz", "sps", "s/s", "sa/s", "samples/s"];
const BIT_RATE: &[&str] = &["bps", "b/s", "bit/s", "bits/s", "bit", "bd", "baud"];
/// Each prefix, with its power of ten.
const LARGE: [(&str, i32); 4] = [("", 0), ("k", 3), ("m", 6), ("g", 9)];
const SMALL: [(&str, i32); 6] = [("", 0), ("m", -3), ("u", -6), ("µ", -6), ("μ", -6), ("n", -9)];

impl Unit {
    const ALL: [Self; 11] = [
        Self::Hertz,
        Self::Bits,
        Self::BitRate,
        Self::HertzPerSecond,
        Self::Decibels,
        Self::Level,
        Self::Ppm,
        Self::Seconds,
        Self::Bytes,
        Self::Samples,
        Self::Share,
    ];

    /// In lower case.
    fn spellings(self) -> Vec<&'static str> {
        match self {
            Self::Hertz => HERTZ.into(),
            Self::BitRate => [BIT_RATE, HERTZ].concat(),
            Self::HertzPerSecond => vec!["hz/s"],
            Self::Decibels => vec!["db"],
            Self::Level => vec!["dbfs", "db"],
            Self::Ppm => vec!["ppm"],
            Self::Seconds | Self::Microseconds => vec!["s", "sec", "second", "seconds"],
            Self::Bits => vec!["bit", "bits"],
            Self::Bytes => vec!["byte", "bytes", "octet", "octets"],
            Self::Samples => vec!["sample", "samples"],
            Self::Share => vec!["%"],
            Self::None => vec![],
        }
    }

    fn example(self) -> &'static str {
        match self {
            Self::Hertz => "a frequency such as 4000000, 4e6, 4M or 250k",
            Self::BitRate => "a bit rate such as 9600, 9.6k or 9600bps",
            Self::HertzPerSecond => "a drift such as 500 or 2kHz/s",
            Self::Decibels => "a ratio such as 20 or 20dB",
            Self::Level => "a level such as -26 or -26dBFS",
            Self::Ppm => "an error such as 30 or 30ppm",
            Self::Seconds => "a time such as 0.5, 2s or 150us",
            Self::Microseconds => "a time such as 71.4 or 71.4us",
            Self::Bits => "a number of bits",
            Self::Bytes => "a number of bytes",
            Self::Samples => "a number of samples",
            Self::Share => "a share such as 0.1 or 10%",
            Self::None => "a number",
        }
    }

    /// The power of ten for what follows a number, in lower case. None if it is not this unit.
    fn power(self, suffix: &str) -> Option<i32> {
        let (prefixes, own): (&[(&str, i32)], i32) = match self {
            _ if suffix.is_empty() => return Some(0),
            Self::Seconds => (&SMALL, 0),
            Self::Microseconds => (&SMALL, 6),
            Self::Share => (&[("", 0)], -2),
            Self::Decibels | Self::Level | Self::Ppm => (&[("", 0)], 0),
            _ => (&LARGE, 0),
        };
        let is_time = matches!(self, Self::Seconds | Self::Microseconds);
        prefixes.iter().find_map(|(prefix, power)| {
            let rest = suffix.strip_prefix(prefix)?;
            (rest.is_empty() && !is_time || self.spellings().contains(&rest)).then_some(power + own)
        })
    }

    /// Whether `word` is some unit, or a prefix such as `k`.
    pub fn is_named_by(word: &str) -> bool {
        !word.is_empty() && Self::ALL.iter().any(|unit| unit.power(&word.to_lowercase()).is_some())
    }

    /// A number in this unit. What could be read in two ways is refused, with both.
    pub fn parse(self, text: &str) -> Result<f64> {
        let expected = || format!("expected {}", self.example());
        let text = text.trim().replace(['−', '–'], "-");
        let is_count = matches!(self, Self::None | Self::Bits | Self::Bytes | Self::Samples);
        if is_count && text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("0x")) {
            let value = u32::from_str_radix(&hex_digits(&text)?, 16);
            return value.ok().map(f64::from).with_context(expected);
        }
        let (number, exponent, suffix) = parts(&text).with_context(expected)?;
        let lower = suffix.to_lowercase();
        let Some(power) = self.power(&lower) else {
            ensure!(
                !Self::is_named_by(&lower),
                "{suffix} is the wrong kind of unit; {}",
                expected()
            );
            bail!(expected());
        };
        self.check_case(&number, &suffix)?;
        let digits = decimal(&number, &suffix)?.with_context(expected)?;
        // Scaling the text, not the number, keeps 61.44M exact.
        let value = format!("{digits}e{}", exponent.saturating_add(power)).parse::<f64>();
        value.ok().filter(|value| value.is_finite()).with_context(expected)
    }

    /// Capitals count in two places: m against M, and b against B. A unit that is all in lower case, as
    /// in `mhz`, or all in capitals shows that the writer does not tell them apart.
    fn check_case(self, number: &str, suffix: &str) -> Result<()> {
        if matches!(self, Self::Seconds | Self::Microseconds) {
            ensure!(!suffix.starts_with('M'), "M is mega; for milliseconds, write {number}ms");
        } else if let Some(unit) = suffix.strip_prefix('m') {
            ensure!(
                !unit.is_empty() && !unit.contains(char::is_uppercase),
                "m could be milli or mega; for mega, write {number}M{unit}"
            );
        }
        ensure!(
            !suffix.ends_with("Bps") && !suffix.ends_with("B/s"),
            "B could be bytes or bits; give the rate in bits, with bps"
        );
        Ok(())
    }

    /// Values with commas between them; or with semicolons, if a comma is to be a decimal point.
    pub fn parse_list(self, text: &str) -> Result<Vec<f64>> {
        if text.contains(';') {
            return text.split_terminator(';').map(|item| self.parse(item)).collect();
        }
        let items: Vec<&str> = text.split(',').collect();
        ensure!(
            !items.windows(2).any(|pair| self.may_be_one_number(pair[0], pair[1])),
            "a comma could be a decimal point, or stand between two values; write a point, or put ; between the values"
        );
        items.into_iter().map(|item| self.parse(item)).collect()
    }

    /// As in `12,5k`, `7,5dB` and `25,000`. In `0,25k` the first is the channel at the centre.
    fn may_be_one_number(self, before: &str, after: &str) -> bool {
        let smallest = u16::from(self == Self::Hertz);
        let is_small = |whole: i16| (smallest..1000).contains(&whole.unsigned_abs());
        let Some((digits, _, suffix)) = parts(after) else { return false };
        before.trim().parse().is_ok_and(is_small)
            && after.starts_with(|first: char| first.is_ascii_digit())
            && (!suffix.is_empty() || self == Self::Hertz && digits.len() == "000".len())
    }
}

/// The digits with their sign and separators, the exponent, and what follows, without its spaces.
fn parts(text: &str) -> Option<(String, i32, String)> {
    let (number, mut rest) =
        text.split_at(text.find(|c: char| c.is_alphabetic() || c == '%').unwrap_or(text.len()));
    let (mut number, mut exponent) = (number.trim().to_owned(), 0);
    if let Some(tail) = rest.strip_prefix(['e', 'E']) {
        let end = tail.find(|c: char| !c.is_ascii_digit() && !"+-".contains(c));
        let (digits, tail) = tail.split_at(end.unwrap_or(tail.len()));
        (exponent, rest) = (digits.parse().ok()?, tail);
    }
    let mut suffix: String = rest.split_whitespace().collect();
    // In 9k6 the prefix stands for the point.
    let is_whole = number.ends_with(|c: char| c.is_ascii_digit()) && !number.contains(['.', ',']);
    if let Some(tail) = rest.strip_prefix(['k', 'K', 'M', 'G']).filter(|_| is_whole) {
        let count = tail.bytes().take_while(u8::is_ascii_digit).count();
        number.extend((count > 0).then(|| format!(".{}", &tail[..count])));
        suffix.replace_range(1..1 + count, "");
    }
    number.contains(|c: char| c.is_ascii_digit()).then_some((number, exponent, suffix))
}

/// Reads `4000000`, `4e6`, `4M`, `250k` or `-2.5MHz`.
pub fn parse_frequency(text: &str) -> Result<f64> {
    Unit::Hertz.parse(text)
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
