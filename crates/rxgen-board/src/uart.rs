//! A serial port: 8 data bits, no parity, one stop bit.

use rxgen_hdl::prelude::*;

/// Receives bytes from an asynchronous serial line. A byte without its stop bit is dropped.
///
/// Latency: a byte comes out about 3 clocks after the middle of its stop bit.
#[derive(Module)]
pub struct SerialReceiver {
    /// High when idle. It may come from any clock.
    pub line: Input<bool>,
    /// Each byte that came with its stop bit.
    pub bytes: StreamOut,
    /// The line, through two registers against metastability.
    synchronised: Reg,
    /// Start, data and stop bits still to be read.
    bits_left: Reg,
    countdown: Reg,
    clocks_per_bit: Const,
}

impl SerialReceiver {
    pub fn new(clocks_per_bit: usize) -> Self {
        Self {
            line: Input::default(),
            bytes: StreamOut::new(unsigned(8)),
            synchronised: Reg::new(unsigned(2)).reset_to(3),
            bits_left: Reg::new(unsigned(4)),
            countdown: Reg::data(Format::up_to(clocks_per_bit - 1)),
            clocks_per_bit: Const::count(clocks_per_bit),
        }
    }
}

impl Logic for SerialReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.synchronised.next = (self.synchronised.val() << 1) | self.line.val().to_bits();
        self.bytes.valid.next = false;
        self.countdown.next = self.countdown.val() - 1;
        if self.bits_left.val() == 0 {
            self.countdown.next = (self.clocks_per_bit.val() >> 1) - 1;
            if !self.synchronised.val().get_bit(1) {
                self.bits_left.next = 10;
            }
        } else if self.countdown.val() == 0 {
            self.countdown.next = self.clocks_per_bit.val() - 1;
            self.bits_left.next = self.bits_left.val() - 1;
            if self.bits_left.val() == 1 {
                self.bytes.valid.next = self.synchronised.val().get_bit(1);
            } else if self.bits_left.val() == 10 && self.synchronised.val().get_bit(1) {
                // A glitch, not a start bit.
                self.bits_left.next = 0;
            } else {
                self.bytes.data.next = (self.synchronised.val().get_bit(1).to_bits() << 7)
                    | (self.bytes.data.val() >> 1);
            }
        }
    }
}

/// Sends bytes on an asynchronous serial line.
///
/// Latency: 1 clock from a byte to its start bit.
#[derive(Module)]
pub struct SerialTransmitter {
    /// Only while `ready` is high.
    pub bytes: StreamIn,
    /// The last byte's stop bit has ended.
    pub ready: Output<bool>,
    /// High when idle.
    pub line: Output<bool>,
    /// Inverted, so that the line is idle from power-up. The bit being sent is the lowest.
    pending: Reg,
    bits_left: Reg,
    countdown: Reg,
    clocks_per_bit: Const,
}

impl SerialTransmitter {
    pub fn new(clocks_per_bit: usize) -> Self {
        Self {
            bytes: StreamIn::new(unsigned(8)),
            ready: Output::default(),
            line: Output::default(),
            pending: Reg::new(unsigned(9)),
            bits_left: Reg::new(unsigned(4)),
            countdown: Reg::data(Format::up_to(clocks_per_bit - 1)),
            clocks_per_bit: Const::count(clocks_per_bit),
        }
    }
}

impl Logic for SerialTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.ready.next = self.bits_left.val() == 0;
        self.line.next = !self.pending.val().get_bit(0);
        self.countdown.next = self.countdown.val() - 1;
        if self.ready.val() {
            self.countdown.next = self.clocks_per_bit.val() - 1;
            if self.bytes.valid.val() {
                self.pending.next = !(self.bytes.data.val() << 1);
                self.bits_left.next = 10;
            }
        } else if self.countdown.val() == 0 {
            self.countdown.next = self.clocks_per_bit.val() - 1;
            self.pending.next = self.pending.val() >> 1;
            self.bits_left.next = self.bits_left.val() - 1;
        }
    }
}
