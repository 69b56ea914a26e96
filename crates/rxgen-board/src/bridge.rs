use rxgen_cores::Receiver;
use rxgen_hdl::prelude::*;

use crate::frame_printer::FramePrinter;
use crate::uart::{SerialReceiver, SerialTransmitter};

pub const BAUD: f64 = 1e6;

/// Connects a receiver to a serial port and two LEDs.
///
/// In: each sample's s_axis_tdata as five bytes of 7 bits, low bits first. Only the fifth byte has
/// its top bit set, so a lost byte spoils two samples at most.
/// Out: a line for each frame: its bytes in hex, a space, then 17 hex digits: m_axis_tuser (1),
/// meta_cfo (4), meta_rssi (2), meta_lqi (2) and meta_timestamp (8).
#[derive(Module)]
pub struct Bridge {
    pub serial_rx: Input<bool>,
    pub serial_tx: Output<bool>,
    /// Changes with each good frame.
    pub led_good: OutputReg<bool>,
    /// On after a failed or dropped frame, until the next good one.
    pub led_bad: OutputReg<bool>,
    /// The core's status_busy.
    pub busy: Output<bool>,
    word: Reg,
    word_valid: Reg<bool>,
    listener: SerialReceiver,
    core: Box<dyn Receiver>,
    printer: FramePrinter,
    talker: SerialTransmitter,
    /// Bits below each hex digit of a field, top digit first.
    shifts: Vec<Const>,
}

impl Bridge {
    pub fn new(core: Box<dyn Receiver>, clocks_per_bit: usize) -> Self {
        Self {
            serial_rx: Input::default(),
            serial_tx: Output::default(),
            led_good: OutputReg::default(),
            led_bad: OutputReg::default(),
            busy: Output::default(),
            word: Reg::data(unsigned(35)),
            word_valid: Reg::default(),
            listener: SerialReceiver::new(clocks_per_bit),
            core,
            printer: FramePrinter::default(),
            talker: SerialTransmitter::new(clocks_per_bit),
            shifts: (0..8).rev().map(|digit| Const::count(4 * digit)).collect(),
        }
    }
}

impl Logic for Bridge {
    #[hdl_gen]
    fn update(&mut self) {
        self.listener.line.next = self.serial_rx.val();
        if self.core.s_axis_tready.val() {
            self.word_valid.next = false;
        }
        if self.listener.bytes.valid.val() {
            self.word.next = (self.listener.bytes.data.val() << 28) | (self.word.val() >> 7);
            self.word_valid.next = self.listener.bytes.data.val().get_bit(7);
        }
        self.core.s_axis_tdata[0].next = self.word.val();
        self.core.s_axis_tvalid.next = self.word_valid.val();

        self.core.m_axis_tready.next = self.printer.tready.val();
        self.printer.tdata.next = self.core.m_axis_tdata.val();
        self.printer.tvalid.next = self.core.m_axis_tvalid.val();
        self.printer.tlast.next = self.core.m_axis_tlast.val();
        self.printer.trailer[0].next = self.core.m_axis_tuser.val().to_bits();
        for n in 0..4 {
            self.printer.trailer[1 + n].next = self.core.meta_cfo.val() >> self.shifts[4 + n].val();
        }
        for n in 0..2 {
            self.printer.trailer[5 + n].next =
                self.core.meta_rssi.val() >> self.shifts[6 + n].val();
            self.printer.trailer[7 + n].next = self.core.meta_lqi.val() >> self.shifts[6 + n].val();
        }
        for n in 0..8 {
            self.printer.trailer[9 + n].next =
                self.core.meta_timestamp.val() >> self.shifts[n].val();
        }
        self.printer.port_ready.next = self.talker.ready.val();
        Stream::join(&mut self.printer.characters, &mut self.talker.bytes);
        self.busy.next = self.core.status_busy.val();
        self.serial_tx.next = self.talker.line.val();

        if self.printer.tready.val() && self.core.m_axis_tlast.val() {
            self.led_good.next = self.led_good.val() ^ !self.core.m_axis_tuser.val();
            self.led_bad.next = self.core.m_axis_tuser.val();
        }
        if self.core.overflow.val() {
            self.led_bad.next = true;
        }
    }
}
