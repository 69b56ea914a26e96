//! Follows constructors far enough to learn the formats of ports. What it cannot follow stays open.

use std::collections::BTreeMap;

use syn::visit::Visit;
use syn::{
    Block, Expr, ExprStruct, FnArg, ImplItem, Item, Lit, Member, Pat, Signature, Stmt, Type, UnOp,
};

use crate::builtin;
use crate::source::{Address, Source, names};
use crate::value::Value;

/// Calls within calls. It ends a recursion.
const DEEPEST: usize = 16;

/// A place in the source, with the local names that it sees.
#[derive(Clone)]
pub struct Scope<'a> {
    source: &'a Source,
    module: Address,
    /// What `Self` means.
    owner: Option<Address>,
    locals: BTreeMap<String, Value>,
    depth: usize,
}

impl<'a> Scope<'a> {
    pub fn new(source: &'a Source, module: &[String]) -> Self {
        Self { source, module: module.to_vec(), owner: None, locals: BTreeMap::new(), depth: 0 }
    }

    /// The value of a type's constant, or the result of its function. A method's receiver comes first.
    pub fn member(&self, owner: &Address, name: &str, arguments: &[Value]) -> Option<Value> {
        self.source.members(owner).find_map(|(module, member)| match member {
            ImplItem::Const(item) if item.ident == name => {
                Some(self.enter(module, Some(owner))?.expression(&item.expr))
            }
            ImplItem::Fn(item) if item.sig.ident == name => {
                Some(self.enter(module, Some(owner))?.call(&item.sig, &item.block, arguments))
            }
            _ => None,
        })
    }

    fn enter(&self, module: &[String], owner: Option<&Address>) -> Option<Self> {
        let (owner, depth) = (owner.cloned(), self.depth + 1);
        (depth <= DEEPEST).then(|| Self { owner, depth, ..Self::new(self.source, module) })
    }

    fn resolve(&self, path: &[String]) -> Option<Address> {
        if path == ["Self"] { self.owner.clone() } else { self.source.resolve(&self.module, path) }
    }

    /// The value of a constant, or the result of a function.
    fn path(&self, path: &syn::Path, arguments: &[Value]) -> Value {
        let path = names(path);
        let free = || {
            let address = self.resolve(&path)?;
            let scope = self.enter(&address[..address.len() - 1], None)?;
            match self.source.item(&address)? {
                Item::Const(item) => Some(scope.expression(&item.expr)),
                Item::Fn(item) => Some(scope.call(&item.sig, &item.block, arguments)),
                _ => None,
            }
        };
        let of_a_type = || {
            let (name, owner) = path.split_last()?;
            self.member(&self.resolve(owner)?, name, arguments)
        };
        let known = builtin::function(&path, arguments).or_else(free).or_else(of_a_type);
        known.unwrap_or_else(|| Value::unknown(arguments))
    }

    fn call(mut self, signature: &Signature, body: &Block, arguments: &[Value]) -> Value {
        for (input, value) in signature.inputs.iter().zip(arguments) {
            match input {
                FnArg::Receiver(_) => drop(self.locals.insert("self".into(), value.clone())),
                FnArg::Typed(input) => self.bind(&input.pat, value.clone()),
            }
        }
        let mut returns = EarlyReturn(false);
        returns.visit_block(body);
        if returns.0 { Value::unknown(arguments) } else { self.block(body) }
    }

