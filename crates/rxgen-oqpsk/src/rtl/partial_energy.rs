use rxgen_hdl::prelude::*;

use super::{CORRECTED, ENERGY};

/// The energy in four 8-chip correlations with a symbol, and with its twin.
///
/// A symbol's twin, 8 higher, has its odd chips inverted, so one pass over the chips serves both.
/// The 32 chips come on successive clocks. Each sum loses its low bit, and each square 4 more. The symbol's energy
/// comes 7 clocks after the last chip, and the twin's on the clock after that.
#[derive(Module)]
pub struct PartialEnergy {
    /// Signed, within +-31.
    pub chips: StreamIn<Iq>,
    /// The chip's place in the symbol.
    pub index: Input,
    /// The symbol's chip in this place.
    pub reference: Input<bool>,
    pub energies: StreamOut,
    /// With an energy: it is the twin's.
    pub twin: OutputReg<bool>,
    turned: Wire<Iq>,
    /// The chip times the conjugate reference.
    term: Reg<Iq>,
    term_index: Reg,
    sum: Reg<Iq>,
    twin_sum: Reg<Iq>,
    /// Bit n: the last chip of a correlation came n + 1 clocks ago.
    stage: Reg,
    /// Which of the four correlations is being squared.
    quarter: Reg,
    /// The parts that wait to be squared: the symbol's and the twin's in turn.
    queue: Vec<Reg>,
    squares: Rom,
    /// The two energies take turns in `energies` and here.
    other: Reg,
}

impl Default for PartialEnergy {
    fn default() -> Self {
        let (part, halved) = (CORRECTED.widened(3), CORRECTED.widened(2));
        // Halving rounds down, by a quarter on average.
        let square = |bits: i64| (((4 * halved.wrap(bits) + 1).pow(2) + 128) >> 8).min(1023);
        Self {
            chips: StreamIn::new(CORRECTED),
            index: Input::new(unsigned(5)),
            reference: Input::default(),
            energies: StreamOut::new(ENERGY),
            twin: OutputReg::default().without_reset(),
            turned: Wire::new(CORRECTED),
            term: Reg::data(CORRECTED),
            term_index: Reg::data(unsigned(5)),
            sum: Reg::data(part),
            twin_sum: Reg::data(part),
            stage: Reg::new(unsigned(7)),
            quarter: Reg::data(unsigned(2)),
            queue: several(4, || Reg::data(halved)),
            squares: Rom::new((0..256).map(square)),
            other: Reg::data(ENERGY),
        }
    }
}

impl Logic for PartialEnergy {
    #[hdl_gen]
    fn update(&mut self) {
        self.turned.next = self.chips.data.val();
        if self.index.val().get_bit(0) {
            self.turned.next = -J * self.chips.data.val();
        }
        self.term.next = -self.turned.val();
        if self.reference.val() {
            self.term.next = self.turned.val();
        }
        self.term_index.next = self.index.val();
        self.stage.next = (self.stage.val() << 1)
            | (self.chips.valid.val() && (self.index.val() & 7) == 7).to_bits();

        self.sum.next = self.sum.val() + self.term.val();
        if (self.term_index.val() & 7) == 0 {
            self.sum.next = self.term.val();
            self.twin_sum.next = self.term.val();
        } else if self.term_index.val().get_bit(0) {
            self.twin_sum.next = self.twin_sum.val() - self.term.val();
        } else {
            self.twin_sum.next = self.twin_sum.val() + self.term.val();
        }
        if self.stage.val().get_bit(0) {
            self.quarter.next = self.term_index.val() >> 3;
        }

        for place in 0..3 {
            self.queue[place].next = self.queue[place + 1].val();
        }
        if self.stage.val().get_bit(1) {
            self.queue[0].next = self.sum.iq().re >> 1;
            self.queue[1].next = self.twin_sum.iq().re >> 1;
            self.queue[2].next = self.sum.iq().im >> 1;
            self.queue[3].next = self.twin_sum.iq().im >> 1;
        }
        self.squares.address.next = self.queue[0].val();

        if (self.stage.val() >> 3) != 0 {
            self.energies.data.next = self.other.val() + self.squares.data.val();
            self.other.next = self.energies.data.val();
        }
        if self.quarter.val() == 0 && (self.stage.val().get_bit(2) || self.stage.val().get_bit(3)) {
            self.other.next = 0;
        }
        self.energies.valid.next = self.quarter.val() == 3 && (self.stage.val() >> 5) != 0;
        self.twin.next = self.stage.val().get_bit(6);
    }
}
