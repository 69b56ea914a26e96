use rxgen_hdl::prelude::*;

use super::formats::POINT;

/// Turns the signal by a quarter turn each bit, which makes the lower tone the carrier.
///
/// Then U is real at every bit boundary. The V before a U gets the same turn as that U, so its four
/// states lie an eighth of a turn off the axes. Latency: 1 clock.
#[derive(Module)]
pub struct Tilt {
    /// V first, then U and V in turn. Within +-127.
    pub points: StreamIn<Iq>,
    /// High for one clock to turn all later points by a further quarter.
    pub turn: Input<bool>,
    /// The data holds until the next point.
    pub tilted: StreamOut<Iq>,
    /// With a tilted point: it is a U.
    pub boundary: OutputReg<bool>,
    /// Points since reset. The top two bits are the quarter turns.
    count: Reg,
}

impl Tilt {
    /// Clocks from a point to the tilted one.
    pub const LATENCY: usize = 1;
}

impl Default for Tilt {
    fn default() -> Self {
        Self {
            points: StreamIn::new(POINT),
            turn: Input::default(),
            tilted: StreamOut::new(POINT),
            boundary: OutputReg::default().without_reset(),
            count: Reg::new(unsigned(3)),
        }
    }
}

impl Logic for Tilt {
    #[hdl_gen]
    fn update(&mut self) {
        let point = self.points.data.val();
        self.tilted.valid.next = self.points.valid.val();
        self.count.next = self.count.val()
            + ((self.turn.val().to_bits() << 1) | self.points.valid.val().to_bits());
        if self.points.valid.val() {
            self.boundary.next = self.count.val().get_bit(0);
            self.tilted.data.next = match self.count.val() >> 1 {
                0 => point,
                1 => J * point,
                2 => -point,
                _ => -J * point,
            };
        }
    }
}
