//! Writes a module as one self-contained Verilog-2005 file.
//!
//! rust-hdl's own writer copies expressions as text, where Verilog's rules for width and sign
//! change their meaning, and it writes a module for every register. This one reads the same
//! syntax tree: `lower` resolves it into exact arithmetic (`expr`), `drivers` sorts the
//! assignments into wires and registers, and `spell` and `module` write them. `library` names the
//! modules, and `layout` wraps the lines.

mod drivers;
mod expr;
mod functions;
mod keywords;
pub(crate) mod layout;
mod library;
mod lower;
mod module;
mod names;
mod operand;
mod review;
mod spell;
mod top_name;

use anyhow::Result;
#[doc(hidden)]
pub use layout::without_comments;
#[doc(hidden)]
pub use review::review;
#[doc(hidden)]
pub use top_name::check_name;

use crate::part::{Module, scope_of};
use crate::scope::{Direction, Port};

const WAIVERS: [(&str, &str); 5] = [
    ("DECLFILENAME", "one file holds all the modules."),
    ("TIMESCALEMOD", "there are no delays, so any timescale or none will do."),
    ("UNUSED", "shared blocks have ports and bits that some instances do not need."),
    ("VARHIDDEN", "a function's arguments are named after the signals that they stand for."),
    ("WIDTH", "each expression is checked to be exact; assignments drop top bits on purpose."),
];

/// The Verilog of `top`, as module `name`. `notes` goes into the header, after the ports. An indented
/// line of it is taken for a shell command, and can still be pasted if it has to be wrapped.
///
/// Other modules are named `<name>_<job>`, so files with different names can share a design.
/// It fails if a kernel would not mean in Verilog what it means in Rust.
pub fn export(top: &dyn Module, name: &str, notes: &str) -> Result<String> {
    write(top, name, "_", notes)
}

/// [`export`], for a name that a user chose. Other modules are named `<name>__<job>`, so that even
/// the files `rx` and `rx_filter` can share a design.
#[doc(hidden)]
pub fn export_renamed(top: &dyn Module, name: &str, notes: &str) -> Result<String> {
    check_name(top, name)?;
    write(top, name, top_name::SEPARATOR, notes)
}

fn write(top: &dyn Module, name: &str, separator: &str, notes: &str) -> Result<String> {
    let scope = scope_of(top);
    let ports = scope.ports();
    let modules = library::write(&scope, name, separator)?;

    let reasons: String = WAIVERS.iter().map(|(id, why)| format!("  {id}: {why}\n")).collect();
    let lint = |switch: &str| -> String {
        WAIVERS.iter().map(|(id, _)| format!("/* verilator lint_{switch} {id} */\n")).collect()
    };
    let sections = [
        format!("{name}\n\n{}", scope.doc),
        format!("Ports:\n{}", port_table(&ports)),
        notes.to_owned(),
        format!("Lint waivers:\n{reasons}"),
    ];
    let sections: Vec<&str> =
        sections.iter().map(|text| text.trim_end()).filter(|text| !text.is_empty()).collect();
    let (header, off, on) = (layout::comment(&sections.join("\n\n"), ""), lint("off"), lint("on"));
    Ok(layout::wrapped(&format!(
        "{header}\n{off}`default_nettype none\n{modules}\n`default_nettype wire\n{on}"
    )))
}

fn port_table(ports: &[Port]) -> String {
    let width = ports.iter().map(|port| port.name.len()).max().unwrap_or(0);
    let row = |port: &Port| {
        let direction = if port.direction == Direction::Input { "in " } else { "out" };
        let start = format!("  {direction} {:>2}  {:width$}  ", port.bits, port.name);
        let room = layout::WIDTH.saturating_sub("// ".len() + start.len()).max(1);
        let next_line = format!("\n{}", " ".repeat(start.len()));
        format!("{start}{}\n", layout::paragraph(&port.description, room).join(&next_line))
    };
    ports.iter().map(row).collect()
}
