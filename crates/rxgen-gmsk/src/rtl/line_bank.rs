use rxgen_hdl::prelude::*;

/// Numbers the candidates, and as many inputs in a window.
pub const INDEX: Format = unsigned(7);
/// The squared signal.
pub const SQUARE: Format = signed(4);
/// An input is the sum of up to 4 squares.
const INPUT: Format = signed(SQUARE.bits() + 2);
const SUM: Format = signed(INPUT.bits() + INDEX.bits());
/// Low bits of a sum that its line lacks.
pub const DROPPED_BITS: usize = 3;
const QUARTER_TURNS: Format = unsigned(2);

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
    /// A candidate is given. They come in order from 0, and all of them each time.
    pub stepping: Input<bool>,
    /// With `stepping`: the number of the candidate frequency.
    pub candidate: Input,
    /// The quarter turns to take out of the input for this candidate.
    pub candidate_turns: Input,
    /// This input starts a window.
    pub first: Input<bool>,
    /// The candidate's sum so far, over 8.
    pub line: OutputReg<Iq>,
    /// Its magnitude, as max + 1/2 min of its parts.
    pub size: OutputReg,
    /// The squares of the next input, summed.
    gathered: Reg<Iq>,
    turned_square: Wire<Iq>,
    /// The input, and the input turned for a candidate.
    held: Reg<Iq>,
    term: Reg<Iq>,
    was_first: Reg<bool>,
    /// Bit n: `stepping`, n + 1 clocks ago.
    stage: Reg,
    /// The candidate whose new sum is being written.
    address: Reg,
    sum: Reg<Iq>,
    coarse: Reg<Iq>,
    /// |Re| and |Im| of the line. Inverting the bits negates to within one, with no adder.
    across: Reg,
    upward: Reg,
    sums: Ram<Iq>,
    dropped_bits: Const,
}

impl LineBank {
    /// Clocks from a candidate to its line and size.
    pub const LATENCY: usize = 4;
    pub const LINE: Format = signed(SUM.bits() - DROPPED_BITS);
    pub const SIZE: Format = unsigned(Self::LINE.bits());
}

impl Default for LineBank {
    fn default() -> Self {
        let part = unsigned(Self::LINE.bits() - 1);
        Self {
            squares: StreamIn::new(SQUARE),
            line_turns: Input::new(QUARTER_TURNS),
            opening: Input::default(),
            taking: Input::default(),
            stepping: Input::default(),
            candidate: Input::new(INDEX),
            candidate_turns: Input::new(QUARTER_TURNS),
            first: Input::default(),
            line: OutputReg::data(Self::LINE),
            size: OutputReg::data(Self::SIZE),
            gathered: Reg::data(INPUT),
            turned_square: Wire::new(SQUARE),
            held: Reg::data(INPUT),
            term: Reg::data(INPUT),
            was_first: Reg::default().without_reset(),
            stage: Reg::new(unsigned(2)),
            address: Reg::new(INDEX),
            sum: Reg::data(SUM),
            coarse: Reg::data(Self::LINE),
            across: Reg::data(part),
            upward: Reg::data(part),
            sums: Ram::new(INDEX.bits(), SUM),
            dropped_bits: Const::count(DROPPED_BITS),
        }
    }
}

impl Logic for LineBank {
    #[hdl_gen]
    fn update(&mut self) {
        // Gathering an input.
        let square = self.squares.data.val();
        self.turned_square.next = match self.line_turns.val() {
            0 => square,
            1 => -J * square,
            2 => -square,
            _ => J * square,
        };
        if self.squares.valid.val() {
            let turned = self.turned_square.val();
            self.gathered.next =
                if self.opening.val() { turned } else { self.gathered.val() + turned };
        }
        if self.taking.val() {
            self.held.next = self.gathered.val();
        }

        // Adding it to each candidate's sum.
        let held = self.held.val();
        self.term.next = match self.candidate_turns.val() {
            0 => held,
            1 => -J * held,
            2 => -held,
            _ => J * held,
        };
        self.stage.next = (self.stage.val() << 1) | self.stepping.val().to_bits();
        self.was_first.next = self.first.val();
        self.sums.read_enable.next = self.stepping.val();
        self.sums.read_address.next = self.candidate.val();
        let term = self.term.val();
        self.sum.next = if self.was_first.val() { term } else { self.sums.read_data.val() + term };
        let is_summed = self.stage.val().get_bit(1);
        self.address.next = self.address.val() + is_summed.to_bits();
        self.sums.write_enable.next = is_summed;
        self.sums.write_address.next = self.address.val();
        self.sums.write_data.next = self.sum.val();

        // The size of that sum.
        let line = self.sum.val() >> self.dropped_bits.val();
        self.coarse.next = line;
        self.across.next = if line.re < 0 { !line.re } else { line.re };
        self.upward.next = if line.im < 0 { !line.im } else { line.im };
        let (across, upward) = (self.across.val(), self.upward.val());
        self.line.next = self.coarse.val();
        self.size.next =
            if across > upward { across + (upward >> 1) } else { upward + (across >> 1) };
    }
}
