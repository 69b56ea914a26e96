//! Turns a kernel's ordered statements into one expression for each wire, and a clocked block.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::expr::{Expr, Node, Op};
use super::lower::{Kernel, Statement};
use super::names::Names;
use crate::format::Format;
use crate::narrow::limits;
use crate::scope::{Net, Role};

/// What drives each net of a module.
pub struct Drivers {
    /// Continuous assignments, in the kernel's order.
    pub wires: Vec<(Rc<Net>, Expr)>,
    /// Wires that are no field: each `let`, and the rounded value inside each `Narrow`.
    pub helpers: Vec<Rc<Net>>,
    /// The statements that assign registers.
    pub clocked: Vec<Statement>,
}

impl Drivers {
    pub fn of(Kernel { statements: kernel, sources }: &Kernel, names: &mut Names) -> Result<Self> {
        let mut order = Order::default();
        order
            .check(kernel)
            .map_err(|(net, fault)| anyhow!("{}: `{net}` {fault}", sources[&net]))?;
        let needs_driver =
            |net: &&Rc<Net>| !matches!(net.role, Role::Input | Role::Const | Role::Table);
        let mut wires = Vec::new();
        let undriven = |net: &&Rc<Net>| !net.role.is_register() && !order.wires.contains(net);
        for net in names.nets.iter().filter(needs_driver).filter(undriven) {
            let tied = net.value.with_context(|| format!("`{}` is never assigned", net.name))?;
            wires.push((net.clone(), Expr::number(tied)));
        }
        let child_inputs = names.nets[names.first_child_port..].iter().filter(needs_driver);
        if let Some(net) = child_inputs.into_iter().find(|net| order.read.contains(&net.name)) {
            bail!("`{}` is a child's input, and cannot be read back", net.name);
        }

        let mut drivers = Self { wires, helpers: Vec::new(), clocked: clocked(kernel) };
        for net in order.wires {
            if let Some(value) = order.lets.remove(&net.name) {
                drivers.helpers.push(net.clone());
                drivers.wires.push((net, value));
                continue;
            }
            let value = value_after(kernel, &net, None)?.with_context(|| {
                format!("{}: `{}` is not assigned on every path", sources[&net.name], net.name)
            })?;
            let value = match net.role {
                Role::Narrow(dropped_bits) => drivers.narrowed(&net, dropped_bits, value, names)?,
                _ => value,
            };
            drivers.wires.push((net, value));
        }
        drivers.drop_unread_helpers();
        Ok(drivers)
    }

    /// A `let` is unread if only a branch that does not apply to these settings uses it.
    fn drop_unread_helpers(&mut self) {
        loop {
            let mut unread: HashSet<String> =
                self.helpers.iter().map(|net| net.name.clone()).collect();
            self.each_part(&mut |part| {
                if let Node::Net(net) | Node::Bit(net, _) = &part.node {
                    unread.remove(&net.name);
                }
            });
            if unread.is_empty() {
                return;
            }
            self.helpers.retain(|net| !unread.contains(&net.name));
            self.wires.retain(|(net, _)| !unread.contains(&net.name));
        }
    }

    /// Replaces each assigned value. `replace` is also told the name of the net.
    pub fn rewrite(&mut self, replace: &mut impl FnMut(&Expr, &str) -> Expr) {
        self.wires.iter_mut().for_each(|(net, value)| *value = replace(value, &net.name));
        rewrite(&mut self.clocked, replace);
    }

    /// Calls `visit` for every expression in the module, and every one inside those.
    pub fn each_part(&self, visit: &mut impl FnMut(&Expr)) {
        self.wires.iter().for_each(|(_, value)| value.each_part(visit));
        each_part(&self.clocked, visit);
    }

    /// Rounds and saturates. Overflow is read from the top bits, which needs no carry chain.
    fn narrowed(
        &mut self,
        net: &Net,
        dropped_bits: usize,
        value: Expr,
        names: &mut Names,
    ) -> Result<Expr> {
        let number = Expr::number;
        let rounded = value
            .binary(Op::Add, number((1 << dropped_bits) >> 1))?
            .binary(Op::Shr, number(dropped_bits as i64))?;
        let (min, max) = limits(net.format);
        if rounded.min >= min && rounded.max <= max {
            return Ok(rounded);
        }
        ensure!(rounded.bits(true) < 64, "`{}` is narrowed from over 63 bits", net.name);
        let name = names.fresh(&format!("{}_unclipped", net.name));
        let format = Format::holding(rounded.min, rounded.max);
        let helper = Rc::new(Net::new(name, Role::Wire, net.kind, format));
        self.helpers.push(helper.clone());
        self.wires.push((helper.clone(), rounded));

        let wide = || Expr::net(&helper);
        let top = || wide().binary(Op::Shr, number(max.count_ones().into()));
        let mut result = Expr::choice(top()?.binary(Op::Ne, number(0))?, number(max), wide());
        let mut negative = number(min);
        if net.format.is_signed() {
            let fits = top()?.binary(Op::Eq, number(-1))?;
            let fits = fits.binary(Op::And, wide().binary(Op::Ne, number(min - 1))?)?;
            negative = Expr::choice(fits, wide(), negative);
        }
        result = Expr::choice(wide().binary(Op::Lt, number(0))?, negative, result);
        Ok(result)
    }
}

