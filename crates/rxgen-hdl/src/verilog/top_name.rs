//! The rules for a name that a user gives to a top module.

use anyhow::{Result, ensure};

use super::keywords::is_reserved;
use crate::part::{Module, ports};

/// Between such a name and the rest of an inner module's. No top has it, so two files never clash.
pub const SEPARATOR: &str = "__";

/// Characters in the name. Those of the modules inside it must still fit on a line.
const LONGEST: usize = 64;

/// Fails unless every tool takes `name` for `top`, beside any other file of ours.
pub fn check_name(top: &dyn Module, name: &str) -> Result<()> {
    ensure!(name.chars().count() <= LONGEST, "a module's name has at most {LONGEST} characters");
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let starts_with = |tool: &&str| name.to_lowercase().starts_with(tool);
    let rules = [
        (
            name.starts_with(|first: char| first.is_ascii_alphabetic())
                && name.chars().all(is_plain),
            "use letters, digits and `_`, and start with a letter",
        ),
        (!is_reserved(name), "it is a keyword of Verilog or its tools"),
        (ports(top).iter().all(|port| port.name != name), "one of its ports has that name"),
        (!name.contains(SEPARATOR), "`__` is kept for the modules inside it"),
        (
            !["synopsys", "synthesis", "verilator"].iter().any(starts_with),
            "tools would take the header, which starts with it, for a directive",
        ),
    ];
    for (holds, otherwise) in rules {
        ensure!(holds, "a module cannot be named {name:?}: {otherwise}");
    }
    Ok(())
}
