//! The settings and the modules of every core and block.
//!
//! - `settings.jsonl` has each one's name, its module, and each setting's JSON schema.
//! - `designs.txt` has every choice, each end of a range that the release accepts, and random draws.
//!   A line is `NAME SETTINGS|DEFAULTS THAT FOLLOW FROM THEM|PORTS SAMPLE_RATE CLOCKS_PER_SAMPLE`.
//! - PORTS is a line of `ports.txt`, counted from 1.

use serde_json::Value;

use super::fixtures;
use super::promises::{assert_pace_kept, assert_ports_kept, assert_values_kept, emit};
use crate::support::{Workspace, number};

/// A setting's value, from its text. Where a setting holds text, `00d4` or `1e10` is no number.
fn parsed(text: &str, schema: &Value) -> Value {
    match serde_json::from_str::<Value>(text) {
        Ok(value) if schema["type"] == "number" => number(&value).into(),
        Ok(value) if schema["type"] != "string" => value,
        _ => text.into(),
    }
}

#[test]
fn each_design_keeps_its_module_ports_pace_and_defaults() {
    let (workspace, entries) = (Workspace::new(), fixtures::json_lines("settings.jsonl"));
    let words = |line: &str| line.split_whitespace().map(str::to_owned).collect::<Vec<String>>();
    let port_lists: Vec<Vec<String>> = fixtures::text("ports.txt").lines().map(words).collect();
    let designs = fixtures::text("designs.txt");
    assert_eq!(designs.lines().count(), 300);
    for line in designs.lines() {
        let columns: Vec<Vec<String>> = line.split('|').map(words).collect();
        let [arguments, derived, facts] = &columns[..] else { panic!("{line}") };
        let entry = entries.iter().find(|entry| entry["name"] == arguments[0]).unwrap();
        let manifest =
            emit(&workspace, &arguments.join(" --set "), entry["module"].as_str().unwrap());

        assert_ports_kept(&port_lists[facts[0].parse::<usize>().unwrap() - 1], &manifest, line);
        if let [_, sample_rate, clocks] = &facts[..] {
            assert_pace_kept(
                sample_rate.parse().unwrap(),
                clocks.parse().unwrap(),
                &manifest,
                line,
            );
        }
        for (key, schema) in entry["settings"].as_object().unwrap() {
            let mut pairs = derived.iter().chain(arguments);
            let given = pairs.find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='));
            let value = given.map_or(schema["default"].clone(), |text| parsed(text, schema));
            assert_values_kept(&value, &manifest["settings"][key], &format!("{line}: {key}"));
        }
    }
}

/// Whether the schema `current` allows every value that `released` does.
fn covers(current: &Value, released: &Value) -> bool {
    if let Some(forms) = released["anyOf"].as_array() {
        return forms.iter().all(|form| covers(current, form));
    }
    if let Some(forms) = current["anyOf"].as_array() {
        return forms.iter().any(|form| covers(form, released));
    }
    let is_kept = |(keyword, old): (&String, &Value)| match (keyword.as_str(), &current[keyword]) {
        ("default", _) => true,
        ("minimum", new) => new.as_f64().is_none_or(|new| new <= number(old)),
        ("maximum", new) => new.as_f64().is_none_or(|new| new >= number(old)),
        ("enum", Value::Array(new)) => old.as_array().unwrap().iter().all(|old| new.contains(old)),
        (_, new) => new == old,
    };
    released.as_object().unwrap().iter().all(is_kept)
}

#[test]
fn each_schema_keeps_its_ranges_and_defaults() {
    let workspace = Workspace::new();
    let listing = workspace.run("list").stdout;
    for entry in fixtures::json_lines("settings.jsonl") {
        let name = entry["name"].as_str().unwrap();
        assert!(listing.split_whitespace().any(|word| word == name), "{name} is not listed");
        let schema = workspace.run(&format!("list {name} --schema")).stdout;
        let schema: Value = serde_json::from_str(&schema).unwrap();
        for (key, released) in entry["settings"].as_object().unwrap() {
            let current = &schema["properties"][key];
            assert!(covers(current, released), "{name}: {key} is {current}, and was {released}");
            assert_values_kept(
                &released["default"],
                &current["default"],
                &format!("{name}: {key}"),
            );
        }
    }
}
