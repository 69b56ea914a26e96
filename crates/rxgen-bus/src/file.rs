use rxgen_hdl::Named;
use rxgen_hdl::prelude::*;

use crate::transfer::{LANE_BITS, TransferIn, WORD, WORD_BYTES};

/// Steps of a transfer, after the one that takes its address.
const ACTING: usize = 1;
const READ: usize = ACTING + 1;
const FETCHED: usize = READ + WORD_BYTES;

/// One register.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub name: &'static str,
    pub comment: &'static str,
    /// In bytes.
    pub address: usize,
    pub bits: usize,
    pub reset: u32,
}

/// Addresses that show a part of a memory. All three are in bytes; the length is a power of two, and
/// the others are multiples of it.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub address: usize,
    pub length: usize,
    /// Where it starts in the memory.
    pub place: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// Of a byte address.
    pub address_bits: usize,
    /// Registers that keep what is written.
    pub stored: Vec<Location>,
    /// Registers that show an input.
    pub shown: Vec<Location>,
    /// Registers to which a write of 1 gives a pulse. They read as 0.
    pub commands: Vec<Location>,
    pub windows: Vec<Window>,
}

/// The memory behind the windows.
#[derive(Bundle)]
pub struct MemoryPort {
    /// It has something to show. Otherwise the windows read as zeros.
    pub is_available: Input<bool>,
    /// The byte to read.
    pub place: Output,
    /// The byte at the last clock's place.
    pub octet: Input,
}

/// Registers of one word each, and windows into a memory of bytes. No read changes anything.
///
/// Bits beyond a register's width read as 0, as does an unknown address. A write to anything but a
/// stored register or a command is ignored.
///
/// Latency from a request to done: 1 clock for a write, 2 for a read, and 6 for one from the memory.
#[derive(Module)]
pub struct RegisterFile {
    pub transfer: TransferIn,
    /// One for each register that keeps what is written: its value.
    pub stored: Named<OutputReg>,
    /// For each of those, high for one clock: it is being written.
    pub written: Vec<Output<bool>>,
    /// One for each read-only register: what a read gives.
    pub shown: Named<Input>,
    /// One for each command, high for one clock: a 1 has been written to it.
    pub commands: Named<OutputReg<bool>>,
    pub memory: Option<MemoryPort>,
    /// Clocks since the request.
    step: Reg,
    /// In words.
    address: Reg,
    /// The word that is being read comes from the memory.
    is_fetching: Reg<bool>,
    /// Ones in the bytes that are written, up to each byte.
    masks: Vec<Wire>,
    /// The addressed value, if it is among the registers before each; the stored ones come first.
    choices: Vec<Wire>,
    is_in_window: Wire<bool>,
    /// In words.
    stored_addresses: Table,
    shown_addresses: Table,
    command_addresses: Table,
    window_addresses: Table,
    window_places: Table,
    /// The bits of an address that count within each window.
    window_masks: Table,
    windows_count: Const,
    acting_step: Const,
    read_step: Const,
    fetched_step: Const,
    lane_bits: Const,
}

/// A table needs an entry, even if nothing reads it.
fn in_words(bytes: impl Iterator<Item = usize>) -> Table {
    Table::hex(bytes.map(|byte| (byte >> LANE_BITS) as i64).chain([0]))
}

impl RegisterFile {
    pub fn new(layout: &Layout) -> Self {
        let Layout { stored, shown, commands, windows, .. } = layout;
        let transfer = TransferIn::new(layout.address_bits);
        let addresses = |all: &[Location]| in_words(all.iter().map(|each| each.address));
        let register = |each: &Location| {
            let register = OutputReg::new(unsigned(each.bits)).reset_to(each.reset.into());
            (each.name, each.comment, register)
        };
        let input = |each: &Location| (each.name, each.comment, Input::new(unsigned(each.bits)));
        let pulse = |each: &Location| (each.name, each.comment, OutputReg::default());
        let memory_bytes = windows.iter().map(|window| window.place + window.length).max();
        Self {
            stored: stored.iter().map(register).collect(),
            written: several(stored.len(), Output::default),
            shown: shown.iter().map(input).collect(),
            commands: commands.iter().map(pulse).collect(),
            memory: memory_bytes.map(|bytes| MemoryPort {
                is_available: Input::default(),
                place: Output::new(Format::up_to(bytes - 1)),
                octet: Input::new(unsigned(8)),
            }),
            step: Reg::new(Format::up_to(FETCHED)),
            address: Reg::data(transfer.address.format()),
            is_fetching: Reg::default(),
            masks: several(WORD_BYTES + 1, || Wire::new(WORD)),
            choices: several(stored.len() + shown.len() + 1, || Wire::new(WORD)),
            is_in_window: Wire::default(),
            stored_addresses: addresses(stored),
            shown_addresses: addresses(shown),
            command_addresses: addresses(commands),
            window_addresses: in_words(windows.iter().map(|window| window.address)),
            window_places: in_words(windows.iter().map(|window| window.place)),
            window_masks: in_words(windows.iter().map(|window| window.length - 1)),
            windows_count: Const::count(windows.len()),
            acting_step: Const::count(ACTING),
            read_step: Const::count(READ),
            fetched_step: Const::count(FETCHED),
            lane_bits: Const::count(LANE_BITS),
            transfer,
        }
    }
}

