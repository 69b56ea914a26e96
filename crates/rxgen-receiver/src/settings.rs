//! Settings: what was chosen.

use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::setting::{Kind, Setting, plain};
use crate::synonyms::unknown_setting;
use crate::words::{is_same_name, quoted};

/// Of the manifest, and of every other file that holds settings.
pub(crate) const FORMAT_VERSION: u32 = 1;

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
    /// The keys that a preset set.
    #[serde(skip)]
    preset: Vec<&'static str>,
}

impl Settings {
    pub fn defaults(allowed: &'static [Setting]) -> Self {
        let default = |setting: &Setting| (setting.key.to_owned(), setting.default_value());
        let values = allowed.iter().map(default).collect();
        Self { allowed, values, chosen: Vec::new(), preset: Vec::new() }
    }

    /// Applies `KEY=VALUE`.
    pub fn assign(&mut self, assignment: &str) -> Result<()> {
        let (key, value) = split(assignment)?;
        self.choose(key, &value)
    }

    /// Applies a preset's `KEY=VALUE`, unless the user chose a value. It outranks [`Self::suggest`].
    pub fn preset(&mut self, assignment: &str) -> Result<()> {
        let (key, value) = split(assignment)?;
        if !self.is_chosen(key) {
            let key = self.set(key, &value)?;
            self.preset.push(key);
        }
        Ok(())
    }

    /// Gives a setting its core's default again, unless the user chose a value.
    pub fn withdraw(&mut self, key: &str) -> Result<()> {
        let setting = self.setting(key)?;
        self.preset.retain(|&other| other != key);
        self.suggest(setting, setting.default_value());
        Ok(())
    }

    pub fn is_chosen(&self, key: &str) -> bool {
        self.chosen.contains(&key)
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
        let earlier = self.chosen.len();
        for (key, value) in object.iter().filter(|(key, _)| *key != "$schema") {
            let own = self.setting(key)?.key;
            ensure!(!self.chosen[earlier..].contains(&own), "`{own}` is given in two spellings");
            self.choose(key, value)?;
        }
        Ok(())
    }

    pub fn setting(&self, key: &str) -> Result<Setting> {
        let found = self.allowed.iter().find(|setting| is_same_name(key, setting.key)).copied();
        found.ok_or_else(|| anyhow!(unknown_setting(key, self.allowed.iter().map(|each| each.key))))
    }

    fn choose(&mut self, key: &str, value: &Value) -> Result<()> {
        let key = self.set(key, value)?;
        self.chosen.push(key);
        Ok(())
    }

    /// Returns the setting's own key.
    fn set(&mut self, key: &str, value: &Value) -> Result<&'static str> {
        let setting = self.setting(key)?;
        let takes_list = matches!(setting.kind, Kind::Numbers { .. });
        if value.is_array() && !takes_list || value.is_object() {
            bail!("`{}` must be {}, not a list or an object", setting.key, setting.range());
        }
        self.values.insert(setting.key.to_owned(), setting.check(value)?);
        Ok(setting.key)
    }

    /// Every setting as `KEY=VALUE`. Checked values need no quoting in a shell.
    pub fn assignments(&self) -> impl Iterator<Item = String> {
        self.values.iter().map(|(key, value)| format!("{key}={}", plain(value)))
    }

    /// Replaces a value, whatever the user chose.
    pub fn imply(&mut self, setting: Setting, value: impl Into<Value>) {
        if let Some(stored) = self.values.get_mut(setting.key) {
            *stored = value.into();
        }
    }

    /// Replaces a value, unless the user or a preset chose it.
    pub fn suggest(&mut self, setting: Setting, value: impl Into<Value>) {
        if !self.is_chosen(setting.key) && !self.preset.contains(&setting.key) {
            self.imply(setting, value);
        }
    }

    pub fn is_default(&self, setting: Setting) -> bool {
        self.value(setting) == setting.default_value()
    }

    pub fn has(&self, setting: Setting) -> bool {
        self.values.contains_key(setting.key)
    }

    /// A value as `--set` takes it.
    pub fn text(&self, setting: Setting) -> String {
        plain(&self.value(setting))
    }

    /// A word, as the type whose names are its choices.
    pub fn choice<T: FromStr>(&self, setting: Setting) -> T {
        self.text(setting).parse().ok().expect("the setting's choices are the type's names")
    }

    pub fn flag(&self, setting: Setting) -> bool {
        self.value(setting) == true
    }

    pub fn number(&self, setting: Setting) -> f64 {
        self.value(setting).as_f64().expect("the setting is numeric")
    }

    /// None while the setting holds its word, `auto` or `none`.
    pub fn optional(&self, setting: Setting) -> Option<f64> {
        self.value(setting).as_f64()
    }

    pub fn numbers(&self, setting: Setting) -> Vec<f64> {
        match self.value(setting) {
            Value::Array(items) => items.iter().filter_map(Value::as_f64).collect(),
            _ => vec![self.number(setting)],
        }
    }

    pub fn count(&self, setting: Setting) -> usize {
        self.number(setting) as usize
    }

    /// A block has only the settings that affect it; the rest of its core's keep their defaults.
    fn value(&self, setting: Setting) -> Value {
        self.values.get(setting.key).cloned().unwrap_or_else(|| setting.default_value())
    }
}

fn split(assignment: &str) -> Result<(&str, Value)> {
    let (key, value) = assignment
        .split_once('=')
        .with_context(|| format!("{} is not of the form KEY=VALUE", quoted(assignment)))?;
    Ok((key.trim(), value.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALLOWED: &[Setting] = &[
        Setting {
            key: "correlators",
            help: "",
            kind: Kind::Count { choices: &[8, 16, 32], default: 8 },
        },
        Setting {
            key: "threshold",
            help: "",
            kind: Kind::Number { min: 0.05, max: 0.6, default: 0.12 },
        },
        Setting { key: "chip_tracking", help: "", kind: Kind::Flag { default: true } },
    ];

    fn refusal(assignment: &str) -> String {
        Settings::defaults(ALLOWED).assign(assignment).unwrap_err().to_string()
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
        let mut settings = [(); 3].map(|()| Settings::defaults(ALLOWED));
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
        let mut settings = Settings::defaults(ALLOWED);
        let error = settings.apply_json(r#"{"format_version": 2, "settings": {}}"#).unwrap_err();
        assert!(error.to_string().contains("format_version"));
    }
}
