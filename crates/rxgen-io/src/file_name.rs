//! What a recording's name says about it.

use std::path::Path;

use crate::encoding::Encoding;
use crate::format::Format;

/// `2_4M` may be 2.4M, or a number and then 4M. The first is not meant if it gives less than these.
const LOWEST_RATE: f64 = 8e3;
const LOWEST_CENTRE_HZ: f64 = 100e3;
/// Beside a frequency this many times as high, another is a bandwidth.
const WIDTH_RATIO: f64 = 10.0;
/// URH writes up to this many digits on each side of its `_`.
const MOST_DIGITS: usize = 3;

/// With more than one rate or frequency, the name could mean any of them.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct NameFacts {
    pub format: Option<Format>,
    pub rates: Vec<f64>,
    pub centres_hz: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Hertz,
    SamplesPerSecond,
    /// A prefix alone: `k`, or `M` and `G`.
    Kilo,
    Larger,
}

/// A word that is a number with a unit.
#[derive(Clone, Copy)]
struct Quantity {
    value: f64,
    unit: Unit,
    /// The value if the number before is its whole part, as in `433_92MHz`.
    joined: Option<f64>,
    /// `2m` or `5g`: only a rate beside it makes it a frequency.
    is_doubtful: bool,
}

impl Quantity {
    fn parse(word: &str) -> Option<Self> {
        let lower = word.to_ascii_lowercase().replace(',', ".");
        let number = lower.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
        let suffix = &lower[number.len()..];
        let prefix =
            [('k', 3), ('m', 6), ('g', 9)].into_iter().find(|each| suffix.starts_with(each.0));
        let power = prefix.map_or(0, |prefix| prefix.1);
        let unit = match (&suffix[usize::from(prefix.is_some())..], power) {
            ("hz", _) => Unit::Hertz,
            ("sps", _) => Unit::SamplesPerSecond,
            ("", 3) => Unit::Kilo,
            ("", 6 | 9) => Unit::Larger,
            _ => return None,
        };
        // Scaling the text, not the number, keeps 61.44M exact.
        let scaled = if power == 0 { number.to_owned() } else { format!("{number}e{power}") };
        let value = scaled.parse::<f64>().ok().filter(|value| value.is_finite() && *value > 0.0)?;
        let is_doubtful = word.ends_with(['m', 'g']) && number.len() < MOST_DIGITS;
        Some(Self { value, unit, joined: None, is_doubtful })
    }

    /// `is_urh`: the name is known to write `_` for the decimal point here.
    fn after(before: Option<&str>, word: &str, is_urh: bool) -> Option<Self> {
        let fraction = word.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
        let is_short = |text: &str| {
            (1..=MOST_DIGITS).contains(&text.len()) && text.bytes().all(|c| c.is_ascii_digit())
        };
        // A leading zero marks a counter in the first place, and a fraction in the second.
        let whole =
            before.filter(|&whole| is_short(whole) && (whole == "0" || !whole.starts_with('0')));
        let joined = whole
            .filter(|_| is_short(fraction))
            .and_then(|whole| Self::parse(&format!("{whole}.{word}")));
        match joined {
            Some(joined) if is_urh || word.starts_with('0') => Some(joined),
            _ => Some(Self { joined: joined.map(|joined| joined.value), ..Self::parse(word)? }),
        }
    }

    fn readings(self, lowest: f64) -> impl Iterator<Item = f64> {
        self.joined.filter(|&value| value >= lowest).into_iter().chain([self.value])
    }
}

impl NameFacts {
    pub fn of(path: &Path) -> Self {
        // The point in `x_433.92M_250k` starts no extension.
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let has_extension = !extension.starts_with(|letter: char| letter.is_ascii_digit());
        let stem = if has_extension { path.file_stem() } else { path.file_name() };
        let stem = stem.unwrap_or_default().to_string_lossy();
        let mut facts = Self::gqrx(&stem).unwrap_or_else(|| Self::with_units(&quantities(&stem)));
        facts.format = Format::from_extension(path).or(facts.format);
        facts
    }

    /// What this name leaves open is taken from the other.
    pub fn or(self, other: Self) -> Self {
        let either = |own: Vec<f64>, other| if own.is_empty() { other } else { own };
        Self {
            format: self.format.or(other.format),
            rates: either(self.rates, other.rates),
            centres_hz: either(self.centres_hz, other.centres_hz),
        }
    }

    /// `gqrx_<date>_<time>_<frequency>_<rate>_fc`.
    fn gqrx(stem: &str) -> Option<Self> {
        let stem = stem.to_ascii_lowercase();
        let words: Vec<&str> = stem.split(['_', ' ', '-']).collect();
        let [.., "gqrx", _, _, centre, rate, "fc"] = words[..] else { return None };
        let number =
            |word: &str| word.parse::<u64>().into_iter().map(|value| value as f64).collect();
        let format = Some(Format::Raw(Encoding::CF32));
        Some(Self { format, rates: number(rate), centres_hz: number(centre) })
    }

