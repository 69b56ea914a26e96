//! The nets that a module's kernel can name.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use anyhow::{Result, ensure};

use super::keywords::{is_keyword, is_reserved};
use crate::format::Format;
use crate::scope::{Net, Role, Scope};
use crate::value::Kind;

/// A module's own nets, its children's ports and its state names, by the path a kernel uses.
#[derive(Default)]
pub struct Names {
    /// In the order of declaration. A child's input is a `Wire` here, and its output an `Input`.
    pub nets: Vec<Rc<Net>>,
    /// Where the children's ports start in `nets`.
    pub first_child_port: usize,
    by_path: HashMap<String, Rc<Net>>,
    flattened: HashSet<String>,
    options: HashMap<String, bool>,
    aliases: HashMap<String, String>,
    /// Every Verilog name in the module.
    taken: HashSet<String>,
}

impl Names {
    pub fn of(scope: &Scope) -> Result<Self> {
        let mut names = Self::default();
        names.taken.extend(["clk", "rst", "ce"].map(str::to_owned));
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
        names.taken.extend(scope.nets.iter().map(|net| net.port_name().to_owned()));
        names.add_groups("", scope);
        names.first_child_port = names.nets.len();
        for child in &scope.children {
            names.take(&child.name)?;
            names.add_groups(&child.name, child);
            for port in child.port_nets() {
                let name = Scope::join(&child.name, &port.name);
                let role = if port.role == Role::Input { Role::Wire } else { Role::Input };
                let value = port.value.filter(|_| port.role == Role::Input);
                let doc = String::new();
                names.add(name.clone(), Net { name, role, doc, value, ..port.clone() })?;
            }
        }
        Ok(names)
    }

    /// The net at `path`, whose parts are field names and indices.
    pub fn get(&self, path: &[&str]) -> Option<&Rc<Net>> {
        let found = |name: &String| self.by_path.get(self.aliases.get(name).unwrap_or(name));
        self.spellings(path).iter().find_map(found)
    }

    /// Whether the `Option` at `path` is present, if there is one.
    pub fn is_present(&self, path: &[&str]) -> Option<bool> {
        let (field, owner) = path.split_last()?;
        let found = |owner: &String| self.options.get(&Scope::join(owner, field)).copied();
        self.spellings(owner).iter().find_map(found)
    }

    /// A name for a wire that no field declares: `wanted`, with a number after it if it is taken.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let plain = wanted.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let (mut name, mut number) = (plain.clone(), 1);
        while is_reserved(&name) || !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{plain}_{number}");
        }
        name
    }

    /// The names that `path` may have. A kernel names a flattened field, or skips it by `Deref`.
    fn spellings(&self, path: &[&str]) -> Vec<String> {
        path.iter().fold(vec![String::new()], |prefixes, part| {
            let extended = |prefix: String| {
                let longer = Scope::join(&prefix, part);
                self.flattened.contains(&longer).then_some(prefix).into_iter().chain([longer])
            };
            prefixes.into_iter().flat_map(extended).collect()
        })
    }

    fn add_groups(&mut self, prefix: &str, scope: &Scope) {
        self.flattened.extend(scope.flattened.iter().map(|name| Scope::join(prefix, name)));
        for (path, name) in &scope.aliases {
            self.aliases.insert(Scope::join(prefix, path), Scope::join(prefix, name));
        }
        let options = scope.options.iter();
        self.options.extend(options.map(|(name, present)| (Scope::join(prefix, name), *present)));
    }

    fn add_states(&mut self, holder: &Net) -> Result<()> {
        let Kind::State(type_name, variants) = holder.kind else { return Ok(()) };
        for (value, variant) in variants.iter().enumerate() {
            let path = Scope::join(type_name, variant);
            if !self.by_path.contains_key(&path) {
                let name = snake_case(&format!("{type_name}{variant}")).to_uppercase();
                let net =
                    Net::new(name, Role::Const, holder.kind, Format::up_to(variants.len() - 1));
                self.add(path, Net { value: Some(value as i64), ..net })?;
            }
        }
        Ok(())
    }

    fn add(&mut self, path: String, net: Net) -> Result<()> {
        self.take(&net.name)?;
        let net = Rc::new(net);
        self.nets.push(net.clone());
        let is_new = self.by_path.insert(path, net.clone()).is_none();
        ensure!(is_new, "two signals are named `{}`", net.name);
        Ok(())
    }

    fn take(&mut self, name: &str) -> Result<()> {
        ensure!(!is_keyword(name), "`{name}` is a Verilog keyword");
        ensure!(self.taken.insert(name.to_owned()), "two signals are named `{name}`");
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
