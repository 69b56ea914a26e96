use rxgen_hdl::prelude::*;

use super::POINT;
use crate::method::Method;

/// The level equaliser for U and the frequency equaliser for V, which share their adders.
///
/// Each is x - c (x before + x after): two bits away for U, one for V. Both c follow from BT, and are
/// rounded to a sum of two powers of two. Points come V first, then U and V in turn, at least 4
/// clocks apart. Latency: 2 bits, and 4 clocks.
#[derive(Module)]
pub struct Equalisers {
    /// Signed, 8 bits.
    pub points: StreamIn<Iq>,
    /// Signed, 8 bits, rounded and saturated.
    pub equalised: StreamOut<Iq>,
    /// Newest first.
    history: Vec<Reg<Iq>>,
    /// The newest point is a V.
    between: Reg<bool>,
    /// Bit n: a point came n + 1 clocks ago.
    stage: Reg,
    neighbours: Reg<Iq>,
    terms: Vec<Wire<Iq>>,
    correction: Reg<Iq>,
    rounded: Narrow<Iq>,
    /// The two terms of each c, in 1/64.
    level: Vec<Const>,
    frequency: Vec<Const>,
}

impl Equalisers {
    pub const LATENCY: usize = 4;

    pub fn new(method: Method) -> Self {
        let [frequency, level] =
            Self::coefficients(method).map(|terms| terms.map(Const::new).into());
        Self {
            points: StreamIn::new(POINT),
            equalised: StreamOut::new(POINT),
            history: several(9, || Reg::new(POINT)),
            between: Reg::default(),
            stage: Reg::new(unsigned(3)),
            neighbours: Reg::data(POINT.widened(1)),
            terms: several(2, || Wire::new(POINT.widened(6))),
            correction: Reg::data(POINT.widened(7)),
            rounded: Narrow::new(6, POINT),
            level,
            frequency,
        }
    }

    /// The terms of the frequency and the level coefficient, in 1/64.
    pub fn coefficients(method: Method) -> [[i64; 2]; 2] {
        [method.frequency_coefficient(), method.level_coefficient()].map(|exact| {
            let powers = [0, 1, 2, 4, 8, 16];
            let pairs = powers.into_iter().flat_map(|small| powers.map(|large| [small, large]));
            pairs
                .min_by_key(|[small, large]| {
                    (((small + large) as f64 - 64.0 * exact).abs() * 1e6) as u64
                })
                .unwrap_or([0; 2])
        })
    }

    /// Above BT 0.4 or so they would gain under 0.02 dB.
    pub fn are_needed(method: Method) -> bool {
        method.level_coefficient() > 1.0 / 32.0
    }
}

impl Logic for Equalisers {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.points.valid.val().to_bits();
        if self.points.valid.val() {
            self.between.next = !self.between.val();
            self.history[0].next = self.points.data.val();
            for age in 1..9 {
                self.history[age].next = self.history[age - 1].val();
            }
        }
        self.neighbours.next = self.history[0].val() + self.history[8].val();
        if self.between.val() {
            self.neighbours.next = self.history[2].val() + self.history[6].val();
        }
        for n in 0..2 {
            self.terms[n].next = self.neighbours.val() * self.level[n].val();
            if self.between.val() {
                self.terms[n].next = self.neighbours.val() * self.frequency[n].val();
            }
        }
        self.correction.next = self.terms[0].val() + self.terms[1].val();
        self.rounded.next = (self.history[4].val() << 6) - self.correction.val();
        self.equalised.valid.next = self.stage.val().get_bit(2);
        self.equalised.data.next = self.rounded.val();
    }
}
