use rxgen_dsp::Delay;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Knob;

use super::formats::{FREQUENCY, STRENGTH, TIMESTAMP, position, strength};
use super::front_end::FrontEnd;
use super::search::PilotSearch;
use super::timing::clocks_per_sample;
use crate::method::{FIRST_POSITION, Method, PEAK_HOLD};

/// Finds the search's peaks, or with slot strobes the best of each window, and keeps the strongest
/// that has not been taken.
///
/// A peak is a strength that none of the next 10 exceeds. Latency: 2 clocks from the last of those, or
/// from the window's last.
#[derive(Module)]
pub struct PeakPicker {
    /// With each sample that enters the receiver: 1 for a slot strobe.
    pub strobes: StreamIn,
    /// From the search, one for each sample.
    pub strengths: StreamIn,
    /// With a strength: its carrier offset.
    pub offset: Input,
    /// At run time: the threshold without strobes. That with them moves by as much.
    pub least: Option<Input>,
    /// The sample at which the burst of the next strength would start. It is negative at first.
    pub now: OutputReg,
    /// A peak is waiting, with the three values below.
    pub waiting: OutputReg<bool>,
    /// High for one clock: the waiting peak has been taken.
    pub take: Input<bool>,
    /// The sample of the peak's first symbol.
    pub peak_position: OutputReg,
    /// Its offset, in 1/65536 of a turn for each symbol.
    pub peak_offset: OutputReg,
    /// Its strength, on the search's scale.
    pub peak_strength: OutputReg,
    /// The memories hold nothing from before the reset.
    primed: Reg<bool>,
    /// A strobe has come, so only windows are searched.
    announced: Reg<bool>,
    /// Holds each strobe back until the search reaches the start of its window.
    strobe_delay: Option<Delay>,
    best_position: Reg,
    best_offset: Reg,
    best_strength: Reg,
    /// Samples until the best is final.
    remaining: Reg,
    /// High for one clock: it is.
    closing: Reg<bool>,
    /// The low bits of `now`, and their value on the last sample before bursts are looked for.
    early_mask: Const,
    last_unprimed: Const,
    hold_samples: Const,
    /// Both ends of the window count.
    window_samples: Const,
    /// The strength that a peak must exceed, without strobes and with them.
    threshold: Const,
    window_threshold: Const,
}

impl PeakPicker {
    /// Clocks from the strength that makes a peak final to `waiting`, by way of `closing`.
    pub const LATENCY: usize = 2;

    /// The register behind `least`.
    pub fn knob(method: Method) -> Knob {
        let comment =
            "The match with the pilots, summed over the antennas, from which a burst is decoded.";
        let [reset, full] = [method.threshold(false), 1.0].map(|each| strength(method.shape, each));
        Knob::threshold(comment, STRENGTH, reset, (full as f64, "perfect matches"))
    }

    pub fn new(method: Method) -> Self {
        let (window, lag, position) =
            (method.window_samples(), method.search_lag(), position(method));
        // The low bits of `now` that tell apart all of its negative values.
        let early = Format::up_to(lag);
        // The samples that enter while one is being filtered and searched.
        let late =
            (FrontEnd::LATENCY + PilotSearch::latency(method) - 1) / clocks_per_sample(method);
        let delay = |_| Delay::new(unsigned(1), lag - window / 2 + late);
        Self {
            strobes: StreamIn::new(unsigned(1)),
            strengths: StreamIn::new(STRENGTH),
            offset: Input::new(FREQUENCY),
            least: None,
            now: OutputReg::new(TIMESTAMP).reset_to(-(lag as i64)),
            waiting: OutputReg::default(),
            take: Input::default(),
            peak_position: OutputReg::data(position),
            peak_offset: OutputReg::data(FREQUENCY),
            peak_strength: OutputReg::data(STRENGTH),
            primed: Reg::default(),
            announced: Reg::default(),
            strobe_delay: method.window.map(delay),
            best_position: Reg::data(position),
            best_offset: Reg::data(FREQUENCY),
            best_strength: Reg::new(STRENGTH),
            remaining: Reg::new(Format::up_to(PEAK_HOLD.max(window + 1))),
            closing: Reg::default(),
            early_mask: Const::hex(early.max()),
            last_unprimed: Const::hex(early.wrap(FIRST_POSITION - 1)),
            hold_samples: Const::count(PEAK_HOLD),
            window_samples: Const::count(window + 1),
            threshold: Const::new(strength(method.shape, method.threshold(false))),
            window_threshold: Const::new(strength(method.shape, method.threshold(true))),
        }
    }
}

impl Logic for PeakPicker {
    #[hdl_gen]
    fn update(&mut self) {
        let (now, remaining) = (self.now.val(), self.remaining.val());
        let (strength, announced) = (self.strengths.data.val(), self.announced.val());

        // Follow the best strength until it is final.
        self.closing.next = false;
        if self.strengths.valid.val() {
            self.now.next = now + 1;
            self.primed.next =
                self.primed.val() || (now & self.early_mask.val()) == self.last_unprimed.val();
            if remaining != 0 {
                self.remaining.next = remaining - 1;
                self.closing.next = remaining == 1;
            }
            let is_searched = self.primed.val() && (!announced || remaining != 0);
            if is_searched && strength > self.best_strength.val() {
                self.best_position.next = now;
                self.best_offset.next = self.offset.val();
                self.best_strength.next = strength;
                if !announced {
                    self.remaining.next = self.hold_samples.val();
                    self.closing.next = false;
                }
            }
        }
        if let Some(delay) = &mut self.strobe_delay {
            Stream::join(&mut self.strobes, &mut delay.values);
            if self.strobes.valid.val() && self.strobes.data.val() == 1 {
                self.announced.next = true;
            }
            if self.strobes.valid.val() && delay.oldest.val() == 1 {
                self.remaining.next = self.window_samples.val();
                self.best_strength.next = 0;
            }
        }

        // It then waits, if it beats the threshold and any peak that is waiting already.
        let threshold = if let Some(least) = &self.least {
            least.val()
                - (if announced { self.threshold.val() - self.window_threshold.val() } else { 0 })
        } else if announced {
            self.window_threshold.val()
        } else {
            self.threshold.val()
        };
        let to_beat = if self.waiting.val() { self.peak_strength.val() } else { threshold };
        if self.take.val() {
            self.waiting.next = false;
        }
        if self.closing.val() {
            self.best_strength.next = 0;
            if self.best_strength.val() > to_beat {
                self.waiting.next = true;
                self.peak_position.next = self.best_position.val();
                self.peak_offset.next = self.best_offset.val();
                self.peak_strength.next = self.best_strength.val();
            }
        }
    }
}
