use rxgen_hdl::prelude::*;

use crate::method::FADE_BITS;

/// Notices the end of a signal: counts up for each faint bit, and down to zero for each other.
///
/// The link layer must end `tracking` by the bit after a fade. Latency: 1 clock.
#[derive(Module)]
pub struct FadeDetector {
    /// One for each bit: neither tone was there.
    pub faint: StreamIn<bool>,
    /// A packet is being received. Otherwise the count is zero.
    pub tracking: Input<bool>,
    /// The count has reached 4.
    pub faded: Output<bool>,
    count: Reg,
    fade_bits: Const,
}

impl FadeDetector {
    /// Clocks from a bit to `faded`.
    pub const LATENCY: usize = 1;
}

impl Default for FadeDetector {
    fn default() -> Self {
        Self {
            faint: StreamIn::default(),
            tracking: Input::default(),
            faded: Output::default(),
            count: Reg::new(Format::up_to(FADE_BITS)),
            fade_bits: Const::count(FADE_BITS),
        }
    }
}

impl Logic for FadeDetector {
    #[hdl_gen]
    fn update(&mut self) {
        let count = self.count.val();
        if !self.tracking.val() {
            self.count.next = 0;
        } else if self.faint.valid.val() && self.faint.data.val() {
            self.count.next = count + 1;
        } else if self.faint.valid.val() && count != 0 {
            self.count.next = count - 1;
        }
        self.faded.next = count == self.fade_bits.val();
    }
}
