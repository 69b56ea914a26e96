//! Resolves the syntax tree that `#[hdl_gen]` builds into statements over real-valued nets.
//!
//! Paths that start with `_` are the macro's own; `rxgen-macros/src/kernel.rs` lists them.

use std::collections::HashMap;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use evalexpr::{ContextWithMutableVariables, HashMapContext};
use rust_hdl_core::ast::{
    VerilogBlockOrConditional, VerilogConditional, VerilogExpression, VerilogLink, VerilogLiteral,
    VerilogLoop, VerilogMatch, VerilogOp, VerilogOpUnary, VerilogStatement,
};

use super::expr::{Expr, Node, Op};
use super::names::Names;
use super::operand::Operand;
use crate::format::Format;
use crate::scope::{Net, Role};
use crate::value::Kind;

/// A kernel's statement, with loops unrolled and constant conditions decided.
#[derive(Clone, Debug)]
pub enum Statement {
    Assign(Rc<Net>, Expr),
    /// The wire of a `let`. It has this value whatever conditions stand around it.
    Let(Rc<Net>, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// Subject, arms with their labels, default.
    Case(Expr, Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
}

pub struct Kernel {
    pub statements: Vec<Statement>,
    /// For each net, `file:line` of its last assignment.
    pub sources: HashMap<String, String>,
}

pub fn kernel(block: &[VerilogStatement], names: &mut Names) -> Result<Kernel> {
    let mut lowering = Lowering {
        names,
        locals: HashMap::new(),
        result: None,
        turns: Vec::new(),
        file: String::new(),
        line: String::new(),
        sources: HashMap::new(),
    };
    let statements = lowering.block(block).with_context(|| lowering.source())?;
    Ok(Kernel { statements, sources: lowering.sources })
}

struct Lowering<'a> {
    names: &'a mut Names,
    /// Local values and loop variables.
    locals: HashMap<String, Operand>,
    /// The value of the last block, until it is taken.
    result: Option<Operand>,
    /// The variables of the enclosing loops, the outermost first.
    turns: Vec<usize>,
    /// Where the statement at hand was written.
    file: String,
    line: String,
    sources: HashMap<String, String>,
}

impl Lowering<'_> {
    fn source(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }

    fn block(&mut self, block: &[VerilogStatement]) -> Result<Vec<Statement>> {
        let lowered: Result<Vec<_>> = block.iter().map(|each| self.statement(each)).collect();
        Ok(lowered?.concat())
    }

    fn statement(&mut self, statement: &VerilogStatement) -> Result<Vec<Statement>> {
        let mut lowered = Vec::new();
        match statement {
            VerilogStatement::Comment(file) => {
                self.file = file.split('"').nth(1).unwrap_or(file).to_owned();
            }
            VerilogStatement::Assignment(VerilogExpression::Signal(target), value) => {
                let target: String = target.split_whitespace().collect();
                let (target, line) =
                    target.rsplit_once("$_line").context("use `rxgen_hdl::prelude::hdl_gen`")?;
                self.line = line.to_owned();
                let value = self.value(value)?;
                lowered = self.assignment(target, value)?;
            }
            VerilogStatement::If(conditional) => lowered = self.conditional(conditional)?,
            VerilogStatement::Match(cases) => lowered.push(self.case(cases)?),
            VerilogStatement::Loop(each) => lowered = self.unrolled(each)?,
            VerilogStatement::Link(links) => {
                for link in links {
                    let VerilogLink::Forward(link) = link else { bail!("use `Stream::join`") };
                    let value = self.named(&format!("{}${}", link.owner_name, link.my_name))?;
                    let target = format!("{}${}", link.other_name, link.my_name);
                    lowered.extend(self.assignment(&target, value)?);
                }
            }
            other => bail!("unsupported statement {other:?}"),
        }
        Ok(lowered)
    }

