use std::f64::consts::TAU;

use rxgen_dsp::TangentSearch;
use rxgen_hdl::prelude::*;

use super::formats::VECTOR;
use crate::rtl::formats::ANGLE;

/// A part's size, and the top bits of it that the table takes.
const SIZE: Format = unsigned(VECTOR.bits() - 1);
const KEPT_BITS: usize = 5;

/// The angle of a vector, from a table of the first quadrant.
///
/// Both parts are doubled until one fills its register, so that any length has the same precision:
/// 2 degrees at worst, for a vector of 32 or more. Latency: 10 clocks. The angle then holds.
#[derive(Module)]
pub struct AngleTable {
    /// Signed, 10 bits. Each part has been rounded down.
    pub vectors: StreamIn<Iq>,
    /// Signed, in 1/1024 of a turn, rounded down.
    pub angle: Output,
    /// The vector, mirrored into the first quadrant.
    run: Reg,
    rise: Reg,
    below_axis: Reg<bool>,
    /// Whether the angle runs backwards in this quadrant.
    mirrored: Reg<bool>,
    angles: Rom,
    top_bit: Const,
    kept_bits: Const,
    half_turn_bit: Const,
}

impl AngleTable {
    /// The most clocks from a vector to its angle: to load it, to double it, and to look it up.
    pub const LATENCY: usize = 1 + (SIZE.bits() - 1) + 1;
}

impl Default for AngleTable {
    fn default() -> Self {
        let angle = |address: i64| {
            let [run, rise] = [address >> KEPT_BITS, unsigned(KEPT_BITS).wrap(address)];
            let turns = (rise as f64 + 0.5).atan2(run as f64 + 0.5) / TAU;
            // The nudge settles the diagonal alike in every maths library.
            (turns * TangentSearch::STEPS_PER_TURN + 1e-9) as i64
        };
        Self {
            vectors: StreamIn::new(VECTOR),
            angle: Output::new(ANGLE),
            run: Reg::data(SIZE),
            rise: Reg::data(SIZE),
            below_axis: Reg::default().without_reset(),
            mirrored: Reg::default().without_reset(),
            angles: Rom::new((0..1 << (2 * KEPT_BITS)).map(angle)),
            top_bit: Const::count(SIZE.bits() - 1),
            kept_bits: Const::count(KEPT_BITS),
            half_turn_bit: Const::count(ANGLE.bits() - 1),
        }
    }
}

impl Logic for AngleTable {
    #[hdl_gen]
    fn update(&mut self) {
        let (run, rise) = (self.run.val(), self.rise.val());
        if self.vectors.valid.val() {
            let (re, im) = (self.vectors.data.val().re, self.vectors.data.val().im);
            // Inverting the bits negates a part that was rounded down, with no adder.
            self.run.next = if re < 0 { !re } else { re };
            self.rise.next = if im < 0 { !im } else { im };
            self.below_axis.next = im < 0;
            self.mirrored.next = (re < 0) ^ (im < 0);
        } else if !(run | rise).get_bit(self.top_bit.val()) {
            self.run.next = run << 1;
            self.rise.next = rise << 1;
        }

        let dropped_bits = self.top_bit.val() + 1 - self.kept_bits.val();
        self.angles.address.next =
            ((run >> dropped_bits) << self.kept_bits.val()) | (rise >> dropped_bits);
        let found = self.angles.data.val();
        let backwards = found ^ ((1 << self.half_turn_bit.val()) - 1);
        let half_turns = self.below_axis.val().to_bits() << self.half_turn_bit.val();
        self.angle.next = half_turns | if self.mirrored.val() { backwards } else { found };
    }
}
