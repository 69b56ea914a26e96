//! Ports, wires, registers and constants.

use rust_hdl_core::prelude::Logic;

use crate::format::{Format, signed};
use crate::iq::Iq;
use crate::part::Part;
use crate::scope::{Role, Scope};
use crate::value::{Discrete, Numeric, Value};

const ROLES: [Role; 5] = [Role::Input, Role::Output, Role::Wire, Role::Reg, Role::OutputReg];

/// A port that the parent module drives.
pub type Input<T = i64> = Signal<T, 0>;
/// An unregistered output port. The kernel assigns it on every path.
pub type Output<T = i64> = Signal<T, 1>;
/// A named intermediate value. The kernel assigns it on every path, before reading it.
pub type Wire<T = i64> = Signal<T, 2>;
/// A register. It keeps its value unless assigned, so an `if` around the assignment is its enable.
pub type Reg<T = i64> = Signal<T, 3>;
/// A register that is an output port.
pub type OutputReg<T = i64> = Signal<T, 4>;

/// Assign `.next` and read `.val()`. An assignment wraps to the signal's format.
///
/// Registers power up as zero, and reset to zero unless built otherwise.
#[derive(Clone, Debug)]
pub struct Signal<T, const ROLE: usize> {
    pub next: T,
    current: T,
    format: Format,
    after_reset: Option<T>,
    optional: bool,
    description: Option<Box<Description>>,
}

/// Behind one thin pointer, to keep small the signals that a simulation runs through.
#[derive(Clone, Debug)]
struct Description(String);

impl<T: Value, const ROLE: usize> Signal<T, ROLE> {
    const ROLE: Role = ROLES[ROLE];

    pub(crate) fn with_format(format: Format) -> Self {
        let zero = T::default();
        Self {
            next: zero,
            current: zero,
            format,
            after_reset: Some(zero),
            optional: false,
            description: None,
        }
    }

    /// For a register: the value after reset.
    pub fn reset_to(self, value: T) -> Self {
        Self { after_reset: Some(value.wrap(self.format)), ..self }
    }

    /// For a register in a data path. It is smaller, and can move into a multiplier or a RAM.
    pub fn without_reset(self) -> Self {
        Self { after_reset: None, ..self }
    }

    /// For an input: a parent that never assigns it ties it to zero.
    pub fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    /// Replaces the field's doc comment in the Verilog, as for a port of a shared bundle.
    pub fn described(self, text: impl Into<String>) -> Self {
        Self { description: Some(Box::new(Description(text.into()))), ..self }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    #[inline]
    pub fn val(&self) -> T {
        match Self::ROLE {
            Role::Output | Role::Wire => self.next.wrap(self.format),
            _ => self.current,
        }
    }

    #[inline]
    fn latch(&mut self) -> bool {
        let value = self.next.wrap(self.format);
        std::mem::replace(&mut self.current, value) != value
    }
}

impl<T: Numeric, const ROLE: usize> Signal<T, ROLE> {
    pub fn new(format: Format) -> Self {
        Self::with_format(format)
    }

    /// For a register: short for `new(format).without_reset()`.
    pub fn data(format: Format) -> Self {
        Self::new(format).without_reset()
    }
}

impl<T: Discrete, const ROLE: usize> Default for Signal<T, ROLE> {
    fn default() -> Self {
        Self::with_format(T::FORMAT)
    }
}

impl<const ROLE: usize> Signal<Iq, ROLE> {
    /// The value, to be followed by `.re` or `.im`. The same as `val`.
    #[inline]
    pub fn iq(&self) -> Iq {
        self.val()
    }
}

impl<T: Value, const ROLE: usize> Logic for Signal<T, ROLE> {
    fn update(&mut self) {}
}

impl<T: Value, const ROLE: usize> Part for Signal<T, ROLE> {
    #[inline]
    fn latch_input(&mut self) -> bool {
        matches!(Self::ROLE, Role::Input) && self.latch()
    }

    #[inline]
    fn rewind(&mut self) {
        if Self::ROLE.is_register() {
            self.next = self.current;
        }
    }

    #[inline]
    fn latch_output(&mut self) -> bool {
        matches!(Self::ROLE, Role::Output) && self.latch()
    }

    #[inline]
    fn clock_edge(&mut self, reset: bool) {
        if Self::ROLE.is_register() {
            self.current = match self.after_reset {
                Some(value) if reset => value,
                _ => self.next.wrap(self.format),
            };
        }
    }

    fn probe(&self, values: &mut Vec<i64>) {
        self.val().push_lanes(values);
    }

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        let mut after_reset = Vec::new();
        if let Some(value) = self.after_reset.filter(|_| Self::ROLE.is_register() || self.optional)
        {
            value.push_lanes(&mut after_reset);
        }
        let doc = self.description.as_ref().map_or(doc, |text| &text.0);
        scope.signal((name, doc), (Self::ROLE, T::KIND, self.format), &after_reset);
    }
}

/// A value computed by the generator: a `localparam`. Kernels cannot read Rust constants.
#[derive(Clone, Copy, Debug)]
pub struct Const<T = i64> {
    value: T,
    hex: bool,
}

impl<T: Value> Const<T> {
    pub fn new(value: T) -> Self {
        Self { value, hex: false }
    }

    #[inline]
    pub fn val(&self) -> T {
        self.value
    }
}

impl Const {
    /// A count, an index or a number of bits.
    pub fn count(value: usize) -> Self {
        Self::new(value as i64)
    }

    /// A mask or a pattern of bits, such as a sync word: the Verilog has it in hex.
    pub fn hex(value: i64) -> Self {
        Self { value, hex: true }
    }

    /// The value, for use in a loop bound or an index.
    #[inline]
    pub fn index(&self) -> usize {
        self.value as usize
    }
}

impl<T: Value> Part for Const<T> {
    fn probe(&self, values: &mut Vec<i64>) {
        self.value.push_lanes(values);
    }

    fn describe(&self, name: &str, doc: &'static str, scope: &mut Scope) {
        let mut values = Vec::new();
        self.probe(&mut values);
        let formats = values.iter().map(|&value| Format::holding(value, value));
        let format = match formats.collect::<Vec<Format>>()[..] {
            [only] => only,
            ref parts => signed(parts.iter().map(|part| part.bits() + 1).max().unwrap_or(1)),
        };
        scope.signal((name, doc), (Role::Const, T::KIND, format), &values);
        if let Some(net) = scope.nets.last_mut() {
            net.hex = self.hex;
        }
    }
}
