//! Spells an exact expression in Verilog.
//!
//! Verilog evaluates a whole expression at one width, that of its widest operand or its target,
//! and as unsigned if any operand is unsigned. Sums, products and bit operations are right modulo
//! that width. Comparisons and right shifts see the top bits too, so their operands must fit.
//! So: where anything can be negative every operand is made signed, and where the width falls
//! short a wide zero is added.

use super::expr::{Expr, Node, Op};
use crate::scope::{Net, Role};
use crate::value::Kind;

/// `value` as the right-hand side of an assignment to `target_bits` bits.
pub fn assigned(value: &Expr, target_bits: usize) -> String {
    if value.is_flag { flag(value) } else { Context::of(&[value], false).spell(value, target_bits) }
}

/// `value` where nothing sets a width, as in a shift count.
pub fn exact(value: &Expr) -> String {
    Context::of(&[value], true).spell(value, 0)
}

/// The subject and the labels of a `case`, which Verilog evaluates as one expression.
pub fn case<'a>(
    subject: &'a Expr,
    labels: impl Iterator<Item = &'a Expr>,
) -> (String, Vec<String>) {
    let all: Vec<&Expr> = std::iter::once(subject).chain(labels).collect();
    let context = Context::of(&all, true);
    (context.spell(subject, 0), all[1..].iter().map(|label| context.term(label)).collect())
}

/// A one-bit expression.
pub fn flag(value: &Expr) -> String {
    let inner = |operand: &Expr| grouped(operand, flag(operand));
    match &value.node {
        Node::Number(number) => format!("1'b{number}"),
        Node::Net(net) => net.name.clone(),
        Node::Bit(net, index) => format!("{}[{index}]", net.name),
        Node::Call(function, arguments) => {
            format!(
                "{}({})",
                function.name,
                arguments.iter().map(exact).collect::<Vec<_>>().join(", ")
            )
        }
        Node::Not(operand) | Node::Negate(operand) => match operand.node {
            Node::Not(_) => format!("!({})", flag(operand)),
            _ => format!("!{}", inner(operand)),
        },
        Node::Binary(left, op, right) if op.compares() => {
            let context = Context::of(&[left, right], true);
            let (left, right) = match context.padding(0) {
                Some(zero) => (format!("({zero} + {})", context.term(left)), context.term(right)),
                None => (context.term(left), context.term(right)),
            };
            format!("{left} {} {right}", symbol(*op))
        }
        Node::Binary(left, op, right) => {
            let side = |operand: &Expr| match operand.node {
                Node::Binary(_, own, _) if own == *op || own.compares() && *op != Op::Xor => {
                    flag(operand)
                }
                _ => inner(operand),
            };
            let doubled = if *op == Op::Xor { 1 } else { 2 };
            format!("{} {} {}", side(left), symbol(*op).repeat(doubled), side(right))
        }
        Node::Choice(test, yes, no) => format!("{} ? {} : {}", inner(test), inner(yes), inner(no)),
    }
}

pub fn number(value: i64, signed: bool) -> String {
    if i32::try_from(value.abs()).is_ok() {
        return value.to_string();
    }
    let (sign, magnitude) = (if value < 0 { "-" } else { "" }, Expr::number(value.abs()));
    format!("{sign}{}'{}d{}", magnitude.bits(signed), if signed { "s" } else { "" }, value.abs())
}

/// A pattern of bits. It has a size, so that of the expression around it is known.
pub fn hex(value: i64, signed: bool) -> String {
    let (sign, magnitude) = (if value < 0 { "-" } else { "" }, Expr::number(value.abs()));
    format!("{sign}{}'{}h{:X}", magnitude.bits(signed), if signed { "s" } else { "" }, value.abs())
}

/// The operands that Verilog evaluates at one width and one signedness.
struct Context<'a> {
    leaves: Vec<&'a Expr>,
    /// Values whose top bits matter.
    exact: Vec<&'a Expr>,
    signed: bool,
}