    fn assignment(&mut self, target: &str, value: Operand) -> Result<Vec<Statement>> {
        let (path, mut lowered) = (self.path(target)?, Vec::new());
        match parts(&path)[..] {
            ["_result"] => self.result = Some(value),
            [local] if is_local(local) => drop(self.locals.insert(local.to_owned(), value)),
            [local, name] if is_local(local) => {
                let mut name = name["_as_".len()..name.len() - 1].to_owned();
                name.extend(self.turns.iter().map(|turn| format!("_{turn}")));
                let suffix = if value.im.is_some() { "_re" } else { "" };
                let re = self.wire(&format!("{name}{suffix}"), value.re, &mut lowered);
                let im = value.im.map(|im| self.wire(&format!("{name}_im"), im, &mut lowered));
                self.locals.insert(local.to_owned(), Operand { re, im, ..value });
            }
            ref path => {
                let lanes = match value.im {
                    Some(im) => vec![("re", value.re), ("im", im)],
                    None => vec![("", value.re)],
                };
                for (lane, value) in lanes {
                    let net = self.names.get(&[path, &[lane]].concat());
                    let net = net.with_context(|| no_signal(path))?.clone();
                    self.sources.insert(net.name.clone(), self.source());
                    lowered.push(Statement::Assign(net, value));
                }
            }
        }
        Ok(lowered)
    }

    /// Gives `value` a wire, unless it is constant or needs more bits than a net has.
    fn wire(&mut self, name: &str, value: Expr, lowered: &mut Vec<Statement>) -> Expr {
        if value.constant().is_some() || !value.fits_a_net() {
            return value.folded();
        }
        let kind = if value.is_flag { Kind::Flag } else { Kind::Integer };
        let format = Format::holding(value.min, value.max);
        let net = Rc::new(Net::new(self.names.fresh(name), Role::Wire, kind, format));
        let read = Expr { min: value.min, max: value.max, ..Expr::net(&net) };
        lowered.push(Statement::Let(net, value));
        read
    }

    fn unrolled(&mut self, each: &VerilogLoop) -> Result<Vec<Statement>> {
        let mut lowered = Vec::new();
        for turn in each.from.as_usize()..each.to.as_usize() {
            self.locals.insert(each.index.clone(), Expr::number(turn as i64).into());
            self.turns.push(turn);
            lowered.extend(self.block(&each.block)?);
            self.turns.pop();
        }
        Ok(lowered)
    }

    /// A block's statements, and its value if it has one.
    fn branch(&mut self, block: &[VerilogStatement]) -> Result<(Vec<Statement>, Option<Operand>)> {
        Ok((self.block(block)?, self.result.take()))
    }

    fn conditional(&mut self, conditional: &VerilogConditional) -> Result<Vec<Statement>> {
        let test = self.value(&conditional.test)?.real()?;
        let otherwise = match &conditional.otherwise {
            VerilogBlockOrConditional::Block(block) => &block[..],
            VerilogBlockOrConditional::Conditional(next) => std::slice::from_ref(&**next),
            VerilogBlockOrConditional::None => &[],
        };
        match test.constant() {
            Some(0) => self.block(otherwise),
            Some(_) => self.block(&conditional.then),
            None => {
                let (then, yes) = self.branch(&conditional.then)?;
                let (otherwise, no) = self.branch(otherwise)?;
                self.result = yes.zip(no).map(|(yes, no)| Operand::choice(&test, yes, no));
                Ok(vec![Statement::If(test, then, otherwise)])
            }
        }
    }

    /// Rust's `match` is exhaustive, so its last arm is the default.
    fn case(&mut self, cases: &VerilogMatch) -> Result<Statement> {
        let subject = self.value(&cases.test)?.real()?;
        let (last, labelled) = cases.cases.split_last().context("a `match` has no arm")?;
        let (mut arms, mut values) = (Vec::new(), Vec::new());
        for arm in labelled {
            let label = match arm.condition.replace(' ', "").parse::<i64>() {
                Ok(number) => Expr::number(number),
                Err(_) => self.named(&arm.condition)?.re,
            };
            let (block, value) = self.branch(&arm.block)?;
            values.extend(value.map(|value| (label.clone(), value)));
            arms.push((label, block));
        }
        let (default, mut result) = self.branch(&last.block)?;
        for (label, value) in values.into_iter().rev() {
            let test = subject.clone().binary(Op::Eq, label)?;
            result = result.map(|others| Operand::choice(&test, value, others));
        }
        self.result = result;
        Ok(Statement::Case(subject, arms, default))
    }

    /// `taps[2*_value1]$re` as `taps$6$re`.
    fn path(&self, text: &str) -> Result<String> {
        let mut path: String = text.split_whitespace().collect();
        while let (Some(open), Some(close)) = (path.find('['), path.find(']')) {
            let index = self.index(&path[open + 1..close])?;
            path.replace_range(open..=close, &format!("${index}"));
        }
        Ok(path)
    }

