use rxgen_hdl::prelude::*;
use rxgen_lte::downlink::SUBCARRIERS;
use rxgen_lte::sequences::REFERENCE_SPACING;

use super::formats::{COMB, ELEMENT, PLACE, SIGNS};
use crate::downlink::{SMOOTHING_BITS, SMOOTHING_REACH};

/// Clocks from a place to the channel that is centred SMOOTHING_REACH - 1 places below it.
const TO_CHANNEL: usize = 5;
/// An element times the conjugate of its reference's two signs.
const MEASURED: Format = signed(ELEMENT.bits() + 1);

/// One port's channel at each of the 72 subcarriers of a symbol, from its references there.
///
/// Each reference, times its conjugate signs, is spread over the subcarriers beside it with weights
/// that fall in a straight line. That triangle is three impulses summed twice, so it takes no multiplier.
///
/// Latency: 94 clocks from `start` to `done`.
#[derive(Module)]
pub struct ChannelEstimator {
    /// High for one clock, to begin a port's channel.
    pub start: Input<bool>,
    /// With `start`: the place of the port's first reference.
    pub first: Input,
    /// With `start`: two for each reference, I first, from bit 0 up; 1 is negative.
    pub signs: Input,
    /// The element to read, from 0 for the lowest subcarrier. Those past the band are not used.
    pub place: OutputReg,
    /// One clock after its place.
    pub element: Input<Iq>,
    /// On the scale of the elements, times 1.19; less within 17 places of an edge.
    pub channels: StreamOut<Iq>,
    /// With a channel: its place.
    pub channel_place: OutputReg,
    /// High with the last channel.
    pub done: OutputReg<bool>,
    running: Reg<bool>,
    /// Places until the next reference.
    countdown: Reg,
    unused_signs: Reg,
    /// A reference's place was read 1 clock ago, lay in the band, and was read 2 clocks ago.
    was_due: Reg<bool>,
    was_in_band: Reg<bool>,
    is_measured: Reg<bool>,
    /// The references under the triangle, newest first.
    measured: Vec<Reg<Iq>>,
    bend: Reg<Iq>,
    slope: Reg<Iq>,
    sum: Reg<Iq>,
    scaled: Narrow<Iq>,
    band: Const,
    spacing: Const,
    /// The place that is being read when the first channel is summed.
    lag: Const,
    middle: Const,
}

impl ChannelEstimator {
    /// Clocks from `start` to `done`.
    pub const LATENCY: usize = SUBCARRIERS + SMOOTHING_REACH - 1 + TO_CHANNEL;
}

impl Default for ChannelEstimator {
    fn default() -> Self {
        let middle = SMOOTHING_REACH / REFERENCE_SPACING;
        Self {
            start: Input::default(),
            first: Input::new(COMB),
            signs: Input::new(SIGNS),
            place: OutputReg::new(PLACE),
            element: Input::new(ELEMENT),
            channels: StreamOut::new(ELEMENT),
            channel_place: OutputReg::data(PLACE),
            done: OutputReg::default(),
            running: Reg::default(),
            countdown: Reg::data(COMB),
            unused_signs: Reg::data(SIGNS),
            was_due: Reg::default(),
            was_in_band: Reg::default(),
            is_measured: Reg::default(),
            measured: several(2 * middle + 1, || Reg::data(MEASURED)),
            bend: Reg::data(MEASURED.widened(2)),
            slope: Reg::data(MEASURED.widened(3)),
            sum: Reg::data(MEASURED.widened(SMOOTHING_BITS)),
            scaled: Narrow::new(SMOOTHING_BITS, ELEMENT),
            band: Const::count(SUBCARRIERS),
            spacing: Const::count(REFERENCE_SPACING),
            lag: Const::count(SMOOTHING_REACH - 1 + TO_CHANNEL - 1),
            middle: Const::count(middle),
        }
    }
}

impl Logic for ChannelEstimator {
    #[hdl_gen]
    fn update(&mut self) {
        let place = self.place.val();
        let is_last = place == self.lag.val() + self.band.val() - 1;
        self.was_due.next = self.running.val() && self.countdown.val() == 0;
        self.was_in_band.next = place < self.band.val();
        self.is_measured.next = self.was_due.val();
        if self.running.val() {
            self.place.next = place + 1;
            self.countdown.next = if self.countdown.val() == 0 {
                self.spacing.val() - 1
            } else {
                self.countdown.val() - 1
            };
            self.running.next = !is_last;
        }

        // The conjugate of (+-1 +- j) is (1 - j) times a whole number of quarter turns.
        let turned = self.element.val() - J * self.element.val();
        let (i_is_negative, q_is_negative) =
            (self.unused_signs.val().get_bit(0), self.unused_signs.val().get_bit(1));
        let swapped = if i_is_negative == q_is_negative { turned } else { J * turned };
        let measured = if i_is_negative { -swapped } else { swapped };
        if self.was_due.val() {
            self.unused_signs.next = self.unused_signs.val() >> 2;
            self.measured[0].next = if self.was_in_band.val() { measured } else { ZERO };
            for n in 1..self.measured.len() {
                self.measured[n].next = self.measured[n - 1].val();
            }
        }

        let ends = self.measured[0].val() + self.measured[self.measured.len() - 1].val();
        let bend = ends - (self.measured[self.middle.index()].val() << 1);
        self.bend.next = if self.is_measured.val() { bend } else { ZERO };
        self.slope.next = self.slope.val() + self.bend.val();
        self.sum.next = self.sum.val() + self.slope.val() + self.bend.val();
        self.scaled.next = self.sum.val();
        self.channels.valid.next = self.running.val() && place >= self.lag.val();
        self.channels.data.next = self.scaled.val();
        self.channel_place.next = place - self.lag.val();
        self.done.next = self.running.val() && is_last;

        if self.start.val() {
            self.running.next = true;
            self.place.next = 0;
            self.countdown.next = self.first.val();
            self.unused_signs.next = self.signs.val();
            self.is_measured.next = false;
            for n in 0..self.measured.len() {
                self.measured[n].next = ZERO;
            }
            self.bend.next = ZERO;
            self.slope.next = ZERO;
            self.sum.next = ZERO;
        }
    }
}