fn each_part(block: &[Statement], visit: &mut impl FnMut(&Expr)) {
    for statement in block {
        match statement {
            Statement::Assign(_, value) | Statement::Let(_, value) => value.each_part(visit),
            Statement::If(test, then, otherwise) => {
                test.each_part(visit);
                [then, otherwise].iter().for_each(|branch| each_part(branch, visit));
            }
            Statement::Case(subject, arms, default) => {
                subject.each_part(visit);
                for (label, arm) in arms {
                    label.each_part(visit);
                    each_part(arm, visit);
                }
                each_part(default, visit);
            }
        }
    }
}

fn rewrite(block: &mut [Statement], replace: &mut impl FnMut(&Expr, &str) -> Expr) {
    for statement in block {
        match statement {
            Statement::Assign(net, value) | Statement::Let(net, value) => {
                *value = replace(value, &net.name)
            }
            Statement::If(test, then, otherwise) => {
                *test = replace(test, "condition");
                [then, otherwise].into_iter().for_each(|branch| rewrite(branch, replace));
            }
            Statement::Case(subject, arms, default) => {
                *subject = replace(subject, "subject");
                arms.iter_mut().for_each(|(_, arm)| rewrite(arm, replace));
                rewrite(default, replace);
            }
        }
    }
}

/// Checks that the order of statements does not matter, as it does not for Verilog's wires.
#[derive(Default)]
struct Order {
    read: HashSet<String>,
    wires: Vec<Rc<Net>>,
    lets: HashMap<String, Expr>,
}

impl Order {
    /// Fails with a net's name, and what is wrong with it.
    fn check(&mut self, block: &[Statement]) -> Result<(), (String, &'static str)> {
        for statement in block {
            let (Statement::Assign(_, value)
            | Statement::Let(_, value)
            | Statement::If(value, ..)
            | Statement::Case(value, ..)) = statement;
            value.each_net(&mut |net| {
                self.read.insert(net.name.clone());
            });
            match statement {
                Statement::Assign(net, _) if net.role.is_register() => {}
                Statement::Assign(net, _) => {
                    if net.role == Role::Input {
                        return Err((net.name.clone(), "is driven from elsewhere"));
                    }
                    if self.read.contains(&net.name) {
                        return Err((net.name.clone(), "is assigned after it is read"));
                    }
                    if !self.wires.contains(net) {
                        self.wires.push(net.clone());
                    }
                }
                Statement::Let(net, value) => {
                    self.wires.push(net.clone());
                    self.lets.insert(net.name.clone(), value.clone());
                }
                Statement::If(_, then, otherwise) => self.check(then).and(self.check(otherwise))?,
                Statement::Case(_, arms, default) => {
                    arms.iter().try_for_each(|(_, arm)| self.check(arm)).and(self.check(default))?
                }
            }
        }
        Ok(())
    }
}

/// The value of `wire` after `block`, given its value before. None if some path assigns none.
fn value_after(block: &[Statement], wire: &Net, mut value: Option<Expr>) -> Result<Option<Expr>> {
    let either =
        |test: Expr, yes: Option<Expr>, no: Option<Expr>| Some(Expr::choice(test, yes?, no?));
    for statement in block {
        let after = |branch: &[Statement]| value_after(branch, wire, value.clone());
        value = match statement {
            Statement::Assign(net, new) if net.name == wire.name => Some(new.clone()),
            Statement::Assign(..) | Statement::Let(..) => value,
            Statement::If(test, then, otherwise) => {
                either(test.clone(), after(then)?, after(otherwise)?)
            }
            Statement::Case(subject, arms, default) => {
                let fallback = after(default)?;
                let mut result = fallback.clone();
                for (label, arm) in arms.iter().rev() {
                    let chosen = after(arm)?;
                    if chosen != fallback {
                        result =
                            either(subject.clone().binary(Op::Eq, label.clone())?, chosen, result);
                    }
                }
                result
            }
        };
    }
    Ok(value)
}

/// `block` without its assignments to wires, and without the branches that this empties.
fn clocked(block: &[Statement]) -> Vec<Statement> {
    let keep = |statement: &Statement| match statement {
        Statement::Assign(net, _) => net.role.is_register().then(|| statement.clone()),
        Statement::Let(..) => None,
        Statement::If(test, then, otherwise) => match (clocked(then), clocked(otherwise)) {
            (then, otherwise) if !then.is_empty() => {
                Some(Statement::If(test.clone(), then, otherwise))
            }
            (_, otherwise) if otherwise.is_empty() => None,
            (empty, otherwise) => Some(Statement::If(test.clone().not(), otherwise, empty)),
        },
        Statement::Case(subject, arms, default) => {
            let arms: Vec<_> =
                arms.iter().map(|(label, arm)| (label.clone(), clocked(arm))).collect();
            let default = clocked(default);
            let empty = default.is_empty() && arms.iter().all(|(_, arm)| arm.is_empty());
            (!empty).then(|| Statement::Case(subject.clone(), arms, default))
        }
    };
    block.iter().filter_map(keep).collect()
}
