//! Rewrites a kernel's statements: `let`, assignments, `if`, `match`, `for` and joins.

use proc_macro2::{Ident, Literal, TokenStream as Tokens};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{
    BinOp, Block, Expr, ExprCall, ExprForLoop, ExprIf, ExprLet, ExprMatch, Lit, Pat, RangeLimits,
    Result, Stmt,
};

use super::{Rewriter, Yields, is_named, refuse, unborrowed};
use crate::bindings::Binding;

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

impl Rewriter {
    pub(super) fn block(&mut self, block: &Block, yields: Yields) -> Result<()> {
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

    pub(super) fn statement(&mut self, statement: &Expr, yields: Yields) -> Result<()> {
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

fn simulation_only(call: &syn::Macro) -> Result<()> {
    if SIMULATION_MACROS.iter().any(|name| call.path.is_ident(name)) {
        return Ok(());
    }
    refuse(call, "a kernel takes no macros but assertions and `println!`, which act in simulation")
}
