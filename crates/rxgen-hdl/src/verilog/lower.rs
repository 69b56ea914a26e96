//! Resolves the syntax tree that `#[hdl_gen]` builds into statements over real-valued nets.

use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use evalexpr::{ContextWithMutableVariables, HashMapContext};
use rust_hdl_core::ast::{
    VerilogBlockOrConditional, VerilogConditional, VerilogExpression, VerilogLink, VerilogLiteral,
    VerilogMatch, VerilogOp, VerilogOpUnary, VerilogStatement,
};

use super::expr::{Expr, Op};
use super::names::Names;
use crate::scope::{Net, Role};

/// A kernel's statement, with loops unrolled and constant conditions decided.
#[derive(Clone, Debug)]
pub enum Statement {
    Assign(Rc<Net>, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// Subject, arms with their labels, default.
    Case(Expr, Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
}

/// A value: the real part, and the imaginary part if it is complex.
type Parts = (Expr, Option<Expr>);

pub fn kernel(block: &[VerilogStatement], names: &Names) -> Result<Vec<Statement>> {
    let mut indices = HashMapContext::new();
    for net in names.nets.iter().filter(|net| net.role == Role::Const) {
        let call = format!("{}$index", net.name.to_lowercase());
        indices.set_value(call, net.value.unwrap_or(0).into())?;
    }
    Lowering { names, indices }.block(block)
}

struct Lowering<'a> {
    names: &'a Names,
    /// What an index can use: the variables of the enclosing `for` loops, and `Const::index`.
    indices: HashMapContext,
}

impl Lowering<'_> {
    fn block(&mut self, block: &[VerilogStatement]) -> Result<Vec<Statement>> {
        let lowered: Result<Vec<_>> = block.iter().map(|each| self.statement(each)).collect();
        Ok(lowered?.concat())
    }

    fn statement(&mut self, statement: &VerilogStatement) -> Result<Vec<Statement>> {
        let mut lowered = Vec::new();
        match statement {
            VerilogStatement::Assignment(VerilogExpression::Signal(target), value) => {
                let value = self.value(value).with_context(|| format!("assigning `{target}`"))?;
                lowered = self.assignment(target, value)?;
            }
            VerilogStatement::If(conditional) => lowered = self.conditional(conditional)?,
            VerilogStatement::Match(cases) => lowered.push(self.case(cases)?),
            VerilogStatement::Loop(each) => {
                for index in each.from.as_usize()..each.to.as_usize() {
                    self.indices.set_value(each.index.clone(), (index as i64).into())?;
                    lowered.extend(self.block(&each.block)?);
                }
            }
            VerilogStatement::Link(links) => {
                for link in links {
                    let VerilogLink::Forward(link) = link else { bail!("use `Stream::join`") };
                    let value = self.named(&format!("{}${}", link.owner_name, link.my_name))?;
                    let target = format!("{}${}$next", link.other_name, link.my_name);
                    lowered.extend(self.assignment(&target, value)?);
                }
            }
            other => bail!("unsupported statement {other:?}"),
        }
        Ok(lowered)
    }

    fn assignment(&self, target: &str, (re, im): Parts) -> Result<Vec<Statement>> {
        let path = self.path(target)?;
        let path = path.strip_suffix("_next").context("assign a whole signal, as `.next`")?;
        let assign = |suffix: &str, value: Expr| -> Result<Statement> {
            let net = self.names.get(&format!("{path}{suffix}"));
            let net = net.with_context(|| format!("`{path}` is no signal of this module"))?;
            Ok(Statement::Assign(net.clone(), value))
        };
        Ok(match im {
            Some(im) => vec![assign("_re", re)?, assign("_im", im)?],
            None => vec![assign("", re)?],
        })
    }

    fn conditional(&mut self, conditional: &VerilogConditional) -> Result<Vec<Statement>> {
        let test = self.real(&conditional.test)?;
        let otherwise = match &conditional.otherwise {
            VerilogBlockOrConditional::Block(block) => &block[..],
            VerilogBlockOrConditional::Conditional(next) => std::slice::from_ref(&**next),
            VerilogBlockOrConditional::None => &[],
        };
        match test.constant() {
            Some(0) => self.block(otherwise),
            Some(_) => self.block(&conditional.then),
            None => {
                let (then, otherwise) = (self.block(&conditional.then)?, self.block(otherwise)?);
                Ok(vec![Statement::If(test, then, otherwise)])
            }
        }
    }

    /// Rust's `match` is exhaustive, so its last arm is the default.
    fn case(&mut self, cases: &VerilogMatch) -> Result<Statement> {
        let subject = self.real(&cases.test)?;
        let (last, labelled) = cases.cases.split_last().context("a `match` has no arm")?;
        let mut arms = Vec::new();
        for arm in labelled {
            let label = match arm.condition.replace(' ', "").parse::<i64>() {
                Ok(number) => Expr::number(number),
                Err(_) => self.named(&arm.condition)?.0,
            };
            arms.push((label, self.block(&arm.block)?));
        }
        Ok(Statement::Case(subject, arms, self.block(&last.block)?))
    }

