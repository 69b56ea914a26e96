use rxgen_hdl::prelude::*;

/// The spectrum of one line of the squared signal: 128 candidates, over windows of 128 inputs.
///
/// It is a Fourier transform whose phasors are rounded to quarter turns. That costs 0.9 dB, and
/// needs no multiplier. After each input the parent steps through the candidates, one a clock.
/// Latency from a candidate: 4 clocks.
#[derive(Module)]
pub struct LineBank {
    /// The squared signal, at 2 samples a bit. Signed, 4 bits.
    pub squares: StreamIn<Iq>,
    /// With a square: the quarter turns that bring this line to 0 Hz.
    pub line_turns: Input,
    /// With a square: it is the first of an input.
    pub opening: Input<bool>,
    /// The sum of squares is complete, and becomes the input.
    pub taking: Input<bool>,
    pub stepping: Input<bool>,
    pub candidate: Input,
    /// The quarter turns to take out of the input for this candidate.
    pub candidate_turns: Input,
    /// This input starts a window.
    pub first: Input<bool>,
    /// The candidate's sum so far, over 8.
    pub line: OutputReg<Iq>,
    /// Its magnitude, as max + 1/2 min of its parts.
    pub size: OutputReg,
    gathered: Reg<Iq>,
    turned_square: Wire<Iq>,
    held: Reg<Iq>,
    term: Reg<Iq>,
    was_first: Reg<bool>,
    /// Bit n: `stepping`, n + 1 clocks ago.
    stage: Reg,
    address: Reg,
    sum: Reg<Iq>,
    coarse: Reg<Iq>,
    across: Reg,
    upward: Reg,
    sums: Ram<Iq>,
}

impl LineBank {
    pub const LATENCY: usize = 4;
    pub const LINE: Format = signed(10);

    pub fn new() -> Self {
        let (input, sum) = (signed(6), signed(13));
        Self {
            squares: StreamIn::new(signed(4)),
            line_turns: Input::new(unsigned(2)),
            opening: Input::default(),
            taking: Input::default(),
            stepping: Input::default(),
            candidate: Input::new(unsigned(7)),
            candidate_turns: Input::new(unsigned(2)),
            first: Input::default(),
            line: OutputReg::data(Self::LINE),
            size: OutputReg::data(unsigned(10)),
            gathered: Reg::data(input),
            turned_square: Wire::new(signed(4)),
            held: Reg::data(input),
            term: Reg::data(input),
            was_first: Reg::default().without_reset(),
            stage: Reg::new(unsigned(2)),
            address: Reg::new(unsigned(7)),
            sum: Reg::data(sum),
            coarse: Reg::data(Self::LINE),
            across: Reg::data(unsigned(9)),
            upward: Reg::data(unsigned(9)),
            sums: Ram::new(7, sum),
        }
    }
}

impl Logic for LineBank {
    #[hdl_gen]
    fn update(&mut self) {
        match self.line_turns.val() {
            0 => self.turned_square.next = self.squares.data.val(),
            1 => self.turned_square.next = -J * self.squares.data.val(),
            2 => self.turned_square.next = -self.squares.data.val(),
            _ => self.turned_square.next = J * self.squares.data.val(),
        }
        if self.squares.valid.val() {
            self.gathered.next = self.gathered.val() + self.turned_square.val();
            if self.opening.val() {
                self.gathered.next = self.turned_square.val();
            }
        }
        if self.taking.val() {
            self.held.next = self.gathered.val();
        }

        match self.candidate_turns.val() {
            0 => self.term.next = self.held.val(),
            1 => self.term.next = -J * self.held.val(),
            2 => self.term.next = -self.held.val(),
            _ => self.term.next = J * self.held.val(),
        }
        self.stage.next = (self.stage.val() << 1) | self.stepping.val().to_bits();
        self.was_first.next = self.first.val();
        self.sums.read_enable.next = self.stepping.val();
        self.sums.read_address.next = self.candidate.val();
        self.sum.next = self.sums.read_data.val() + self.term.val();
        if self.was_first.val() {
            self.sum.next = self.term.val();
        }
        // Candidates come in order from 0, and all of them each time.
        self.address.next = self.address.val() + self.stage.val().get_bit(1).to_bits();
        self.sums.write_enable.next = self.stage.val().get_bit(1);
        self.sums.write_address.next = self.address.val();
        self.sums.write_data.next = self.sum.val();

        self.coarse.next = self.sum.val() >> 3;
        self.across.next = self.sum.iq().re >> 3;
        if self.sum.iq().re < 0 {
            self.across.next = !(self.sum.iq().re >> 3);
        }
        self.upward.next = self.sum.iq().im >> 3;
        if self.sum.iq().im < 0 {
            self.upward.next = !(self.sum.iq().im >> 3);
        }
        self.line.next = self.coarse.val();
        self.size.next = self.upward.val() + (self.across.val() >> 1);
        if self.across.val() > self.upward.val() {
            self.size.next = self.across.val() + (self.upward.val() >> 1);
        }
    }
}
