use rxgen_dsp::{Delay, MovingSum, PhasorTable};
use rxgen_hdl::prelude::*;

/// Long-lag phase difference and averaging filter.
///
/// It sums the phasors of the latest differences, so a whole turn within the lag is invisible, and
/// noise that wraps a difference does not bias the sum's angle.
///
/// Phases come at least 2 clocks apart. Latency: 2 clocks.
#[derive(Module)]
pub struct LagSum {
    /// The whole range is one turn.
    pub phases: StreamIn,
    /// It holds until the next phase.
    pub sum: StreamThrough<Iq>,
    earlier: Delay,
    looked_up: Reg<bool>,
    phasors: PhasorTable,
    average: MovingSum<Iq>,
}

impl LagSum {
    /// Clocks from a phase to the sum that includes it.
    pub const LATENCY: usize = PhasorTable::LATENCY + MovingSum::<Iq>::LATENCY;

    /// `lag` and `window` are in phases. `amplitude` is that of each phasor.
    pub fn new(phase_bits: usize, amplitude: f64, lag: usize, window: usize) -> Self {
        let phasors = PhasorTable::new(phase_bits, &[amplitude], 0.0);
        let average = MovingSum::new(phasors.phasor.format(), window);
        Self {
            phases: StreamIn::new(unsigned(phase_bits)),
            sum: StreamThrough::new(average.sum.data.format()),
            earlier: Delay::new(unsigned(phase_bits), lag),
            looked_up: Reg::default(),
            phasors,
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
        self.average.values.valid.next = self.looked_up.val();
        self.average.values.data.next = self.phasors.phasor.val();
        Stream::join(&mut self.average.sum, &mut self.sum);
    }
}
