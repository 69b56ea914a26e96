use std::f64::consts::FRAC_PI_2;

use rxgen_hdl::prelude::*;

/// Bits of the angle within its quadrant. Each takes one trial.
const TRIALS: usize = 8;
/// Table, operand, product, comparison.
const TRIAL_CLOCKS: usize = 4;
/// A tangent has this many bits on either side of the point.
const TANGENT_BITS: usize = 8;

/// The angle of a vector, by binary search for |Im / Re| in a table of tangents.
///
/// The result is within 1.5 steps of the true angle minus half a step, for vectors longer than
/// 400. A new vector abandons the search in progress. Latency: 34 clocks.
#[derive(Module)]
pub struct TangentSearch {
    /// Signed, at most 16 bits.
    pub vectors: StreamIn<Iq>,
    /// Signed, in 1/1024 of a turn.
    pub angles: StreamOut,
    /// The vector, mirrored into the first quadrant.
    run: Reg,
    rise: Reg,
    below_axis: Reg<bool>,
    /// Whether the angle runs backwards in this quadrant.
    mirrored: Reg<bool>,
    /// The bits of the angle found so far, and the one on trial.
    found: Reg,
    trial: Reg,
    /// Counts the clocks of a trial: table, operand, product, comparison.
    phase: Reg,
    finished: Reg<bool>,
    tangent: Reg,
    product: Reg,
    tangents: Rom,
    trials: Const,
    last_phase: Const,
    tangent_bits: Const,
}

impl TangentSearch {
    /// Clocks from a vector to its angle: one to load it, the trials, and one to find the quadrant.
    pub const LATENCY: usize = 1 + TRIALS * TRIAL_CLOCKS + 1;
    pub const STEPS_PER_TURN: f64 = (4 << TRIALS) as f64;

    pub fn new(format: Format) -> Self {
        let (steps, one) = (1 << TRIALS, f64::from(1 << TANGENT_BITS));
        let tangent = |step: u32| {
            (one * (FRAC_PI_2 * f64::from(step) / f64::from(steps)).tan()).round() as i64
        };
        let magnitude = unsigned(format.bits() - 1);
        Self {
            vectors: StreamIn::new(format),
            angles: StreamOut::new(signed(TRIALS + 2)),
            run: Reg::data(magnitude),
            rise: Reg::data(magnitude),
            below_axis: Reg::default().without_reset(),
            mirrored: Reg::default().without_reset(),
            found: Reg::data(unsigned(TRIALS)),
            trial: Reg::new(unsigned(TRIALS)),
            phase: Reg::data(Format::up_to(TRIAL_CLOCKS - 1)),
            finished: Reg::default(),
            tangent: Reg::data(unsigned(2 * TANGENT_BITS)),
            product: Reg::data(magnitude.widened(2 * TANGENT_BITS)),
            tangents: Rom::new((0..steps).map(tangent)),
            trials: Const::count(TRIALS),
            last_phase: Const::count(TRIAL_CLOCKS - 1),
            tangent_bits: Const::count(TANGENT_BITS),
        }
    }
}

impl Logic for TangentSearch {
    #[hdl_gen]
    fn update(&mut self) {
        let angle_on_trial = self.found.val() | self.trial.val();
        let comparing = self.phase.val() == self.last_phase.val();
        self.tangents.address.next = angle_on_trial;
        self.tangent.next = self.tangents.data.val();
        self.product.next = self.run.val() * self.tangent.val();
        self.phase.next = self.phase.val() + 1;
        self.finished.next = comparing && self.trial.val().get_bit(0);
        if comparing {
            self.trial.next = self.trial.val() >> 1;
            if self.rise.val() > (self.product.val() >> self.tangent_bits.val()) {
                self.found.next = angle_on_trial;
            }
        }

        let half_turn_bit = self.trials.val() + 1;
        let half_turns = self.below_axis.val().to_bits() << half_turn_bit;
        let backwards = self.found.val() ^ ((1 << half_turn_bit) - 1);
        self.angles.valid.next = self.finished.val();
        if self.finished.val() {
            self.angles.data.next =
                half_turns | if self.mirrored.val() { backwards } else { self.found.val() };
        }

        if self.vectors.valid.val() {
            let (re, im) = (self.vectors.data.val().re, self.vectors.data.val().im);
            // Inverting the bits negates to within one, with no adder.
            self.run.next = if re < 0 { !re } else { re };
            self.rise.next = if im < 0 { !im } else { im };
            self.below_axis.next = im < 0;
            self.mirrored.next = (re < 0) ^ (im < 0);
            self.found.next = 0;
            self.trial.next = 1 << (self.trials.val() - 1);
            self.phase.next = 0;
            self.finished.next = false;
        }
    }
}
