//! A design's structure as plain data: modules, their nets and their kernels.

use std::ops::Range;

use rust_hdl_core::ast::Verilog;
use serde::Serialize;

use crate::format::Format;
use crate::value::Kind;

/// What a signal is to its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    OutputReg,
    Wire,
    Reg,
    Const,
    /// Constants that a signal chooses among.
    Table,
    /// A wire that rounds away this many bits and saturates.
    Narrow(usize),
}

impl Role {
    pub(crate) const fn is_register(self) -> bool {
        matches!(self, Self::Reg | Self::OutputReg)
    }

    pub(crate) fn direction(self) -> Option<Direction> {
        match self {
            Self::Input => Some(Direction::Input),
            Self::Output | Self::OutputReg => Some(Direction::Output),
            _ => None,
        }
    }
}

/// One Verilog net. A complex signal is two.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Net {
    pub name: String,
    pub doc: String,
    pub role: Role,
    pub kind: Kind,
    pub format: Format,
    /// A constant's value, a register's after reset, or an optional input's when left open.
    pub value: Option<i64>,
    /// Position among the values of `Part::probe`.
    pub slot: usize,
    pub lane: Option<Lane>,
    /// A table's values.
    pub entries: Vec<i64>,
    /// A constant or a table is written in hex.
    pub hex: bool,
}

/// A net's place in a `Bus`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lane {
    pub index: usize,
    pub count: usize,
}

impl Net {
    pub fn new(name: String, role: Role, kind: Kind, format: Format) -> Self {
        let (doc, entries) = (String::new(), Vec::new());
        Self {
            name,
            doc,
            role,
            kind,
            format,
            value: None,
            slot: 0,
            lane: None,
            entries,
            hex: false,
        }
    }

    /// The port that this net is, or is a lane of.
    pub fn port_name(&self) -> &str {
        self.lane.and(self.name.rsplit_once('_')).map_or(&self.name, |(bus, _)| bus)
    }
}

/// The description of one module instance.
#[derive(Debug, Default)]
pub struct Scope {
    pub(crate) name: String,
    pub(crate) type_name: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) kernel: Verilog,
    pub(crate) nets: Vec<Net>,
    pub(crate) children: Vec<Scope>,
    /// The parent's wire that enables this module's clock.
    pub(crate) gate: Option<String>,
    /// The fields whose names are left out of their signals' names.
    pub(crate) flattened: Vec<String>,
    /// The `Option` fields, and whether each is present.
    pub(crate) options: Vec<(String, bool)>,
    /// Paths by which a kernel reaches nets of other names, and those names.
    pub(crate) aliases: Vec<(String, &'static str)>,
    next_slot: usize,
}

impl Scope {
    /// The name of `field` inside the group `prefix`.
    pub fn join(prefix: &str, field: &str) -> String {
        let separator = if prefix.is_empty() || field.is_empty() { "" } else { "_" };
        format!("{prefix}{separator}{field}")
    }

    /// Adds a child module, whose fields `fill` describes.
    pub fn child(
        &mut self,
        name: &str,
        type_name: &'static str,
        doc: &'static str,
        kernel: Verilog,
        fill: impl FnOnce(&mut Scope),
    ) {
        let (name, next_slot) = (name.to_owned(), self.next_slot);
        let mut child = Self { name, type_name, doc, kernel, next_slot, ..Self::default() };
        fill(&mut child);
        self.next_slot = child.next_slot;
        self.children.push(child);
    }

    /// Adds a signal's nets. `values` has one entry for each, or none.
    pub(crate) fn signal(
        &mut self,
        (name, doc): (&str, &str),
        (role, kind, format): (Role, Kind, Format),
        values: &[i64],
    ) {
        for (lane, suffix) in kind.suffixes().iter().enumerate() {
            let net = Net::new(Self::join(name, suffix), role, kind, format);
            let (doc, value) = (doc.to_owned(), values.get(lane).copied());
            self.nets.push(Net { doc, value, slot: self.next_slot, ..net });
            self.next_slot += 1;
        }
    }

    /// Adds a table's nets. Complex `values` alternate between real and imaginary parts.
    pub(crate) fn table(
        &mut self,
        (name, doc): (&str, &str),
        kind: Kind,
        hex: bool,
        values: &[i64],
    ) {
        let suffixes = kind.suffixes();
        for (lane, suffix) in suffixes.iter().enumerate() {
            let entries: Vec<i64> =
                values.iter().copied().skip(lane).step_by(suffixes.len()).collect();
            let (min, max) = entries.iter().fold((0, 0), |(min, max), &x| (x.min(min), x.max(max)));
            let net =
                Net::new(Self::join(name, suffix), Role::Table, kind, Format::holding(min, max));
            self.nets.push(Net { doc: doc.to_owned(), entries, hex, ..net });
        }
    }

    pub(crate) fn is_gated(&self) -> bool {
        self.gate.is_some()
    }

    pub(crate) fn port_nets(&self) -> impl Iterator<Item = &Net> {
        self.nets.iter().filter(|net| net.role.direction().is_some())
    }

    /// The nets of each port: one, or a bus's lanes.
    pub(crate) fn port_groups(&self) -> impl Iterator<Item = &[Net]> {
        let groups = self.nets.chunk_by(|_, next| next.lane.is_some_and(|lane| lane.index > 0));
        groups.filter(|nets| nets[0].role.direction().is_some())
    }

    /// The ports of this module, `clk` and `rst` first.
    pub(crate) fn ports(&self) -> Vec<Port> {
        let control = |name: &str, description: &str| Port {
            name: name.to_owned(),
            direction: Direction::Input,
            bits: 1,
            signed: false,
            description: description.to_owned(),
            slots: 0..0,
        };
        let signals = self.port_groups().filter_map(|lanes| {
            let net = &lanes[0];
            Some(Port {
                name: net.port_name().to_owned(),
                direction: net.role.direction()?,
                bits: lanes.len() * net.format.bits(),
                signed: net.format.is_signed(),
                description: net.doc.replace('\n', " "),
                slots: net.slot..net.slot + lanes.len(),
            })
        });
        let reset = control("rst", "Synchronous reset, active high. One cycle is enough.");
        [control("clk", "Clock, rising edge."), reset].into_iter().chain(signals).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Input,
    Output,
}

/// A port of a top-level module.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    pub bits: usize,
    pub signed: bool,
    pub description: String,
    /// Its lanes among the values of `Part::probe`, lowest first; none for `clk` and `rst`.
    #[serde(skip)]
    pub slots: Range<usize>,
}
