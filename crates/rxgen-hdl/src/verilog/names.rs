//! The nets that a module's kernel can name.

use std::collections::HashMap;
use std::rc::Rc;

use anyhow::{Result, ensure};

use super::keywords::is_keyword;
use crate::format::Format;
use crate::scope::{Net, Role, Scope};
use crate::value::Kind;

/// A module's own nets, its children's ports and its state names, by the path a kernel uses.
pub struct Names {
    /// In the order of declaration. A child's input is a `Wire` here, and its output an `Input`.
    pub nets: Vec<Rc<Net>>,
    by_path: HashMap<String, Rc<Net>>,
    /// Where the children's ports start in `nets`.
    pub first_child_port: usize,
}

impl Names {
    pub fn of(scope: &Scope) -> Result<Self> {
        let mut names = Self { nets: Vec::new(), by_path: HashMap::new(), first_child_port: 0 };
        let child_ports = || scope.children.iter().flat_map(Scope::port_nets);
        for net in scope.nets.iter().chain(child_ports()) {
            names.add_states(net)?;
        }
        for net in &scope.nets {
            let name = match net.lane {
                _ if net.role == Role::Const => net.name.to_uppercase(),
                Some(lane) if lane.count == 1 => net.port_name().to_owned(),
                _ => net.name.clone(),
            };
            names.add(net.name.clone(), Net { name, ..net.clone() })?;
        }
        names.first_child_port = names.nets.len();
        for child in &scope.children {
            ensure!(!is_keyword(&child.name), "`{}` is a Verilog keyword", child.name);
            for port in child.port_nets() {
                let name = Scope::join(&child.name, &port.name);
                let role = if port.role == Role::Input { Role::Wire } else { Role::Input };
                let value = port.value.filter(|_| port.role == Role::Input);
                names.add(name.clone(), Net { name, role, doc: "", value, ..*port })?;
            }
        }
        Ok(names)
    }

    pub fn get(&self, path: &str) -> Option<&Rc<Net>> {
        self.by_path.get(path)
    }

    fn add_states(&mut self, holder: &Net) -> Result<()> {
        let Kind::State(type_name, variants) = holder.kind else { return Ok(()) };
        for (value, variant) in variants.iter().enumerate() {
            let path = Scope::join(type_name, variant);
            if self.get(&path).is_none() {
                let name = snake_case(&format!("{type_name}{variant}")).to_uppercase();
                let (format, value) = (Format::up_to(variants.len() - 1), Some(value as i64));
                self.add(path, Net { name, doc: "", role: Role::Const, format, value, ..*holder })?;
            }
        }
        Ok(())
    }

    fn add(&mut self, path: String, net: Net) -> Result<()> {
        ensure!(!is_keyword(&net.name), "`{}` is a Verilog keyword", net.name);
        let net = Rc::new(net);
        self.nets.push(net.clone());
        let implicit = ["clk", "rst", "ce"].contains(&path.as_str());
        ensure!(
            !implicit && self.by_path.insert(path, net.clone()).is_none(),
            "two signals are named `{}`",
            net.name
        );
        Ok(())
    }
}

/// `DelayLine` as `delay_line`.
pub fn snake_case(camel: &str) -> String {
    let mut snake = String::new();
    for letter in camel.chars() {
        if letter.is_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}
