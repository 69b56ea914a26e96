//! Writes a module as one self-contained Verilog-2005 file.
//!
//! rust-hdl's own writer copies expressions as text, where Verilog's rules for width and sign
//! change their meaning, and it writes a module for every register. This one reads the same
//! syntax tree: `lower` resolves it into exact arithmetic (`expr`), `drivers` sorts the
//! assignments into wires and registers, and `spell` and `module` write them.

mod drivers;
mod expr;
mod keywords;
mod lower;
mod module;
mod names;
mod operand;
mod spell;

use anyhow::{Context, Result};

use crate::part::Module;
use crate::scope::{Direction, Scope};

const WAIVERS: [(&str, &str); 4] = [
    ("DECLFILENAME", "one file holds all the modules."),
    ("TIMESCALEMOD", "there are no delays, so any timescale or none will do."),
    ("UNUSED", "shared blocks have ports and bits that some instances do not need."),
    ("WIDTH", "each expression is checked to be exact; assignments drop top bits on purpose."),
];

/// The Verilog of `top`, as module `name`. `notes` goes into the header, after the ports.
///
/// Other modules are named `<name>_<block>`, so files with different names can share a design.
/// It fails if a kernel would not mean in Verilog what it means in Rust.
pub fn export(top: &dyn Module, name: &str, notes: &str) -> Result<String> {
    let scope = Scope::of(top);
    let mut library = Library { prefix: name, modules: Vec::new() };
    let body = library.body(&scope, false)?;

    let reasons: String = WAIVERS.iter().map(|(id, why)| format!("  {id}: {why}\n")).collect();
    let lint = |switch: &str| -> String {
        WAIVERS.iter().map(|(id, _)| format!("/* verilator lint_{switch} {id} */\n")).collect()
    };
    let sections = [
        format!("{name}\n\n{}", scope.doc),
        format!("Ports:\n{}", port_table(&scope)),
        notes.to_owned(),
        format!("Lint waivers:\n{reasons}"),
    ];
    let sections: Vec<&str> =
        sections.iter().map(|text| text.trim_end()).filter(|text| !text.is_empty()).collect();
    let mut text = comment(&sections.join("\n\n"), "");
    text += &format!("\n{}`default_nettype none\n\nmodule {name} {body}", lint("off"));
    for Definition { name, doc, body, .. } in library.modules.iter().rev() {
        text += &format!("\n{}module {name} {body}", comment(doc, ""));
    }
    Ok(text + &format!("\n`default_nettype wire\n{}", lint("on")))
}

/// What [`export`] wrote, without its comments: the same for the same hardware.
#[doc(hidden)]
pub fn without_comments(verilog: &str) -> String {
    verilog.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect()
}

struct Definition {
    type_name: &'static str,
    name: String,
    doc: &'static str,
    body: String,
}

/// The distinct modules below the top.
struct Library<'a> {
    prefix: &'a str,
    modules: Vec<Definition>,
}

impl Library<'_> {
    /// Everything after `module <name>`. Children enter the library on the way.
    fn body(&mut self, scope: &Scope, gated: bool) -> Result<String> {
        let mut child_modules = Vec::new();
        for child in &scope.children {
            let body = self.body(child, gated || child.gate.is_some())?;
            child_modules.push(self.intern(child, body));
        }
        module::write(scope, gated, &child_modules)
            .with_context(|| format!("cannot write {} as Verilog", scope.type_name))
    }

    fn intern(&mut self, scope: &Scope, body: String) -> String {
        let Scope { type_name, doc, .. } = *scope;
        let variants = || self.modules.iter().filter(|module| module.type_name == type_name);
        if let Some(same) = variants().find(|module| module.body == body) {
            return same.name.clone();
        }
        let mut name = format!("{}_{}", self.prefix, names::snake_case(type_name));
        if let earlier @ 1.. = variants().count() {
            name += &format!("_{}", earlier + 1);
        }
        self.modules.push(Definition { type_name, name: name.clone(), doc, body });
        name
    }
}

fn port_table(scope: &Scope) -> String {
    let ports = scope.ports();
    let width = ports.iter().map(|port| port.name.len()).max().unwrap_or(0);
    let row = |port: &crate::Port| {
        let direction = if port.direction == Direction::Input { "in " } else { "out" };
        format!("  {direction} {:>2}  {:width$}  {}\n", port.bits, port.name, port.description)
    };
    ports.iter().map(row).collect()
}

/// `text` as line comments. No character of it can end the comment.
fn comment(text: &str, indent: &str) -> String {
    let line = |line: &str| {
        let safe: String = line.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        format!("{}\n", format!("{indent}// {safe}").trim_end())
    };
    text.lines().map(line).collect()
}
