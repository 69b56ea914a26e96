use rxgen_dsp::Delay;
use rxgen_hdl::prelude::*;

use super::{FREQUENCY, POSITION, STRENGTH, strength};
use crate::format::SAMPLES_PER_SYMBOL;
use crate::method::{BURST_SPAN, FILTER_REACH, Method, PEAK_HOLD};

/// Finds the search's peaks, or with slot strobes the best of each window, and keeps the strongest
/// that has not been taken.
#[derive(Module)]
pub struct PeakPicker {
    /// With each sample that enters the receiver: 1 for a slot strobe.
    pub strobes: StreamIn,
    pub strengths: StreamIn,
    /// With a strength.
    pub offset: Input,
    /// The sample at which the burst under test would start. It is negative at first.
    pub now: OutputReg,
    /// A peak is waiting.
    pub waiting: OutputReg<bool>,
    pub take: Input<bool>,
    pub peak_position: OutputReg,
    pub peak_offset: OutputReg,
    pub peak_strength: OutputReg,
    /// The memories hold nothing from before the reset.
    primed: Reg<bool>,
    announced: Reg<bool>,
    strobe_delay: Vec<Delay>,
    best_position: Reg,
    best_offset: Reg,
    best_strength: Reg,
    /// Samples until the best is final.
    remaining: Reg,
    closing: Reg<bool>,
    least: Wire,
    hold: Const,
    window: Const,
    thresholds: Vec<Const>,
}

impl PeakPicker {
    pub fn new(method: Method) -> Self {
        let (lag, window) =
            (FILTER_REACH + BURST_SPAN, SAMPLES_PER_SYMBOL * method.window.unwrap_or(0));
        // A window's first strength comes just after the following sample has entered.
        let delay = || Delay::new(unsigned(1), lag - window / 2 + 1);
        Self {
            strobes: StreamIn::new(unsigned(1)),
            strengths: StreamIn::new(STRENGTH),
            offset: Input::new(FREQUENCY),
            now: OutputReg::new(unsigned(32)).reset_to(-(lag as i64)),
            waiting: OutputReg::default(),
            take: Input::default(),
            peak_position: OutputReg::data(POSITION),
            peak_offset: OutputReg::data(FREQUENCY),
            peak_strength: OutputReg::data(STRENGTH),
            primed: Reg::default(),
            announced: Reg::default(),
            strobe_delay: several(method.window.is_some().into(), delay),
            best_position: Reg::data(POSITION),
            best_offset: Reg::data(FREQUENCY),
            best_strength: Reg::new(STRENGTH),
            remaining: Reg::new(Format::up_to(PEAK_HOLD.max(window + 1))),
            closing: Reg::default(),
            least: Wire::new(STRENGTH),
            hold: Const::count(PEAK_HOLD),
            window: Const::count(window + 1),
            thresholds: [false, true].map(|announced| strength(method.threshold(announced))).into(),
        }
    }
}

impl Logic for PeakPicker {
    #[hdl_gen]
    fn update(&mut self) {
        self.closing.next = false;
        if self.strengths.valid.val() {
            self.now.next = self.now.val() + 1;
            self.primed.next = self.primed.val() || (self.now.val() & 1023) == 1022;
            if self.remaining.val() != 0 {
                self.remaining.next = self.remaining.val() - 1;
                self.closing.next = self.remaining.val() == 1;
            }
            if self.primed.val()
                && self.strengths.data.val() > self.best_strength.val()
                && (!self.announced.val() || self.remaining.val() != 0)
            {
                self.best_position.next = self.now.val();
                self.best_offset.next = self.offset.val();
                self.best_strength.next = self.strengths.data.val();
                if !self.announced.val() {
                    self.remaining.next = self.hold.val();
                    self.closing.next = false;
                }
            }
        }
        for n in 0..self.strobe_delay.len() {
            Stream::join(&mut self.strobes, &mut self.strobe_delay[n].values);
            if self.strobes.valid.val() && self.strobes.data.val() == 1 {
                self.announced.next = true;
            }
            if self.strobes.valid.val() && self.strobe_delay[n].oldest.val() == 1 {
                self.remaining.next = self.window.val();
                self.best_strength.next = 0;
            }
        }

        self.least.next = self.thresholds[0].val();
        if self.waiting.val() {
            self.least.next = self.peak_strength.val();
        } else if self.announced.val() {
            self.least.next = self.thresholds[1].val();
        }
        if self.take.val() {
            self.waiting.next = false;
        }
        if self.closing.val() {
            self.best_strength.next = 0;
            if self.best_strength.val() > self.least.val() {
                self.waiting.next = true;
                self.peak_position.next = self.best_position.val();
                self.peak_offset.next = self.best_offset.val();
                self.peak_strength.next = self.best_strength.val();
            }
        }
    }
}
