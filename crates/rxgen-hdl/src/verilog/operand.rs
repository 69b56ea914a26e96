//! A kernel's values, which may be complex, as real expressions.

use anyhow::{Result, bail, ensure};

use super::expr::{Expr, Op};

#[derive(Clone, Debug)]
pub struct Operand {
    pub re: Expr,
    /// None for a real value.
    pub im: Option<Expr>,
    /// Its Rust type is `bool`. A flag that was cast to an integer is still one bit, but no `bool`.
    pub is_bool: bool,
}

impl From<Expr> for Operand {
    fn from(re: Expr) -> Self {
        Self { is_bool: re.is_flag, re, im: None }
    }
}

impl Operand {
    pub fn complex(re: Expr, im: Expr) -> Self {
        Self { re, im: Some(im), is_bool: false }
    }

    pub fn real(self) -> Result<Expr> {
        ensure!(self.im.is_none(), "a complex value stands where a real one is needed");
        Ok(self.re)
    }

    pub fn negate(self) -> Result<Self> {
        Ok(Self {
            re: self.re.negate()?,
            im: self.im.map(Expr::negate).transpose()?,
            is_bool: false,
        })
    }

    /// Rust's `!`, which conjugates a complex value.
    pub fn not(self) -> Result<Self> {
        Ok(match self.im {
            Some(im) => Self::complex(self.re, im.negate()?),
            None if self.re.is_flag && !self.is_bool => {
                Expr::number(-1).binary(Op::Sub, self.re)?.into()
            }
            None => self.re.not().into(),
        })
    }

    pub fn choice(test: &Expr, yes: Self, no: Self) -> Self {
        let choose = |yes, no| Expr::choice(test.clone(), yes, no);
        let im = yes.im.zip(no.im).map(|(yes, no)| choose(yes, no));
        Self { re: choose(yes.re, no.re), im, is_bool: yes.is_bool }
    }

    pub fn binary(self, op: Op, right: Self) -> Result<Self> {
        let (a, c) = (self.re, right.re);
        if self.im.is_none() && right.im.is_none() {
            return Ok(Self {
                re: a.binary(op, c)?,
                im: None,
                is_bool: self.is_bool || op.compares(),
            });
        }
        let (b, d) = (self.im.unwrap_or(Expr::number(0)), right.im.unwrap_or(Expr::number(0)));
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
        Ok(Self::complex(re, im))
    }
}