    fn bind(&mut self, pattern: &Pat, value: Value) {
        match pattern {
            Pat::Ident(name) => {
                // Loops are not followed, so a number that can change is not known.
                let changes = name.mutability.is_some() && !matches!(value, Value::Record { .. });
                let value = if changes { Value::unknown(self.locals.values()) } else { value };
                self.locals.insert(name.ident.to_string(), value);
            }
            Pat::Type(typed) => self.bind(&typed.pat, value),
            Pat::Reference(inner) => self.bind(&inner.pat, value),
            Pat::Tuple(tuple) if !tuple.elems.iter().any(|each| matches!(each, Pat::Rest(_))) => {
                for (place, each) in tuple.elems.iter().enumerate() {
                    self.bind(each, value.field(&place.to_string()));
                }
            }
            Pat::Struct(record) => {
                for field in &record.fields {
                    self.bind(&field.pat, value.field(&member_name(&field.member)));
                }
            }
            _ => Unknowns { scope: self, value: Value::unknown([&value]) }.visit_pat(pattern),
        }
    }

    fn block(&self, block: &Block) -> Value {
        let mut scope = self.clone();
        for (place, statement) in block.stmts.iter().enumerate() {
            match statement {
                Stmt::Local(local) => {
                    let value = local.init.as_ref().map(|init| scope.expression(&init.expr));
                    scope.bind(&local.pat, value.unwrap_or_else(|| Value::unknown([])));
                }
                Stmt::Item(Item::Const(item)) => {
                    scope.locals.insert(item.ident.to_string(), scope.expression(&item.expr));
                }
                Stmt::Expr(Expr::Assign(assignment), _) => {
                    let value = scope.expression(&assignment.right);
                    if let Some(target) = scope.place(&assignment.left) {
                        *target = value;
                    }
                }
                Stmt::Expr(last, None) if place + 1 == block.stmts.len() => {
                    return scope.expression(last);
                }
                _ => {}
            }
        }
        Value::unknown([])
    }

    fn place(&mut self, target: &Expr) -> Option<&mut Value> {
        match target {
            Expr::Path(name) => self.locals.get_mut(&name.path.get_ident()?.to_string()),
            Expr::Field(field) => match self.place(&field.base)? {
                Value::Record { fields, .. } => fields.get_mut(&member_name(&field.member)),
                _ => None,
            },
            _ => None,
        }
    }

