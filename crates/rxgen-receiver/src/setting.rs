//! One setting: what may be chosen.

use anyhow::{Context, Result, anyhow};
use rxgen_io::{Unit, hex_digits};
use serde_json::{Value, json};

use crate::words::{is_same_name, quoted};

const YES: [&str; 4] = ["true", "yes", "on", "1"];
const NO: [&str; 4] = ["false", "no", "off", "0"];

/// One thing that a user may choose.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub key: &'static str,
    pub help: &'static str,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Flag {
        default: bool,
    },
    /// By default false; or true, or this word.
    FlagOr {
        word: &'static str,
    },
    Word {
        choices: &'static [&'static str],
        default: &'static str,
    },
    Count {
        choices: &'static [usize],
        default: usize,
    },
    Whole {
        min: usize,
        max: usize,
        default: usize,
    },
    Number {
        min: f64,
        max: f64,
        default: f64,
    },
    /// A number, or by default `auto`.
    Automatic {
        min: f64,
        max: f64,
    },
    /// A number, or by default `none`.
    Optional {
        min: f64,
        max: f64,
    },
    /// A number within this distance of 0, by default 0; or a list of up to `most`.
    Numbers {
        reach: f64,
        most: usize,
    },
    /// A whole number that may be negative. With no default, it may also be `none`.
    Integer {
        min: i64,
        max: i64,
        default: Option<i64>,
    },
    /// A word with a grammar of its own. The first example is the default.
    Text {
        /// The allowed values, in words.
        forms: &'static str,
        examples: &'static [&'static str],
        /// From lower case to the stored form, which needs no quoting in a shell; or what is wrong.
        stored: fn(&str) -> Result<String>,
    },
    /// 8 to 64 bits. Leading zeros count.
    Hex {
        default: &'static str,
    },
}

impl Setting {
    pub(crate) fn default_value(&self) -> Value {
        match self.kind {
            Kind::Flag { default } => default.into(),
            Kind::FlagOr { .. } => false.into(),
            Kind::Word { default, .. } | Kind::Hex { default } => default.into(),
            Kind::Text { examples, .. } => examples[0].into(),
            Kind::Integer { default, .. } => default.map_or("none".into(), Into::into),
            Kind::Automatic { .. } => "auto".into(),
            Kind::Optional { .. } => "none".into(),
            Kind::Numbers { .. } => 0.0.into(),
            Kind::Count { default, .. } => default.into(),
            Kind::Whole { default, .. } => default.into(),
            Kind::Number { default, .. } => default.into(),
        }
    }

    /// The allowed values, in words.
    pub fn range(&self) -> String {
        let either = |choices: Vec<String>| match choices.split_last() {
            Some((last, others)) if !others.is_empty() => {
                format!("{} or {last}", others.join(", "))
            }
            _ => choices.concat(),
        };
        match self.kind {
            Kind::Flag { .. } => "true or false".to_owned(),
            Kind::FlagOr { word } => format!("true, false or {word}"),
            Kind::Word { choices, .. } => either(choices.iter().map(ToString::to_string).collect()),
            Kind::Count { choices, .. } => {
                either(choices.iter().map(ToString::to_string).collect())
            }
            Kind::Whole { min, max, .. } => format!("{min} to {max}, whole"),
            Kind::Number { min, max, .. } => format!("{min} to {max}"),
            Kind::Automatic { min, max } => format!("auto, or {min} to {max}"),
            Kind::Optional { min, max } => format!("none, or {min} to {max}"),
            Kind::Numbers { reach, most } => format!("1 to {most} numbers within +-{reach}"),
            Kind::Integer { min, max, default } => {
                format!("{}{min} to {max}, whole", if default.is_none() { "none, or " } else { "" })
            }
            Kind::Text { forms, .. } => forms.to_owned(),
            Kind::Hex { .. } => "2 to 16 hex digits".to_owned(),
        }
    }

    /// As a JSON schema, for values in their stored form.
    pub fn schema(&self) -> Value {
        let mut schema = match self.kind {
            Kind::Flag { .. } => json!({"type": "boolean"}),
            Kind::FlagOr { word } => json!({"anyOf": [{"type": "boolean"}, {"const": word}]}),
            Kind::Word { choices, .. } => json!({"enum": choices}),
            Kind::Count { choices, .. } => json!({"enum": choices}),
            Kind::Whole { min, max, .. } => {
                json!({"type": "integer", "minimum": min, "maximum": max})
            }
            Kind::Number { min, max, .. } => {
                json!({"type": "number", "minimum": min, "maximum": max})
            }
            Kind::Automatic { min, max } | Kind::Optional { min, max } => {
                let number = json!({"type": "number", "minimum": min, "maximum": max});
                json!({"anyOf": [{"const": self.default_value()}, number]})
            }
            Kind::Numbers { reach, most } => {
                let number = json!({"type": "number", "minimum": -reach, "maximum": reach});
                let list =
                    json!({"type": "array", "items": number, "minItems": 1, "maxItems": most});
                json!({"anyOf": [list, number]})
            }
            Kind::Integer { min, max, default } => {
                let number = json!({"type": "integer", "minimum": min, "maximum": max});
                if default.is_none() {
                    json!({"anyOf": [{"const": "none"}, number]})
                } else {
                    number
                }
            }
            Kind::Text { examples, .. } => json!({"type": "string", "examples": examples}),
            Kind::Hex { .. } => json!({"type": "string", "pattern": "^(0[xX])?[0-9a-fA-F]{2,16}$"}),
        };
        schema["description"] = self.help.into();
        schema["default"] = self.default_value();
        schema
    }