    /// `taps[2*k]$iq()$re` as `taps_6_re`.
    fn path(&self, text: &str) -> Result<String> {
        let mut path: String = text.split_whitespace().collect();
        while let (Some(open), Some(close)) = (path.find('['), path.find(']')) {
            let index = &path[open + 1..close].replace("$index()", "$index");
            let value =
                evalexpr::eval_int_with_context(index, &self.indices).with_context(|| {
                    format!("index `{index}` may use only loop variables, numbers and a `Const`")
                })?;
            path.replace_range(open..=close, &format!("${value}"));
        }
        Ok(path.replace("$iq()", "").replace('$', "_"))
    }

    fn named(&self, text: &str) -> Result<Parts> {
        let path = self.path(text)?;
        let net = |suffix: &str| self.names.get(&format!("{path}{suffix}")).map(Expr::net);
        match (net(""), net("_re"), net("_im")) {
            (Some(real), ..) => Ok((real, None)),
            (_, Some(re), Some(im)) => Ok((re, Some(im))),
            _ if path == "J" => Ok((Expr::number(0), Some(Expr::number(1)))),
            _ if path == "ZERO" => Ok((Expr::number(0), Some(Expr::number(0)))),
            _ => bail!("`{path}` is no signal of this module; a Rust value needs a `Const`"),
        }
    }

    fn real(&self, expression: &VerilogExpression) -> Result<Expr> {
        let (re, im) = self.value(expression)?;
        ensure!(im.is_none(), "a complex value stands where a real one is needed");
        Ok(re)
    }

    fn value(&self, expression: &VerilogExpression) -> Result<Parts> {
        use VerilogExpression as Ast;
        Ok(match expression {
            Ast::Signal(path) => self.named(path)?,
            Ast::Literal(value) => (literal(value)?, None),
            Ast::Paren(inner) => self.value(inner)?,
            Ast::Index(word, index) => (self.real(word)?.bit(self.real(index)?)?, None),
            Ast::Binary(left, op, right) => {
                binary(self.value(left)?, operator(op), self.value(right)?)?
            }
            Ast::Unary(op, inner) => match (op, self.value(inner)?) {
                (VerilogOpUnary::Neg, (re, im)) => {
                    (re.negate()?, im.map(Expr::negate).transpose()?)
                }
                (VerilogOpUnary::Not, (re, Some(im))) => (re, Some(im.negate()?)),
                (VerilogOpUnary::Not, (re, None)) => (re.not(), None),
                _ => bail!("unsupported operator {op:?}"),
            },
            other => bail!("unsupported expression {other:?}"),
        })
    }
}

fn binary((a, b): Parts, op: Op, (c, d): Parts) -> Result<Parts> {
    if b.is_none() && d.is_none() {
        return Ok((a.binary(op, c)?, None));
    }
    let (b, d) = (b.unwrap_or(Expr::number(0)), d.unwrap_or(Expr::number(0)));
    let times = |x: &Expr, y: &Expr| x.clone().binary(Op::Mul, y.clone());
    let (re, im) = match op {
        Op::Add | Op::Sub => (a.binary(op, c)?, b.binary(op, d)?),
        Op::Shl | Op::Shr => (a.binary(op, c.clone())?, b.binary(op, c)?),
        Op::Mul => (
            times(&a, &c)?.binary(Op::Sub, times(&b, &d)?)?,
            times(&a, &d)?.binary(Op::Add, times(&b, &c)?)?,
        ),
        _ => bail!("{op:?} does not apply to complex values"),
    };
    Ok((re, Some(im)))
}

/// The tree keeps a literal's value private, but prints it as `<bits>'h<digits>`.
fn literal(value: &VerilogLiteral) -> Result<Expr> {
    let text = format!("{value:x}");
    let (bits, digits) = text.split_once("'h").context("unreadable literal")?;
    let number = i64::from_str_radix(digits, 16)?;
    Ok(if bits == "1" { Expr::truth(number != 0) } else { Expr::number(number) })
}

fn operator(op: &VerilogOp) -> Op {
    match op {
        VerilogOp::Add => Op::Add,
        VerilogOp::Sub => Op::Sub,
        VerilogOp::Mul => Op::Mul,
        VerilogOp::Shl => Op::Shl,
        VerilogOp::Shr => Op::Shr,
        VerilogOp::LogicalAnd | VerilogOp::BitAnd => Op::And,
        VerilogOp::LogicalOr | VerilogOp::BitOr => Op::Or,
        VerilogOp::BitXor => Op::Xor,
        VerilogOp::Eq => Op::Eq,
        VerilogOp::Ne => Op::Ne,
        VerilogOp::Lt => Op::Lt,
        VerilogOp::Le => Op::Le,
        VerilogOp::Gt => Op::Gt,
        VerilogOp::Ge => Op::Ge,
    }
}