    fn index(&self, text: &str) -> Result<i64> {
        const RULE: &str = "an index, `/`, `%` and `as usize` take only numbers, loop variables and \
                            constants; a signal can index a `Table`";
        let (tree, mut context) = (evalexpr::build_operator_tree(text)?, HashMapContext::new());
        for local in tree.iter_variable_identifiers() {
            let value = self.locals.get(local).and_then(|value| value.re.constant());
            context.set_value(local.to_owned(), value.context(RULE)?.into())?;
        }
        Ok(tree.eval_int_with_context(&context)?)
    }

    fn named(&mut self, text: &str) -> Result<Operand> {
        let path = self.path(text)?;
        Ok(match parts(&path)[..] {
            ["_result"] => self.result.take().context("an `if` with a value needs an `else`")?,
            ["_constant", number] => Expr::number(number.parse()?).into(),
            ["_hex", number] => Expr::number(number.parse()?).in_hex().into(),
            ["_guard"] => bail!("a `match` arm cannot have a guard; put an `if` inside it"),
            ["_some", ref path @ ..] => {
                let present = self.names.is_present(path);
                let unknown = || format!("`{}` is no `Option` of hardware", path.join("."));
                Expr::truth(present.with_context(unknown)?).into()
            }
            [local, ref part @ ..] if is_local(local) => match (&self.locals[local], part) {
                (value, []) => value.clone(),
                (value, ["re"]) => value.re.clone().into(),
                (Operand { im: Some(im), .. }, ["im"]) => im.clone().into(),
                _ => {
                    bail!("a `let` of a value has no `{}`; name a bundle with `&`", part.join("."))
                }
            },
            ["J"] => Operand::complex(Expr::number(0), Expr::number(1)),
            ["ZERO"] => Operand::complex(Expr::number(0), Expr::number(0)),
            ref path => self.read(path, Expr::net)?,
        })
    }

    /// Reads the net at `path`, or its real and imaginary nets.
    fn read(&self, path: &[&str], read: impl Fn(&Rc<Net>) -> Expr) -> Result<Operand> {
        let net = |lane: &str| self.names.get(&[path, &[lane]].concat()).map(&read);
        match (net(""), net("re"), net("im")) {
            (Some(real), ..) => Ok(real.into()),
            (_, Some(re), Some(im)) => Ok(Operand::complex(re, im)),
            _ => bail!("{}; a Rust value needs a `Const`", no_signal(path)),
        }
    }

    fn value(&mut self, expression: &VerilogExpression) -> Result<Operand> {
        use VerilogExpression as Ast;
        match expression {
            Ast::Signal(path) => self.named(path),
            Ast::Literal(value) => Ok(literal(value)?.into()),
            Ast::Paren(inner) => self.value(inner),
            Ast::Index(word, index) => {
                let index = self.value(index)?;
                match &**word {
                    Ast::Signal(path) if path == "_integer" => {
                        Ok(Operand { is_bool: false, ..index })
                    }
                    Ast::Signal(path) if path.starts_with("_table") => {
                        self.entry(path, index.real()?)
                    }
                    _ => Ok(self.value(word)?.real()?.bit(index.real()?)?.into()),
                }
            }
            Ast::Binary(left, op, right) => {
                self.value(left)?.binary(operator(op), self.value(right)?)
            }
            Ast::Unary(VerilogOpUnary::Neg, inner) => self.value(inner)?.negate(),
            Ast::Unary(VerilogOpUnary::Not, inner) => self.value(inner)?.not(),
            other => bail!("unsupported expression {other:?}"),
        }
    }

    fn entry(&self, table: &str, index: Expr) -> Result<Operand> {
        let path = self.path(table)?;
        let path = &parts(&path)[1..];
        let whole = self.read(path, Expr::net)?;
        if !matches!(&whole.re.node, Node::Net(net) if net.role == Role::Table) {
            bail!("`{}` is no `Table`", path.join("."));
        }
        ensure!(index.fits_a_net(), "an index exceeds 63 bits");
        self.read(path, |table| Expr::entry(table, index.clone()))
    }
}

/// The field names and indices of a path.
fn parts(path: &str) -> Vec<&str> {
    path.split('$').filter(|part| !["", "_own"].contains(part)).collect()
}

fn is_local(name: &str) -> bool {
    name.strip_prefix("_value").is_some_and(|number| number.parse::<usize>().is_ok())
}

fn no_signal(path: &[&str]) -> String {
    format!("`{}` is no signal of this module", path.join("."))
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
