//! Rewrites a kernel into the small language that rust-hdl's `#[hdl_gen]` reads.
//!
//! That language has no local names. The rewritten copy is never compiled, so it can spell what is
//! missing as signals whose names start with `_`, which no real signal does. The Verilog writer
//! (`rxgen-hdl/src/verilog/lower.rs`) reads them back:
//!
//! | Spelling | Means |
//! |---|---|
//! | `_own.a.b` | `self.a.b` |
//! | `target._line7 = x` | An assignment, on line 7 of the source |
//! | `_value3` | A local value or a loop variable. Each has its own number |
//! | `_value3._as_sum_` | As a target: the same, and a wire `sum` |
//! | `_result` | The value of the `if` or `match` just before |
//! | `_some.path` | Whether an `Option` is present |
//! | `_table.path.get_bit(x)` | `path.at(x)` |
//! | `_integer.get_bit(x)` | `x as i64` |
//! | `_constant[x]` | `x`, worked out like an index |
//! | `_hex[255]` | `0xFF` |
//! | `_guard` | A guard on a `match` arm, which the writer refuses |

mod expressions;
mod statements;

use proc_macro2::{Ident, Span, TokenStream as Tokens};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::{Error, Expr, ItemFn, Member, Result, UnOp};

use crate::bindings::{Binding, Bindings};

/// A copy of `update` for rust-hdl, which makes `Logic::hdl` from it.
pub fn expand(function: &ItemFn) -> Result<Tokens> {
    let mut rewriter = Rewriter::default();
    rewriter.block(&function.block, Yields::Nothing)?;
    let (signature, body) = (&function.sig, rewriter.written);
    let file = function.sig.ident.span().unwrap().file();
    Ok(quote! {
        #[::rxgen_hdl::macro_support::rust_hdl_gen]
        #[::rxgen_hdl::macro_support::discard]
        #signature { comment!(#file); #body }
    })
}

/// Whether a block, an `if` or a `match` is a statement or an expression.
#[derive(Clone, Copy, PartialEq)]
enum Yields {
    Nothing,
    Value,
}

#[derive(Default)]
struct Rewriter {
    bindings: Bindings,
    /// Local values so far.
    values: usize,
    /// The statements of the block being written. An expression adds those that it needs first.
    written: Tokens,
}

fn refuse<T>(code: impl ToTokens, reason: &str) -> Result<T> {
    Err(Error::new_spanned(code, reason))
}

impl Rewriter {
    /// What `write` writes, as a block with its own local names.
    fn nested(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<Tokens> {
        let (bindings, outer) = (self.bindings.clone(), std::mem::take(&mut self.written));
        write(self)?;
        self.bindings = bindings;
        Ok(std::mem::replace(&mut self.written, outer))
    }

    fn new_value(&mut self) -> Ident {
        self.values += 1;
        format_ident!("_value{}", self.values)
    }

    fn assign(&mut self, target: impl ToTokens, value: Tokens, source: Span) {
        let line = format_ident!("_line{}", source.unwrap().line());
        self.written.extend(quote!(#target.#line = #value;));
    }

    /// Puts `value` into a local value that has no wire.
    fn hold(&mut self, value: Tokens, source: Span) -> Tokens {
        let local = self.new_value();
        self.assign(&local, value, source);
        local.into_token_stream()
    }

    fn held(&mut self, expression: &Expr) -> Result<Tokens> {
        let value = self.value(expression)?;
        Ok(self.hold(value, expression.span()))
    }

    fn binding(&self, expression: &Expr) -> Option<&Binding> {
        let Expr::Path(name) = expression else { return None };
        self.bindings.get(name.path.get_ident()?)
    }

    /// A count for a loop's bound, the one place where rust-hdl runs the user's Rust.
    fn computed_by_rust(&self, count: impl ToTokens) -> Result<Tokens> {
        let count = self.bindings.in_terms_of_self(count)?;
        Ok(quote!(::rxgen_hdl::macro_support::count(|| Some(#count))))
    }
}

fn is_named(member: &Member, name: &str) -> bool {
    matches!(member, Member::Named(ident) if ident == name)
}

/// `place` without the borrows, dereferences and brackets around it.
fn unborrowed(place: &Expr) -> &Expr {
    match place {
        Expr::Reference(syn::ExprReference { expr, .. })
        | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. })
        | Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Group(syn::ExprGroup { expr, .. }) => unborrowed(expr),
        Expr::MethodCall(call) if call.method == "as_ref" || call.method == "as_mut" => {
            unborrowed(&call.receiver)
        }
        _ => place,
    }
}