impl Logic for RegisterFile {
    #[hdl_gen]
    fn update(&mut self) {
        let transfer = &mut self.transfer;
        let (step, address) = (self.step.val(), self.address.val());
        let (request, is_write) = (transfer.request.val(), transfer.is_write.val());
        let is_acting = request && step == self.acting_step.val();
        let last_step = if is_write {
            self.acting_step.val()
        } else if self.is_fetching.val() {
            self.fetched_step.val()
        } else {
            self.read_step.val()
        };
        let done = request && step == last_step;
        transfer.done.next = done;
        self.step.next = if request && !done { step + 1 } else { 0 };
        if step == 0 {
            self.address.next = transfer.address.val();
        }

        // Writing.
        self.masks[0].next = 0;
        for lane in 0..self.masks.len() - 1 {
            let ones: i64 = if transfer.strobes.val().get_bit(lane as i64) { 0xff } else { 0 };
            self.masks[lane + 1].next = self.masks[lane].val() | (ones << (8 * lane as i64));
        }
        let mask = self.masks[self.masks.len() - 1].val();
        let new_bits = transfer.write_data.val() & mask;
        transfer.is_unknown.next = true;
        self.choices[0].next = 0;
        for n in 0..self.stored.len() {
            let is_addressed = address == self.stored_addresses.at(n as i64);
            self.written[n].next = is_acting && is_write && is_addressed;
            if self.written[n].val() {
                self.stored[n].next = (self.stored[n].val() & !mask) | new_bits;
            }
            self.choices[n + 1].next =
                self.choices[n].val() | (if is_addressed { self.stored[n].val() } else { 0 });
            if is_addressed {
                transfer.is_unknown.next = false;
            }
        }
        for n in 0..self.commands.len() {
            let is_commanded = address == self.command_addresses.at(n as i64);
            self.commands[n].next = is_acting && is_write && is_commanded && new_bits.get_bit(0);
            if is_commanded {
                transfer.is_unknown.next = false;
            }
        }

        // Reading.
        let first_shown = self.stored.len();
        for n in 0..self.shown.len() {
            let is_shown = address == self.shown_addresses.at(n as i64);
            self.choices[first_shown + n + 1].next = self.choices[first_shown + n].val()
                | (if is_shown { self.shown[n].val() } else { 0 });
            if is_shown {
                transfer.is_unknown.next = false;
            }
        }
        if is_acting && !is_write {
            transfer.read_data.next = self.choices[self.choices.len() - 1].val();
        }

        // The memory gives a byte a clock, lowest first.
        self.is_in_window.next = false;
        if let Some(memory) = &mut self.memory {
            let lane = (step - self.acting_step.val()) & ((1 << self.lane_bits.val()) - 1);
            memory.place.next = 0;
            for n in 0..self.windows_count.index() {
                let within = self.window_masks.at(n as i64);
                let is_here = (address | within) == (self.window_addresses.at(n as i64) | within);
                if is_here || n == 0 {
                    let word = self.window_places.at(n as i64) | (address & within);
                    memory.place.next = (word << self.lane_bits.val()) | lane;
                }
                if is_here {
                    self.is_in_window.next = true;
                    transfer.is_unknown.next = false;
                }
            }
            if !request || done {
                self.is_fetching.next = false;
            } else if is_acting {
                self.is_fetching.next = self.is_in_window.val() && memory.is_available.val();
            }
            if self.is_fetching.val() && !done {
                transfer.read_data.next =
                    (memory.octet.val() << 24) | (transfer.read_data.val() >> 8);
            }
        }
    }
}
