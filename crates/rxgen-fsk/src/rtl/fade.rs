use rxgen_hdl::prelude::*;

use crate::method::{FADE_BITS, Method};

/// Tells the link layer whether there is a signal, and notices its end.
///
/// In a packet it counts up for each faint bit, to at most 4, and down to zero for each other.
/// Latency: 1 clock.
#[derive(Module)]
pub struct FadeDetector {
    /// One for each bit time, from the acquisition: its window holds a signal.
    pub present: StreamIn<bool>,
    /// One for each bit: neither tone was there.
    pub faint: StreamIn<bool>,
    /// A packet is being received. Otherwise the count is zero.
    pub tracking: Input<bool>,
    /// There is a signal. A gap denies that; in a packet, only a fade does.
    pub found: Output<bool>,
    /// The last two bits were faint.
    pub gap: Output<bool>,
    /// The count has reached 4.
    pub faded: Output<bool>,
    /// The acquisition's verdicts, newest lowest, back to the one for the bit that is decided.
    presences: Reg,
    /// The last two bits were faint, newest lowest.
    faints: Reg,
    count: Reg,
    lag_bits: Const,
    fade_bits: Const,
    /// The data never rest on one tone, so the acquisition too must see them.
    is_stream: Const<bool>,
}

impl FadeDetector {
    /// Clocks from a bit to `found` and `faded`.
    pub const LATENCY: usize = 1;

    pub fn new(method: Method) -> Self {
        Self {
            present: StreamIn::default(),
            faint: StreamIn::default(),
            tracking: Input::default(),
            found: Output::default(),
            gap: Output::default(),
            faded: Output::default(),
            presences: Reg::new(unsigned(method.presence_lag_bits() + 1)),
            faints: Reg::new(unsigned(2)),
            count: Reg::new(Format::up_to(FADE_BITS)),
            lag_bits: Const::count(method.presence_lag_bits()),
            fade_bits: Const::count(FADE_BITS),
            is_stream: Const::new(method.is_stream()),
        }
    }
}

impl Logic for FadeDetector {
    #[hdl_gen]
    fn update(&mut self) {
        if self.present.valid.val() {
            self.presences.next = (self.presences.val() << 1) | self.present.data.val().to_bits();
        }
        if self.faint.valid.val() {
            self.faints.next = (self.faints.val() << 1) | self.faint.data.val().to_bits();
        }
        self.gap.next = self.faints.val() == 3;
        let is_present = self.presences.val().get_bit(self.lag_bits.val());
        let count = self.count.val();
        let is_faded = count == self.fade_bits.val();
        self.faded.next = is_faded;
        if self.tracking.val() {
            self.found.next = !is_faded;
        } else {
            self.found.next = is_present && !self.gap.val();
        }

        let is_missing = self.faint.data.val() || self.is_stream.val() && !is_present;
        if !self.tracking.val() {
            self.count.next = 0;
        } else if self.faint.valid.val() && is_missing {
            self.count.next = count + (!is_faded).to_bits();
        } else if self.faint.valid.val() && count != 0 {
            self.count.next = count - 1;
        }
    }
}
