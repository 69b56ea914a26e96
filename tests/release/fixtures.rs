//! Reads what the release left in `fixtures/`.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::repository;

pub fn path(name: &str) -> PathBuf {
    repository().join("tests/release/fixtures").join(name)
}

pub fn text(name: &str) -> String {
    fs::read_to_string(path(name)).unwrap()
}

pub fn json(name: &str) -> Value {
    serde_json::from_str(&text(name)).unwrap()
}

pub fn json_lines(name: &str) -> Vec<Value> {
    text(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each file in a folder, as `folder/file`.
pub fn names_in(folder: &str) -> Vec<String> {
    let files = fs::read_dir(path(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    files.map(|file| format!("{folder}/{}", file.display())).collect()
}
