//! Rewrites a kernel's expressions: paths, indices and values.

use proc_macro2::{Literal, TokenStream as Tokens};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprMethodCall, Lit, Result, UnOp};

use super::{Rewriter, Yields, is_named, refuse, unborrowed};

impl Rewriter {
    /// The path of a signal, a bundle or a child.
    pub(super) fn place(&mut self, place: &Expr) -> Result<Tokens> {
        let place = unborrowed(place);
        if let Some(binding) = self.binding(place) {
            return Ok(binding.rewritten.clone());
        }
        match place {
            Expr::Path(root) if root.path.is_ident("self") => Ok(quote!(_own)),
            Expr::Path(constant) => Ok(constant.to_token_stream()),
            Expr::Field(field) if is_named(&field.member, "next") => {
                refuse(field, "read a signal with `.val()`, not `.next`")
            }
            Expr::Field(field) => {
                let (base, member) = (self.place(&field.base)?, &field.member);
                Ok(quote!(#base.#member))
            }
            Expr::Index(element) => {
                let (base, index) = (self.place(&element.expr)?, self.index(&element.index)?);
                Ok(quote!(#base[#index]))
            }
            // What stands before `.re` or `.im`.
            Expr::MethodCall(read) if read.method == "iq" || read.method == "val" => {
                self.place(&read.receiver)
            }
            _ => self.held(place),
        }
    }

    /// Arithmetic on numbers and local values, which the writer works out from its text.
    fn index(&mut self, index: &Expr) -> Result<Tokens> {
        if let Some(binding) = self.binding(index) {
            return Ok(binding.rewritten.clone());
        }
        match index {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => {
                Ok(Literal::i64_unsuffixed(number.base10_parse()?).into_token_stream())
            }
            Expr::Paren(inner) => self.index(&inner.expr).map(|inner| quote!((#inner))),
            Expr::Binary(syn::ExprBinary { left, op, right, .. })
                if matches!(
                    op,
                    BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_)
                ) =>
            {
                let (left, right) = (self.index(left)?, self.index(right)?);
                Ok(quote!(#left #op #right))
            }
            _ => self.held(index),
        }
    }

    pub(super) fn value(&mut self, value: &Expr) -> Result<Tokens> {
        Ok(match value {
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => self.place(value)?,
            Expr::Lit(literal) => number(&literal.lit)?,
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                self.value(expr).map(|inner| quote!((#inner)))?
            }
            Expr::Unary(syn::ExprUnary {
                op: op @ (UnOp::Not(_) | UnOp::Neg(_)), expr, ..
            }) => self.value(expr).map(|operand| quote!(#op #operand))?,
            Expr::Binary(syn::ExprBinary { op: BinOp::Div(_) | BinOp::Rem(_), .. }) => {
                self.index(value).map(|quotient| quote!(_constant[#quotient]))?
            }
            Expr::Binary(syn::ExprBinary { left, op, right, .. }) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                quote!(#left #op #right)
            }
            Expr::Cast(cast) => match cast.ty.to_token_stream().to_string().as_str() {
                "i64" => {
                    self.value(&cast.expr).map(|operand| quote!(_integer.get_bit(#operand)))?
                }
                "usize" => self.index(&cast.expr).map(|count| quote!(_constant[#count]))?,
                _ => return refuse(&cast.ty, "a kernel casts only to `i64` and `usize`"),
            },
            Expr::If(_) | Expr::Match(_) | Expr::Block(_) => {
                self.statement(value, Yields::Value)?;
                self.hold(quote!(_result), value.span())
            }
            Expr::MethodCall(call) => self.method(call)?,
            _ => return refuse(value, "this expression has no meaning in hardware"),
        })
    }

    fn method(&mut self, call: &ExprMethodCall) -> Result<Tokens> {
        let receiver = &call.receiver;
        Ok(match (call.method.to_string().as_str(), call.args.first()) {
            ("val" | "iq" | "index", None) => self.value(receiver)?,
            ("to_bits" | "into", None) => {
                self.value(receiver).map(|flag| quote!(_integer.get_bit(#flag)))?
            }
            ("get_bit", Some(index)) => {
                let (word, index) = (self.value(receiver)?, self.value(index)?);
                quote!(#word.get_bit(#index))
            }
            ("at", Some(index)) => {
                let (table, index) = (self.place(receiver)?, self.value(index)?);
                quote!(_table.#table.get_bit(#index))
            }
            ("is_some", None) => self.place(receiver).map(|option| quote!(_some.#option))?,
            ("is_none", None) => self.place(receiver).map(|option| quote!((!_some.#option)))?,
            ("len", None) => {
                // A loop of one turn leaves its variable at that number.
                let (length, local) = (self.computed_by_rust(call)?, self.new_value());
                self.written.extend(quote!(for #local in #length..(#length + 1) {}));
                local.into_token_stream()
            }
            _ => {
                let reason = "a kernel calls only `val`, `iq`, `get_bit`, `to_bits`, `at`, `index`, \
                              `len`, `is_some` and `is_none`";
                return refuse(&call.method, reason);
            }
        })
    }
}

fn number(literal: &Lit) -> Result<Tokens> {
    Ok(match literal {
        Lit::Bool(_) | Lit::Byte(_) => literal.to_token_stream(),
        Lit::Int(number)
            if ["0x", "0b"].iter().any(|base| number.to_string().starts_with(base)) =>
        {
            let number = Literal::i64_unsuffixed(number.base10_parse()?);
            quote!(_hex[#number])
        }
        Lit::Int(number) => Literal::u64_suffixed(number.base10_parse()?).into_token_stream(),
        _ => return refuse(literal, "a kernel has only integers and flags"),
    })
}
