use rxgen_hdl::prelude::*;

/// HDLC deframer: flags, bit stuffing, and CRC-16/X-25.
///
/// Bytes go low bit first, and come out with their FCS. A frame fails if its FCS is wrong, if it
/// has under 4 bytes or no whole number of them, if seven ones abort it, or if it grows too long.
/// A closing flag can open the next frame.
///
/// Bits come at least 3 clocks apart. Latency: 8 bits, and 3 clocks.
#[derive(Module)]
pub struct HdlcDeframer {
    /// After any line code.
    pub bits: StreamIn<bool>,
    /// From a clock after the last bit of a flag: that flag may open a frame.
    pub armed: Input<bool>,
    /// High for one clock, just before a frame's first byte.
    pub start: OutputReg<bool>,
    pub bytes: StreamOut,
    /// With a byte: it ends the frame.
    pub last: OutputReg<bool>,
    /// With the last byte: the frame failed.
    pub failed: OutputReg<bool>,
    /// High from an opening flag to the end of the frame.
    pub open: OutputReg<bool>,
    /// The last 8 bits, oldest lowest. Only a bit that leaves it can be known not to be a flag's.
    window: Reg,
    /// Bits of the opening flag that are still in the window.
    skipping: Reg,
    ones: Reg,
    /// Data bits so far.
    count: Reg,
    /// The bit that just left the window completed a byte.
    completed: Reg<bool>,
    deferred: Reg<bool>,
    shifted: Reg<bool>,
    emitting: Reg<bool>,
    started: Reg<bool>,
    ending: Wire<bool>,
    crc: Reg,
    longest: Const,
}

impl HdlcDeframer {
    pub const LATENCY: usize = 3;

    /// `longest` is in bytes, FCS included.
    pub fn new(longest: usize) -> Self {
        Self {
            bits: StreamIn::default(),
            armed: Input::default(),
            start: OutputReg::default(),
            bytes: StreamOut::new(unsigned(8)),
            last: OutputReg::default().without_reset(),
            failed: OutputReg::default().without_reset(),
            open: OutputReg::default(),
            window: Reg::new(unsigned(8)),
            skipping: Reg::data(unsigned(4)),
            ones: Reg::data(unsigned(3)),
            count: Reg::data(Format::up_to(8 * longest)),
            completed: Reg::default(),
            deferred: Reg::default().without_reset(),
            shifted: Reg::default(),
            emitting: Reg::default(),
            started: Reg::default(),
            ending: Wire::default(),
            crc: Reg::data(unsigned(16)),
            longest: Const::count(longest),
        }
    }
}

impl Logic for HdlcDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        self.shifted.next = self.bits.valid.val();
        self.completed.next = false;
        if self.bits.valid.val() {
            self.window.next = (self.bits.data.val().to_bits() << 7) | (self.window.val() >> 1);
            if self.skipping.val() != 0 {
                self.skipping.next = self.skipping.val() - 1;
            } else if self.ones.val() == 5 {
                self.ones.next = 0;
                self.completed.next = self.deferred.val();
            } else if self.open.val() {
                self.ones.next = 0;
                if self.window.val().get_bit(0) {
                    self.ones.next = self.ones.val() + 1;
                }
                self.bytes.data.next = (self.window.val() << 7) | (self.bytes.data.val() >> 1);
                self.crc.next = self.crc.val() >> 1;
                if (self.crc.val() ^ self.window.val()).get_bit(0) {
                    self.crc.next = (self.crc.val() >> 1) ^ 0x8408;
                }
                self.count.next = self.count.val() + 1;
                // A byte that ends in five ones waits for its stuffed zero, which a flag may follow.
                self.deferred.next = (self.count.val() & 7) == 7;
                self.completed.next = (self.count.val() & 7) == 7
                    && !(self.window.val().get_bit(0) && self.ones.val() == 4);
            }
        }

        // Six ones after a zero are a flag or an abort; neither can be data.
        self.ending.next = (self.window.val() & 127) == 126
            || self.completed.val() && (self.count.val() >> 3) == self.longest.val();
        self.start.next = false;
        self.emitting.next = false;
        self.bytes.valid.next = self.emitting.val();
        if self.shifted.val() {
            if self.completed.val() && !self.started.val() && !self.ending.val() {
                self.start.next = true;
                self.started.next = true;
                self.emitting.next = true;
            } else {
                self.emitting.next =
                    self.started.val() && (self.completed.val() || self.ending.val());
            }
            self.last.next = self.ending.val();
            self.failed.next = self.window.val() != 126
                || self.crc.val() != 0xf0b8
                || (self.count.val() & 7) != 0
                || self.count.val() < 32;
            if self.ending.val() {
                self.open.next = self.window.val() == 126 && self.armed.val();
                self.started.next = false;
                self.skipping.next = 8;
                self.ones.next = 0;
                self.count.next = 0;
                self.crc.next = 0xffff;
            }
        }
    }
}
