//! What the reference says of each block, and of each bundle of ports that blocks share.

use std::collections::BTreeMap;

use syn::visit::{self, Visit};
use syn::{
    Expr, ExprLit, FnArg, ImplItem, Item, ItemStruct, Lit, Pat, ReturnType, Signature, Type,
};

use crate::comment;
use crate::evaluate::Scope;
use crate::port::{self, Kind, Port};
use crate::source::{Address, Source, has, names, within};
use crate::value::Value;

const WORDS_OF_FORM: &str =
    "signed unsigned bits exact rounded and saturated to high for one clock";

pub struct Block {
    pub address: Address,
    pub file: String,
    pub is_bundle: bool,
    /// The first paragraph of its comment, and those that speak of latency.
    pub text: Vec<String>,
    /// The call that the formats are for, if it takes arguments.
    pub constructor: Option<String>,
    /// Its names for `rxgen emit`.
    pub emitted_as: Vec<String>,
    pub ports: Vec<Port>,
    /// The value of its constant `LATENCY`.
    latency: Option<i64>,
}

/// In the order of their addresses.
pub fn all(source: &Source) -> Vec<Block> {
    let mut emitted = Emitted { scope: Scope::new(source, &[]), names: BTreeMap::new() };
    let mut blocks = Vec::new();
    for (address, module) in &source.modules {
        emitted.scope = Scope::new(source, address);
        for item in &module.items {
            emitted.visit_item(item);
            if let Item::Struct(item) = item {
                blocks.extend(Block::new(source, address, item));
            }
        }
    }
    for block in &mut blocks {
        block.emitted_as = emitted.names.remove(&block.address).unwrap_or_default();
    }
    blocks
}

impl Block {
    fn new(source: &Source, module: &Address, item: &ItemStruct) -> Option<Self> {
        let (address, is_bundle) =
            (within(module, &item.ident), has(&item.attrs, "derive", "Bundle"));
        // Streams are explained once, in the index.
        let is_stream = item.ident.to_string().starts_with("Stream");
        if !has(&item.attrs, "derive", "Module") && (!is_bundle || is_stream) {
            return None;
        }
        let scope = Scope::new(source, module);
        let constructors = constructors(source, &address);
        let built = build(&scope, &address, &constructors);
        let ports = port::of_struct(source, &address, &built);
        let paragraphs = comment::paragraphs(&item.attrs).into_iter().enumerate();
        let text = paragraphs.filter(|(place, text)| *place == 0 || tells_latency(text));
        let constructor = constructors.first().filter(|first| !first.inputs.is_empty());
        let latency = match scope.member(&address, "LATENCY", &[]) {
            Some(Value::Integer(clocks)) => Some(clocks),
            _ => None,
        };
        // A bundle without a constructor has the formats of each block that holds it.
        (!is_bundle || (!ports.is_empty() && !constructors.is_empty())).then(|| Self {
            file: source.modules[module].file.clone(),
            text: text.map(|(_, text)| text).collect(),
            constructor: constructor
                .map(|call| format!("{}({})", call.ident, inputs(call).join(", "))),
            emitted_as: Vec::new(),
            address,
            is_bundle,
            ports,
            latency,
        })
    }

    pub fn name(&self) -> &str {
        self.address.last().map_or("", String::as_str)
    }

    pub fn gaps(&self, all: &[Self]) -> Vec<String> {
        let mut gaps = Vec::new();
        let latency: Vec<_> = self
            .text
            .iter()
            .filter(|text| tells_latency(text))
            .map(|text| text.replace(',', ""))
            .collect();
        let mut numbers = latency.iter().flat_map(|text| text.split(|c: char| !c.is_ascii_digit()));
        if self.text.is_empty() {
            gaps.push("has no comment".to_owned());
        } else if latency.is_empty() && !self.is_bundle {
            gaps.push("states no latency".to_owned());
        } else if let Some(clocks) = self.latency.filter(|clocks| *clocks > 0)
            && !numbers.any(|number| number == clocks.to_string())
        {
            gaps.push(format!("does not state its LATENCY, which is {clocks}"));
        }
        unexplained(&self.ports, "", all, &mut gaps);
        gaps.iter().map(|gap| format!("{}: {} {gap}", self.file, self.name())).collect()
    }
}

