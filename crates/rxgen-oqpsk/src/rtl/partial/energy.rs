use rxgen_hdl::prelude::*;

use super::formats::CORRECTED;
use crate::rtl::formats::{CHIP_INDEX, ENERGY};
use crate::standard::CHIPS;

/// The correlations of a symbol, and the chips in each.
const QUARTERS: usize = 4;
const RUN: usize = CHIPS / QUARTERS;
/// The squares of a quarter: of both parts, for the symbol and for its twin.
const SQUARES: usize = 4;
/// With the halving of each part, this makes an energy 1/64 of the sum of squares.
const SQUARE_DIVISOR: f64 = 16.0;

/// The energy in four 8-chip correlations with a symbol, and with its twin.
///
/// A symbol's twin, 8 higher, has its odd chips inverted, so one pass over the chips serves both.
/// The 32 chips come on successive clocks. Each part of a correlation is halved, and its square is
/// divided by 16, rounded, and limited to 1023.
///
/// Latency from the last chip: 7 clocks to the symbol's energy, and 8 to the twin's.
#[derive(Module)]
pub struct PartialEnergy {
    /// Signed, within +-31.
    pub chips: StreamIn<Iq>,
    /// The chip's place in the symbol.
    pub index: Input,
    /// The symbol's chip in this place is a one.
    pub is_one: Input<bool>,
    /// The sum of the squared correlations, over 64.
    pub energies: StreamOut,
    /// With an energy: it is the twin's.
    pub twin: OutputReg<bool>,
    /// The chip times the conjugate of the symbol's own.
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
    /// The low bits of an index, which count the chips of one correlation.
    run_bits: Const,
    run_mask: Const,
    last_quarter: Const,
}

impl PartialEnergy {
    /// Clocks from the last chip to the twin's energy: one each for the term, the sum, the queue and
    /// the table, and one to add each square.
    pub const TWIN_LATENCY: usize = 4 + SQUARES;
    /// Clocks from the last chip to the symbol's energy.
    pub const LATENCY: usize = Self::TWIN_LATENCY - 1;

    pub fn new() -> Self {
        let run_bits = RUN.ilog2() as usize;
        let (part, halved) = (CORRECTED.widened(run_bits), CORRECTED.widened(run_bits - 1));
        // An energy must hold two squares for each quarter.
        let largest = ENERGY.max() / (2 * QUARTERS as i64);
        let square = |bits: i64| {
            // Halving rounds down, by a quarter on average.
            let unbiased = halved.wrap(bits) as f64 + 0.25;
            ((unbiased * unbiased / SQUARE_DIVISOR).round() as i64).min(largest)
        };
        Self {
            chips: StreamIn::new(CORRECTED),
            index: Input::new(CHIP_INDEX),
            is_one: Input::default(),
            energies: StreamOut::new(ENERGY),
            twin: OutputReg::default().without_reset(),
            term: Reg::data(CORRECTED),
            term_index: Reg::data(CHIP_INDEX),
            sum: Reg::data(part),
            twin_sum: Reg::data(part),
            stage: Reg::new(unsigned(Self::TWIN_LATENCY - 1)),
            quarter: Reg::data(Format::up_to(QUARTERS - 1)),
            queue: several(SQUARES, || Reg::data(halved)),
            squares: Rom::new((0..1 << halved.bits()).map(square)),
            other: Reg::data(ENERGY),
            run_bits: Const::count(run_bits),
            run_mask: Const::hex(RUN as i64 - 1),
            last_quarter: Const::count(QUARTERS - 1),
        }
    }
}

impl Default for PartialEnergy {
    fn default() -> Self {
        Self::new()
    }
}

impl Logic for PartialEnergy {
    #[hdl_gen]
    fn update(&mut self) {
        let (index, run_mask, stage) = (self.index.val(), self.run_mask.val(), self.stage.val());
        let run_ends = self.chips.valid.val() && (index & run_mask) == run_mask;
        self.stage.next = (stage << 1) | run_ends.to_bits();
        let (last_term, summed) = (stage.get_bit(0), stage.get_bit(1));
        // The table gives a square in each of stages 3 to 6. The last two finish the two energies.
        let (adding, finishing) = ((stage >> 3) != 0, (stage >> 5) != 0);
        let (before_first_squares, twins_last) =
            (stage.get_bit(2) || stage.get_bit(3), stage.get_bit(6));

        // Correlate. An odd chip lies on the imaginary axis.
        let chip = self.chips.data.val();
        let turned = if index.get_bit(0) { -J * chip } else { chip };
        self.term.next = if self.is_one.val() { turned } else { -turned };
        self.term_index.next = index;

        let (term, sum, twin_sum) = (self.term.val(), self.sum.val(), self.twin_sum.val());
        if (self.term_index.val() & run_mask) == 0 {
            self.sum.next = term;
            self.twin_sum.next = term;
        } else {
            let is_odd = self.term_index.val().get_bit(0);
            self.sum.next = sum + term;
            self.twin_sum.next = if is_odd { twin_sum - term } else { twin_sum + term };
        }
        if last_term {
            self.quarter.next = self.term_index.val() >> self.run_bits.val();
        }

        // Square the four parts, one a clock.
        for place in 1..self.queue.len() {
            self.queue[place - 1].next = self.queue[place].val();
        }
        if summed {
            self.queue[0].next = sum.re >> 1;
            self.queue[1].next = twin_sum.re >> 1;
            self.queue[2].next = sum.im >> 1;
            self.queue[3].next = twin_sum.im >> 1;
        }
        self.squares.address.next = self.queue[0].val();

        // Add them up.
        if adding {
            self.energies.data.next = self.other.val() + self.squares.data.val();
            self.other.next = self.energies.data.val();
        }
        if self.quarter.val() == 0 && before_first_squares {
            self.other.next = 0;
        }
        self.energies.valid.next = self.quarter.val() == self.last_quarter.val() && finishing;
        self.twin.next = twins_last;
    }
}
