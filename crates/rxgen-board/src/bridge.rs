use rxgen_dsp::Fifo;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Receiver;

use crate::at86rf215::{ControlPins, Crossing, Sequencer, StatusPrinter};
use crate::frame_printer::FramePrinter;
use crate::protocol::{CONTROL_PLACE_BIT, RADIO_QUERY_BIT};
use crate::uart::{SerialReceiver, SerialTransmitter};

/// Hex digits for m_axis_tuser and the meta ports.
const TRAILER_DIGITS: usize = 17;
/// Two RAM blocks of an iCE40, and about ten of the longest advertisements of Bluetooth LE.
const QUEUED_CHARACTERS: usize = 1023;

/// Connects a receiver to a serial port and two LEDs.
///
/// In: words of 35 bits, as five bytes of 7 bits, low bits first. Only the fifth byte has its top bit
/// set. Bits 34:32 say what the rest is: 0 a sample, 1 an earlier antenna's sample, 2 s_axis_tuser,
/// 3 a query, 4 a reset, 5 a value for the further input whose place is in bits 31:28.
/// Out: a line for each frame: its bytes in hex, a space, then 17 hex digits: m_axis_tuser (1),
/// meta_cfo (4), meta_rssi (2), meta_lqi (2) and meta_timestamp (8); then any meta_corrected (2) and any
/// m_axis_tid (1). A query is answered by one byte with its top bit set:
/// the core's signature plus all other bytes so far, in both directions.
/// A design that sets its radio up also prints that radio's faults, as lines that start with `#`.
///
/// Latency: the core's, and the serial port's 10 bit times for each byte in or out.
#[derive(Module)]
pub struct Bridge {
    /// The serial line from the host.
    pub serial_rx: Input<bool>,
    /// The serial line to the host.
    pub serial_tx: Output<bool>,
    /// Changes with each good frame.
    pub led_good: OutputReg<bool>,
    /// On after a failed or dropped frame, until the next good one. Blinks while the radio has a fault.
    pub led_bad: Output<bool>,
    /// The core's status_busy.
    pub busy: Output<bool>,
    /// High for one clock: the host asks for a reset.
    pub restart: OutputReg<bool>,
    /// From an AT86RF215's aligner, whose samples replace those of the serial port.
    pub radio_sample: Bus,
    /// From that aligner: it changes with each sample.
    pub radio_toggle: Bus,
    pub radio: Option<ControlPins>,
    crossing: Option<Crossing>,
    sequencer: Option<Sequencer>,
    status: Option<StatusPrinter>,
    has_failed: Reg<bool>,
    word: Reg,
    arrived: Reg<bool>,
    word_valid: Reg<bool>,
    /// The samples of all antennas but the last.
    earlier: Vec<Reg>,
    side: Reg,
    controls: Vec<Reg>,
    asked: Reg<bool>,
    traffic: Reg,
    control_place_bit: Const,
    radio_query_bit: Option<Const>,
    listener: SerialReceiver,
    core: Box<dyn Receiver>,
    printer: FramePrinter,
    queue: Option<Fifo>,
    talker: SerialTransmitter,
}

impl Bridge {
    pub fn new(
        core: Box<dyn Receiver>,
        clocks_per_bit: usize,
        signature: u8,
        has_radio: bool,
    ) -> Self {
        Self {
            serial_rx: Input::default(),
            serial_tx: Output::default(),
            led_good: OutputReg::default(),
            led_bad: Output::default(),
            busy: Output::default(),
            word: Reg::data(unsigned(35)),
            restart: OutputReg::default(),
            radio_sample: Bus::new(has_radio.into(), 32),
            radio_toggle: Bus::new(has_radio.into(), 1),
            radio: None,
            crossing: has_radio.then(Crossing::default),
            sequencer: None,
            status: None,
            has_failed: Reg::default(),
            arrived: Reg::default(),
            word_valid: Reg::default(),
            earlier: several(core.s_axis_tdata.len() - 1, || Reg::data(unsigned(32))),
            side: Reg::new(unsigned(32)),
            controls: core.controls.iter().map(|port| Reg::new(port.format())).collect(),
            asked: Reg::default(),
            traffic: Reg::new(unsigned(7)).reset_to(signature.into()),
            control_place_bit: Const::count(CONTROL_PLACE_BIT),
            radio_query_bit: None,
            listener: SerialReceiver::new(clocks_per_bit),
            printer: FramePrinter::new(
                TRAILER_DIGITS
                    + 2 * usize::from(core.meta_corrected.is_some())
                    + usize::from(core.m_axis_tid.is_some()),
            ),
            core,
            queue: None,
            talker: SerialTransmitter::new(clocks_per_bit),
        }
    }

