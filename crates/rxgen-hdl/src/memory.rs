//! Memories: the leaves whose Verilog is written by hand, in the form that infers block RAM.

use rust_hdl_core::prelude::{Logic, Verilog};
use rxgen_macros::Module;

use crate::format::{Format, unsigned};
use crate::part::{Part, several};
use crate::scope::Scope;
use crate::signal::{Input, OutputReg};
use crate::value::{Kind, Numeric, Value};

/// Turns of a loop in an `initial` block. Gowin's synthesiser is reported to stop at 2,000.
pub(crate) const LONGEST_LOOP: usize = 1024;

/// The words of a RAM, and the writes that the next clock edge carries out.
struct Storage<T> {
    words: Vec<T>,
    writes: Vec<(usize, T)>,
    collision: bool,
}

impl<T: Value> Storage<T> {
    fn new(words: usize) -> Self {
        Self { words: vec![T::default(); words], writes: Vec::new(), collision: false }
    }
}

impl<T: Value> Part for Storage<T> {
    #[inline]
    fn rewind(&mut self) {
        self.writes.clear();
    }

    #[inline]
    fn clock_edge(&mut self, reset: bool) {
        debug_assert!(reset || !self.collision, "a RAM word was read while it was written");
        for &(index, value) in &self.writes {
            self.words[index] = value;
        }
    }

    fn probe(&self, _: &mut Vec<i64>) {}

    fn describe(&self, _: &str, _: &'static str, _: &mut Scope) {}
}

/// Block RAM with one write port and one read port.
///
/// It powers up as zeros and ignores reset. Reading a word while it is written is undefined.
/// Latency: 1 clock.
#[derive(Module)]
pub struct Ram<T: Numeric = i64> {
    /// Stores `write_data` on this clock.
    pub write_enable: Input<bool>,
    /// The word to write.
    pub write_address: Input,
    /// Its new value.
    pub write_data: Input<T>,
    /// Reads a word on this clock.
    pub read_enable: Input<bool>,
    /// The word to read.
    pub read_address: Input,
    /// The word, one clock after `read_enable`. Held until the next read.
    pub read_data: OutputReg<T>,
    storage: Storage<T>,
}

impl<T: Numeric> Ram<T> {
    pub fn new(address_bits: usize, format: Format) -> Self {
        Self {
            write_enable: Input::default(),
            write_address: Input::new(unsigned(address_bits)),
            write_data: Input::new(format),
            read_enable: Input::default(),
            read_address: Input::new(unsigned(address_bits)),
            read_data: OutputReg::data(format),
            storage: Storage::new(1 << address_bits),
        }
    }
}

impl<T: Numeric> Logic for Ram<T> {
    #[inline]
    fn update(&mut self) {
        let (read, write) = (self.read_address.val() as usize, self.write_address.val() as usize);
        self.storage.collision = self.read_enable.val() && self.write_enable.val() && read == write;
        if self.read_enable.val() {
            self.read_data.next = self.storage.words[read];
        }
        if self.write_enable.val() {
            self.storage.writes.push((write, self.write_data.val()));
        }
    }

    fn hdl(&self) -> Verilog {
        ram_verilog::<T>(self.read_address.format(), self.read_data.format(), &[String::new()])
    }
}

/// Block RAM whose word holds several values side by side.
///
/// It powers up as zeros and ignores reset. Reading a word while it is written is undefined.
/// Latency: 1 clock.
#[derive(Module)]
pub struct WideRam<T: Numeric = i64> {
    /// Stores `write_data` on this clock.
    pub write_enable: Input<bool>,
    /// The word to write.
    pub write_address: Input,
    /// Its new values.
    pub write_data: Vec<Input<T>>,
    /// Reads a word on this clock.
    pub read_enable: Input<bool>,
    /// The word to read.
    pub read_address: Input,
    /// The word, one clock after `read_enable`. Held until the next read.
    pub read_data: Vec<OutputReg<T>>,
    storage: Storage<T>,
}

impl<T: Numeric> WideRam<T> {
    pub fn new(address_bits: usize, lanes: usize, format: Format) -> Self {
        Self {
            write_enable: Input::default(),
            write_address: Input::new(unsigned(address_bits)),
            write_data: several(lanes, || Input::new(format)),
            read_enable: Input::default(),
            read_address: Input::new(unsigned(address_bits)),
            read_data: several(lanes, || OutputReg::data(format)),
            storage: Storage::new(lanes << address_bits),
        }
    }
}

impl<T: Numeric> Logic for WideRam<T> {
    #[inline]
    fn update(&mut self) {
        let lanes = self.read_data.len();
        let read = self.read_address.val() as usize * lanes;
        let write = self.write_address.val() as usize * lanes;
        self.storage.collision = self.read_enable.val() && self.write_enable.val() && read == write;
        if self.read_enable.val() {
            for (port, word) in self.read_data.iter_mut().zip(&self.storage.words[read..]) {
                port.next = *word;
            }
        }
        if self.write_enable.val() {
            self.storage.writes.extend((write..).zip(self.write_data.iter().map(Input::val)));
        }
    }

