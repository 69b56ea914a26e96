use crate::at86rf215::Crossing;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Receiver;

use crate::frame_printer::FramePrinter;
use crate::uart::{SerialReceiver, SerialTransmitter};

/// Connects a receiver to a serial port and two LEDs.
///
/// In: words of 35 bits, as five bytes of 7 bits, low bits first. Only the fifth byte has its top bit
/// set. Bits 34:32 say what the rest is: 0 a sample, 1 an earlier antenna's sample, 2 s_axis_tuser,
/// 3 a query, 4 a reset.
/// Out: a line for each frame: its bytes in hex, a space, then 17 hex digits: m_axis_tuser (1),
/// meta_cfo (4), meta_rssi (2), meta_lqi (2) and meta_timestamp (8). A query is answered by one byte
/// with its top bit set: the core's signature plus all other bytes so far, in both directions.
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
    /// High for one clock: the host asks for a reset.
    pub restart: OutputReg<bool>,
    /// From an AT86RF215's aligner, whose samples replace those of the serial port.
    pub radio_sample: Bus,
    pub radio_toggle: Bus,
    crossing: Vec<Crossing>,
    word: Reg,
    arrived: Reg<bool>,
    word_valid: Reg<bool>,
    earlier: Vec<Reg>,
    side: Reg,
    asked: Reg<bool>,
    answering: Wire<bool>,
    traffic: Reg,
    last_antenna: Const,
    listener: SerialReceiver,
    core: Box<dyn Receiver>,
    printer: FramePrinter,
    talker: SerialTransmitter,
    /// Bits below each hex digit of a field, top digit first.
    shifts: Vec<Const>,
}

impl Bridge {
    pub fn new(
        core: Box<dyn Receiver>,
        clocks_per_bit: usize,
        signature: u8,
        has_radio: bool,
    ) -> Self {
        let last_antenna = core.s_axis_tdata.len() - 1;
        Self {
            serial_rx: Input::default(),
            serial_tx: Output::default(),
            led_good: OutputReg::default(),
            led_bad: OutputReg::default(),
            busy: Output::default(),
            word: Reg::data(unsigned(35)),
            restart: OutputReg::default(),
            radio_sample: Bus::new(has_radio.into(), 32),
            radio_toggle: Bus::new(has_radio.into(), 1),
            crossing: several(has_radio.into(), Crossing::default),
            arrived: Reg::default(),
            word_valid: Reg::default(),
            earlier: several(last_antenna, || Reg::data(unsigned(32))),
            side: Reg::new(unsigned(32)),
            asked: Reg::default(),
            answering: Wire::default(),
            traffic: Reg::new(unsigned(7)).reset_to(signature.into()),
            last_antenna: Const::count(last_antenna),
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
        }
        self.arrived.next =
            self.listener.bytes.valid.val() && self.listener.bytes.data.val().get_bit(7);
        self.restart.next = self.arrived.val() && (self.word.val() >> 32) == 4;
        if self.arrived.val() {
            match self.word.val() >> 32 {
                0 => self.word_valid.next = true,
                1 => {
                    for n in 0..self.earlier.len() {
                        self.earlier[n].next = self.word.val();
                    }
                    for n in 1..self.earlier.len() {
                        self.earlier[n - 1].next = self.earlier[n].val();
                    }
                }
                2 => self.side.next = self.word.val(),
                3 => self.asked.next = true,
                _ => {}
            }
        }
        for n in 0..self.earlier.len() {
            self.core.s_axis_tdata[n].next = self.earlier[n].val();
        }
        for n in 0..self.core.s_axis_tuser.len() {
            self.core.s_axis_tuser[n].next = self.side.val();
        }
        self.core.s_axis_tdata[self.last_antenna.index()].next = self.word.val();
        self.core.s_axis_tvalid.next = self.word_valid.val();
        for n in 0..self.crossing.len() {
            self.crossing[n].sample.next = self.radio_sample[n].val();
            self.crossing[n].toggle.next = self.radio_toggle[n].val() == 1;
            self.crossing[n].m_axis_tready.next = self.core.s_axis_tready.val();
            self.core.s_axis_tdata[0].next = self.crossing[n].m_axis_tdata.val();
            self.core.s_axis_tvalid.next = self.crossing[n].m_axis_tvalid.val();
        }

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
        self.answering.next = self.asked.val()
            && self.talker.ready.val()
            && !self.core.m_axis_tvalid.val()
            && !self.printer.characters.valid.val();
        self.printer.port_ready.next = self.talker.ready.val();
        self.talker.bytes.valid.next = self.printer.characters.valid.val() || self.answering.val();
        self.talker.bytes.data.next = self.printer.characters.data.val();
        if self.answering.val() {
            self.talker.bytes.data.next = 128 | self.traffic.val();
            self.asked.next = false;
        }
        self.traffic.next = self.traffic.val()
            + self.listener.bytes.valid.val().to_bits()
            + self.printer.characters.valid.val().to_bits();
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
