//! Writes one module: ports, declarations, instances, wires and the clocked block.

use std::collections::HashMap;

use anyhow::{Result, bail};
use rust_hdl_core::ast::Verilog;

use super::drivers::Drivers;
use super::expr::{Expr, Node};
use super::functions::{self, Function};
use super::layout::{INDENT, comment, indented};
use super::lower::{self, Statement};
use super::names::Names;
use super::spell::{self, sized_name, typed_name};
use crate::scope::{Net, Role, Scope};

/// A module, but for its name and those of its children's modules.
#[derive(Default, PartialEq)]
pub struct ModuleText {
    ports: String,
    declarations: Vec<String>,
    /// For each child, what follows the name of its module.
    instances: Vec<String>,
    logic: Vec<String>,
}

impl ModuleText {
    pub fn named(&self, name: &str, child_modules: &[String]) -> String {
        let instances = child_modules.iter().zip(&self.instances);
        let instances = instances.map(|(module, rest)| indented(&format!("{module} {rest}")));
        let sections = self.declarations.iter().cloned().chain(instances).chain(self.logic.clone());
        let sections: Vec<String> = sections.filter(|text| !text.is_empty()).collect();
        format!("module {name} (\n{}\n);\n{}endmodule\n", self.ports, sections.join("\n"))
    }
}

/// A `gated` module has a clock enable, `ce`.
pub fn write(scope: &Scope, gated: bool) -> Result<ModuleText> {
    let ports = port_list(scope, gated, matches!(scope.kernel, Verilog::Custom(_)));
    let leaf = match &scope.kernel {
        Verilog::Combinatorial(block) => {
            let mut names = Names::of(scope)?;
            let mut drivers = Drivers::of(&lower::kernel(block, &mut names)?, &mut names)?;
            let functions = functions::extract(&mut drivers, &mut names);
            return Ok(Body { scope, gated, names, drivers, functions }.text(ports));
        }
        Verilog::Custom(text) if gated => text.clone(),
        Verilog::Custom(text) => text.replace("ce && ", "").replace("if (ce) ", ""),
        _ => bail!("its `update` needs `#[hdl_gen]`"),
    };
    Ok(ModuleText { ports, logic: vec![indented(&leaf)], ..ModuleText::default() })
}

fn port_list(scope: &Scope, gated: bool, is_leaf: bool) -> String {
    let controls = &["clk", "rst", "ce"][..if gated { 3 } else { 2 }];
    let mut ports: Vec<String> =
        controls.iter().map(|name| format!("{INDENT}input  wire {name}")).collect();
    let mut comments = Comments::default();
    for lanes in scope.port_groups() {
        let net = &lanes[0];
        let (kind, start) = match net.role {
            Role::Input => ("input  wire", ""),
            Role::OutputReg => ("output reg ", if is_leaf { "" } else { " = 0" }),
            _ => ("output wire", ""),
        };
        let name =
            sized_name(net.port_name(), lanes.len() * net.format.bits(), net.format.is_signed());
        ports.push(format!("{}{INDENT}{kind} {name}{start}", comments.before(net)));
    }
    ports.join(",\n")
}

/// Writes a doc comment once for a run of nets that share it.
#[derive(Default)]
struct Comments(String);

impl Comments {
    fn before(&mut self, net: &Net) -> String {
        let repeated = std::mem::replace(&mut self.0, net.doc.clone()) == net.doc;
        if repeated { String::new() } else { comment(&net.doc, INDENT) }
    }
}

struct Body<'a> {
    scope: &'a Scope,
    gated: bool,
    names: Names,
    drivers: Drivers,
    functions: Vec<Function>,
}

