//! The repository's own reference.

use std::collections::BTreeMap;
use std::fs;

use rxgen_reference::{FOLDER, Reference, repository};

#[test]
fn every_block_explains_its_ports_and_states_its_latency() {
    let Reference { pages, gaps } = Reference::of(repository()).unwrap();
    assert!(gaps.is_empty(), "{}", gaps.join("\n"));
    assert!(pages["dsp.md"].contains("| `phase` | out | u24 |"));
}

#[test]
fn the_pages_are_those_that_the_source_gives() {
    let read = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
    };
    let folder = fs::read_dir(repository().join(FOLDER)).unwrap();
    let stored: BTreeMap<_, _> = folder.map(|entry| read(entry.unwrap())).collect();
    let made = Reference::of(repository()).unwrap().pages;
    for name in stored.keys().chain(made.keys()) {
        let is_current = stored.get(name) == made.get(name);
        assert!(is_current, "{FOLDER}/{name} is stale: run `cargo run -p rxgen-reference`");
    }
}
