//! A user's own `join`: a function that copies signals between two bundles or children.

use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::{Error, Expr, FnArg, Ident, ItemFn, Member, Pat, Result, Stmt};

const SHAPE: &str =
    "`#[hdl_gen]` is for `fn update(&mut self)`, or `fn join(a: &mut A, b: &mut B)`";
const BODY: &str =
    "a `join` holds only lines like `a.x.next = b.y.val();`, and calls of other joins";

/// `join_hdl`, which rust-hdl calls in place of `join`, with the paths of the two arguments.
pub fn expand(function: &ItemFn) -> Result<Tokens> {
    let name = |input: &FnArg| match input {
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(pattern) => Some(pattern.ident.clone()),
            _ => None,
        },
        FnArg::Receiver(_) => None,
    };
    let ends = function.sig.inputs.iter().map(name).collect::<Option<Vec<Ident>>>();
    let ends = ends.filter(|ends| ends.len() == 2 && function.sig.ident == "join");
    let ends = ends.ok_or_else(|| Error::new_spanned(&function.sig, SHAPE))?;
    let links = |each: &Stmt| links(each, &ends).ok_or_else(|| Error::new_spanned(each, BODY));
    let links = function.block.stmts.iter().map(links).collect::<Result<Vec<Tokens>>>()?;
    let visibility = &function.vis;
    Ok(quote! {
        #[doc(hidden)]
        #visibility fn join_hdl(
            _: &str,
            #(#ends: &str),*
        ) -> Vec<::rxgen_hdl::prelude::ast::VerilogLink> {
            [#(#links),*].concat()
        }
    })
}

fn links(statement: &Stmt, ends: &[Ident]) -> Option<Tokens> {
    match statement {
        Stmt::Expr(Expr::Assign(assign), _) => {
            let (Expr::Field(target), Expr::MethodCall(source)) = (&*assign.left, &*assign.right)
            else {
                return None;
            };
            let is_next = matches!(&target.member, Member::Named(name) if name == "next");
            let (from, to) = (path(&source.receiver, ends)?, path(&target.base, ends)?);
            (is_next && source.method == "val")
                .then(|| quote!(vec![::rxgen_hdl::macro_support::link(&#from, &#to)]))
        }
        Stmt::Expr(Expr::Call(call), _) if call.args.len() == 2 => {
            let Expr::Path(mut function) = (*call.func).clone() else { return None };
            let last = function.path.segments.last_mut().filter(|last| last.ident == "join")?;
            last.ident = Ident::new("join_hdl", last.ident.span());
            let (first, second) = (path(&call.args[0], ends)?, path(&call.args[1], ends)?);
            Some(quote!(#function("", &#first, &#second)))
        }
        _ => None,
    }
}

/// Code for the path of a signal below one of the `ends`, with `$` between its parts.
fn path(place: &Expr, ends: &[Ident]) -> Option<Tokens> {
    match place {
        Expr::Path(end) => {
            let end = end.path.get_ident().filter(|name| ends.contains(name))?;
            Some(quote!(#end.to_owned()))
        }
        Expr::Reference(reference) => path(&reference.expr, ends),
        Expr::Field(field) => {
            let (base, member) = (path(&field.base, ends)?, &field.member);
            Some(quote!([&#base, stringify!(#member)].join("$")))
        }
        _ => None,
    }
}