    fn hdl(&self) -> Verilog {
        let lanes: Vec<String> = (0..self.read_data.len()).map(|lane| format!("_{lane}")).collect();
        ram_verilog::<T>(self.read_address.format(), self.read_data[0].format(), &lanes)
    }
}

/// The concatenation of every net of a data port.
fn word<T: Value>(port: &str, lanes: &[String]) -> (String, usize) {
    let parts: &[&str] = if T::KIND == Kind::Complex { &["_re", "_im"] } else { &[""] };
    let nets: Vec<String> = lanes
        .iter()
        .flat_map(|lane| parts.iter().map(move |part| format!("{port}{lane}{part}")))
        .collect();
    match &nets[..] {
        [only] => (only.clone(), 1),
        _ => (format!("{{{}}}", nets.join(", ")), nets.len()),
    }
}

/// Lines of an `initial` block that run `statement` for each `i` up to `last`.
fn for_each_word(last: usize, statement: &str) -> String {
    let one_loop = |first: usize| {
        let last = last.min(first + LONGEST_LOOP - 1);
        format!("    for (i = {first}; i <= {last}; i = i + 1) {statement};\n")
    };
    (0..=last).step_by(LONGEST_LOOP).map(one_loop).collect()
}

/// Keeps X out of simulations. Block RAM has no such start value, and imitating one costs logic.
fn simulation_start(read_word: &str) -> String {
    format!("`ifndef SYNTHESIS\ninitial {read_word} = 0;\n`endif")
}

fn ram_verilog<T: Value>(address: Format, data: Format, lanes: &[String]) -> Verilog {
    let ((read, nets), (write, _)) =
        (word::<T>("read_data", lanes), word::<T>("write_data", lanes));
    let (top, last, start) = (nets * data.bits() - 1, address.max(), simulation_start(&read));
    let zeros = for_each_word(last as usize, "memory[i] = 0");
    Verilog::Custom(format!(
        "(* no_rw_check *)
reg [{top}:0] memory [0:{last}];
integer i;
initial begin
{zeros}end
{start}

always @(posedge clk) begin
    if (ce && write_enable) memory[write_address] <= {write};
    if (ce && read_enable) {read} <= memory[read_address];
end"
    ))
}

/// A table computed by the generator.
///
/// Latency: 1 clock.
#[derive(Module)]
pub struct Rom {
    /// The entry to read.
    pub address: Input,
    /// The entry, one clock after its address.
    pub data: OutputReg,
    _entries: Vec<i64>,
}

impl Rom {
    /// The data is as narrow as the entries allow. Addresses past the last entry repeat it.
    pub fn new(entries: impl IntoIterator<Item = i64>) -> Self {
        let mut entries: Vec<i64> = entries.into_iter().collect();
        let last = *entries.last().expect("a table has an entry");
        let (min, max) = entries.iter().fold((last, last), |(lo, hi), &x| (lo.min(x), hi.max(x)));
        let address = Format::up_to(entries.len() - 1);
        entries.resize(1 << address.bits(), last);
        Self {
            address: Input::new(address),
            data: OutputReg::data(Format::holding(min, max)),
            _entries: entries,
        }
    }

    /// The bits that fill each entry up to whole words of an iCE40 RAM.
    ///
    /// Yosys drops bits that never change, and builds a table of under 1024 bits from logic.
    fn spare_bits(&self) -> usize {
        let changing = self._entries.iter().fold(0, |all, entry| all | entry ^ self._entries[0]);
        let kept = unsigned(self.data.format().bits()).wrap(changing).count_ones() as usize;
        let depth = self._entries.len();
        let word = (4096 / depth).clamp(2, 16);
        if depth * kept < 1024 { 0 } else { kept.next_multiple_of(word) - kept }
    }
}

impl Logic for Rom {
    #[inline]
    fn update(&mut self) {
        self.data.next = self._entries[self.address.val() as usize];
    }

    fn hdl(&self) -> Verilog {
        let (bits, spare) = (self.data.format().bits(), self.spare_bits());
        let width = bits + spare;
        let entry = |(index, value): (usize, &i64)| {
            let sign = if *value < 0 { "-" } else { "" };
            format!("entries[{index}] = {sign}{width}'d{};", value.abs())
        };
        let entries: Vec<String> = self._entries.iter().enumerate().map(entry).collect();
        let mut rows: String =
            entries.chunks(4).map(|row| format!("    {}\n", row.join(" "))).collect();
        let (top, last, start) = (width - 1, entries.len() - 1, simulation_start("data"));
        let (mut counter, mut used) = ("", String::new());
        if spare > 0 {
            (counter, used) = ("integer i;\n", format!("[{}:0]", bits - 1));
            rows += "    // Yosys 0.71 corrupts a table that leaves bits of an iCE40 RAM word undefined.\n";
            rows +=
                &for_each_word(last, &format!("entries[i][{top}:{bits}] = {{{spare}{{i[0]}}}}"));
        }
        Verilog::Custom(format!(
            "reg [{top}:0] entries [0:{last}];
{counter}initial begin
{rows}end
{start}

always @(posedge clk) if (ce) data <= entries[address]{used};"
        ))
    }
}
