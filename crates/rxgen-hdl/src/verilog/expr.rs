//! Exact integer expressions, each with the range of values it can take.

use std::rc::Rc;

use anyhow::{Result, ensure};

use crate::scope::{Net, Role};
use crate::value::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Shl,
    Shr,
    And,
    Or,
    Xor,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Op {
    pub fn compares(self) -> bool {
        matches!(self, Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Number(i64),
    /// A table with its index, or another function with its arguments.
    Call(Rc<Net>, Vec<Expr>),
    Net(Rc<Net>),
    Bit(Rc<Net>, usize),
    Negate(Rc<Expr>),
    /// Logical for a flag, bitwise for an integer.
    Not(Rc<Expr>),
    Binary(Rc<Expr>, Op, Rc<Expr>),
    /// Condition, value if true, value if false.
    Choice(Rc<Expr>, Rc<Expr>, Rc<Expr>),
}

/// The constructors fold what is constant, and refuse what could overflow Rust's `i64`.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub node: Node,
    pub is_flag: bool,
    pub min: i64,
    pub max: i64,
    /// A number is written in hex.
    pub hex: bool,
}

impl Expr {
    pub fn number(value: i64) -> Self {
        Self { node: Node::Number(value), is_flag: false, min: value, max: value, hex: false }
    }

    pub fn truth(value: bool) -> Self {
        Self { is_flag: true, ..Self::number(value.into()) }
    }

    pub fn net(net: &Rc<Net>) -> Self {
        let (min, max) = match net.value {
            // A name such as `PLACES_7` says nothing that its value does not.
            Some(value) if net.role == Role::Const && net.name.ends_with(&format!("_{value}")) => {
                return Self { is_flag: net.kind == Kind::Flag, ..Self::number(value) };
            }
            Some(value) if net.role == Role::Const => (value, value),
            _ => (net.format.min(), net.format.max()),
        };
        Self {
            node: Node::Net(net.clone()),
            is_flag: net.kind == Kind::Flag,
            min,
            max,
            hex: net.hex,
        }
    }

    /// The entry of `table` at `index`, or its last if there is none there.
    pub fn entry(table: &Rc<Net>, index: Self) -> Self {
        let last = table.entries.len() as i64 - 1;
        let reachable = (0..=last).zip(&table.entries).filter(|&(at, _)| {
            (index.min..=index.max).contains(&at)
                || at == last && (index.min < 0 || index.max > last)
        });
        let (min, max) =
            reachable.fold((i64::MAX, i64::MIN), |(min, max), (_, &x)| (x.min(min), x.max(max)));
        Self { node: Node::Call(table.clone(), vec![index]), min, max, ..Self::net(table) }.folded()
    }

    /// A plain number in place of an expression that has one value. A named constant stays.
    pub fn folded(self) -> Self {
        match (self.constant(), &self.node) {
            (None, _) | (_, Node::Net(_)) => self,
            (Some(value), _) => Self { node: Node::Number(value), ..self },
        }
    }

    pub fn in_hex(self) -> Self {
        Self { hex: true, ..self }
    }

    /// As an operand of `&`, `|` or `^`: a number of several digits reads better in hex.
    fn masking(self) -> Self {
        if self.min > 9 { self.in_hex() } else { self }
    }

    fn flag(node: Node) -> Self {
        Self { node, is_flag: true, min: 0, max: 1, hex: false }
    }

    fn integer(node: Node, candidates: &[i128]) -> Result<Self> {
        let min = candidates.iter().copied().min().unwrap_or(0);
        let max = candidates.iter().copied().max().unwrap_or(0);
        ensure!(min > i64::MIN.into() && max <= i64::MAX.into(), "an expression exceeds 64 bits");
        Ok(Self { node, is_flag: false, min: min as i64, max: max as i64, hex: false })
    }

    pub fn constant(&self) -> Option<i64> {
        (self.min == self.max).then_some(self.min)
    }

    /// Bits that hold every value, in signed or unsigned form.
    pub fn bits(&self, signed: bool) -> usize {
        let magnitude = 64 - (self.max.max(0) | !self.min.min(-1)).leading_zeros() as usize;
        (magnitude + usize::from(signed)).max(1)
    }

    pub fn fits_a_net(&self) -> bool {
        self.bits(self.min < 0) < 64
    }

    pub fn negate(self) -> Result<Self> {
        match self.node {
            Node::Number(value) => Ok(Self::number(-value)),
            Node::Negate(inner) => Ok((*inner).clone()),
            _ => {
                let range = [-i128::from(self.max), -i128::from(self.min)];
                Self::integer(Node::Negate(self.into()), &range)
            }
        }
    }

    pub fn not(self) -> Self {
        match self.constant() {
            Some(value) if self.is_flag => Self::truth(value == 0),
            _ if self.is_flag => Self::flag(Node::Not(self.into())),
            _ => Self {
                min: !self.max,
                max: !self.min,
                is_flag: false,
                hex: false,
                node: Node::Not(self.into()),
            },
        }
    }

    pub fn bit(self, index: Self) -> Result<Self> {
        if let (Node::Net(net), Some(index @ 0..=63), None) =
            (&self.node, index.constant(), self.constant())
        {
            let top = net.format.bits() - 1;
            if top > 0 && (net.format.is_signed() || index as usize <= top) {
                return Ok(Self::flag(Node::Bit(net.clone(), top.min(index as usize))));
            }
        }
        let shifted = self.binary(Op::Shr, index)?;
        shifted.binary(Op::And, Self::number(1))?.binary(Op::Ne, Self::number(0))
    }

    pub fn choice(condition: Self, yes: Self, no: Self) -> Self {
        let truth = |side: &Self| side.constant().filter(|_| yes.is_flag && no.is_flag);
        match (condition.constant(), truth(&yes), truth(&no)) {
            (Some(0), ..) => no,
            (Some(_), ..) => yes,
            _ if yes == no => yes,
            (_, Some(1), _) => condition.logic(Op::Or, no),
            (_, Some(_), _) => condition.not().logic(Op::And, no),
            (_, _, Some(0)) => condition.logic(Op::And, yes),
            _ => Self {
                is_flag: yes.is_flag && no.is_flag,
                min: yes.min.min(no.min),
                max: yes.max.max(no.max),
                hex: false,
                node: Node::Choice(condition.into(), yes.into(), no.into()),
            },
        }
    }

    pub fn binary(self, op: Op, right: Self) -> Result<Self> {
        if op.compares() {
            return self.compare(op, right);
        }
        if matches!(op, Op::And | Op::Or | Op::Xor) && self.is_flag && right.is_flag {
            return Ok(self.logic(op, right));
        }
        if matches!(op, Op::Shl | Op::Shr) {
            ensure!(right.min >= 0 && right.max < 64, "a shift must stay within 0 to 63 bits");
        }
        match (self.constant(), op, right.constant(), &right.node) {
            (Some(0), Op::Mul, ..) | (_, Op::Mul, Some(0), _) => return Ok(Self::number(0)),
            (Some(0), Op::Add, ..) | (Some(1), Op::Mul, ..) if !right.is_flag => {
                return Ok(right);
            }
            (_, Op::Add | Op::Sub | Op::Shl | Op::Shr, Some(0), _) | (_, Op::Mul, Some(1), _)
                if !self.is_flag =>
            {
                return Ok(self);
            }
            (Some(0), Op::Sub, ..) | (Some(-1), Op::Mul, ..) => return right.negate(),
            (_, Op::Mul, Some(-1), _) => return self.negate(),
            (_, Op::Add, _, Node::Negate(inner)) => return self.binary(Op::Sub, (**inner).clone()),
            (_, Op::Sub, _, Node::Negate(inner)) => return self.binary(Op::Add, (**inner).clone()),
            _ => {}
        }
        let range = self.extremes(op, &right);
        let (left, right) = match op {
            Op::And | Op::Or | Op::Xor => (self.masking(), right.masking()),
            _ => (self, right),
        };
        Self::integer(Node::Binary(left.into(), op, right.into()), &range)
    }

    /// Values among which are bounds of `self op right`.
    fn extremes(&self, op: Op, right: &Self) -> Vec<i128> {
        let corners = |f: fn(i128, i128) -> i128| -> Vec<i128> {
            let pairs = [self.min, self.max].map(|a| [right.min, right.max].map(|b| (a, b)));
            pairs.as_flattened().iter().map(|&(a, b)| f(a.into(), b.into())).collect()
        };
        let span = 1_i128 << (self.bits(true).max(right.bits(true)) - 1);
        let masks = [self, right].into_iter().filter(|side| side.min >= 0).map(|side| side.max);
        match (op, masks.min()) {
            (Op::Add, _) => corners(|a, b| a + b),
            (Op::Sub, _) => corners(|a, b| a - b),
            (Op::Mul, _) => corners(|a, b| a * b),
            (Op::Shl, _) => corners(|a, b| a << b),
            (Op::Shr, _) => corners(|a, b| a >> b),
            (Op::And, Some(mask)) => vec![0, mask.into()],
            _ if self.min >= 0 && right.min >= 0 => vec![0, span - 1],
            _ => vec![-span, span - 1],
        }
    }

    fn logic(self, op: Op, right: Self) -> Self {
        match (self.constant(), op, right.constant()) {
            (None, _, None) => Self::flag(Node::Binary(self.into(), op, right.into())),
            (None, _, Some(_)) => right.logic(op, self),
            (Some(0), Op::And, _) => Self::truth(false),
            (Some(1), Op::Or, _) => Self::truth(true),
            (Some(1), Op::Xor, _) => right.not(),
            _ => right,
        }
    }

    fn compare(self, op: Op, right: Self) -> Result<Self> {
        let below = |a: &Self, b: &Self| (a.max < b.min || a.min >= b.max).then_some(a.max < b.min);
        let apart = self.max < right.min || right.max < self.min;
        let equal = (apart || self.constant().and(right.constant()).is_some()).then_some(!apart);
        let known = match op {
            Op::Eq => equal,
            Op::Ne => equal.map(|is| !is),
            Op::Lt => below(&self, &right),
            Op::Ge => below(&self, &right).map(|is| !is),
            Op::Gt => below(&right, &self),
            _ => below(&right, &self).map(|is| !is),
        };
        let sign = || self.clone().bit(Self::number(63));
        Ok(match (known, &self.node, op, &right.node) {
            (Some(result), ..) => Self::truth(result),
            // Synthesis would build a carry chain for these.
            (_, Node::Net(_), Op::Lt, Node::Number(0)) => sign()?,
            (_, Node::Net(_), Op::Ge, Node::Number(0)) => sign()?.not(),
            _ => Self::flag(Node::Binary(self.into(), op, right.into())),
        })
    }

    /// The same expression, with an equal one from `replace` for each operand.
    pub fn map_operands(&self, replace: &mut impl FnMut(&Self) -> Self) -> Self {
        let node = match &self.node {
            Node::Number(_) | Node::Net(_) | Node::Bit(..) => self.node.clone(),
            Node::Call(net, arguments) => {
                Node::Call(net.clone(), arguments.iter().map(replace).collect())
            }
            Node::Negate(a) => Node::Negate(replace(a).into()),
            Node::Not(a) => Node::Not(replace(a).into()),
            Node::Binary(a, op, b) => Node::Binary(replace(a).into(), *op, replace(b).into()),
            Node::Choice(a, b, c) => {
                Node::Choice(replace(a).into(), replace(b).into(), replace(c).into())
            }
        };
        Self { node, ..*self }
    }

    /// Calls `visit` for the expression and every one inside it.
    pub fn each_part(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match &self.node {
            Node::Number(_) | Node::Net(_) | Node::Bit(..) => {}
            Node::Negate(a) | Node::Not(a) => a.each_part(visit),
            Node::Call(_, arguments) => arguments.iter().for_each(|each| each.each_part(visit)),
            Node::Binary(a, _, b) => [a, b].iter().for_each(|side| side.each_part(visit)),
            Node::Choice(a, b, c) => [a, b, c].iter().for_each(|side| side.each_part(visit)),
        }
    }

    /// Calls `visit` for every net that the expression reads.
    pub fn each_net(&self, visit: &mut impl FnMut(&Net)) {
        self.each_part(&mut |part| {
            if let Node::Net(net) | Node::Bit(net, _) | Node::Call(net, _) = &part.node {
                visit(net);
            }
        });
    }
}
