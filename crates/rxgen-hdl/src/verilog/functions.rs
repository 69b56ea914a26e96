//! Tables and choices among many values, as functions that hold a `case`.
//!
//! An `always @*` block would be shorter. But it does not run until an input changes, so in a
//! simulator that follows SystemVerilog's rules for start values its result would begin as X.

use std::rc::Rc;

use super::drivers::Drivers;
use super::expr::{Expr, Node, Op};
use super::layout::{comment, indented};
use super::names::Names;
use super::spell;
use crate::format::Format;
use crate::scope::{Net, Role};
use crate::value::Kind;

/// A chain of this many comparisons of one value becomes a `case`.
const FEWEST_LABELS: usize = 3;

pub struct Function {
    result: Rc<Net>,
    arguments: Vec<Net>,
    subject: Expr,
    /// Labels, and their values.
    arms: Vec<(Expr, Expr)>,
    default: Expr,
}

/// The functions of a module. Calls of them replace the long choices in `drivers`.
pub fn extract(drivers: &mut Drivers, names: &mut Names) -> Vec<Function> {
    let tables = names.nets.iter().filter(|net| net.role == Role::Table);
    let functions = tables.filter_map(|table| Function::of_table(table, drivers)).collect();
    let mut extractor = Extractor { names, functions, calls: Vec::new() };
    drivers.rewrite(&mut |value, target| extractor.rewritten(value, target));
    extractor.functions
}

impl Function {
    /// None if nothing reads the table.
    fn of_table(table: &Rc<Net>, drivers: &Drivers) -> Option<Self> {
        let mut indices = Vec::new();
        drivers.each_part(&mut |part| match &part.node {
            Node::Call(called, index) if called.name == table.name => {
                indices.extend([index[0].min, index[0].max])
            }
            _ => {}
        });
        let (&min, &max) = (indices.iter().min()?, indices.iter().max()?);
        let name = if table.name == "index" { "place" } else { "index" };
        let index =
            Net::new(name.to_owned(), Role::Input, Kind::Integer, Format::holding(min, max));
        let entry = |&value: &i64| Expr { hex: table.hex, ..Expr::number(value) };
        let (last, others) = table.entries.split_last()?;
        let arms = (0..=max).zip(others).filter(|(_, value)| *value != last);
        Some(Self {
            result: table.clone(),
            subject: Expr::net(&Rc::new(index.clone())),
            arguments: vec![index],
            arms: arms.map(|(at, value)| (Expr::number(at), entry(value))).collect(),
            default: entry(last),
        })
    }

    /// Calls `visit` for every expression in the function, and every one inside those.
    pub fn each_part(&self, visit: &mut impl FnMut(&Expr)) {
        let arms = self.arms.iter().flat_map(|(label, value)| [label, value]);
        [&self.subject]
            .into_iter()
            .chain(arms)
            .chain([&self.default])
            .for_each(|each| each.each_part(visit));
    }

    pub fn text(&self) -> String {
        let Net { name, doc, format, .. } = &*self.result;
        let (subject, labels) =
            spell::case(&self.subject, self.arms.iter().map(|(label, _)| label));
        let labels = labels.into_iter().chain(["default".to_owned()]);
        let values = self.arms.iter().map(|(_, value)| value).chain([&self.default]);
        let arm = |(label, value)| {
            format!("{label}: {name} = {};\n", spell::assigned(value, format.bits()))
        };
        let arms = indented(&labels.zip(values).map(arm).collect::<String>());
        let body = indented(&format!("case ({subject})\n{arms}endcase"));
        let argument = |net| format!("input {}", spell::typed_name(net));
        let arguments = self.arguments.iter().map(argument).collect::<Vec<String>>().join(", ");
        let result = spell::typed_name(&self.result);
        indented(&format!("{}function {result}({arguments});\n{body}endfunction", comment(doc, "")))
    }
}

struct Extractor<'a> {
    names: &'a mut Names,
    functions: Vec<Function>,
    /// The choices that have a function, and the call of each.
    calls: Vec<(Expr, Expr)>,
}

impl Extractor<'_> {
    /// `value`, which is assigned to `target`, with calls in place of its long choices.
    fn rewritten(&mut self, value: &Expr, target: &str) -> Expr {
        let Some((subject, arms, default)) = chain(value) else {
            return value.map_operands(&mut |operand| self.rewritten(operand, target));
        };
        if let Some((_, call)) = self.calls.iter().find(|(choice, _)| choice == value) {
            return call.clone();
        }
        let (subject, default) = (self.rewritten(subject, target), self.rewritten(default, target));
        let arms = arms
            .iter()
            .map(|(label, arm)| ((*label).clone(), self.rewritten(arm, target)))
            .collect();
        let kind = if value.is_flag { Kind::Flag } else { Kind::Integer };
        let name = self.names.fresh(&format!("choose_{target}"));
        let result =
            Rc::new(Net::new(name, Role::Wire, kind, Format::holding(value.min, value.max)));
        let mut function =
            Function { result: result.clone(), arguments: Vec::new(), subject, arms, default };

        let mut read: Vec<Rc<Net>> = Vec::new();
        function.each_part(&mut |part| match &part.node {
            Node::Net(net) | Node::Bit(net, _)
                if net.role != Role::Const && !read.contains(net) =>
            {
                read.push(net.clone())
            }
            _ => {}
        });
        function.arguments = read.iter().map(|net| (**net).clone()).collect();
        let call = Expr {
            node: Node::Call(result, read.iter().map(Expr::net).collect()),
            ..value.clone()
        };
        self.functions.push(function);
        self.calls.push((value.clone(), call.clone()));
        call
    }
}

/// What a `case` needs: a subject, labels in rising order with their values, and a default.
type Chain<'a> = (&'a Expr, Vec<(&'a Expr, &'a Expr)>, &'a Expr);

/// Reads `x == 1 ? a : x == 2 ? b : …`, if it is long enough.
fn chain(value: &Expr) -> Option<Chain<'_>> {
    let (mut subject, mut arms, mut rest) = (None, Vec::new(), value);
    while let Node::Choice(test, yes, no) = &rest.node {
        let Node::Binary(left, Op::Eq, right) = &test.node else { break };
        let (compared, label) =
            if left.constant().is_some() { (right, left) } else { (left, right) };
        if label.constant().is_none() || *subject.get_or_insert(&**compared) != &**compared {
            break;
        }
        arms.push((&**label, &**yes));
        rest = no;
    }
    // The sort is stable, so of equal labels the one that was tested first stays.
    arms.sort_by_key(|(label, _)| label.min);
    arms.dedup_by_key(|(label, _)| label.min);
    (arms.len() >= FEWEST_LABELS && value.fits_a_net()).then_some((subject?, arms, rest))
}