    /// What a number for this setting measures. A key's last word tells.
    fn unit(&self) -> Unit {
        match (self.key, self.key.rsplit('_').next().unwrap_or_default()) {
            ("bitrate", _) => Unit::BitRate,
            ("deviation", _) | (_, "hz" | "rate") => Unit::Hertz,
            (_, "db") => Unit::Decibels,
            (_, "dbfs") => Unit::Level,
            (_, "us") => Unit::Microseconds,
            (_, "ppm") => Unit::Ppm,
            (_, "tolerance" | "threshold") => Unit::Share,
            ("test_preamble" | "sync_errors", _) | (_, "bits") => Unit::Bits,
            ("length" | "length_plus", _) => Unit::Bytes,
            _ => Unit::None,
        }
    }

    /// The value in its one stored form. Text and JSON values are read alike.
    pub(crate) fn check(&self, given: &Value) -> Result<Value> {
        let text = plain(given);
        let (key, range, shown) = (self.key, self.range(), quoted(&text));
        match self.read(given, text.trim()) {
            Ok(value) => value.with_context(|| format!("`{key}` must be {range}, not {shown}")),
            Err(why) => Err(anyhow!("`{key}` is {shown}: {why}. It must be {range}")),
        }
    }

    /// None for a value that is out of range; an error for one that cannot be read.
    fn read(&self, given: &Value, text: &str) -> Result<Option<Value>> {
        let is = |word: &&str| is_same_name(text, word);
        // Format version 1 lets any number end in a frequency's unit, as in `samples_per_bit=4sps`.
        let number =
            || self.unit().parse(text).or_else(|why| Unit::Hertz.parse(text).map_err(|_| why));
        let whole = |min: f64, max: f64| {
            number().map(|x| (x.fract() == 0.0 && (min..=max).contains(&x)).then_some(x as i64))
        };
        Ok(match self.kind {
            Kind::FlagOr { word } if is(&word) => Some(word.into()),
            Kind::Flag { .. } | Kind::FlagOr { .. } => {
                YES.iter().chain(&NO).any(is).then(|| YES.iter().any(is).into())
            }
            Kind::Word { choices, .. } => {
                let bare = |word: &str| word.replace(['-', '_', ' '], "").to_ascii_lowercase();
                choices.iter().find(|choice| bare(choice) == bare(text)).map(|&word| word.into())
            }
            Kind::Count { choices, .. } => {
                let number = number()?;
                choices.iter().find(|&&choice| number == choice as f64).map(|&n| n.into())
            }
            Kind::Whole { min, max, .. } => whole(min as f64, max as f64)?.map(Into::into),
            Kind::Automatic { .. }
            | Kind::Optional { .. }
            | Kind::Integer { default: None, .. }
                if self.default_value().as_str().as_ref().is_some_and(is) =>
            {
                Some(self.default_value())
            }
            Kind::Integer { min, max, .. } => whole(min as f64, max as f64)?.map(Into::into),
            Kind::Text { stored, .. } => Some(stored(&text.to_ascii_lowercase())?.into()),
            Kind::Numbers { reach, most } => {
                let all: Vec<f64> = match given.as_array() {
                    Some(items) => {
                        items.iter().map(|item| self.unit().parse(&plain(item))).collect()
                    }
                    None => self.unit().parse_list(text),
                }?;
                let fits = (1..=most).contains(&all.len()) && all.iter().all(|x| x.abs() <= reach);
                // Adding 0 turns -0 into 0.
                let all: Vec<f64> = all.iter().map(|x| x + 0.0).collect();
                fits.then(|| if all.len() == 1 { all[0].into() } else { all.into() })
            }
            Kind::Number { min, max, .. }
            | Kind::Automatic { min, max }
            | Kind::Optional { min, max } => {
                Some(number()?).filter(|x| (min..=max).contains(x)).map(Into::into)
            }
            Kind::Hex { .. } => {
                Some(hex_digits(text)?).filter(|all| (2..=16).contains(&all.len())).map(Into::into)
            }
        })
    }
}

/// A value as `--set` takes it.
pub(crate) fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<String>>().join(","),
        _ => value.to_string(),
    }
}