impl Body<'_> {
    fn text(&self, ports: String) -> ModuleText {
        let (own, child_ports) = self.names.nets.split_at(self.names.first_child_port);
        let declared = |nets: &mut dyn Iterator<Item = &Net>| -> String {
            let mut comments = Comments::default();
            nets.map(|net| comments.before(net) + &declaration(net)).collect()
        };
        let own = || own.iter().chain(&self.drivers.helpers).map(|net| &**net);
        let mut declarations = vec![
            self.scope.nets.iter().filter_map(lane_wire).collect(),
            declared(&mut self.constants().iter()),
            declared(
                &mut own()
                    .filter(|net| matches!(net.role, Role::Wire | Role::Reg | Role::Narrow(_))),
            ),
            declared(
                &mut child_ports
                    .iter()
                    .map(|net| &**net)
                    .filter(|net| self.alias(&net.name).is_none()),
            ),
        ];
        declarations.extend(self.functions.iter().map(Function::text));
        let instances = self.scope.children.iter().map(|child| self.instance(child)).collect();
        let wires = self.drivers.wires.iter().filter(|(net, _)| self.alias(&net.name).is_none());
        let assign = |(net, value): &(std::rc::Rc<Net>, Expr)| {
            format!(
                "{INDENT}assign {} = {};\n",
                net.name,
                spell::assigned(value, net.format.bits())
            )
        };
        let logic = vec![wires.map(assign).collect(), indented(&self.clocked_block())];
        ModuleText { ports, declarations, instances, logic }
    }

    /// The constants that the module reads. One that serves as a mask is in hex.
    fn constants(&self) -> Vec<Net> {
        let mut in_hex = HashMap::new();
        let mut note = |part: &Expr| {
            if let Node::Net(net) = &part.node {
                *in_hex.entry(net.name.clone()).or_default() |= part.hex;
            }
        };
        self.drivers.each_part(&mut note);
        self.functions.iter().for_each(|function| function.each_part(&mut note));
        let constants = self.names.nets.iter().filter(|net| net.role == Role::Const);
        constants
            .filter_map(|net| Some(Net { hex: *in_hex.get(&net.name)?, ..(**net).clone() }))
            .collect()
    }

    /// What a child's input can be connected to directly, with no wire of its own.
    fn alias(&self, name: &str) -> Option<String> {
        self.names.nets[self.names.first_child_port..].iter().find(|net| net.name == name)?;
        let (port, value) = self.drivers.wires.iter().find(|(net, _)| net.name == name)?;
        match &value.node {
            Node::Net(source) if source.format == port.format && source.role != Role::Const => {
                Some(source.name.clone())
            }
            Node::Number(_) if value.is_flag => Some(spell::flag(value)),
            _ => None,
        }
    }

    fn instance(&self, child: &Scope) -> String {
        let mut ports = vec![".clk(clk)".to_owned(), ".rst(rst)".to_owned()];
        // A reset reaches a gated module whatever its enable.
        match (&child.gate, self.gated) {
            (Some(gate), true) => ports.push(format!(".ce(ce && {gate} || rst)")),
            (Some(gate), false) => ports.push(format!(".ce({gate} || rst)")),
            (None, true) => ports.push(".ce(ce)".to_owned()),
            (None, false) => {}
        }
        for lanes in child.port_groups() {
            let wires = lanes.iter().rev().map(|lane| Scope::join(&child.name, &lane.name));
            let wires: Vec<String> = wires.map(|wire| self.alias(&wire).unwrap_or(wire)).collect();
            let (port, joined) = (lanes[0].port_name(), wires.join(", "));
            ports.push(match lanes.len() {
                1 => format!(".{port}({joined})"),
                _ => format!(".{port}({{{joined}}})"),
            });
        }
        format!("{} (\n{});", child.name, indented(&ports.join(",\n")))
    }

    fn clocked_block(&self) -> String {
        let registers = self.names.nets.iter().filter(|net| net.role.is_register());
        let reset: Vec<Statement> = registers
            .filter_map(|net| Some(Statement::Assign(net.clone(), Expr::number(net.value?))))
            .collect();
        let mut body = statements(&self.drivers.clocked);
        if !reset.is_empty() {
            body += &format!("\nif (rst) {}\n", block(&reset));
        }
        if body.is_empty() {
            return body;
        }
        let enable = if self.gated { "if (ce) " } else { "" };
        format!("always @(posedge clk) {enable}begin\n{}end", indented(&body))
    }
}

fn declaration(net: &Net) -> String {
    let text = match (net.role, net.value) {
        (Role::Const, Some(value)) => {
            let sign_bit = spell::is_declared_signed(net) && !net.format.is_signed();
            let bits = net.format.bits() + usize::from(sign_bit);
            let name = sized_name(&net.name, bits, spell::is_declared_signed(net));
            let value =
                if net.hex { spell::hex(value, value < 0) } else { spell::number(value, true) };
            format!("localparam {name} = {value}")
        }
        (Role::Reg, _) => format!("reg {} = 0", typed_name(net)),
        _ => format!("wire {}", typed_name(net)),
    };
    format!("{INDENT}{text};\n")
}

/// Declares one lane of a bus that has several.
fn lane_wire(net: &Net) -> Option<String> {
    let (lane, bits) = (net.lane.filter(|lane| lane.count > 1)?, net.format.bits());
    let (name, port, lowest) = (typed_name(net), net.port_name(), lane.index * bits);
    Some(format!("{INDENT}wire {name} = {port}[{}:{lowest}];\n", lowest + bits - 1))
}

fn statements(list: &[Statement]) -> String {
    list.iter().map(|each| statement(each) + "\n").collect()
}

fn block(list: &[Statement]) -> String {
    format!("begin\n{}end", indented(&statements(list)))
}

fn statement(statement: &Statement) -> String {
    match statement {
        Statement::Assign(net, value) | Statement::Let(net, value) => {
            format!("{} <= {};", net.name, spell::assigned(value, net.format.bits()))
        }
        Statement::If(test, then, otherwise) => {
            let otherwise = match &otherwise[..] {
                [] => String::new(),
                [next @ Statement::If(..)] => format!(" else {}", self::statement(next)),
                _ => format!(" else {}", block(otherwise)),
            };
            format!("if ({}) {}{otherwise}", spell::flag(test), block(then))
        }
        Statement::Case(subject, arms, default) => {
            let (subject, labels) = spell::case(subject, arms.iter().map(|(label, _)| label));
            let arm = |(label, (_, arm)): (String, &(Expr, Vec<Statement>))| {
                format!("{label}: {}\n", block(arm))
            };
            let arms: String = labels.into_iter().zip(arms).map(arm).collect();
            let arms = indented(&format!("{arms}default: {}", block(default)));
            format!("case ({subject})\n{arms}endcase")
        }
    }
}
