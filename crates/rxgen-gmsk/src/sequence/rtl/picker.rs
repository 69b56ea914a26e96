use rxgen_hdl::prelude::*;

use super::{MERIT, TUNING};
use crate::sequence::plan::{HOLD_SAMPLES, SAMPLES_PER_BIT, WAIT_SAMPLES};

/// Picks the match at which a burst starts: one that no better has followed for 32 samples.
///
/// It replaces a burst in progress only if it is better. Otherwise it tries again after each of 8
/// more bits, since a frame in the slot before may be about to end.
///
/// A match never comes with a tick. Latency from a tick: 1 clock.
#[derive(Module)]
pub struct BurstPicker {
    /// High for one clock with each sample, before its matches.
    pub tick: Input<bool>,
    /// High for one clock with each match.
    pub found: Input<bool>,
    /// With `found`: the size of the match.
    pub merit: Input,
    /// With `found`: its frequency, in 1/256 of the sample rate.
    pub frequency: Input,
    /// A burst is in progress.
    pub busy: Input<bool>,
    /// High for one clock when a burst starts.
    pub start: OutputReg<bool>,
    /// That burst's frequency, until the next.
    pub tuning: OutputReg,
    /// The best match that waits, or zero; and the samples since it, less one.
    best: Reg,
    best_frequency: Reg,
    age: Reg,
    /// The match of the burst in progress.
    started: Reg,
    first_age: Const,
    last_age: Const,
    bit_mask: Const,
}

impl Default for BurstPicker {
    fn default() -> Self {
        let last_age = HOLD_SAMPLES + WAIT_SAMPLES - 1;
        Self {
            tick: Input::default(),
            found: Input::default(),
            merit: Input::new(MERIT),
            frequency: Input::new(TUNING),
            busy: Input::default(),
            start: OutputReg::default(),
            tuning: OutputReg::new(TUNING),
            best: Reg::new(MERIT),
            best_frequency: Reg::data(TUNING),
            age: Reg::new(Format::up_to(last_age)),
            started: Reg::new(MERIT),
            first_age: Const::count(HOLD_SAMPLES - 1),
            last_age: Const::count(last_age),
            bit_mask: Const::count(SAMPLES_PER_BIT - 1),
        }
    }
}

impl Logic for BurstPicker {
    #[hdl_gen]
    fn update(&mut self) {
        let (best, age) = (self.best.val(), self.age.val());
        let is_due = age >= self.first_age.val() && (!age & self.bit_mask.val()) == 0;
        let may_start = if self.busy.val() { best > self.started.val() } else { best != 0 };
        self.start.next = false;
        if self.tick.val() {
            self.age.next = age + 1;
            if age == self.last_age.val() {
                self.best.next = 0;
            }
            if is_due && may_start {
                self.start.next = true;
                self.started.next = best;
                self.tuning.next = self.best_frequency.val();
                self.best.next = 0;
            }
        }
        if self.found.val() && self.merit.val() > best {
            self.best.next = self.merit.val();
            self.best_frequency.next = self.frequency.val();
            self.age.next = 0;
        }
    }
}
