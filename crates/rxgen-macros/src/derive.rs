//! The derives: how a struct is simulated and described, and how an enum is encoded.

use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Error, Expr, Ident, Lit, Meta};

/// The hardware fields of a struct, as parallel lists for `quote!`.
#[derive(Default)]
struct Fields {
    idents: Vec<Ident>,
    names: Vec<String>,
    flattened: Vec<bool>,
    docs: Vec<String>,
}

fn hardware_fields(input: &DeriveInput) -> syn::Result<Fields> {
    let Data::Struct(data) = &input.data else {
        return Err(Error::new_spanned(input, "expected a struct"));
    };
    let mut fields = Fields::default();
    for field in &data.fields {
        let ident = field.ident.clone().ok_or(Error::new_spanned(field, "expected a name"))?;
        let name = ident.to_string();
        if name.starts_with('_') {
            continue;
        }
        let flatten = field.attrs.iter().any(|attribute| attribute.path().is_ident("flatten"));
        fields.idents.push(ident);
        fields.names.push(name);
        fields.flattened.push(flatten);
        fields.docs.push(doc_text(&field.attrs));
    }
    Ok(fields)
}

/// A doc comment as plain text, without rustdoc's link and code marks.
fn doc_text(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
            _ => None,
        },
        _ => None,
    };
    let lines: Vec<String> = attributes
        .iter()
        .filter_map(line)
        .filter(|line| !line.trim_start().starts_with("```"))
        .map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned())
        .collect();
    lines.join("\n").replace("[`", "").replace("`]", "").replace('`', "")
}

pub fn module(input: &DeriveInput) -> syn::Result<Tokens> {
    let Fields { idents, names, flattened, docs } = hardware_fields(input)?;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let (ident, doc) = (&input.ident, doc_text(&input.attrs));
    let type_name = ident.to_string();
    Ok(quote! {
        impl #generics ::rxgen_hdl::Part for #ident #arguments #bounds {
            #[inline]
            fn settle(&mut self, mut after_edge: bool) -> bool {
                if !(after_edge #(| self.#idents.latch_input())*) {
                    return false;
                }
                for _ in 0..::rxgen_hdl::MAX_SETTLE_PASSES {
                    #(self.#idents.rewind();)*
                    ::rxgen_hdl::prelude::Logic::update(self);
                    if !(false #(| self.#idents.settle(after_edge))*) {
                        return false #(| self.#idents.latch_output())*;
                    }
                    after_edge = false;
                }
                panic!("combinational loop in {}", #type_name)
            }
            #[inline]
            fn clock_edge(&mut self, reset: bool) {
                #(self.#idents.clock_edge(reset);)*
            }
            fn probe(&self, values: &mut Vec<i64>) {
                #(self.#idents.probe(values);)*
            }
            fn describe(&self, name: &str, _: &'static str, parent: &mut ::rxgen_hdl::Scope) {
                let kernel = ::rxgen_hdl::prelude::Logic::hdl(self);
                parent.child(name, #type_name, #doc, kernel, |scope| {
                    #(self.#idents.describe_field("", #names, #flattened, #docs, scope);)*
                });
            }
        }
        impl #generics ::rxgen_hdl::Module for #ident #arguments #bounds {}
    })
}

pub fn bundle(input: &DeriveInput) -> syn::Result<Tokens> {
    let Fields { idents, names, flattened, docs } = hardware_fields(input)?;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let ident = &input.ident;
    Ok(quote! {
        impl #generics ::rxgen_hdl::Part for #ident #arguments #bounds {
            #[inline]
            fn latch_input(&mut self) -> bool {
                false #(| self.#idents.latch_input())*
            }
            #[inline]
            fn rewind(&mut self) {
                #(self.#idents.rewind();)*
            }
            #[inline]
            fn settle(&mut self, after_edge: bool) -> bool {
                false #(| self.#idents.settle(after_edge))*
            }
            #[inline]
            fn latch_output(&mut self) -> bool {
                false #(| self.#idents.latch_output())*
            }
            #[inline]
            fn clock_edge(&mut self, reset: bool) {
                #(self.#idents.clock_edge(reset);)*
            }
            fn probe(&self, values: &mut Vec<i64>) {
                #(self.#idents.probe(values);)*
            }
            fn describe(&self, name: &str, doc: &'static str, scope: &mut ::rxgen_hdl::Scope) {
                #(self.#idents.describe_field(
                    name,
                    #names,
                    #flattened,
                    if #docs.is_empty() { doc } else { #docs },
                    scope,
                );)*
            }
        }
    })
}

pub fn state(input: &DeriveInput) -> syn::Result<Tokens> {
    let variants: Vec<&Ident> = match &input.data {
        Data::Enum(data) => data.variants.iter().map(|variant| &variant.ident).collect(),
        _ => Vec::new(),
    };
    let first = variants.first().ok_or(Error::new_spanned(input, "expected a non-empty enum"))?;
    let ident = &input.ident;
    let (type_name, last) = (ident.to_string(), variants.len() - 1);
    let names = variants.iter().map(ToString::to_string);
    Ok(quote! {
        impl Default for #ident {
            fn default() -> Self {
                Self::#first
            }
        }
        impl ::rxgen_hdl::Value for #ident {
            const KIND: ::rxgen_hdl::Kind = ::rxgen_hdl::Kind::State(#type_name, &[#(#names),*]);
            fn push_lanes(self, values: &mut Vec<i64>) {
                values.push(self as i64);
            }
        }
        impl ::rxgen_hdl::Discrete for #ident {
            const FORMAT: ::rxgen_hdl::Format = ::rxgen_hdl::Format::up_to(#last);
        }
    })
}
