use rxgen_hdl::prelude::*;

use super::formats::POINT;
use crate::method::Method;

/// Of the coefficients.
const FRACTION_BITS: usize = 6;
/// What each of a coefficient's two terms can be.
const TERMS: [i64; 6] = [0, 1, 2, 4, 8, 16];
/// A level coefficient below this, which BT has above 0.4 or so, would gain under 0.02 dB.
const LEAST_COEFFICIENT: f64 = 1.0 / 32.0;

/// The level equaliser for U and the frequency equaliser for V, which share their adders.
///
/// Each is x - c (x before + x after): two bits away for U, one for V. Both c follow from BT, and are
/// rounded to a sum of two powers of two. Points come V first, then U and V in turn, at least 4
/// clocks apart. Latency: 2 bits, and 4 clocks.
#[derive(Module)]
pub struct Equalisers {
    /// From the matched filter. Signed, 8 bits.
    pub points: StreamIn<Iq>,
    /// The points, with less of their neighbours in them. Signed, 8 bits, rounded and saturated.
    pub equalised: StreamOut<Iq>,
    /// Newest first, half a bit apart. The one in the middle is being equalised.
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
    fraction_bits: Const,
}

impl Equalisers {
    /// Clocks from a point to the one that it brings out, which is `LAG_BITS` older.
    pub const LATENCY: usize = 4;
    pub const LAG_BITS: usize = 2;

    pub fn new(method: Method) -> Self {
        let [frequency, level] =
            Self::coefficients(method).map(|terms| terms.map(Const::new).into());
        Self {
            points: StreamIn::new(POINT),
            equalised: StreamOut::new(POINT),
            history: several(4 * Self::LAG_BITS + 1, || Reg::new(POINT)),
            between: Reg::default(),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            neighbours: Reg::data(POINT.widened(1)),
            terms: several(2, || Wire::new(POINT.widened(FRACTION_BITS))),
            correction: Reg::data(POINT.widened(FRACTION_BITS + 1)),
            rounded: Narrow::new(FRACTION_BITS, POINT),
            level,
            frequency,
            fraction_bits: Const::count(FRACTION_BITS),
        }
    }

    /// The terms of the frequency and the level coefficient, in 1/64.
    pub fn coefficients(method: Method) -> [[i64; 2]; 2] {
        [method.frequency_coefficient(), method.level_coefficient()].map(|exact| {
            let wanted = exact * f64::from(1 << FRACTION_BITS);
            let miss = |[small, large]: &[i64; 2]| ((small + large) as f64 - wanted).abs();
            let pairs = TERMS.into_iter().flat_map(|small| TERMS.map(|large| [small, large]));
            pairs.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or([0; 2])
        })
    }

    pub fn are_needed(method: Method) -> bool {
        method.level_coefficient() > LEAST_COEFFICIENT
    }
}

impl Logic for Equalisers {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.points.valid.val().to_bits();
        if self.points.valid.val() {
            self.between.next = !self.between.val();
            self.history[0].next = self.points.data.val();
            for age in 1..self.history.len() {
                self.history[age].next = self.history[age - 1].val();
            }
        }

        let (between, neighbours) = (self.between.val(), self.neighbours.val());
        self.neighbours.next = if between {
            self.history[2].val() + self.history[6].val()
        } else {
            self.history[0].val() + self.history[8].val()
        };
        for n in 0..2 {
            self.terms[n].next = if between {
                neighbours * self.frequency[n].val()
            } else {
                neighbours * self.level[n].val()
            };
        }
        self.correction.next = self.terms[0].val() + self.terms[1].val();
        self.rounded.next =
            (self.history[4].val() << self.fraction_bits.val()) - self.correction.val();
        self.equalised.valid.next = self.stage.val().get_bit(2);
        self.equalised.data.next = self.rounded.val();
    }
}
