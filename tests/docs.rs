//! The manual's commands and links.

use std::fs;
use std::path::PathBuf;

use crate::support::{Workspace, repository};

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.is_file()).chain([repository().join("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

#[test]
fn every_link_leads_to_a_file() {
    for (path, text) in pages() {
        for target in text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                target.starts_with("http") || path.with_file_name(target).exists(),
                "{}: {target}",
                path.display()
            );
        }
    }
}

mod with_tools {
    use super::*;

    /// Each page starts in an empty folder. `console` blocks need hardware, a recording or minutes, so only
    /// their options are checked.
    #[test]
    fn every_command_runs() {
        let mut count = 0;
        for (_, text) in pages() {
            let workspace = Workspace::new();
            for block in text.split("```").skip(1).step_by(2) {
                for line in block.lines().filter_map(|line| line.strip_prefix("rxgen ")) {
                    let arguments = line.split(['#', '>', '|']).next().unwrap();
                    workspace.run(&format!(
                        "{arguments} {}",
                        if block.starts_with("sh") { "" } else { "--help" }
                    ));
                    count += 1;
                }
            }
        }
        assert!(count > 30);
    }
}