impl<'a> Context<'a> {
    fn of(roots: &[&'a Expr], exact: bool) -> Self {
        let exact = if exact { roots.to_vec() } else { Vec::new() };
        let mut context = Self { leaves: Vec::new(), exact, signed: false };
        roots.iter().for_each(|root| context.gather(root));
        let negative = context.leaves.iter().chain(&context.exact).any(|value| value.min < 0);
        let declared = |leaf: &&Expr| matches!(&leaf.node, Node::Net(net) | Node::Call(net, _) if net.format.is_signed());
        context.signed = negative || context.leaves.iter().any(declared);
        context
    }

    fn gather(&mut self, value: &'a Expr) {
        match &value.node {
            _ if value.is_flag => self.leaves.push(value),
            Node::Number(_) | Node::Net(_) | Node::Bit(..) | Node::Call(..) => {
                self.leaves.push(value)
            }
            Node::Negate(operand) | Node::Not(operand) => self.gather(operand),
            Node::Binary(operand, Op::Shl, _) => self.gather(operand),
            Node::Binary(operand, Op::Shr, _) => {
                self.exact.push(operand);
                self.gather(operand);
            }
            Node::Binary(left, _, right) | Node::Choice(_, left, right) => {
                self.gather(left);
                self.gather(right);
            }
        }
    }

    /// A zero that is wide enough for the exact values, if the operands are not.
    fn padding(&self, target_bits: usize) -> Option<String> {
        let width = |leaf: &&Expr| match &leaf.node {
            _ if leaf.is_flag => 1,
            Node::Number(_) if leaf.hex => leaf.bits(self.signed),
            Node::Net(net) | Node::Call(net, _) => {
                net.format.bits() + usize::from(self.signed && !net.format.is_signed())
            }
            // An unsized number is signed, which leaves it 31 bits for an unsigned value.
            _ => leaf.bits(self.signed).max(31),
        };
        let have = self.leaves.iter().map(width).max().unwrap_or(0).max(target_bits);
        let need = self.exact.iter().map(|value| value.bits(self.signed)).max().unwrap_or(0);
        (need > have).then(|| format!("{need}'{}d0", if self.signed { "s" } else { "" }))
    }

    fn spell(&self, value: &Expr, target_bits: usize) -> String {
        match self.padding(target_bits) {
            Some(zero) => format!("{zero} + {}", self.term(value)),
            None => self.bare(value),
        }
    }

    /// `value` in a form that can stand beside any operator.
    fn term(&self, value: &Expr) -> String {
        if value.is_flag { self.bare(value) } else { grouped(value, self.bare(value)) }
    }

    fn bare(&self, value: &Expr) -> String {
        let extended = |text: String| {
            if self.signed { format!("$signed({{1'b0, {text}}})") } else { text }
        };
        match &value.node {
            _ if value.is_flag => extended(grouped(value, flag(value))),
            Node::Bit(..) => extended(flag(value)),
            Node::Number(pattern) if value.hex => hex(*pattern, self.signed),
            Node::Number(value) => number(*value, self.signed),
            Node::Call(function, _) if function.format.is_signed() => flag(value),
            Node::Call(..) => extended(flag(value)),
            Node::Net(net) if is_declared_signed(net) => net.name.clone(),
            Node::Net(net) => extended(net.name.clone()),
            Node::Negate(operand) => format!("-{}", self.under_sign(operand)),
            Node::Not(operand) => format!("~{}", self.under_sign(operand)),
            Node::Binary(left, op @ (Op::Shl | Op::Shr), count) => {
                let arithmetic = if self.signed && *op == Op::Shr { ">" } else { "" };
                let count = grouped(count, exact(count));
                format!("{} {}{arithmetic} {count}", self.term(left), symbol(*op))
            }
            Node::Binary(left, op, right) => {
                let sum = |op: Op| matches!(op, Op::Add | Op::Sub);
                let side = |operand: &Expr, is_left: bool| match operand.node {
                    Node::Binary(_, own, _)
                        if sum(*op) && (own == Op::Mul || is_left && sum(own)) =>
                    {
                        self.bare(operand)
                    }
                    Node::Binary(_, own, _) if is_left && own == *op => self.bare(operand),
                    _ => self.term(operand),
                };
                format!("{} {} {}", side(left, true), symbol(*op), side(right, false))
            }
            Node::Choice(test, yes, no) => {
                let chained = matches!(no.node, Node::Choice(..));
                let no = if chained { self.bare(no) } else { self.term(no) };
                format!("{} ? {} : {no}", grouped(test, flag(test)), self.term(yes))
            }
        }
    }

    /// The operand of `-` or `~`, which may not start with one.
    fn under_sign(&self, operand: &Expr) -> String {
        let text = self.term(operand);
        if text.starts_with(['-', '~']) { format!("({text})") } else { text }
    }
}

/// Integer constants are declared signed, like plain numbers, so they fit either kind of expression.
pub fn is_declared_signed(net: &Net) -> bool {
    net.format.is_signed() || net.role == Role::Const && net.kind == Kind::Integer
}

/// A net as it is declared, such as `signed [7:0] sum`.
pub fn typed_name(net: &Net) -> String {
    sized_name(&net.name, net.format.bits(), net.format.is_signed())
}

pub fn sized_name(name: &str, bits: usize, is_signed: bool) -> String {
    match (is_signed, bits - 1) {
        (true, top) => format!("signed [{top}:0] {name}"),
        (false, 0) => name.to_owned(),
        (false, top) => format!("[{top}:0] {name}"),
    }
}

fn grouped(value: &Expr, text: String) -> String {
    if matches!(value.node, Node::Binary(..) | Node::Choice(..)) {
        format!("({text})")
    } else {
        text
    }
}

fn symbol(op: Op) -> &'static str {
    match op {
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::Shl => "<<",
        Op::Shr => ">>",
        Op::And => "&",
        Op::Or => "|",
        Op::Xor => "^",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
    }
}
