use rxgen_hdl::prelude::*;

use crate::transfer::{LANE_BITS, STROBES, TransferOut, WORD};

/// Flip-flops that a pin passes before logic sees it.
const SYNCHRONISER: usize = 2;

#[derive(Bundle, Default)]
pub struct SpiPins {
    /// SPI clock, mode 0 or 3, unrelated to clk. Each half period lasts 4 cycles of clk or more.
    pub sclk: Input<bool>,
    /// Select, active low. It frames a write flag, a byte address of 15 bits, and then words.
    pub cs_n: Input<bool>,
    /// From the master, top bit first. A word's low byte comes first.
    pub mosi: Input<bool>,
    /// To the master: words, after one byte of turnaround. Low while not selected.
    pub miso: Output<bool>,
}

impl SpiPins {
    /// Makes a child's pins its parent's.
    #[hdl_gen]
    pub fn join(outer: &mut Self, inner: &mut Self) {
        inner.sclk.next = outer.sclk.val();
        inner.cs_n.next = outer.cs_n.val();
        inner.mosi.next = outer.mosi.val();
        outer.miso.next = inner.miso.val();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Stretch {
    /// A transaction that was under way at reset is not joined.
    Ignored,
    Header,
    Words,
}

/// An SPI slave, which samples its pins with the core's clock.
///
/// The address advances after each word. A word that is cut short is not written. A read fetches each
/// word during the byte before it. Latency: at most 3 clocks from a falling edge to the next bit.
#[derive(Module)]
pub struct SpiSlave {
    #[flatten]
    pub pins: SpiPins,
    pub transfer: TransferOut,
    /// The last samples of each pin, newest lowest.
    clocks: Reg,
    selects: Reg,
    inputs: Reg,
    stretch: Reg<Stretch>,
    /// Bits so far of the header or of the word, and the bits themselves, newest lowest.
    count: Reg,
    received: Reg,
    /// A bit came on the last clock.
    stepped: Reg<bool>,
    is_write: Reg<bool>,
    address: Reg,
    requesting: Reg<bool>,
    /// The bit on the pin, and the rest of its byte.
    sent: Reg<bool>,
    unsent: Reg,
    /// The place in `clocks`, `selects` and `inputs` from which they are safe to use.
    settled: Const,
    header_bits: Const,
    /// The count at the start of a word's last byte.
    last_byte: Const,
    all_bytes: Const,
    lane_bits: Const,
}

impl SpiSlave {
    /// Of a byte address. With the write flag above them, they are the header.
    pub const ADDRESS_BITS: usize = 15;
    /// The fewest clocks for which `sclk` is high, or low.
    pub const HALF_PERIOD: usize = 4;
}

impl Default for SpiSlave {
    fn default() -> Self {
        let transfer = TransferOut::new(Self::ADDRESS_BITS);
        Self {
            pins: SpiPins::default(),
            clocks: Reg::new(unsigned(SYNCHRONISER + 1)),
            selects: Reg::new(unsigned(SYNCHRONISER)),
            inputs: Reg::data(unsigned(SYNCHRONISER)),
            stretch: Reg::default(),
            count: Reg::new(Format::up_to(WORD.bits() - 1)),
            received: Reg::data(WORD),
            stepped: Reg::default(),
            is_write: Reg::default(),
            address: Reg::data(transfer.address.format()),
            requesting: Reg::default(),
            sent: Reg::default(),
            unsent: Reg::new(unsigned(8)),
            settled: Const::count(SYNCHRONISER - 1),
            header_bits: Const::count(Self::ADDRESS_BITS + 1),
            last_byte: Const::count(WORD.bits() - 8),
            all_bytes: Const::hex(STROBES.max()),
            lane_bits: Const::count(LANE_BITS),
            transfer,
        }
    }
}

impl Logic for SpiSlave {
    #[hdl_gen]
    fn update(&mut self) {
        let (pins, transfer) = (&mut self.pins, &mut self.transfer);
        let (count, received, settled) =
            (self.count.val(), self.received.val(), self.settled.val());
        self.clocks.next = (self.clocks.val() << 1) | pins.sclk.val().to_bits();
        self.selects.next = (self.selects.val() << 1) | pins.cs_n.val().to_bits();
        self.inputs.next = (self.inputs.val() << 1) | pins.mosi.val().to_bits();
        let is_high = self.clocks.val().get_bit(settled);
        let was_high = self.clocks.val().get_bit(settled + 1);
        let is_selected = !self.selects.val().get_bit(settled);

        // Bits.
        let is_rising = is_selected && is_high && !was_high;
        self.stepped.next = is_rising;
        if is_rising {
            self.received.next = (received << 1) | self.inputs.val().get_bit(settled).to_bits();
            self.count.next = count + 1;
        }
        if was_high && !is_high {
            self.sent.next = self.unsent.val().get_bit(7);
            self.unsent.next = self.unsent.val() << 1;
        }
        pins.miso.next = self.sent.val();

        // Words. A read's turnaround counts as the last byte of a word.
        if transfer.done.val() {
            self.requesting.next = false;
            self.address.next = self.address.val() + 1;
        }
        if self.stepped.val() && (count & 7) == 0 {
            if self.stretch.val() == Stretch::Header && count == self.header_bits.val() {
                let is_write = received.get_bit(self.header_bits.val() - 1);
                self.stretch.next = Stretch::Words;
                self.is_write.next = is_write;
                self.address.next = received >> self.lane_bits.val();
                self.count.next = if is_write { 0 } else { self.last_byte.val() };
                self.requesting.next = !is_write;
            } else if self.stretch.val() == Stretch::Words && self.is_write.val() {
                self.requesting.next = count == 0;
            } else if self.stretch.val() == Stretch::Words {
                self.unsent.next = transfer.read_data.val() >> (count & self.last_byte.val());
                self.requesting.next = count == self.last_byte.val();
            }
        }
        if !is_selected {
            self.stretch.next = Stretch::Header;
            self.count.next = 0;
            self.sent.next = false;
            self.unsent.next = 0;
        }

        transfer.request.next = self.requesting.val();
        transfer.is_write.next = self.is_write.val();
        transfer.address.next = self.address.val();
        transfer.strobes.next = self.all_bytes.val();
        // The first byte is the lowest.
        transfer.write_data.next = (received >> 24)
            | ((received >> 8) & 0xff00)
            | ((received & 0xff00) << 8)
            | ((received & 0xff) << 24);
    }
}
