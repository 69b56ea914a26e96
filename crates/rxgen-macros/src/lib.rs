//! Macros for rxgen's RTL. Use them through `rxgen_hdl::prelude`.

mod bindings;
mod derive;
mod join;
mod kernel;

use proc_macro::TokenStream;
use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::{DeriveInput, ItemFn, parse_macro_input};

/// Makes `Logic::update` a kernel: it runs as written in simulation, and can be exported as Verilog.
///
/// On an associated function `join(a, b)` that copies signals between its two arguments, it lets
/// kernels call that function.
#[proc_macro_attribute]
pub fn hdl_gen(_: TokenStream, item: TokenStream) -> TokenStream {
    let written = Tokens::from(item.clone());
    let function = parse_macro_input!(item as ItemFn);
    let translate = if function.sig.receiver().is_some() { kernel::expand } else { join::expand };
    let translated = translate(&function).unwrap_or_else(|error| error.to_compile_error());
    quote!(#[allow(unreachable_patterns)] #written #translated).into()
}

/// Drops the copy of a kernel that rust-hdl has read.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn discard(_: TokenStream, _: TokenStream) -> TokenStream {
    TokenStream::new()
}

/// Makes a struct of signals and child modules a hardware module.
///
/// Its name and doc comments carry over into the Verilog. Fields named `_x` are plain Rust data.
/// A bundle field marked `#[flatten]` gives its signals no prefix.
#[proc_macro_derive(Module, attributes(flatten))]
pub fn derive_module(input: TokenStream) -> TokenStream {
    expand(&parse_macro_input!(input), derive::module)
}

/// Makes a struct of signals a named group inside a module, such as a stream.
#[proc_macro_derive(Bundle, attributes(flatten))]
pub fn derive_bundle(input: TokenStream) -> TokenStream {
    expand(&parse_macro_input!(input), derive::bundle)
}

/// Lets signals hold a field-less enum. The first variant is the reset state.
#[proc_macro_derive(State)]
pub fn derive_state(input: TokenStream) -> TokenStream {
    expand(&parse_macro_input!(input), derive::state)
}

fn expand(input: &DeriveInput, derive: fn(&DeriveInput) -> syn::Result<Tokens>) -> TokenStream {
    derive(input).unwrap_or_else(|error| error.to_compile_error()).into()
}
