use rxgen_hdl::prelude::*;

/// Prints each frame as a line: its bytes in hex, a space, a trailer in hex, and CR LF.
///
/// It takes a frame's last byte only after the line is done, so the trailer's inputs stay valid.
/// Latency: 2 clocks from a byte to its first character, if the port is ready.
#[derive(Module)]
pub struct FramePrinter {
    /// A byte of the frame, as AXI4-Stream.
    pub tdata: Input,
    /// A byte is offered.
    pub tvalid: Input<bool>,
    /// That byte ends the frame.
    pub tlast: Input<bool>,
    /// High for one clock: the byte has been printed.
    pub tready: OutputReg<bool>,
    /// With the last byte: the trailer's hex digits, top digit first.
    pub trailer: Vec<Input>,
    /// The serial port can take a character.
    pub port_ready: Input<bool>,
    /// The line, in ASCII.
    pub characters: StreamOut,
    /// 0 and 1: the byte. 2: the space. From 3: the trailer, top digit first; then CR and LF.
    place: Reg,
    /// Each place's digit; that of this place among each four; and that of this place. Choosing in two
    /// steps takes fewer cells and less time than one long `case`.
    digits: Vec<Wire>,
    fours: Vec<Wire>,
    chosen: Wire,
    digit: Reg,
    /// `digit` belongs to `place` and to the byte on offer.
    fresh: Reg<bool>,
    /// The place of the CR.
    line_end: Const,
}

impl FramePrinter {
    pub fn new(trailer_digits: usize) -> Self {
        let fours = (3 + trailer_digits).div_ceil(4);
        Self {
            tdata: Input::new(unsigned(8)),
            tvalid: Input::default(),
            tlast: Input::default(),
            tready: OutputReg::default(),
            trailer: several(trailer_digits, || Input::new(unsigned(4))),
            port_ready: Input::default(),
            characters: StreamOut::new(unsigned(7)),
            place: Reg::new(unsigned(5)),
            digits: several(4 * fours, || Wire::new(unsigned(4))),
            fours: several(fours, || Wire::new(unsigned(4))),
            chosen: Wire::new(unsigned(4)),
            digit: Reg::data(unsigned(4)),
            fresh: Reg::default(),
            line_end: Const::count(3 + trailer_digits),
        }
    }
}

impl Logic for FramePrinter {
    #[hdl_gen]
    fn update(&mut self) {
        let (place, digit) = (self.place.val(), self.digit.val());
        for n in 0..self.digits.len() {
            self.digits[n].next = if n == 0 { self.tdata.val() >> 4 } else { self.tdata.val() };
        }
        for n in 0..self.trailer.len() {
            self.digits[3 + n].next = self.trailer[n].val();
        }
        for n in 0..self.fours.len() {
            let (a, b) = (self.digits[4 * n].val(), self.digits[4 * n + 1].val());
            let (c, d) = (self.digits[4 * n + 2].val(), self.digits[4 * n + 3].val());
            let (lower, upper) =
                (if place.get_bit(0) { b } else { a }, if place.get_bit(0) { d } else { c });
            self.fours[n].next = if place.get_bit(1) { upper } else { lower };
        }
        self.chosen.next = self.fours[0].val();
        for n in 1..self.fours.len() {
            if place >> 2 == n as i64 {
                self.chosen.next = self.fours[n].val();
            }
        }
        self.digit.next = self.chosen.val();
        // In ASCII: space, CR, LF, and the rows that hold `a` and `0`.
        self.characters.data.next = if place == 2 {
            0x20
        } else if place == self.line_end.val() {
            0x0d
        } else if place == self.line_end.val() + 1 {
            0x0a
        } else if digit > 9 {
            0x60 | (digit - 9)
        } else {
            0x30 | digit
        };

        self.fresh.next = self.tvalid.val() && !self.characters.valid.val();
        self.characters.valid.next = false;
        self.tready.next = false;
        if self.fresh.val() && self.port_ready.val() && !self.characters.valid.val() {
            self.characters.valid.next = true;
            self.place.next = place + 1;
            if place == self.line_end.val() + 1 || place == 1 && !self.tlast.val() {
                self.place.next = 0;
                self.tready.next = true;
            }
        }
    }
}
