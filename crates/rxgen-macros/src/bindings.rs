//! The local names of a kernel: what `let`, `if let`, `for` and `match` have bound.

use proc_macro2::{Group, Ident, TokenStream as Tokens, TokenTree};
use quote::{ToTokens, quote};
use syn::{Error, Result};

/// What a local name stands for.
#[derive(Clone)]
pub struct Binding {
    /// Its spelling in the rewritten kernel.
    pub rewritten: Tokens,
    /// It refers to a signal, a bundle or a child, and has no value of its own.
    pub is_reference: bool,
    /// Rust that computes it from `self` alone, where `?` stops at an absent `Option`.
    /// None if it changes from one turn of a loop to the next.
    pub from_self: Option<Tokens>,
}

/// The names in scope, the innermost last.
#[derive(Clone, Default)]
pub struct Bindings(Vec<(Ident, Binding)>);

impl Bindings {
    pub fn bind(&mut self, name: &Ident, binding: Binding) {
        self.0.push((name.clone(), binding));
    }

    pub fn get(&self, name: &Ident) -> Option<&Binding> {
        self.0.iter().rev().find(|(bound, _)| bound == name).map(|(_, binding)| binding)
    }

    /// `code` with each local name replaced by its definition.
    pub fn in_terms_of_self(&self, code: impl ToTokens) -> Result<Tokens> {
        let mut replaced = Tokens::new();
        // The marks before the token: a name after `.` or `::` is a member, and no local.
        let mut marks = String::new();
        for token in code.into_token_stream() {
            let is_member = marks == "." || marks == "?." || marks == "::";
            match &token {
                TokenTree::Punct(mark) => marks.push(mark.as_char()),
                _ => marks.clear(),
            }
            replaced.extend(match &token {
                TokenTree::Group(group) => {
                    let inner = self.in_terms_of_self(group.stream())?;
                    Group::new(group.delimiter(), inner).into_token_stream()
                }
                TokenTree::Ident(name) if !is_member => match self.get(name) {
                    Some(Binding { from_self: Some(definition), .. }) => quote!((#definition)),
                    Some(_) => {
                        let reason =
                            "a loop's bounds and a `len()` cannot depend on a loop variable";
                        return Err(Error::new(name.span(), reason));
                    }
                    None => token.into(),
                },
                _ => token.into(),
            });
        }
        Ok(replaced)
    }
}