    fn all<'e>(&self, expressions: impl IntoIterator<Item = &'e Expr>) -> Vec<Value> {
        expressions.into_iter().map(|each| self.expression(each)).collect()
    }

    /// This scope, where the names in `patterns` stand for parts of `matched`.
    fn under<'p>(&self, patterns: impl IntoIterator<Item = &'p Pat>, matched: &Value) -> Scope<'a> {
        let mut unknowns = Unknowns { scope: &mut self.clone(), value: Value::unknown([matched]) };
        patterns.into_iter().for_each(|pattern| unknowns.visit_pat(pattern));
        unknowns.scope.clone()
    }

    /// A closure gives what it returns for unknown inputs, and so does a call of it.
    pub fn expression(&self, expression: &Expr) -> Value {
        let anything = || Value::unknown(self.locals.values());
        match expression {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Int(number) => number.base10_parse().ok().map(Value::Integer),
                Lit::Float(number) => number.base10_parse().ok().map(Value::Float),
                _ => None,
            }
            .unwrap_or_else(|| Value::unknown([])),
            Expr::Path(name) if name.path.is_ident("None") => Value::Absent,
            Expr::Path(name) => {
                self.local(&name.path).unwrap_or_else(|| self.path(&name.path, &[]))
            }
            Expr::Call(call) => {
                let Expr::Path(name) = &*call.func else { return anything() };
                let arguments = self.all(&call.args);
                self.local(&name.path).unwrap_or_else(|| self.path(&name.path, &arguments))
            }
            Expr::MethodCall(call) => {
                let receiver = self.expression(&call.receiver);
                self.method(receiver, &call.method.to_string(), &self.all(&call.args))
            }
            Expr::Closure(closure) => {
                self.under(&closure.inputs, &anything()).expression(&closure.body)
            }
            Expr::Binary(sides) => builtin::binary(
                &sides.op,
                self.expression(&sides.left),
                self.expression(&sides.right),
            ),
            Expr::Unary(unary) => match (unary.op, self.expression(&unary.expr)) {
                (UnOp::Deref(_), value) => value,
                (UnOp::Neg(_), Value::Integer(number)) => Value::Integer(-number),
                (_, value) => Value::unknown([&value]),
            },
            Expr::Cast(cast) => {
                let to_float = matches!(&*cast.ty, Type::Path(to) if to.path.is_ident("f64"));
                match self.expression(&cast.expr) {
                    Value::Integer(number) if to_float => Value::Float(number as f64),
                    Value::Float(number) if !to_float => Value::Integer(number as i64),
                    value => value,
                }
            }
            Expr::Field(field) => self.expression(&field.base).field(&member_name(&field.member)),
            Expr::Index(index) => match self.expression(&index.expr) {
                Value::Several { each, .. } => *each,
                list => Value::unknown([&list, &self.expression(&index.index)]),
            },
            Expr::Array(list) => Value::Several {
                count: Box::new(Value::Integer(list.elems.len() as i64)),
                each: Box::new(Value::unknown(&self.all(&list.elems))),
            },
            Expr::Tuple(tuple) => Value::tuple(self.all(&tuple.elems)),
            Expr::Struct(record) => self.record(record),
            Expr::If(choice) => {
                let (pattern, condition) = match &*choice.cond {
                    Expr::Let(test) => (Some(&*test.pat), self.expression(&test.expr)),
                    condition => (None, self.expression(condition)),
                };
                let then = self.under(pattern, &condition).block(&choice.then_branch);
                let otherwise =
                    choice.else_branch.as_ref().map(|(_, other)| self.expression(other));
                then.either(otherwise.unwrap_or_else(anything), &condition)
            }
            Expr::Match(choice) => {
                let matched = self.expression(&choice.expr);
                let arms = choice.arms.iter();
                let arms = arms.map(|arm| self.under([&arm.pat], &matched).expression(&arm.body));
                arms.reduce(|a, b| a.either(b, &matched)).unwrap_or_else(anything)
            }
            Expr::Block(block) => self.block(&block.block),
            Expr::Paren(inner) => self.expression(&inner.expr),
            Expr::Reference(inner) => self.expression(&inner.expr),
            Expr::Try(inner) => self.expression(&inner.expr),
            _ => anything(),
        }
    }

    fn local(&self, name: &syn::Path) -> Option<Value> {
        self.locals.get(&name.get_ident()?.to_string()).cloned()
    }

    fn method(&self, receiver: Value, name: &str, arguments: &[Value]) -> Value {
        let own = match &receiver {
            Value::Record { of, .. } => {
                self.member(of, name, &[std::slice::from_ref(&receiver), arguments].concat())
            }
            _ => None,
        };
        own.or_else(|| builtin::method(&receiver, name, arguments))
            .unwrap_or_else(|| builtin::other_method(receiver, name, arguments))
    }

    fn record(&self, record: &ExprStruct) -> Value {
        let mut fields = match record.rest.as_ref().map(|rest| self.expression(rest)) {
            Some(Value::Record { fields, .. }) => fields,
            _ => BTreeMap::new(),
        };
        for field in &record.fields {
            fields.insert(member_name(&field.member), self.expression(&field.expr));
        }
        Value::Record { of: self.resolve(&names(&record.path)).unwrap_or_default(), fields }
    }
}

fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(place) => place.index.to_string(),
    }
}

/// Finds a `return`.
struct EarlyReturn(bool);

impl Visit<'_> for EarlyReturn {
    fn visit_expr_return(&mut self, _: &syn::ExprReturn) {
        self.0 = true;
    }
}

/// Gives every name in a pattern the same value.
struct Unknowns<'s, 'a> {
    scope: &'s mut Scope<'a>,
    value: Value,
}

impl Visit<'_> for Unknowns<'_, '_> {
    fn visit_pat_ident(&mut self, name: &syn::PatIdent) {
        self.scope.locals.insert(name.ident.to_string(), self.value.clone());
    }
}
