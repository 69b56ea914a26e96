//! The reference as Markdown: an index, and a page for each crate.

use std::collections::BTreeMap;

use crate::block::Block;
use crate::port::{Kind, Port};

const NOTICE: &str = "<!-- Written by `cargo run -p rxgen-reference`. Edit the source's comments, not this file. -->";

const INDEX: &str = include_str!("index.md");

pub fn all(blocks: &[Block]) -> BTreeMap<String, String> {
    let mut pages = BTreeMap::new();
    let mut index = format!("{NOTICE}\n\n{INDEX}\n| Crate | Blocks |\n|---|---|\n");
    for of_crate in blocks.chunk_by(|a, b| a.address[0] == b.address[0]) {
        let (name, file) = (of_crate[0].address[0].replace('_', "-"), file_name(&of_crate[0]));
        let modules = of_crate.iter().filter(|block| !block.is_bundle);
        let links: Vec<_> = modules.map(|block| link(block, blocks)).collect();
        index += &format!("| [`{name}`]({file}) | {} |\n", links.join(", "));
        let entries: String = of_crate.iter().map(|block| entry(block, blocks)).collect();
        let head = format!("# Blocks of `{name}`\n\n[The index](README.md) explains the notation.");
        pages.insert(file, format!("{NOTICE}\n\n{head}\n{entries}"));
    }
    pages.insert("README.md".into(), index);
    pages
}

fn file_name(block: &Block) -> String {
    format!("{}.md", block.address[0].trim_start_matches("rxgen_").replace('_', "-"))
}

/// Its name, after its modules if the crate has another of that name.
fn title(block: &Block, all: &[Block]) -> String {
    let is_namesake =
        |other: &&Block| other.address[0] == block.address[0] && other.name() == block.name();
    match all.iter().filter(is_namesake).count() {
        1 => block.name().into(),
        _ => block.address[1..].join("::"),
    }
}

fn link(block: &Block, all: &[Block]) -> String {
    let title = title(block, all);
    format!("[{title}]({}#{})", file_name(block), title.to_lowercase().replace(':', ""))
}

fn entry(block: &Block, all: &[Block]) -> String {
    let mut facts = vec![format!("[Source](../../{})", block.file)];
    facts.extend(block.is_bundle.then(|| "a bundle of ports".into()));
    facts.extend(block.constructor.iter().map(|call| format!("`{call}`")));
    facts.extend(block.emitted_as.iter().map(|name| format!("`rxgen emit {name}`")));
    format!(
        "\n## {}\n\n{}\n\n{}\n\n| Port | Direction | Format | Meaning |\n|---|---|---|---|\n{}",
        title(block, all),
        facts.join(" · "),
        block.text.join(" "),
        rows(&block.ports, "", all),
    )
}

fn rows(ports: &[Port], prefix: &str, all: &[Block]) -> String {
    let of_port = |port: &Port| {
        let name = format!("{prefix}{}", port.name);
        let row = |name: &str, direction: &str, format: &str| {
            let optional = if port.is_optional { ", optional" } else { "" };
            let meaning = port.meaning.replace('|', "\\|");
            format!("| `{name}` | {direction}{optional} | {format} | {meaning} |\n")
        };
        let (of, members) = match &port.kind {
            Kind::Signal { direction, format } => return row(&name, direction, format),
            Kind::Bundle { of, ports } => (of, ports),
        };
        let prefix = if port.name.is_empty() { name } else { name + "_" };
        let Some(shared) = all.iter().find(|bundle| bundle.address == *of) else {
            let says_more = port.is_optional || !port.meaning.is_empty();
            let head = if says_more {
                row(&format!("{prefix}*"), "bundle", "below")
            } else {
                String::new()
            };
            return head + &rows(members, &prefix, all);
        };
        // Of a shared bundle, only the ports whose formats this block settles.
        let is_settled =
            |member: &&Port| !shared.ports.contains(member) && member.has_known_format();
        let settled: Vec<_> = members.iter().filter(is_settled).cloned().collect();
        row(&format!("{prefix}*"), "bundle", &link(shared, all)) + &rows(&settled, &prefix, all)
    };
    ports.iter().map(of_port).collect()
}
