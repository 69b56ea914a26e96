//! What is known of a constructor's values while its arguments are not.

use std::collections::{BTreeMap, BTreeSet};

use crate::source::Address;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Integer(i64),
    Float(f64),
    Format {
        signed: bool,
        bits: Box<Value>,
    },
    /// A port or a register, with its format.
    Signal(Box<Value>),
    /// A struct. A tuple has no type, and fields that are named for their places.
    Record {
        of: Address,
        fields: BTreeMap<String, Value>,
    },
    /// A list of equal things.
    Several {
        count: Box<Value>,
        each: Box<Value>,
    },
    /// `None`. `Some(x)` is just `x`.
    Absent,
    /// It depends on these arguments: by a formula, if that is known.
    Open {
        formula: Option<String>,
        arguments: BTreeSet<String>,
    },
}

impl Value {
    pub fn argument(name: &str) -> Self {
        Self::Open { formula: Some(name.into()), arguments: [name.into()].into() }
    }

    pub fn format(signed: bool, bits: Self) -> Self {
        Self::Format { signed, bits: Box::new(bits) }
    }

    pub fn tuple(values: impl IntoIterator<Item = Self>) -> Self {
        let fields =
            values.into_iter().enumerate().map(|(place, value)| (place.to_string(), value));
        Self::Record { of: Vec::new(), fields: fields.collect() }
    }

    /// Something that follows from `inputs` in a way that is not known.
    pub fn unknown<'a>(inputs: impl IntoIterator<Item = &'a Self>) -> Self {
        let arguments = inputs.into_iter().flat_map(Self::arguments).collect();
        Self::Open { formula: None, arguments }
    }

    /// What follows from `inputs` by the formula that `write` makes of theirs.
    pub fn derived(inputs: &[Self], write: impl Fn(&[String]) -> String) -> Self {
        let formulas: Option<Vec<_>> = inputs.iter().map(Self::formula).collect();
        let arguments = inputs.iter().flat_map(Self::arguments).collect();
        Self::Open { formula: formulas.map(|formulas| write(&formulas)), arguments }
    }

    /// As Rust, in brackets if it is a sum or the like.
    pub fn formula(&self) -> Option<String> {
        match self {
            Self::Integer(number) => Some(number.to_string()),
            Self::Format { signed, bits } => {
                let name = if *signed { "signed" } else { "unsigned" };
                Some(format!("{name}({})", bare(&bits.formula()?)))
            }
            Self::Open { formula, .. } => formula.clone(),
            _ => None,
        }
    }

    pub fn arguments(&self) -> BTreeSet<String> {
        match self {
            Self::Integer(_) | Self::Float(_) | Self::Absent => BTreeSet::new(),
            Self::Format { bits: inner, .. } | Self::Signal(inner) => inner.arguments(),
            Self::Record { fields, .. } => fields.values().flat_map(Self::arguments).collect(),
            Self::Several { count, each } => &count.arguments() | &each.arguments(),
            Self::Open { arguments, .. } => arguments.clone(),
        }
    }

    pub fn is_hardware(&self) -> bool {
        matches!(self, Self::Signal(_) | Self::Record { .. } | Self::Several { .. })
    }

    pub fn field(&self, name: &str) -> Self {
        match self {
            Self::Record { fields, .. } if fields.contains_key(name) => fields[name].clone(),
            _ => Self::derived(std::slice::from_ref(self), |owner| format!("{}.{name}", owner[0])),
        }
    }

    /// What holds for both of two values, between which `condition` chooses. An optional port counts
    /// as present.
    pub fn either(self, other: Self, condition: &Self) -> Self {
        let both = |a: Box<Self>, b: Box<Self>| Box::new(a.either(*b, condition));
        match (self, other) {
            (a, b) if a == b => a,
            (Self::Absent, port) | (port, Self::Absent) if port.is_hardware() => port,
            (Self::Signal(a), Self::Signal(b)) => Self::Signal(both(a, b)),
            (Self::Format { signed, bits: a }, Self::Format { signed: other, bits: b })
                if signed == other =>
            {
                Self::Format { signed, bits: both(a, b) }
            }
            (Self::Several { count, each }, Self::Several { count: other, each: b }) => {
                Self::Several { count: both(count, other), each: both(each, b) }
            }
            (Self::Record { of, fields }, other @ Self::Record { .. }) => {
                let merge = |(name, value): (String, Self)| {
                    let value = value.either(other.field(&name), condition);
                    (name, value)
                };
                Self::Record { of, fields: fields.into_iter().map(merge).collect() }
            }
            (a, b) => Self::unknown([&a, &b, condition]),
        }
    }
}

/// A formula without the brackets around all of it.
pub fn bare(formula: &str) -> &str {
    let Some(inner) = formula.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else {
        return formula;
    };
    let mut depth = 0;
    let stays_inside = inner.chars().all(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth >= 0
    });
    if stays_inside { inner } else { formula }
}
