use rxgen_dsp::{Delay, MovingSum, PhasorTable};
use rxgen_hdl::prelude::*;

use super::block_sum::BlockSum;

/// Long-lag phase difference and averaging filter.
///
/// It sums the phasors of the latest differences, so a whole turn within the lag is invisible, and
/// noise that wraps a difference does not bias the sum's angle.
///
/// Phases come at least 2 clocks apart. Latency: 2 clocks, or 3 in blocks.
#[derive(Module)]
pub struct LagSum {
    /// The whole range is one turn.
    pub phases: StreamIn,
    /// The phasors of the window's phase differences, summed. It holds until the next.
    pub sum: StreamThrough<Iq>,
    /// What goes into the sum: each phasor, or each block's scaled sum.
    pub terms: StreamThrough<Iq>,
    earlier: Delay,
    looked_up: Reg<bool>,
    phasors: PhasorTable,
    blocks: Option<BlockSum>,
    /// A block's sum, as if it had 4 phasors.
    scaled: Option<Narrow<Iq>>,
    average: MovingSum<Iq>,
}

impl LagSum {
    /// Clocks from a phase to the sum that includes it.
    pub const LATENCY: usize = PhasorTable::LATENCY + MovingSum::<Iq>::LATENCY;
    /// The same, from the last phase of a block.
    pub const BLOCK_LATENCY: usize = Self::LATENCY + BlockSum::LATENCY;
    /// A block's sum is scaled as if it had this many phasors.
    pub const SCALED_BLOCK: usize = 4;

    /// `lag` and `window` are in phases. `amplitude` is that of each phasor.
    pub fn new(phase_bits: usize, amplitude: f64, lag: usize, window: usize) -> Self {
        Self::in_blocks(phase_bits, amplitude, lag, window, 1)
    }

    /// The window moves by `block` phases at a time, which saves RAM. That is 1, or a power of two
    /// from 4 on.
    pub fn in_blocks(
        phase_bits: usize,
        amplitude: f64,
        lag: usize,
        window: usize,
        block: usize,
    ) -> Self {
        let phasors = PhasorTable::new(phase_bits, &[amplitude], 0.0);
        let phasor = phasors.phasor.format();
        let term = phasor.widened(block.min(Self::SCALED_BLOCK).ilog2() as usize);
        let average = MovingSum::new(term, window / block);
        Self {
            phases: StreamIn::new(unsigned(phase_bits)),
            sum: StreamThrough::new(average.sum.data.format()),
            terms: StreamThrough::new(term),
            earlier: Delay::new(unsigned(phase_bits), lag),
            looked_up: Reg::default(),
            phasors,
            blocks: (block > 1).then(|| BlockSum::new(phasor, block)),
            scaled: (block > 1)
                .then(|| Narrow::new((block / Self::SCALED_BLOCK).ilog2() as usize, term)),
            average,
        }
    }
}

impl Logic for LagSum {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.phases, &mut self.earlier.values);
        self.phasors.angle.next = self.phases.data.val() - self.earlier.oldest.val();
        self.phasors.size.next = 0;
        self.looked_up.next = self.phases.valid.val();
        if let Some(blocks) = &mut self.blocks
            && let Some(scaled) = &mut self.scaled
        {
            blocks.values.valid.next = self.looked_up.val();
            blocks.values.data.next = self.phasors.phasor.val();
            scaled.next = blocks.sums.data.val();
            self.terms.valid.next = blocks.sums.valid.val();
            self.terms.data.next = scaled.val();
        } else {
            self.terms.valid.next = self.looked_up.val();
            self.terms.data.next = self.phasors.phasor.val();
        }
        Stream::join(&mut self.terms, &mut self.average.values);
        Stream::join(&mut self.average.sum, &mut self.sum);
    }
}
