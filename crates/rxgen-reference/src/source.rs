//! The items of every crate, and what a name means in each module.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use syn::{Attribute, Ident, ImplItem, Item, ItemImpl, Type, UseTree};

/// A module or an item, from its crate down: `["rxgen_dsp", "cordic", "Cordic"]`.
pub type Address = Vec<String>;

/// How many `use` lines a name is followed through. It ends the search where two globs form a ring.
const MOST_IMPORTS: usize = 8;

/// One file.
pub struct Module {
    /// From the root of the repository, with forward slashes.
    pub file: String,
    pub items: Vec<Item>,
    /// The name that each import brings, or `*`, and its path.
    imports: Vec<(String, Vec<String>)>,
}

pub struct Source {
    pub modules: BTreeMap<Address, Module>,
    /// For each type, the modules and places of its `impl` blocks.
    impls: BTreeMap<Address, Vec<(Address, usize)>>,
}

impl Source {
    pub fn read(repository: &Path) -> Result<Self> {
        let mut source = Self { modules: BTreeMap::new(), impls: BTreeMap::new() };
        for entry in fs::read_dir(repository.join("crates")).context("cannot list crates/")? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            let root = format!("crates/{name}/src/lib.rs");
            if repository.join(&root).is_file() {
                source.add(repository, vec![name.replace('-', "_")], root)?;
            }
        }
        let mut impls = BTreeMap::<_, Vec<_>>::new();
        for (address, module) in &source.modules {
            for (place, item) in module.items.iter().enumerate() {
                if let Item::Impl(block) = item
                    && let Some(owner) = source.resolve_type(address, &block.self_ty)
                {
                    impls.entry(owner).or_default().push((address.clone(), place));
                }
            }
        }
        Ok(Self { impls, ..source })
    }

    /// Reads a module, and those that it declares in other files, but for tests.
    fn add(&mut self, repository: &Path, address: Address, file: String) -> Result<()> {
        let text = fs::read_to_string(repository.join(&file));
        let text = text.with_context(|| format!("cannot read {file}"))?;
        let items = syn::parse_file(&text).with_context(|| format!("cannot parse {file}"))?.items;
        let ending = ["/lib.rs", "/mod.rs", ".rs"].iter().find_map(|end| file.strip_suffix(end));
        let folder = ending.unwrap_or(&file);
        let mut imports = Vec::new();
        for item in &items {
            match item {
                Item::Use(line) => list_imports(&line.tree, &[], &mut imports),
                Item::Mod(child)
                    if child.content.is_none() && !has(&child.attrs, "cfg", "test") =>
                {
                    let mut file = format!("{folder}/{}.rs", child.ident);
                    if !repository.join(&file).is_file() {
                        file = format!("{folder}/{}/mod.rs", child.ident);
                    }
                    self.add(repository, within(&address, &child.ident), file)?;
                }
                _ => {}
            }
        }
        self.modules.insert(address, Module { file, items, imports });
        Ok(())
    }

    /// The constant, function, struct or enum at an address.
    pub fn item(&self, address: &[String]) -> Option<&Item> {
        let (name, module) = address.split_last()?;
        let is_named = |item: &&Item| item_name(item).is_some_and(|ident| ident == name);
        self.modules.get(module)?.items.iter().find(is_named)
    }

    /// The constants and functions of a type, each with the module that holds it.
    pub fn members(&self, owner: &Address) -> impl Iterator<Item = (&Address, &ImplItem)> {
        self.impls.get(owner).into_iter().flatten().flat_map(|(module, place)| {
            let items = match &self.modules[module].items[*place] {
                Item::Impl(ItemImpl { items, .. }) => items.as_slice(),
                _ => &[],
            };
            items.iter().map(move |item| (module, item))
        })
    }

    /// The item that a path means in `module`. There is none for one of another workspace.
    pub fn resolve(&self, module: &[String], path: &[String]) -> Option<Address> {
        self.follow(module, path, false, MOST_IMPORTS)
    }

    pub fn resolve_type(&self, module: &[String], of: &Type) -> Option<Address> {
        let Type::Path(of) = of else { return None };
        self.resolve(module, &names(&of.path))
    }

    fn follow(
        &self,
        module: &[String],
        path: &[String],
        is_module: bool,
        imports_left: usize,
    ) -> Option<Address> {
        let (name, before) = path.split_last()?;
        let outer = match before {
            [] => module.to_vec(),
            _ => self.follow(module, before, true, imports_left)?,
        };
        let address = within(&outer, name);
        match name.as_str() {
            "crate" => return Some(outer[..1].to_vec()),
            "super" => return Some(outer[..outer.len() - 1].to_vec()),
            "self" => return Some(outer),
            _ if is_module && self.modules.contains_key(&address) => return Some(address),
            _ if is_module && self.modules.contains_key(path) => return Some(path.to_vec()),
            _ if !is_module && self.item(&address).is_some() => return Some(address),
            _ => {}
        }
        let (imports, left) = (&self.modules.get(&outer)?.imports, imports_left.checked_sub(1)?);
        let bringing = |wanted| imports.iter().filter(move |(brought, _)| brought == wanted);
        let by_name = bringing(name.as_str()).map(|(_, path)| path.clone());
        // A glob cannot bring the module that its own path begins with.
        let globs = bringing("*").filter(|(_, path)| path[0] != *name);
        let mut paths = by_name.chain(globs.map(|(_, path)| within(path, name)));
        paths.find_map(|path| self.follow(&outer, &path, is_module, left))
    }
}

fn list_imports(tree: &UseTree, path: &[String], imports: &mut Vec<(String, Vec<String>)>) {
    match tree {
        UseTree::Path(step) => list_imports(&step.tree, &within(path, &step.ident), imports),
        UseTree::Name(name) if name.ident == "self" => {
            imports.extend(path.last().map(|last| (last.clone(), path.to_vec())));
        }
        UseTree::Name(name) => imports.push((name.ident.to_string(), within(path, &name.ident))),
        UseTree::Rename(name) => imports.push((name.rename.to_string(), within(path, &name.ident))),
        UseTree::Glob(_) => imports.push(("*".into(), path.to_vec())),
        UseTree::Group(all) => all.items.iter().for_each(|tree| list_imports(tree, path, imports)),
    }
}

fn item_name(item: &Item) -> Option<&Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Struct(item) => Some(&item.ident),
        _ => None,
    }
}

pub fn within(outer: &[String], name: &impl ToString) -> Address {
    outer.iter().cloned().chain([name.to_string()]).collect()
}

/// A path without its generic arguments.
pub fn names(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

/// Whether there is an attribute such as `#[derive(Module)]`, where `name` is `derive`.
pub fn has(attributes: &[Attribute], name: &str, word: &str) -> bool {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    let mut lists = lists.filter(|list| list.path.is_ident(name));
    lists.any(|list| list.tokens.to_string().split(',').any(|each| each.trim() == word))
}
