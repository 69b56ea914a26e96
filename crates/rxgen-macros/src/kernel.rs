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

use proc_macro2::{Ident, Literal, Span, TokenStream as Tokens};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{
    BinOp, Block, Error, Expr, ExprCall, ExprForLoop, ExprIf, ExprLet, ExprMatch, ExprMethodCall,
    ItemFn, Lit, Member, Pat, RangeLimits, Result, Stmt, UnOp,
};

use crate::bindings::{Binding, Bindings};

/// Macros that act in simulation only.
const SIMULATION_MACROS: [&str; 8] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "eprintln",
    "println",
];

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

    fn block(&mut self, block: &Block, yields: Yields) -> Result<()> {
        let outer = self.bindings.clone();
        for statement in &block.stmts {
            match (statement, yields) {
                (Stmt::Local(local), _) => match &local.init {
                    Some(init) if init.diverge.is_none() => self.bind(&local.pat, &init.expr)?,
                    _ => return refuse(local, "a `let` in a kernel needs a value, and no `else`"),
                },
                (Stmt::Macro(call), _) => simulation_only(&call.mac)?,
                (Stmt::Expr(expression, None), _)
                | (Stmt::Expr(expression, _), Yields::Nothing) => {
                    self.statement(expression, yields)?
                }
                (Stmt::Expr(..), _) => {
                    return refuse(statement, "a block with a value holds only `let`s before it");
                }
                (Stmt::Item(_), _) => return refuse(statement, "declare this outside the kernel"),
            }
        }
        self.bindings = outer;
        Ok(())
    }

    fn bind(&mut self, pattern: &Pat, value: &Expr) -> Result<()> {
        for (name, binding) in self.definitions(pattern, value)? {
            self.bindings.bind(&name, binding);
        }
        Ok(())
    }

    /// The names that `let pattern = value` makes. None of them is in scope in `value`.
    fn definitions(&mut self, pattern: &Pat, value: &Expr) -> Result<Vec<(Ident, Binding)>> {
        let name = match (pattern, value) {
            (Pat::Type(typed), _) => return self.definitions(&typed.pat, value),
            (Pat::Wild(_), _) => return Ok(Vec::new()),
            (Pat::Tuple(names), Expr::Tuple(values)) if names.elems.len() == values.elems.len() => {
                let pairs = names.elems.iter().zip(&values.elems);
                let each = pairs.map(|(name, value)| self.definitions(name, value));
                return Ok(each.collect::<Result<Vec<_>>>()?.concat());
            }
            (Pat::Ident(name), _) if name.mutability.is_some() => {
                return refuse(name, "a kernel has no `let mut`: shadow the name, or use a `Wire`");
            }
            (Pat::Ident(name), _) => &name.ident,
            _ => return refuse(pattern, "write `let name = value` or `let (a, b) = (x, y)`"),
        };
        let is_reference = matches!(value, Expr::Reference(_))
            || self.binding(value).is_some_and(|binding| binding.is_reference);
        let (rewritten, source) = if is_reference {
            (self.place(value)?, unborrowed(value))
        } else {
            let (rewritten, local) = (self.value(value)?, self.new_value());
            let wire = format_ident!("_as_{}_", name.unraw());
            self.assign(quote!(#local.#wire), rewritten, name.span());
            (local.into_token_stream(), value)
        };
        let from_self = self.bindings.in_terms_of_self(source).ok();
        Ok(vec![(name.clone(), Binding { rewritten, is_reference, from_self })])
    }

    fn binding(&self, expression: &Expr) -> Option<&Binding> {
        let Expr::Path(name) = expression else { return None };
        self.bindings.get(name.path.get_ident()?)
    }

    fn statement(&mut self, statement: &Expr, yields: Yields) -> Result<()> {
        match statement {
            Expr::Group(group) => self.statement(&group.expr, yields)?,
            Expr::Block(block) => self.block(&block.block, yields)?,
            Expr::If(choice) => self.conditional(&conditions(&choice.cond), choice, yields)?,
            Expr::Match(choice) => self.selection(choice, yields)?,
            _ if yields == Yields::Value => {
                let value = self.value(statement)?;
                self.assign(quote!(_result), value, statement.span());
            }
            Expr::Assign(assignment) => match &*assignment.left {
                Expr::Field(field) if is_named(&field.member, "next") => {
                    let (value, target) =
                        (self.value(&assignment.right)?, self.place(&field.base)?);
                    self.assign(target, value, statement.span());
                }
                other => return refuse(other, "assign a whole signal, as `signal.next = value`"),
            },
            Expr::ForLoop(each) => self.repetition(each)?,
            Expr::Call(call) => self.join(call)?,
            Expr::Macro(call) => simulation_only(&call.mac)?,
            Expr::Tuple(unit) if unit.elems.is_empty() => {}
            _ => {
                let reason = "a kernel holds only `let`, `.next =`, `if`, `match`, `for` and joins";
                return refuse(statement, reason);
            }
        }
        Ok(())
    }

    /// `choice`, as one `if` inside another for each of the `conditions`.
    fn conditional(&mut self, conditions: &[&Expr], choice: &ExprIf, yields: Yields) -> Result<()> {
        let otherwise = self.nested(|this| match &choice.else_branch {
            Some((_, branch)) => this.statement(branch, yields),
            None => Ok(()),
        })?;
        let whole = self.nested(|this| {
            let mut tests = Vec::new();
            for condition in conditions {
                let test = match condition {
                    Expr::Let(test) => this.presence(test)?,
                    _ => this.held(condition)?,
                };
                tests.push((std::mem::take(&mut this.written), test));
            }
            this.block(&choice.then_branch, yields)?;
            for (before, test) in tests.into_iter().rev() {
                let then = &this.written;
                this.written = quote!(#before if #test { #then } else { #otherwise });
            }
            Ok(())
        })?;
        self.written.extend(whole);
        Ok(())
    }

    /// The test of `let Some(name) = &self.field`. It binds the name.
    fn presence(&mut self, test: &ExprLet) -> Result<Tokens> {
        const SHAPE: &str = "`if let` in a kernel takes `Some(name) = &mut self.field`";
        let inner = match &*test.pat {
            Pat::TupleStruct(some) if some.path.is_ident("Some") && some.elems.len() == 1 => {
                &some.elems[0]
            }
            other => return refuse(other, SHAPE),
        };
        let option = unborrowed(&test.expr);
        let place = self.place(option)?;
        match inner {
            Pat::Ident(name) => {
                let from_self = self.bindings.in_terms_of_self(option).ok();
                let from_self = from_self.map(|option| quote!(#option.as_ref()?));
                let binding = Binding { rewritten: place.clone(), is_reference: true, from_self };
                self.bindings.bind(&name.ident, binding);
            }
            Pat::Wild(_) => {}
            other => return refuse(other, SHAPE),
        }
        Ok(self.hold(quote!(_some.#place), test.span()))
    }

    fn selection(&mut self, choice: &ExprMatch, yields: Yields) -> Result<()> {
        let (subject, mut arms) = (self.held(&choice.expr)?, Vec::new());
        for arm in &choice.arms {
            if let Some((keyword, _)) = &arm.guard {
                self.hold(quote!(_guard), keyword.span);
            }
            let body = self.nested(|this| {
                if let Pat::Ident(name) = &arm.pat {
                    let rewritten = subject.clone();
                    let binding = Binding { rewritten, is_reference: false, from_self: None };
                    this.bindings.bind(&name.ident, binding);
                }
                this.statement(&arm.body, yields)
            })?;
            arms.extend(labels(&arm.pat)?.iter().map(|label| quote!(#label => { #body })));
        }
        self.written.extend(quote!(match #subject { #(#arms)* }));
        Ok(())
    }

    fn repetition(&mut self, each: &ExprForLoop) -> Result<()> {
        const SHAPE: &str = "a loop in a kernel is `for n in from..to`, and counts from 0 or more";
        let Expr::Range(range) = &*each.expr else { return refuse(&each.expr, SHAPE) };
        let (from, to) = match (range.start.as_deref(), &range.end) {
            (Some(from), Some(to)) if !matches!(from, Expr::Unary(_)) => (from, to),
            _ => return refuse(range, SHAPE),
        };
        let (from, mut to) = (self.computed_by_rust(from)?, self.computed_by_rust(to)?);
        if matches!(range.limits, RangeLimits::Closed(_)) {
            to = quote!((#to + 1));
        }
        let variable = self.new_value();
        let body = self.nested(|this| {
            match &*each.pat {
                Pat::Ident(name) => {
                    let rewritten = variable.to_token_stream();
                    let binding = Binding { rewritten, is_reference: false, from_self: None };
                    this.bindings.bind(&name.ident, binding);
                }
                Pat::Wild(_) => {}
                other => return refuse(other, SHAPE),
            }
            this.block(&each.body, Yields::Nothing)
        })?;
        self.written.extend(quote!(for #variable in #from..#to { #body }));
        Ok(())
    }

    /// A count for a loop's bound, the one place where rust-hdl runs the user's Rust.
    fn computed_by_rust(&self, count: impl ToTokens) -> Result<Tokens> {
        let count = self.bindings.in_terms_of_self(count)?;
        Ok(quote!(::rxgen_hdl::macro_support::count(|| Some(#count))))
    }

    fn join(&mut self, call: &ExprCall) -> Result<()> {
        const SHAPE: &str = "a kernel calls only joins, like `Stream::join(&mut from, &mut to)`";
        let Expr::Path(mut function) = (*call.func).clone() else { return refuse(call, SHAPE) };
        let is_well_formed = function.path.segments.len() > 1 && call.args.len() == 2;
        match function.path.segments.last_mut() {
            // Under this name rust-hdl still calls `join_hdl`, and does not compile the arguments.
            Some(last) if is_well_formed && last.ident == "join" => {
                last.ident = format_ident!("join_")
            }
            _ => return refuse(call, SHAPE),
        }
        let (first, second) = (self.place(&call.args[0])?, self.place(&call.args[1])?);
        // An unused value, for the sake of its line number.
        self.hold(quote!(false), call.span());
        self.written.extend(quote!(#function(#first, #second);));
        Ok(())
    }

    /// The path of a signal, a bundle or a child.
    fn place(&mut self, place: &Expr) -> Result<Tokens> {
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

    fn value(&mut self, value: &Expr) -> Result<Tokens> {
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

/// A condition, split at each `&&` that has a `let` beside it.
fn conditions(condition: &Expr) -> Vec<&Expr> {
    if let Expr::Binary(syn::ExprBinary { left, op: BinOp::And(_), right, .. }) = condition {
        let parts = [conditions(left), vec![right]].concat();
        if parts.iter().any(|part| matches!(part, Expr::Let(_))) {
            return parts;
        }
    }
    vec![condition]
}

/// The labels of a `match` arm, with numbers in decimal.
fn labels(pattern: &Pat) -> Result<Vec<Tokens>> {
    let decimal = |number: i64| Literal::i64_unsuffixed(number).into_token_stream();
    Ok(vec![match pattern {
        Pat::Or(any) => {
            return Ok(any.cases.iter().map(labels).collect::<Result<Vec<_>>>()?.concat());
        }
        Pat::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => decimal(number.base10_parse()?),
        Pat::Lit(syn::ExprLit { lit: Lit::Bool(flag), .. }) => decimal(flag.value.into()),
        Pat::Ident(_) | Pat::Path(_) | Pat::Wild(_) => pattern.to_token_stream(),
        _ => return refuse(pattern, "a `match` in a kernel takes numbers, states, `|` and `_`"),
    }])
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

fn simulation_only(call: &syn::Macro) -> Result<()> {
    if SIMULATION_MACROS.iter().any(|name| call.path.is_ident(name)) {
        return Ok(());
    }
    refuse(call, "a kernel takes no macros but assertions and `println!`, which act in simulation")
}
