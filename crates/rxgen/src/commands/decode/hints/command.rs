//! The user's own command with a remedy's changes, quoted for a shell.

use std::ffi::OsString;

use clap::Args;
use rxgen_io::hertz;
use rxgen_lab::engine::EngineKind;
use rxgen_receiver::is_same_name;

use super::Case;
use super::attempt::{Attempt, Change};
use crate::command_line::{self, shell_path, shell_word};
use crate::commands::decode::Arguments;

/// Options that name a file to write.
const OUTPUTS: [&str; 6] = ["pcap", "kiss", "annotate", "output", "vcd", "plot"];

/// Each option that was typed: its name, and any value.
struct Options(Vec<(String, Option<OsString>)>);

impl Options {
    fn typed() -> Self {
        let command = Arguments::augment_args(clap::Command::new("decode"));
        let takes_value = |name: &str| {
            let mut known = command.get_arguments();
            known.any(|each| each.get_long() == Some(name) && each.get_action().takes_values())
        };
        let mut words = command_line::words().into_iter().take_while(|word| word != "--");
        let mut options = Vec::new();
        while let Some(word) = words.next() {
            let word = word.to_string_lossy();
            options.extend(word.strip_prefix("--").map(|option| match option.split_once('=') {
                Some((name, value)) => (name.to_owned(), Some(value.into())),
                None => (option.to_owned(), takes_value(option).then(|| words.next()).flatten()),
            }));
        }
        Self(options)
    }

    fn remove(&mut self, names: &[&str]) {
        self.0.retain(|(name, _)| !names.contains(&name.as_str()));
    }

    fn replace(&mut self, name: &str, value: String) {
        self.remove(&[name]);
        self.0.push((name.to_owned(), Some(value.into())));
    }

    fn assign(&mut self, key: &str, value: &str) {
        let is_for_key = |old: &OsString| {
            old.to_string_lossy().split_once('=').is_some_and(|(old, _)| is_same_name(old, key))
        };
        self.0.retain(|(name, old)| name != "set" || !old.as_ref().is_some_and(is_for_key));
        self.0.push(("set".to_owned(), Some(format!("{key}={value}").into())));
    }

    fn after(self, start: String) -> String {
        self.0.iter().fold(start, |line, (name, value)| match value {
            // Only an option that expects a number takes a separate word that starts so.
            Some(value)
                if value.as_encoded_bytes().starts_with(b"-")
                    && !["offset", "gain"].contains(&name.as_str()) =>
            {
                format!("{line} --{name}={}", shell_word(value))
            }
            Some(value) => format!("{line} --{name} {}", shell_word(value)),
            None => format!("{line} --{name}"),
        })
    }
}

pub fn of(case: &Case, attempt: &Attempt) -> String {
    let (Case { arguments, recording, .. }, mut options) = (case, Options::typed());
    let (mut paths, tuning) = (case.paths, attempt.tuning);
    // They hold the results of the other recordings too.
    if paths.len() < arguments.files.len() {
        options.remove(&OUTPUTS);
    }
    if attempt.has_other_core() {
        options.remove(&["set", "config"]);
        paths = &paths[..1];
    }
    if !attempt.keeps_inputs() {
        options.remove(&["input"]);
    }
    let link = attempt.design.core().ok().and_then(|core| core.link().ok());
    if link.is_none_or(|link| link.exports.capture.is_none()) {
        options.remove(&["pcap"]);
    }
    let has_other_design = attempt.has_other_core() || !attempt.assignments.is_empty();
    if has_other_design && arguments.engine == Some(EngineKind::Board) {
        options.remove(&["engine", "port"]);
    }
    if attempt.changes.is_empty() && arguments.strobes.is_none() {
        options.remove(&["port", "vcd"]);
        options.replace("engine", "model".to_owned());
    }
    options.remove(&["strobes", "swap-iq"]);
    // The rate may have come from `input_rate`.
    if attempt.rate != recording.rate || attempt.has_other_core() && case.core.front_end().is_some()
    {
        options.replace("rate", hertz(attempt.rate));
    }
    options.0.extend(tuning.swap_iq.then(|| ("swap-iq".to_owned(), None)));
    if tuning.offset_hz != arguments.offset {
        options.replace("offset", hertz(tuning.offset_hz));
    }
    if let Some(Change::Gain(db)) = attempt.changes.last() {
        options.replace("gain", db.to_string());
    }
    attempt.assignments.iter().for_each(|(key, value)| options.assign(key, value));
    let files: Vec<String> = paths.iter().map(|path| shell_path(path)).collect();
    options.after(format!("rxgen decode {} {}", attempt.design.entry.name, files.join(" ")))
}

/// `scan`, for the same samples.
pub fn scan(case: &Case) -> String {
    let mut options = Options::typed();
    options.0.retain(|(name, _)| ["format", "swap-iq"].contains(&name.as_str()));
    options.replace("rate", hertz(case.recording.rate));
    options.after(format!("rxgen scan {}", shell_path(&case.paths[0])))
}