fn tells_latency(paragraph: &str) -> bool {
    paragraph.to_lowercase().contains("latency")
}

/// A shared bundle answers for its own ports.
fn unexplained(ports: &[Port], prefix: &str, all: &[Block], gaps: &mut Vec<String>) {
    for port in ports {
        match &port.kind {
            Kind::Signal { .. } if only_tells_format(&port.meaning) => {
                gaps.push(format!("does not explain `{prefix}{}`", port.name));
            }
            Kind::Bundle { of, ports } if all.iter().all(|shared| shared.address != *of) => {
                unexplained(ports, &format!("{}.", of[of.len() - 1]), all, gaps);
            }
            _ => {}
        }
    }
}

/// Whether a comment tells a port's form and not its meaning, as "Signed, 16 bits, rounded." does.
fn only_tells_format(comment: &str) -> bool {
    let comment = comment.to_lowercase();
    let mut words = comment.split(|letter: char| !letter.is_alphabetic());
    words.all(|word| word.is_empty() || WORDS_OF_FORM.split(' ').any(|each| each == word))
}

/// The functions that give a `Self`: `new` first, then `default`, and those that take one last.
fn constructors<'a>(source: &'a Source, address: &Address) -> Vec<&'a Signature> {
    let gives_self = |signature: &&Signature| match &signature.output {
        ReturnType::Type(_, of) => matches!(&**of, Type::Path(of) if of.path.is_ident("Self")),
        ReturnType::Default => false,
    };
    let functions = source.members(address).filter_map(|(_, member)| match member {
        ImplItem::Fn(function) => Some(&function.sig),
        _ => None,
    });
    let mut all: Vec<_> = functions.filter(gives_self).collect();
    all.sort_by_key(|each| {
        (each.receiver().is_some(), each.ident != "new", each.ident != "default")
    });
    all
}

/// The names of a function's arguments. One that is taken apart is named for its type.
fn inputs(signature: &Signature) -> Vec<String> {
    let name = |input: &FnArg| match input {
        FnArg::Typed(input) => Some(match &*input.pat {
            Pat::Ident(name) => name.ident.to_string(),
            Pat::Struct(record) => names(&record.path).concat().to_lowercase(),
            _ => "_".into(),
        }),
        FnArg::Receiver(_) => None,
    };
    signature.inputs.iter().filter_map(name).collect()
}

/// What the first constructor builds, with the optional ports that the others add.
fn build(scope: &Scope, address: &Address, constructors: &[&Signature]) -> Value {
    let mut built = Value::Absent;
    for signature in constructors {
        let receiver = signature.receiver().map(|_| built.clone());
        let others = inputs(signature).into_iter().map(|name| Value::argument(&name));
        let arguments: Vec<_> = receiver.into_iter().chain(others).collect();
        match (&mut built, scope.member(address, &signature.ident.to_string(), &arguments)) {
            (Value::Record { fields, .. }, Some(other @ Value::Record { .. })) => {
                for (name, field) in fields.iter_mut().filter(|(_, field)| **field == Value::Absent)
                {
                    *field = other.field(name);
                }
            }
            (Value::Absent, Some(first)) => built = first,
            _ => {}
        }
    }
    built
}

/// Collects the name in each `Entry::block(name, settings, constructor)`, by the type that it builds.
struct Emitted<'a> {
    scope: Scope<'a>,
    names: BTreeMap<Address, Vec<String>>,
}

impl Visit<'_> for Emitted<'_> {
    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let Expr::Path(function) = &*call.func
            && names(&function.path) == ["Entry", "block"]
            && let Some(Expr::Lit(ExprLit { lit: Lit::Str(name), .. })) = call.args.first()
            && let Some(Value::Record { of, .. }) =
                call.args.last().map(|last| self.scope.expression(last))
        {
            self.names.entry(of).or_default().push(name.value());
        }
        visit::visit_expr_call(self, call);
    }
}
