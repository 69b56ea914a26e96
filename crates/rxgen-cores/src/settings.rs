//! Settings: what may be chosen, and what was.

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::manifest::FORMAT_VERSION;

/// One thing that a user may choose.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub key: &'static str,
    pub help: &'static str,
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Flag {
        default: bool,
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
    /// 8 to 64 bits. Leading zeros count.
    Hex {
        default: &'static str,
    },
}

impl Setting {
    fn default_value(&self) -> Value {
        match self.kind {
            Kind::Flag { default } => default.into(),
            Kind::Word { default, .. } | Kind::Hex { default } => default.into(),
            Kind::Automatic { .. } => "auto".into(),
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
            Kind::Word { choices, .. } => either(choices.iter().map(ToString::to_string).collect()),
            Kind::Count { choices, .. } => {
                either(choices.iter().map(ToString::to_string).collect())
            }
            Kind::Whole { min, max, .. } => format!("{min} to {max}, whole"),
            Kind::Number { min, max, .. } => format!("{min} to {max}"),
            Kind::Automatic { min, max } => format!("auto, or {min} to {max}"),
            Kind::Hex { .. } => "2 to 16 hex digits".to_owned(),
        }
    }

    /// As a JSON schema, for values in their stored form.
    pub fn schema(&self) -> Value {
        let mut schema = match self.kind {
            Kind::Flag { .. } => json!({"type": "boolean"}),
            Kind::Word { choices, .. } => json!({"enum": choices}),
            Kind::Count { choices, .. } => json!({"enum": choices}),
            Kind::Whole { min, max, .. } => {
                json!({"type": "integer", "minimum": min, "maximum": max})
            }
            Kind::Number { min, max, .. } => {
                json!({"type": "number", "minimum": min, "maximum": max})
            }
            Kind::Automatic { min, max } => {
                json!({"anyOf": [{"const": "auto"}, {"type": "number", "minimum": min, "maximum": max}]})
            }
            Kind::Hex { .. } => json!({"type": "string", "pattern": "^(0[xX])?[0-9a-fA-F]{2,16}$"}),
        };
        schema["description"] = self.help.into();
        schema["default"] = self.default_value();
        schema
    }

