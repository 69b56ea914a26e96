use rxgen_hdl::prelude::*;

use super::knob::Knob;

/// A step of more than about this share of the pass band is a leap.
const LEAP: f64 = 1.0 / 16.0;

/// One channel's tuning, as it was at the last changeover. Latency: 1 clock.
#[derive(Module)]
pub struct Dial {
    /// The tuning as it was last written.
    pub wanted: Input,
    /// High for one clock: take it.
    pub applying: Input<bool>,
    /// The receiver takes a sample.
    pub taken: Input<bool>,
    /// The tuning that is in force.
    pub tune: OutputReg,
    /// It has changed by much. This lasts until the front end's clock has run.
    pub leapt: OutputReg<bool>,
    is_running: Reg<bool>,
    leap_bits: Const,
}

impl Dial {
    pub fn new(tune: &Knob, pass_hz: f64) -> Self {
        let leap = tune.scale.map_or(1.0, |scale| scale.count(LEAP * pass_hz).max(1.0));
        Self {
            wanted: tune.input(),
            applying: Input::default(),
            taken: Input::default(),
            tune: OutputReg::new(tune.format).reset_to(tune.reset),
            leapt: OutputReg::default(),
            is_running: Reg::default(),
            leap_bits: Const::count((leap as usize).ilog2() as usize),
        }
    }
}

impl Logic for Dial {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_running.next = self.taken.val();
        if self.is_running.val() {
            self.leapt.next = false;
        }
        if self.applying.val() {
            self.tune.next = self.wanted.val();
            let leaps = (self.wanted.val() - self.tune.val()) >> self.leap_bits.val();
            if leaps != 0 && leaps != -1 {
                self.leapt.next = true;
            }
        }
    }
}
