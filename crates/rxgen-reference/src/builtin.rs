//! Arithmetic, and the functions of `rxgen-hdl` that make formats and signals.

use syn::BinOp;

use crate::value::Value::{self, Absent, Float, Format, Integer, Record, Several, Signal};
use crate::value::bare;

/// The bits of the narrowest unsigned format that holds `largest`.
pub fn bits_for(largest: i64) -> Value {
    Integer(i64::from(i64::BITS - (largest | 1).leading_zeros()))
}

pub fn binary(operator: &BinOp, a: Value, b: Value) -> Value {
    let symbol = match operator {
        BinOp::Add(_) => "+",
        BinOp::Sub(_) => "-",
        BinOp::Mul(_) => "*",
        BinOp::Div(_) => "/",
        BinOp::Shl(_) => "<<",
        BinOp::Shr(_) => ">>",
        _ => return Value::unknown([&a, &b]),
    };
    arithmetic(symbol, a, b)
}

fn arithmetic(symbol: &str, a: Value, b: Value) -> Value {
    let shift = |by: i64| u32::try_from(by).ok();
    let known = match (&a, symbol, &b) {
        (Integer(a), "+", Integer(b)) => a.checked_add(*b).map(Integer),
        (Integer(a), "-", Integer(b)) => a.checked_sub(*b).map(Integer),
        (Integer(a), "*", Integer(b)) => a.checked_mul(*b).map(Integer),
        (Integer(a), "/", Integer(b)) => a.checked_div(*b).map(Integer),
        (Integer(a), "<<", Integer(b)) => shift(*b).and_then(|b| a.checked_shl(b)).map(Integer),
        (Integer(a), ">>", Integer(b)) => shift(*b).and_then(|b| a.checked_shr(b)).map(Integer),
        (Float(a), "*", Float(b)) => Some(Float(a * b)),
        (Float(a), "/", Float(b)) => Some(Float(a / b)),
        _ => None,
    };
    let write = |sides: &[String]| format!("({} {symbol} {})", sides[0], sides[1]);
    known.unwrap_or_else(|| Value::derived(&[a, b], write))
}

fn signal(format: &Value) -> Value {
    Signal(Box::new(format.clone()))
}

fn several(count: &Value, each: Value) -> Value {
    Several { count: Box::new(count.clone()), each: Box::new(each) }
}

/// The result of a call, if the function is one of these. A closure is given as what it returns.
pub fn function(path: &[String], arguments: &[Value]) -> Option<Value> {
    let path: Vec<&str> = path.iter().map(String::as_str).collect();
    Some(match (path.as_slice(), arguments) {
        (["signed"], [bits]) => Value::format(true, bits.clone()),
        (["unsigned"], [bits]) => Value::format(false, bits.clone()),
        (["Format", "up_to"], [Integer(largest)]) => Value::format(false, bits_for(*largest)),
        (["Format", "up_to"], [largest]) => Value::format(false, Value::unknown([largest])),
        (["Format", "symmetric"], [Integer(largest)]) => {
            Value::format(true, arithmetic("+", bits_for(*largest), Integer(1)))
        }
        (["Format", "symmetric"], [largest]) => Value::format(true, Value::unknown([largest])),
        (["Some" | "Ok"] | ["Box" | "Gated", "new"], [value]) => value.clone(),
        (["several"], [count, each]) => several(count, each.clone()),
        (["Bus", "new"], [lanes, bits]) => {
            several(lanes, signal(&Value::format(false, bits.clone())))
        }
        (["Input" | "Output" | "OutputReg" | "Reg" | "Wire", "new" | "data"], [format])
        | (["Narrow", "new"], [_, format]) => signal(format),
        (["StreamIn" | "StreamOut" | "StreamThrough", "new"], [format]) => {
            Record { of: Vec::new(), fields: [("data".into(), signal(format))].into() }
        }
        _ => return None,
    })
}

/// Likewise for a method.
pub fn method(receiver: &Value, name: &str, arguments: &[Value]) -> Option<Value> {
    Some(match (receiver, name, arguments) {
        (Signal(format), "format", []) => (**format).clone(),
        (Format { bits, .. }, "bits", []) => (**bits).clone(),
        (Format { signed, bits }, "widened", [extra]) => {
            Value::format(*signed, arithmetic("+", (**bits).clone(), extra.clone()))
        }
        (Integer(a), "max", [Integer(b)]) => Integer(*a.max(b)),
        (Integer(a), "min", [Integer(b)]) => Integer(*a.min(b)),
        (Integer(a @ 0..), "div_ceil", [Integer(b @ 1..)]) => Integer(a.checked_add(b - 1)? / b),
        (Integer(a @ 0..), "next_multiple_of", [Integer(b @ 1..)]) => {
            Integer(a.checked_add(b - 1)? / b * b)
        }
        (Integer(a), "pow", [Integer(b)]) => Integer(a.checked_pow((*b).try_into().ok()?)?),
        (Format { signed, bits }, "max", []) => {
            let bits = arithmetic("-", (**bits).clone(), Integer((*signed).into()));
            arithmetic("-", arithmetic("<<", Integer(1), bits), Integer(1))
        }
        (Integer(a), "ilog2", []) => Integer(a.checked_ilog2()?.into()),
        (Integer(a @ 0..), "next_power_of_two", []) => {
            Integer(a.unsigned_abs().next_power_of_two().try_into().ok()?)
        }
        (Several { count, .. }, "len", []) => (**count).clone(),
        (_, "reset_to" | "without_reset" | "optional" | "described", _)
        | (_, "clone" | "into" | "as_ref" | "collect", []) => receiver.clone(),
        (Absent, "map", _) => Absent,
        (_, "then" | "map", [port]) if port.is_hardware() => port.clone(),
        _ => return None,
    })
}

/// A method that is not known, as a formula.
pub fn other_method(receiver: Value, name: &str, arguments: &[Value]) -> Value {
    Value::derived(&[&[receiver], arguments].concat(), |formulas| {
        let arguments: Vec<_> = formulas[1..].iter().map(|formula| bare(formula)).collect();
        format!("{}.{name}({})", formulas[0], arguments.join(", "))
    })
}
