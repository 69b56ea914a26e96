//! One setting: what may be chosen.

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use crate::words::quoted;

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

    /// The value in its one stored form. Text and JSON values are read alike.
    pub(crate) fn check(&self, given: &Value) -> Result<Value> {
        let text = plain(given);
        let number = rxgen_io::parse_frequency(&text).ok();
        let value: Option<Value> = match self.kind {
            Kind::FlagOr { word } if text.trim() == word => Some(word.into()),
            Kind::Flag { .. } | Kind::FlagOr { .. } => {
                text.trim().parse::<bool>().ok().map(Into::into)
            }
            Kind::Word { choices, .. } => {
                choices.contains(&text.trim()).then(|| text.trim().into())
            }
            Kind::Count { choices, .. } => {
                choices.iter().find(|&&choice| number == Some(choice as f64)).map(|&n| n.into())
            }
            Kind::Whole { min, max, .. } => number
                .filter(|x| x.fract() == 0.0 && (min as f64..=max as f64).contains(x))
                .map(|x| (x as usize).into()),
            Kind::Automatic { .. }
            | Kind::Optional { .. }
            | Kind::Integer { default: None, .. }
                if self.default_value() == text.trim() =>
            {
                Some(self.default_value())
            }
            Kind::Integer { min, max, .. } => number
                .filter(|x| x.fract() == 0.0 && (min as f64..=max as f64).contains(x))
                .map(|x| (x as i64).into()),
            Kind::Text { forms, stored, .. } => match stored(&text.trim().to_ascii_lowercase()) {
                Ok(text) => Some(text.into()),
                Err(why) => bail!("`{}` is {}: {why}. It must be {forms}", self.key, quoted(&text)),
            },
            Kind::Numbers { reach, most } => {
                ensure!(
                    !has_decimal_comma(&text),
                    "`{}` is {}, in which a comma could be a decimal point; write a point, or give each number its unit",
                    self.key,
                    quoted(&text)
                );
                let each =
                    |text: &str| rxgen_io::parse_frequency(text).ok().filter(|x| x.abs() <= reach);
                // Adding 0 turns -0 into 0.
                let all: Option<Vec<f64>> =
                    text.split(',').map(|text| Some(each(text)? + 0.0)).collect();
                all.filter(|all| all.len() <= most)
                    .map(|all| if all.len() == 1 { all[0].into() } else { all.into() })
            }
            Kind::Number { min, max, .. }
            | Kind::Automatic { min, max }
            | Kind::Optional { min, max } => {
                number.filter(|x| (min..=max).contains(x)).map(Into::into)
            }
            Kind::Hex { .. } => {
                let lower = text.trim().to_ascii_lowercase();
                let digits = lower.strip_prefix("0x").unwrap_or(&lower);
                let is_hex = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
                (is_hex && (2..=16).contains(&digits.len())).then(|| digits.into())
            }
        };
        value.with_context(|| {
            format!("`{}` must be {}, not {}", self.key, self.range(), quoted(&text))
        })
    }
}

/// As in `12,5k`: a small whole number other than 0, and then digits with a prefix.
fn has_decimal_comma(list: &str) -> bool {
    let items: Vec<&str> = list.split(',').collect();
    items.windows(2).any(|pair| {
        pair[0].trim().parse::<i16>().is_ok_and(|whole| (1..1000).contains(&whole.unsigned_abs()))
            && pair[1].starts_with(|first: char| first.is_ascii_digit())
            && pair[1].contains(['k', 'K', 'M'])
    })
}

/// A value as `--set` takes it.
pub(crate) fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<String>>().join(","),
        _ => value.to_string(),
    }
}
