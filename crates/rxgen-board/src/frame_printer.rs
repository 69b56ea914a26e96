use rxgen_hdl::prelude::*;

/// Hex digits of the trailer, top first.
const TRAILER_DIGITS: usize = 17;

/// Prints each frame as a line: its bytes in hex, a space, a trailer in hex, and CR LF.
///
/// It takes a frame's last byte only after the line is done, so the trailer's inputs stay valid.
#[derive(Module)]
pub struct FramePrinter {
    pub tdata: Input,
    pub tvalid: Input<bool>,
    pub tlast: Input<bool>,
    pub tready: OutputReg<bool>,
    pub trailer: Vec<Input>,
    /// The serial port can take a character.
    pub port_ready: Input<bool>,
    pub characters: StreamOut,
    /// 0 and 1: the byte. 2: the space. 3 to 19: the trailer. 20 and 21: the end of the line.
    place: Reg,
    digit: Reg,
    /// `digit` belongs to `place` and to the byte on offer.
    fresh: Reg<bool>,
}

impl Default for FramePrinter {
    fn default() -> Self {
        Self {
            tdata: Input::new(unsigned(8)),
            tvalid: Input::default(),
            tlast: Input::default(),
            tready: OutputReg::default(),
            trailer: several(TRAILER_DIGITS, || Input::new(unsigned(4))),
            port_ready: Input::default(),
            characters: StreamOut::new(unsigned(7)),
            place: Reg::new(unsigned(5)),
            digit: Reg::data(unsigned(4)),
            fresh: Reg::default(),
        }
    }
}

impl Logic for FramePrinter {
    #[hdl_gen]
    fn update(&mut self) {
        let (place, digit) = (self.place.val(), self.digit.val());
        self.digit.next = if place == 1 { self.tdata.val() } else { self.tdata.val() >> 4 };
        for n in 0..self.trailer.len() {
            if place == 3 + n as i64 {
                self.digit.next = self.trailer[n].val();
            }
        }
        // In ASCII: space, CR, LF, and the rows that hold `a` and `0`.
        match place {
            2 => self.characters.data.next = 0x20,
            20 => self.characters.data.next = 0x0d,
            21 => self.characters.data.next = 0x0a,
            _ => {
                self.characters.data.next =
                    if digit > 9 { 0x60 | (digit - 9) } else { 0x30 | digit }
            }
        }

        self.fresh.next = self.tvalid.val() && !self.characters.valid.val();
        self.characters.valid.next = false;
        self.tready.next = false;
        if self.fresh.val() && self.port_ready.val() && !self.characters.valid.val() {
            self.characters.valid.next = true;
            self.place.next = place + 1;
            if place == 21 || place == 1 && !self.tlast.val() {
                self.place.next = 0;
                self.tready.next = true;
            }
        }
    }
}