    /// For frames that come faster than the serial port can print them: their text waits in a queue.
    pub fn queueing(self) -> Self {
        Self { queue: Some(Fifo::new(unsigned(8), QUEUED_CHARACTERS)), ..self }
    }

    /// For a bridge with a radio: it also sets that up.
    pub fn setting_up(self, sequencer: Sequencer, status: StatusPrinter) -> Self {
        Self {
            radio: Some(ControlPins::default()),
            sequencer: Some(sequencer),
            status: Some(status),
            radio_query_bit: Some(Const::count(RADIO_QUERY_BIT)),
            ..self
        }
    }
}

impl Logic for Bridge {
    #[hdl_gen]
    fn update(&mut self) {
        // Words from the host.
        let core = &mut self.core;
        let (word, byte) = (self.word.val(), self.listener.bytes.data.val());
        let (kind, byte_valid) = (word >> 32, self.listener.bytes.valid.val());
        self.listener.line.next = self.serial_rx.val();
        if core.s_axis_tready.val() {
            self.word_valid.next = false;
        }
        if byte_valid {
            self.word.next = (byte << 28) | (word >> 7);
        }
        self.arrived.next = byte_valid && byte.get_bit(7);
        self.restart.next = self.arrived.val() && kind == 4;
        if self.arrived.val() {
            match kind {
                0 => self.word_valid.next = true,
                1 => {
                    for n in 0..self.earlier.len() {
                        self.earlier[n].next = word;
                    }
                    for n in 1..self.earlier.len() {
                        self.earlier[n - 1].next = self.earlier[n].val();
                    }
                }
                2 => self.side.next = word,
                3 => self.asked.next = true,
                5 => {
                    for n in 0..self.controls.len() {
                        if (word >> self.control_place_bit.val()) & 0xf == n as i64 {
                            self.controls[n].next = word;
                        }
                    }
                }
                _ => {}
            }
        }

        // Into the core.
        for n in 0..self.earlier.len() {
            core.s_axis_tdata[n].next = self.earlier[n].val();
        }
        for n in 0..core.s_axis_tuser.len() {
            core.s_axis_tuser[n].next = self.side.val();
        }
        for n in 0..self.controls.len() {
            core.controls[n].next = self.controls[n].val();
        }
        if let Some(crossing) = &mut self.crossing {
            crossing.sample.next = self.radio_sample[0].val();
            crossing.toggle.next = self.radio_toggle[0].val() == 1;
            crossing.m_axis_tready.next = core.s_axis_tready.val();
            core.s_axis_tdata[0].next = crossing.m_axis_tdata.val();
            core.s_axis_tvalid.next = crossing.m_axis_tvalid.val();
        } else {
            core.s_axis_tdata[self.earlier.len()].next = word;
            core.s_axis_tvalid.next = self.word_valid.val();
        }

        // The radio's set-up.
        let port_ready =
            if let Some(queue) = &self.queue { !queue.full.val() } else { self.talker.ready.val() };
        if let Some(pins) = &mut self.radio
            && let Some(sequencer) = &mut self.sequencer
            && let Some(status) = &mut self.status
            && let Some(crossing) = &self.crossing
            && let Some(bit) = &self.radio_query_bit
        {
            ControlPins::join(&mut sequencer.pins, pins);
            sequencer.sampled.next = crossing.m_axis_tvalid.val();
            status.state.next = sequencer.state.val();
            status.tick.next = sequencer.tick.val();
            status.asked.next = self.arrived.val() && kind == 3 && ((word >> bit.val()) & 1) == 1;
            status.offered.next = core.m_axis_tvalid.val();
            status.taken.next = self.printer.tready.val();
            status.last.next = core.m_axis_tlast.val();
            status.port_ready.next = port_ready;
        }
        let is_telling =
            if let Some(status) = &self.status { status.printing.val() } else { false };
        let is_owing = if let Some(status) = &self.status { status.pending.val() } else { false };
        let is_cut = if let Some(status) = &self.status { status.has_cut.val() } else { false };
        let is_bad = core.m_axis_tuser.val() || is_cut;

        // Frames as text. The trailer has each field's hex digits, top digit first.
        let printer = &mut self.printer;
        core.m_axis_tready.next = printer.tready.val();
        printer.tdata.next = core.m_axis_tdata.val();
        printer.tvalid.next = core.m_axis_tvalid.val() && !is_telling;
        printer.tlast.next = core.m_axis_tlast.val();
        printer.trailer[0].next = is_bad.to_bits();
        for n in 0..4 {
            printer.trailer[1 + n].next = core.meta_cfo.val() >> (12 - 4 * n as i64);
        }
        for n in 0..2 {
            printer.trailer[5 + n].next = core.meta_rssi.val() >> (4 - 4 * n as i64);
            printer.trailer[7 + n].next = core.meta_lqi.val() >> (4 - 4 * n as i64);
        }
        for n in 0..8 {
            printer.trailer[9 + n].next = core.meta_timestamp.val() >> (28 - 4 * n as i64);
        }
        if let Some(corrected) = &core.meta_corrected {
            for n in 0..2 {
                printer.trailer[17 + n].next = corrected.val() >> (4 - 4 * n as i64);
            }
        }
        if let Some(id) = &core.m_axis_tid {
            let last = printer.trailer.len() - 1;
            printer.trailer[last].next = id.val();
        }

        // Text and receipts to the host.
        let printing = if let Some(status) = &self.status {
            printer.characters.valid.val() || status.characters.valid.val()
        } else {
            printer.characters.valid.val()
        };
        let character = if let Some(status) = &self.status
            && status.printing.val()
        {
            status.characters.data.val()
        } else {
            printer.characters.data.val()
        };
        let is_quiet = !core.m_axis_tvalid.val() && !printing && !is_owing;
        let answering = self.asked.val() && port_ready && is_quiet;
        let outgoing = if answering { 0x80 | self.traffic.val() } else { character };
        printer.port_ready.next = port_ready;
        if let Some(queue) = &mut self.queue {
            queue.words.valid.next = printing || answering;
            queue.words.data.next = outgoing;
            queue.ready.next = self.talker.ready.val();
            self.talker.bytes.valid.next = queue.valid.val() && self.talker.ready.val();
            self.talker.bytes.data.next = queue.data.val();
        } else {
            self.talker.bytes.valid.next = printing || answering;
            self.talker.bytes.data.next = outgoing;
        }
        if answering {
            self.asked.next = false;
        }
        self.traffic.next = self.traffic.val() + byte_valid.to_bits() + printing.to_bits();
        self.serial_tx.next = self.talker.line.val();

        // Lights.
        self.busy.next = core.status_busy.val();
        if printer.tready.val() && core.m_axis_tlast.val() {
            self.led_good.next = self.led_good.val() ^ !is_bad;
            self.has_failed.next = is_bad;
        }
        if core.overflow.val() {
            self.has_failed.next = true;
        }
        self.led_bad.next = self.has_failed.val();
        if let Some(status) = &self.status
            && status.has_fault.val()
        {
            self.led_good.next = false;
            self.led_bad.next = status.blink.val();
        }
    }
}
