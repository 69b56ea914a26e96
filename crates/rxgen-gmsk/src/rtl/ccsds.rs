use rxgen_hdl::prelude::*;

use crate::standard::{MARKER, MARKER_ERRORS};

/// Finds the CCSDS marker 1acffc1d, and gives the fixed number of bytes that follow it.
///
/// The even and the odd bits may each be inverted; the marker settles which, with up to 3 of its bits
/// wrong. A frame has no check of its own. It fails if the signal fades during it, and ends early if
/// the loops open.
///
/// Bits come at least 20 clocks apart. Latency: 19 clocks for the start, 1 for a byte.
#[derive(Module)]
pub struct CcsdsDeframer {
    pub bits: StreamIn<bool>,
    /// The loops are closed on a signal.
    pub armed: Input<bool>,
    pub fading: Input<bool>,
    /// High for one clock after a marker.
    pub start: OutputReg<bool>,
    pub bytes: StreamOut,
    /// With a byte: it ends the frame.
    pub last: OutputReg<bool>,
    /// With the last byte: the frame faded.
    pub failed: OutputReg<bool>,
    /// High from a marker to the end of its frame.
    pub open: OutputReg<bool>,
    /// The last 32 bits, newest lowest. After each they go round once, two a clock.
    recent: Reg,
    /// 0 to 15 while they do, 16 for the sum, 17 for the verdict, and 18 at rest.
    step: Reg,
    /// For the even and the odd places: the bits that differ from the marker's.
    differences: Vec<Reg>,
    folded: Vec<Wire>,
    errors: Reg,
    /// Bit 1 inverts the next bit, and bit 0 the one after.
    inversion: Reg,
    count: Reg,
    random: Reg,
    marker: Const,
    allowed: Const,
    last_bit: Const,
    derandomise: Const<bool>,
}

impl CcsdsDeframer {
    pub const START_LATENCY: usize = 19;

    pub fn new(length: usize, derandomise: bool) -> Self {
        Self {
            bits: StreamIn::default(),
            armed: Input::default(),
            fading: Input::default(),
            start: OutputReg::default(),
            bytes: StreamOut::new(unsigned(8)),
            last: OutputReg::default().without_reset(),
            failed: OutputReg::default().without_reset(),
            open: OutputReg::default(),
            recent: Reg::new(unsigned(32)),
            step: Reg::new(unsigned(5)).reset_to(18),
            differences: several(2, || Reg::data(unsigned(5))),
            folded: several(2, || Wire::new(unsigned(4))),
            errors: Reg::data(unsigned(5)),
            inversion: Reg::data(unsigned(2)),
            count: Reg::data(Format::up_to(8 * length - 1)),
            random: Reg::data(unsigned(8)),
            marker: Const::new(MARKER.into()),
            allowed: Const::new(MARKER_ERRORS.into()),
            last_bit: Const::count(8 * length - 1),
            derandomise: Const::new(derandomise),
        }
    }
}

impl Logic for CcsdsDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        if self.step.val() != 18 {
            self.step.next = self.step.val() + 1;
        }
        if !self.step.val().get_bit(4) {
            self.recent.next = (self.recent.val() << 30) | (self.recent.val() >> 2);
            self.differences[0].next = self.differences[0].val()
                + (self.recent.val() ^ (self.marker.val() >> (self.step.val() << 1)))
                    .get_bit(0)
                    .to_bits();
            self.differences[1].next = self.differences[1].val()
                + (self.recent.val() ^ (self.marker.val() >> (self.step.val() << 1)))
                    .get_bit(1)
                    .to_bits();
        }
        for half in 0..2 {
            self.folded[half].next = self.differences[half].val();
            if self.differences[half].val() >= 8 {
                self.folded[half].next = 16 - self.differences[half].val();
            }
        }
        self.errors.next = self.folded[0].val() + self.folded[1].val();
        self.start.next = false;
        if self.step.val() == 17 && self.errors.val() <= self.allowed.val() && self.armed.val() {
            self.start.next = true;
            self.open.next = true;
            self.inversion.next = ((self.differences[1].val() >= 8).to_bits() << 1)
                | (self.differences[0].val() >= 8).to_bits();
            self.count.next = 0;
            self.random.next = 255;
            self.failed.next = false;
        }

        self.bytes.valid.next = false;
        if self.bits.valid.val() {
            self.recent.next = (self.recent.val() << 1) | self.bits.data.val().to_bits();
            if self.open.val() {
                self.bytes.data.next = (self.bytes.data.val() << 1)
                    | (self.bits.data.val()
                        ^ self.inversion.val().get_bit(1)
                        ^ (self.derandomise.val() && self.random.val().get_bit(7)))
                    .to_bits();
                self.inversion.next = (self.inversion.val() << 1) | (self.inversion.val() >> 1);
                self.random.next = (self.random.val() << 1)
                    | (self.random.val()
                        ^ (self.random.val() >> 2)
                        ^ (self.random.val() >> 4)
                        ^ (self.random.val() >> 7))
                        .get_bit(0)
                        .to_bits();
                self.count.next = self.count.val() + 1;
                self.failed.next = self.failed.val() || self.fading.val() || !self.armed.val();
                if (self.count.val() & 7) == 7 {
                    self.bytes.valid.next = true;
                    self.last.next = self.count.val() == self.last_bit.val() || !self.armed.val();
                    self.open.next = self.count.val() != self.last_bit.val() && self.armed.val();
                }
            } else {
                self.step.next = 0;
                self.differences[0].next = 0;
                self.differences[1].next = 0;
            }
        }
    }
}
