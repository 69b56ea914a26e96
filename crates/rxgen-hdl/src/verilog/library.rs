//! The distinct modules of a design, and their names.

use std::collections::HashSet;

use anyhow::{Context, Result};
use rust_hdl_core::ast::Verilog;

use super::layout::comment;
use super::module::{self, ModuleText};
use super::names::snake_case;
use crate::scope::Scope;

struct Definition<'a> {
    scope: &'a Scope,
    /// For a hand-written leaf such as a RAM: its parent's type, and its field there.
    leaf_of: Option<(&'a str, String)>,
    text: ModuleText,
    /// The definition of each child.
    children: Vec<usize>,
}

/// Every module of `top`, the top first, as Verilog. `separator` follows the top's name in the others'.
pub fn write(top: &Scope, top_name: &str, separator: &str) -> Result<String> {
    let mut library = Library::default();
    let root = library.add(top, None, false)?;
    let jobs = library.jobs(root);
    let name = |id: usize| {
        if id == root { top_name.to_owned() } else { format!("{top_name}{separator}{}", jobs[id]) }
    };
    let module = |(id, definition): (usize, &Definition)| {
        let children: Vec<String> = definition.children.iter().map(|&child| name(child)).collect();
        let doc = comment(if id == root { "" } else { definition.scope.doc }, "");
        format!("\n{doc}{}", definition.text.named(&name(id), &children))
    };
    Ok(library.0.iter().enumerate().rev().map(module).collect())
}

/// Each module comes after its children.
#[derive(Default)]
struct Library<'a>(Vec<Definition<'a>>);

impl<'a> Library<'a> {
    /// Adds `scope` and its children unless their equals are there, and gives its place.
    fn add(&mut self, scope: &'a Scope, parent: Option<&'a Scope>, gated: bool) -> Result<usize> {
        let add = |child| self.add(child, Some(scope), gated || Scope::is_gated(child));
        let children = scope.children.iter().map(add).collect::<Result<Vec<usize>>>()?;
        let text = module::write(scope, gated)
            .with_context(|| format!("cannot write {} as Verilog", scope.type_name))?;
        let parent = parent.filter(|_| matches!(scope.kernel, Verilog::Custom(_)));
        let leaf_of = parent.map(|parent| (parent.type_name, without_indices(&scope.name)));
        let is_equal = |other: &Definition| {
            (other.scope.type_name, &other.leaf_of, &other.children, &other.text)
                == (scope.type_name, &leaf_of, &children, &text)
        };
        Ok(self.0.iter().position(is_equal).unwrap_or_else(|| {
            self.0.push(Definition { scope, leaf_of, text, children });
            self.0.len() - 1
        }))
    }

    /// What each module is called after the top's name: its type, where that tells it from all
    /// others and is no leaf, or else its parent and its field there.
    fn jobs(&self, root: usize) -> Vec<String> {
        let type_of = |definition: &Definition| snake_case(definition.scope.type_name);
        let types: Vec<String> = self.0[..root].iter().map(type_of).collect();
        let by_type = |(name, definition): (&String, &Definition)| {
            let is_only = types.iter().filter(|other| *other == name).count() == 1;
            if is_only && definition.leaf_of.is_none() { name.clone() } else { String::new() }
        };
        let mut jobs: Vec<String> = types.iter().zip(&self.0).map(by_type).collect();
        let mut taken: HashSet<String> = jobs.iter().cloned().collect();
        jobs.push(String::new());
        for (parent, definition) in self.0.iter().enumerate().rev() {
            let instances = || definition.scope.children.iter().zip(&definition.children);
            for (instance, &id) in instances() {
                if !jobs[id].is_empty() {
                    continue;
                }
                let field = without_indices(&instance.name);
                let has_variants = instances()
                    .any(|(other, &its_id)| its_id != id && without_indices(&other.name) == field);
                let short = (!has_variants).then(|| Scope::join(&jobs[parent], &field));
                let long = format!("{}_{}", Scope::join(&jobs[parent], &instance.name), types[id]);
                let numbered = (2..).map(|number| format!("{long}_{number}"));
                let mut names = short.into_iter().chain([long.clone()]).chain(numbered);
                jobs[id] = names.find(|name| taken.insert(name.clone())).unwrap_or_default();
            }
        }
        jobs
    }
}

/// `branches_0_table` as `branches_table`.
fn without_indices(instance: &str) -> String {
    let words = instance.split('_').filter(|word| word.parse::<usize>().is_err());
    words.collect::<Vec<&str>>().join("_")
}
