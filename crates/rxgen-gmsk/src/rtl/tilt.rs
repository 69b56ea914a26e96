use rxgen_hdl::prelude::*;

use super::POINT;

/// Turns the signal by a quarter turn each bit, which makes the lower tone the carrier.
///
/// Then U is real at every bit boundary. The V before a U gets the same turn as that U, so its four
/// states lie an eighth of a turn off the axes. Latency: 1 clock.
#[derive(Module)]
pub struct Tilt {
    /// V first, then U and V in turn. Within +-127.
    pub points: StreamIn<Iq>,
    /// The data holds until the next point.
    pub tilted: StreamOut<Iq>,
    /// With a tilted point: it is a U.
    pub boundary: OutputReg<bool>,
    /// Points since reset.
    count: Reg,
}

impl Default for Tilt {
    fn default() -> Self {
        Self {
            points: StreamIn::new(POINT),
            tilted: StreamOut::new(POINT),
            boundary: OutputReg::default().without_reset(),
            count: Reg::new(unsigned(3)),
        }
    }
}

impl Logic for Tilt {
    #[hdl_gen]
    fn update(&mut self) {
        self.tilted.valid.next = self.points.valid.val();
        if self.points.valid.val() {
            self.count.next = self.count.val() + 1;
            self.boundary.next = self.count.val().get_bit(0);
            match self.count.val() >> 1 {
                0 => self.tilted.data.next = self.points.data.val(),
                1 => self.tilted.data.next = J * self.points.data.val(),
                2 => self.tilted.data.next = -self.points.data.val(),
                _ => self.tilted.data.next = -J * self.points.data.val(),
            }
        }
    }
}
