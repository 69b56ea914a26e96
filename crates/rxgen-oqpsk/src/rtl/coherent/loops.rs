use rxgen_hdl::prelude::*;

use super::PLACE;
use crate::method::Method;
use crate::rtl::OFFSET;

/// The second-order carrier loop and the first-order timing loop, updated once a symbol.
///
/// Their gains start as a Kalman filter's and fall to a floor over 16 updates, so they settle within
/// four symbols. One multiplier serves the three gains. Latency from an update: 6 clocks.
#[derive(Module)]
pub struct TrackingLoops {
    /// Starts again at this place, with the gains at their highest.
    pub places: StreamIn,
    /// Replaces the frequency. In units of 488.28125 Hz.
    pub offsets: StreamIn,
    /// High for one clock to move on by a symbol. The errors are held until `done`.
    pub advance: Input<bool>,
    /// With an update: the symbol is too weak to start the loops from.
    pub faint: Input<bool>,
    /// Signed, in 1/1024 of a turn.
    pub phase_error: Input,
    /// Late minus early correlation, about 1/256 of a sample each. Signed, 9 bits.
    pub lateness: Input,
    pub done: OutputReg<bool>,
    /// At the symbol's first chip, in 1/65536 of a turn.
    pub phase: OutputReg,
    /// The phase advance of a chip, in the same unit.
    pub rate: Output,
    /// The place of the symbol's first chip, in half samples.
    pub place: Output,
    /// With 4 and 11 more fraction bits.
    fine_rate: Reg,
    fine_place: Reg,
    step: Reg,
    /// Bit n: an update came n + 1 clocks ago.
    stage: Reg,
    /// For each step: the phase, rate and timing gain, and a zero.
    gains: Rom,
    which: Reg,
    gain: Reg,
    error: Reg,
    product: Reg,
    waiting: Reg<bool>,
}

impl TrackingLoops {
    pub const LATENCY: usize = 6;

    pub fn new(method: Method) -> Self {
        let row = |[phase, rate, timing]: [f64; 3]| [64.0 * phase, 32.0 * rate, 16.0 * timing, 0.0];
        Self {
            places: StreamIn::new(PLACE),
            offsets: StreamIn::new(OFFSET),
            advance: Input::default(),
            faint: Input::default(),
            phase_error: Input::new(signed(10)),
            lateness: Input::new(signed(9)),
            done: OutputReg::default(),
            phase: OutputReg::data(unsigned(16)),
            rate: Output::new(signed(16)),
            place: Output::new(PLACE),
            fine_rate: Reg::new(signed(20)),
            fine_place: Reg::data(PLACE.widened(11)),
            step: Reg::data(unsigned(4)),
            stage: Reg::new(unsigned(5)),
            gains: Rom::new(
                method.loop_gains().into_iter().flat_map(row).map(|gain| gain.round() as i64),
            ),
            which: Reg::data(unsigned(2)),
            gain: Reg::data(signed(8)),
            error: Reg::data(signed(10)),
            product: Reg::data(signed(18)),
            waiting: Reg::default().without_reset(),
        }
    }
}

impl Logic for TrackingLoops {
    #[hdl_gen]
    fn update(&mut self) {
        self.rate.next = self.fine_rate.val() >> 4;
        self.place.next = self.fine_place.val() >> 11;
        self.stage.next = (self.stage.val() << 1) | self.advance.val().to_bits();
        self.which.next = 0;
        if self.advance.val() || self.stage.val().get_bit(0) {
            self.which.next = self.which.val() + 1;
        }
        self.gains.address.next = (self.step.val() << 2) | self.which.val();
        self.gain.next = self.gains.data.val();
        self.error.next = self.phase_error.val();
        if self.stage.val().get_bit(2) {
            // The chips were read at the middle of the half sample that the place lies in.
            self.error.next = self.lateness.val() - (((self.fine_place.val() >> 4) & 127) - 64);
        }
        self.product.next = self.error.val() * self.gain.val();

        if self.advance.val() {
            self.waiting.next = self.faint.val() && self.step.val() == 0;
        }
        if self.stage.val().get_bit(2) {
            self.phase.next = self.phase.val() + (self.rate.val() << 5) + self.product.val();
        }
        if self.stage.val().get_bit(3) {
            self.fine_rate.next = self.fine_rate.val() + self.product.val();
        }
        self.done.next = self.stage.val().get_bit(4);
        if self.stage.val().get_bit(4) {
            self.fine_place.next = self.fine_place.val() + ((128 << 11) + self.product.val());
            self.step.next =
                self.step.val() + (self.step.val() != 15 && !self.waiting.val()).to_bits();
        }

        if self.offsets.valid.val() {
            self.fine_rate.next = self.offsets.data.val() << 8;
        }
        if self.places.valid.val() {
            self.fine_place.next = (self.places.data.val() << 11) | 1024;
            self.phase.next = 0;
            self.step.next = 0;
            self.stage.next = 0;
            self.done.next = false;
        }
    }
}