    /// The value in its one stored form. Text and JSON values are read alike.
    fn check(&self, given: &Value) -> Result<Value> {
        let text = plain(given);
        let number = rxgen_io::parse_frequency(&text).ok();
        let value: Option<Value> = match self.kind {
            Kind::Flag { .. } => text.trim().parse::<bool>().ok().map(Into::into),
            Kind::Word { choices, .. } => {
                choices.contains(&text.trim()).then(|| text.trim().into())
            }
            Kind::Count { choices, .. } => {
                choices.iter().find(|&&choice| number == Some(choice as f64)).map(|&n| n.into())
            }
            Kind::Whole { min, max, .. } => number
                .filter(|x| x.fract() == 0.0 && (min as f64..=max as f64).contains(x))
                .map(|x| (x as usize).into()),
            Kind::Automatic { .. } if text.trim() == "auto" => Some("auto".into()),
            Kind::Number { min, max, .. } | Kind::Automatic { min, max } => {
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

/// A checked value for every setting of a core or block.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Settings {
    #[serde(skip)]
    allowed: &'static [Setting],
    values: Map<String, Value>,
    /// The keys that the user set.
    #[serde(skip)]
    chosen: Vec<&'static str>,
}

impl Settings {
    pub(crate) fn defaults(allowed: &'static [Setting]) -> Self {
        let default = |setting: &Setting| (setting.key.to_owned(), setting.default_value());
        Self { allowed, values: allowed.iter().map(default).collect(), chosen: Vec::new() }
    }

    /// Applies `KEY=VALUE`.
    pub fn assign(&mut self, assignment: &str) -> Result<()> {
        let (key, value) = assignment
            .split_once('=')
            .with_context(|| format!("{} is not of the form KEY=VALUE", quoted(assignment)))?;
        self.set(key.trim(), &value.into())
    }

    /// Applies a JSON object of settings, or the settings in a manifest or a result file.
    pub fn apply_json(&mut self, text: &str) -> Result<()> {
        let document: Value = serde_json::from_str(text).context("not valid JSON")?;
        let mut object = document.as_object().context("settings must be a JSON object")?;
        if let Some(version) = object.get("format_version") {
            ensure!(
                *version == FORMAT_VERSION,
                "format_version is {}, and this rxgen reads {FORMAT_VERSION}",
                quoted(&plain(version))
            );
            let settings = object.get("settings").and_then(Value::as_object);
            object = settings.context("a file with a format_version needs a `settings` object")?;
        }
        let mut pairs = object.iter().filter(|(key, _)| *key != "$schema");
        pairs.try_for_each(|(key, value)| self.set(key, value))
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        let Some(setting) = self.allowed.iter().find(|setting| setting.key == key) else {
            return Err(match nearest(key, self.allowed.iter().map(|setting| setting.key)) {
                Some(nearest) => {
                    anyhow!("unknown setting {}; the nearest is `{nearest}`", quoted(key))
                }
                None => anyhow!("unknown setting {}; there are none to choose", quoted(key)),
            });
        };
        if value.is_array() || value.is_object() {
            bail!("`{key}` must be {}, not a list or an object", setting.range());
        }
        self.values.insert(key.to_owned(), setting.check(value)?);
        self.chosen.push(setting.key);
        Ok(())
    }

    /// Every setting as `KEY=VALUE`. Checked values need no quoting in a shell.
    pub fn assignments(&self) -> impl Iterator<Item = String> {
        self.values.iter().map(|(key, value)| format!("{key}={}", plain(value)))
    }

    /// Replaces a value, whatever the user chose.
    pub(crate) fn imply(&mut self, setting: Setting, value: impl Into<Value>) {
        if let Some(stored) = self.values.get_mut(setting.key) {
            *stored = value.into();
        }
    }

    /// Replaces a value, unless the user chose it.
    pub(crate) fn suggest(&mut self, setting: Setting, value: impl Into<Value>) {
        if !self.chosen.contains(&setting.key) {
            self.imply(setting, value);
        }
    }

    pub(crate) fn has(&self, setting: Setting) -> bool {
        self.values.contains_key(setting.key)
    }

    /// A value as `--set` takes it.
    pub fn text(&self, setting: Setting) -> String {
        plain(&self.value(setting))
    }

    pub(crate) fn flag(&self, setting: Setting) -> bool {
        self.value(setting) == true
    }

    pub(crate) fn number(&self, setting: Setting) -> f64 {
        self.value(setting).as_f64().expect("the setting is numeric")
    }

    pub(crate) fn count(&self, setting: Setting) -> usize {
        self.number(setting) as usize
    }

    /// A block has only the settings that affect it; the rest of its core's keep their defaults.
    fn value(&self, setting: Setting) -> Value {
        self.values.get(setting.key).cloned().unwrap_or_else(|| setting.default_value())
    }
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// A user's text, short and escaped, for a message.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

pub(crate) fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.chars().take(60).collect::<String>().to_lowercase();
    let likeness = |name: &str| strsim::jaro_winkler(&word, name) + f64::from(name.contains(&word));
    known.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

#[cfg(test)]
mod tests {
    use crate::Entry;

    fn refusal(assignment: &str) -> String {
        Entry::find("oqpsk").unwrap().defaults().assign(assignment).unwrap_err().to_string()
    }

    #[test]
    fn refusals_give_the_nearest_key_or_the_range() {
        assert!(refusal("corelators=8").contains("nearest is `correlators`"));
        assert!(refusal("correlators=12").contains("8, 16 or 32"));
        assert!(refusal("threshold=NaN").contains("0.05 to 0.6"));
        assert!(refusal("chip_tracking=2").contains("true or false"));
        assert!(refusal("correlators").contains("KEY=VALUE"));
    }

    #[test]
    fn equal_values_are_stored_alike() {
        let mut settings = [(); 3].map(|()| Entry::find("oqpsk").unwrap().defaults());
        settings[0].assign("correlators = 16").unwrap();
        settings[1].apply_json(r#"{"correlators": 16.0}"#).unwrap();
        settings[2]
            .apply_json(r#"{"format_version": 1, "settings": {"correlators": "16"}}"#)
            .unwrap();
        for each in &settings {
            assert_eq!(each.values["correlators"].to_string(), "16");
        }
    }

    #[test]
    fn a_later_format_is_refused() {
        let mut settings = Entry::find("oqpsk").unwrap().defaults();
        let error = settings.apply_json(r#"{"format_version": 2, "settings": {}}"#).unwrap_err();
        assert!(error.to_string().contains("format_version"));
    }
}
