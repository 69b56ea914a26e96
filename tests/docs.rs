//! The manual's commands and links.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Run, Workspace, repository};

const TUTORIAL: &str = "tutorial.md";

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let folders =
        ["docs", "docs/blocks"].map(|name| fs::read_dir(repository().join(name)).unwrap());
    let docs = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.is_file()).chain([repository().join("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// The arguments of each `rxgen` line. `console` blocks need hardware, a recording or minutes, so only
/// their options are checked.
fn commands((language, block): (&str, &str)) -> Vec<String> {
    let help = if language == "sh" { "" } else { "--help" };
    let command = |line: &str| format!("{} {help}", line.split(['#', '>', '|']).next().unwrap());
    block
        .replace("\\\n", " ")
        .lines()
        .filter_map(|line| line.strip_prefix("rxgen "))
        .map(command)
        .collect()
}

/// Whether a link to `#anchor` finds a heading, by GitHub's rule for their names.
fn has_heading(page: &Path, anchor: &str) -> bool {
    let anchor_of = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    let text = fs::read_to_string(page).unwrap();
    text.lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor)
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    for (path, text) in pages() {
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let is_found = target.exists() && (anchor.is_empty() || has_heading(&target, anchor));
            assert!(is_found, "{}: {link}", path.display());
        }
    }
}

/// It runs without any outside tool, as the page promises. A `text` block shows what the `sh` block
/// before it prints.
#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let page = fs::read_to_string(repository().join("docs").join(TUTORIAL)).unwrap();
    let (workspace, mut printed, mut compared) = (Workspace::new(), None, 0);
    let run = |arguments: &String| {
        Run::of(workspace.command(arguments).env("RXGEN_NO_TOOLS", "1")).succeeded().stdout
    };
    for block @ (language, text) in blocks(&page) {
        if language != "text" {
            let output: String = commands(block).iter().map(run).collect();
            printed = (language == "sh").then_some(output);
        } else if let Some(printed) = printed.take() {
            assert!(printed == text, "the tutorial shows\n{text}but rxgen prints\n{printed}");
            compared += 1;
        }
    }
    assert!(compared >= 6);
}

mod with_tools {
    use super::*;

    /// Each page starts in an empty folder.
    #[test]
    fn every_command_runs() {
        let mut count = 0;
        for (_, text) in pages().filter(|(path, _)| !path.ends_with(TUTORIAL)) {
            let workspace = Workspace::new();
            for arguments in blocks(&text).flat_map(commands) {
                workspace.run(&arguments);
                count += 1;
            }
        }
        assert!(count > 30);
    }
}
