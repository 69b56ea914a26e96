use rxgen_hdl::prelude::*;

use super::formats::{GEAR, PREDICTION, RESIDUAL};
use super::size::Size;
use crate::notch::{
    GEAR_SPAN_BITS, GEARS, HOLDING_GEAR, MOST_HALVINGS, MOST_REPEATS, PLAIN_FROM, TOP_SCORE,
    UPSET_SAMPLES, USUAL_BITS,
};
use crate::rtl::formats::RAW;

/// Chooses the notch's gear, and tells whether there is a tone.
///
/// A residual that is smaller than its sample raises a score, and any other lowers it. The top bits
/// of the score are the gear. It returns to zero when the residual jumps, for then a tone has come,
/// hopped or gone. A tone is present in the high gears, or while the notch halves most samples.
///
/// Residuals come at least 3 clocks apart. Latency: 3 clocks to `gear`, and 4 to `present`.
#[derive(Module)]
pub struct ToneJudge {
    /// Each sample less its prediction. Signed, 18 bits.
    pub residuals: StreamIn<Iq>,
    /// With a residual: its sample.
    pub sample: Input<Iq>,
    /// With a residual: the tone that was expected in that sample.
    pub prediction: Input<Iq>,
    /// The steps of the notch's frequency. A long run in one direction means that it is off the tone.
    pub steps: StreamIn<bool>,
    /// How narrow the notch is to be. 0 is the widest.
    pub gear: Output,
    /// There is a tone.
    pub present: Output<bool>,
    residual_size: Size,
    sample_size: Size,
    prediction_size: Size,
    /// High when the sizes are ready, and when the comparisons are.
    measured: Reg<bool>,
    compared: Reg<bool>,
    helped: Reg<bool>,
    halved: Reg<bool>,
    upset: Reg<bool>,
    /// The residual's mean size, with USUAL_BITS fraction bits.
    usual: Reg,
    /// Upset samples in a row, before this one.
    upsets: Reg,
    last_step: Reg<bool>,
    repeats: Reg,
    score: Reg,
    rescored: Narrow,
    /// Rises with each sample that the notch halves, and falls with each other.
    halvings: Reg,
    /// The two signs of a tone: by the gear, and by the halvings.
    held: Reg<bool>,
    plain: Reg<bool>,
    /// The score's change, by the gear, `helped` and `halved`.
    changes: Table,
    gear_span_bits: Const,
    holding_gear: Const,
    usual_bits: Const,
    most_upsets: Const,
    most_repeats: Const,
    most_halvings: Const,
    plain_from: Const,
}

impl ToneJudge {
    /// Clocks from a residual to the gear: sizes, comparisons and score.
    pub const GEAR_LATENCY: usize = Size::LATENCY + 2;
    /// Clocks from a residual to `present`.
    pub const LATENCY: usize = Self::GEAR_LATENCY + 1;
}

impl Default for ToneJudge {
    fn default() -> Self {
        let (score, most_upsets) = (Format::holding(0, TOP_SCORE), UPSET_SAMPLES - 1);
        let changes = GEARS
            .map(|gear| gear.changes)
            .into_iter()
            .flat_map(|[lost, helped, halved]| [lost, lost, helped, halved]);
        Self {
            residuals: StreamIn::new(RESIDUAL),
            sample: Input::new(RAW),
            prediction: Input::new(PREDICTION),
            steps: StreamIn::default(),
            gear: Output::new(GEAR),
            present: Output::default(),
            residual_size: Size::new(RESIDUAL),
            sample_size: Size::new(RAW),
            prediction_size: Size::new(PREDICTION),
            measured: Reg::default(),
            compared: Reg::default(),
            helped: Reg::default(),
            halved: Reg::default(),
            upset: Reg::default(),
            usual: Reg::new(unsigned(RESIDUAL.bits() + USUAL_BITS)),
            upsets: Reg::new(Format::holding(0, most_upsets)),
            last_step: Reg::default(),
            repeats: Reg::new(Format::holding(0, MOST_REPEATS)),
            score: Reg::new(score),
            rescored: Narrow::new(0, score),
            halvings: Reg::new(Format::holding(0, MOST_HALVINGS)),
            held: Reg::default(),
            plain: Reg::default(),
            changes: Table::new(changes),
            gear_span_bits: Const::count(GEAR_SPAN_BITS),
            holding_gear: Const::count(HOLDING_GEAR),
            usual_bits: Const::count(USUAL_BITS),
            most_upsets: Const::new(most_upsets),
            most_repeats: Const::new(MOST_REPEATS),
            most_halvings: Const::new(MOST_HALVINGS),
            plain_from: Const::new(PLAIN_FROM),
        }
    }
}

impl Logic for ToneJudge {
    #[hdl_gen]
    fn update(&mut self) {
        self.residual_size.value.next = self.residuals.data.val();
        self.sample_size.value.next = self.sample.val();
        self.prediction_size.value.next = self.prediction.val();
        self.measured.next = self.residuals.valid.val();
        self.compared.next = self.measured.val();

        let is_astray = self.repeats.val() == self.most_repeats.val();
        if self.steps.valid.val() {
            self.last_step.next = self.steps.data.val();
            if self.steps.data.val() != self.last_step.val() {
                self.repeats.next = 0;
            } else if !is_astray {
                self.repeats.next = self.repeats.val() + 1;
            }
        }

        let (residual, sample) = (self.residual_size.size.val(), self.sample_size.size.val());
        let prediction = self.prediction_size.size.val();
        let usual = self.usual.val() >> self.usual_bits.val();
        let is_unexplained = residual > (prediction << 1) || residual > (sample << 1);
        if self.measured.val() {
            self.helped.next = residual < sample && !is_astray;
            self.halved.next = (residual << 1) < sample;
            self.upset.next = residual > (usual << 1) && is_unexplained;
            self.usual.next = self.usual.val() + residual - usual;
        }

        let (gear, halvings) = (self.score.val() >> self.gear_span_bits.val(), self.halvings.val());
        let vote = (self.helped.val().to_bits() << 1) | self.halved.val().to_bits();
        self.rescored.next = self.score.val() + self.changes.at((gear << 2) | vote);
        if self.compared.val() {
            self.score.next = self.rescored.val();
            if !self.upset.val() {
                self.upsets.next = 0;
            } else if self.upsets.val() == self.most_upsets.val() {
                self.score.next = 0;
            } else {
                self.upsets.next = self.upsets.val() + 1;
            }
            if self.halved.val() && halvings != self.most_halvings.val() {
                self.halvings.next = halvings + 1;
            } else if !self.halved.val() && halvings != 0 {
                self.halvings.next = halvings - 1;
            }
        }

        self.held.next = gear + self.held.val().to_bits() >= self.holding_gear.val();
        self.plain.next = halvings >= self.plain_from.val() || self.plain.val() && halvings != 0;
        self.gear.next = gear;
        self.present.next = self.held.val() || self.plain.val();
    }
}