    /// `<frequency>_<rate>`, as in `x_433.92M_250k`; or words that end in `sps` and in `Hz`.
    ///
    /// A lone `4M` gives no rate.
    fn with_units(words: &[Option<Quantity>]) -> Self {
        let each = |unit: Unit| -> Vec<Quantity> {
            words
                .iter()
                .flatten()
                .filter(|word| word.unit == unit && !word.is_doubtful)
                .copied()
                .collect()
        };
        let pair = words.windows(2).rev().find_map(|pair| {
            let (centre, rate) = (pair[0]?, pair[1]?);
            let is_centre = matches!(centre.unit, Unit::Hertz | Unit::Larger);
            // URH gives a bandwidth after the rate, which may be the higher of all three.
            let is_rate = match rate.unit {
                Unit::SamplesPerSecond => centre.unit == Unit::Hertz || centre.value > rate.value,
                Unit::Kilo | Unit::Larger => centre.value > rate.value,
                Unit::Hertz => false,
            };
            (is_centre && is_rate).then_some((vec![centre], vec![rate]))
        });
        let (paired_centre, paired_rate) = pair.unwrap_or_default();
        let first = |kinds: [Vec<Quantity>; 3], lowest: f64| {
            let words = kinds.into_iter().find(|words| !words.is_empty()).unwrap_or_default();
            let mut values: Vec<f64> =
                words.iter().flat_map(|word| word.readings(lowest)).collect();
            values.dedup();
            values
        };
        let without_widths = |mut words: Vec<Quantity>| {
            let highest = words.iter().map(|word| word.value).fold(0.0, f64::max);
            words.retain(|word| WIDTH_RATIO * word.value > highest);
            words
        };
        let centres = [paired_centre, without_widths(each(Unit::Hertz)), each(Unit::Larger)];
        Self {
            format: None,
            rates: first(
                [each(Unit::SamplesPerSecond), paired_rate, each(Unit::Kilo)],
                LOWEST_RATE,
            ),
            centres_hz: first(centres, LOWEST_CENTRE_HZ),
        }
    }
}

/// One entry for each word of the name, but for the whole part of a number with `_` for its point.
fn quantities(stem: &str) -> Vec<Option<Quantity>> {
    let fields: Vec<&str> = stem.split(['-', ' ']).collect();
    let ends_in = |place: usize, unit: &str| {
        fields.get(place).is_some_and(|field| field.to_ascii_lowercase().ends_with(unit))
    };
    // URH writes `<radio>-<time>-<frequency>Hz-<rate>Sps`, and perhaps `-<bandwidth>Hz`.
    let urh_start =
        (0..fields.len()).find(|&place| ends_in(place, "hz") && ends_in(place + 1, "sps"));
    let mut all = Vec::new();
    for (place, field) in fields.iter().enumerate() {
        let words: Vec<&str> = field.split('_').collect();
        let is_urh = urh_start.is_some_and(|start| place >= start) && words.len() == 2;
        for (n, word) in words.iter().enumerate() {
            let quantity = Quantity::after(n.checked_sub(1).map(|n| words[n]), word, is_urh);
            let alone = Quantity::parse(word).map(|alone| alone.value);
            if quantity.is_some_and(|it| it.joined.is_some() || Some(it.value) != alone) {
                all.pop();
            }
            all.push(quantity);
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_what_they_state_and_no_more() {
        type Hertz = &'static [f64];
        let cases: &[(&str, Option<&str>, Hertz, Hertz)] = &[
            ("g001_433.92M_250k.cu8", Some("cu8"), &[250e3], &[433.92e6]),
            ("G001_433.92M_250K.CU8", Some("cu8"), &[250e3], &[433.92e6]),
            ("g001_433,92m_1m", None, &[1e6], &[433.92e6]),
            ("g001_433.92M_250k", None, &[250e3], &[433.92e6]),
            ("x_868.3MHZ_1.024MSPS.C8", Some("cs8"), &[1.024e6], &[868.3e6]),
            ("lamp_2405M_4M.CS16", Some("cs16"), &[4e6], &[2405e6]),
            ("lamp_2.405GHz_10Msps.cfile", Some("cf32"), &[10e6], &[2405e6]),
            ("gqrx_20240101_120000_2425000000_8000000_fc.raw", Some("cf32"), &[8e6], &[2425e6]),
            ("lamp_2405M.cs8", Some("cs8"), &[], &[2405e6]),
            ("x_2405M_4M/001.raw", None, &[], &[]),
            ("whip_2m.cu8", Some("cu8"), &[], &[]),
            ("162_025MHz-250KSps.complex32u", Some("cu16"), &[250e3], &[162.025e6]),
            ("ais_162_025MHz-250KSps.cu8", Some("cu8"), &[250e3], &[162.025e6]),
            (
                "HackRF-20240101_120000-2_405GHz-2_5MSps-1_75MHz.complex16s",
                Some("cs8"),
                &[2.5e6],
                &[2.405e9],
            ),
            ("RTL-SDR-433_920MHz-1_000MSps-1_000MHz.complex", Some("cf32"), &[1e6], &[433.92e6]),
            ("AirSpy-1_85MHz-10MSps-10MHz.complex", Some("cf32"), &[10e6], &[1.85e6]),
            ("baseband_433920000Hz_12-00-00_01-01-2024.wav", Some("wav"), &[], &[433.92e6]),
            ("HDSDR_20240101_120000Z_7100kHz_RF.wav", Some("wav"), &[], &[7.1e6]),
            ("x_433.92MHz_250kHz.cu8", Some("cu8"), &[], &[433.92e6]),
            ("take_1_250k.cu8", Some("cu8"), &[250e3], &[]),
            ("take_001_4Msps.cu8", Some("cu8"), &[4e6], &[]),
            ("a_250k_b_500k.bin", None, &[250e3, 500e3], &[]),
            ("take_2_4Msps.cu8", Some("cu8"), &[2.4e6, 4e6], &[]),
            ("x_433.92M_2_4M.cu8", Some("cu8"), &[2.4e6, 4e6], &[433.92e6]),
            ("x_433_92M_250k.cu8", Some("cu8"), &[250e3], &[433.92e6, 92e6]),
        ];
        for &(name, format, rates, centres_hz) in cases {
            let format = format.map(|name| name.parse().unwrap());
            let facts = NameFacts { format, rates: rates.into(), centres_hz: centres_hz.into() };
            assert_eq!(NameFacts::of(Path::new(name)), facts, "{name}");
        }
    }
}
