use rxgen_hdl::prelude::*;

use super::knob::{Adjustments, Knob};

/// The values that are in force: each knob as it was at the last changeover, within its range.
///
/// Latency: 1 clock.
#[derive(Module)]
pub struct Keeper {
    /// Each knob as it was last written.
    pub wanted: Vec<Input>,
    /// High for one clock: take them.
    pub applying: Input<bool>,
    /// Each knob's value that is in force.
    pub kept: Vec<OutputReg>,
    least: Table,
    most: Table,
    /// The knob's format holds values under its least, and over its most.
    may_be_under: Table<bool>,
    may_be_over: Table<bool>,
}

impl Keeper {
    pub fn new(adjustments: &Adjustments) -> Self {
        let knobs = || adjustments.all();
        let kept = |knob: &Knob| {
            OutputReg::new(knob.format)
                .reset_to(knob.reset)
                .described(format!("{}, in force.", knob.name))
        };
        // A table needs an entry, even for a core with no knob.
        Self {
            wanted: knobs().map(Knob::input).collect(),
            applying: Input::default(),
            kept: knobs().map(kept).collect(),
            least: Table::new(knobs().map(|knob| knob.least).chain([0])),
            most: Table::new(knobs().map(|knob| knob.most).chain([0])),
            may_be_under: Table::new(
                knobs().map(|knob| knob.least > knob.format.min()).chain([false]),
            ),
            may_be_over: Table::new(
                knobs().map(|knob| knob.most < knob.format.max()).chain([false]),
            ),
        }
    }
}

impl Logic for Keeper {
    #[hdl_gen]
    fn update(&mut self) {
        for n in 0..self.kept.len() {
            if self.applying.val() {
                self.kept[n].next = self.wanted[n].val();
                if self.may_be_under.at(n as i64) && self.wanted[n].val() < self.least.at(n as i64)
                {
                    self.kept[n].next = self.least.at(n as i64);
                }
                if self.may_be_over.at(n as i64) && self.wanted[n].val() > self.most.at(n as i64) {
                    self.kept[n].next = self.most.at(n as i64);
                }
            }
        }
    }
}
