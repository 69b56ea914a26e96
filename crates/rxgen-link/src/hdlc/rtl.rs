use rxgen_hdl::prelude::*;

use super::format::{FCS, FLAG, FLAG_BITS, SHORTEST, STUFFED_ONES};
use crate::crc::CrcRegister;
use crate::frame::FrameOut;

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
    #[flatten]
    pub frame: FrameOut,
    /// High from an opening flag to the end of the frame.
    pub open: OutputReg<bool>,
    /// The last 8 bits, oldest lowest. Only a bit that leaves it can be known not to be a flag's.
    window: Reg,
    /// Bits of the opening flag that are still in the window.
    skipping: Reg,
    /// Ones in a row among the data bits.
    ones: Reg,
    /// Data bits so far.
    count: Reg,
    /// The bit that just left the window completed a byte.
    completed: Reg<bool>,
    /// The last data bit ended a byte.
    deferred: Reg<bool>,
    /// A bit came on the last clock.
    shifted: Reg<bool>,
    /// A byte goes out on the next clock, which leaves this one for `start`.
    emitting: Reg<bool>,
    /// The open frame has had its `start`.
    started: Reg<bool>,
    fcs: CrcRegister,
    flag: Const,
    flag_bits: Const,
    /// A stuffed zero follows this many ones.
    stuffed_ones: Const,
    shortest_bits: Const,
    longest_bytes: Const,
}

impl HdlcDeframer {
    /// Bits from the opening flag to `start`: the first byte, and the window behind it.
    pub const START_LAG_BITS: usize = 8 + FLAG_BITS;
    /// Clocks from the last of those to `start`.
    pub const START_LATENCY: usize = CrcRegister::LATENCY + 1;
    /// Clocks from the eighth bit after a byte to that byte.
    pub const LATENCY: usize = Self::START_LATENCY + 1;
    /// The fewest clocks from one bit to the next.
    pub const SPACING: usize = Self::LATENCY;

    /// `longest` is in bytes, FCS included.
    pub fn new(longest: usize) -> Self {
        Self {
            bits: StreamIn::default(),
            armed: Input::default(),
            frame: FrameOut::default(),
            open: OutputReg::default(),
            window: Reg::new(unsigned(FLAG_BITS)),
            skipping: Reg::data(Format::up_to(FLAG_BITS)),
            ones: Reg::data(Format::up_to(STUFFED_ONES)),
            count: Reg::data(Format::up_to(8 * longest)),
            completed: Reg::default(),
            deferred: Reg::default().without_reset(),
            shifted: Reg::default(),
            emitting: Reg::default(),
            started: Reg::default(),
            fcs: CrcRegister::new(FCS.algorithm, 1),
            flag: Const::hex(FLAG.into()),
            flag_bits: Const::count(FLAG_BITS),
            stuffed_ones: Const::count(STUFFED_ONES),
            shortest_bits: Const::count(8 * SHORTEST),
            longest_bytes: Const::count(longest),
        }
    }
}

impl Logic for HdlcDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        let frame = &mut self.frame;
        let leaving = self.window.val().get_bit(0);
        let place_in_byte = self.count.val() & 7;

        // The bit that leaves the window is a flag's, a stuffed zero, or data.
        self.shifted.next = self.bits.valid.val();
        self.completed.next = false;
        self.fcs.words.valid.next = false;
        self.fcs.words.data.next = leaving.to_bits();
        if self.bits.valid.val() {
            self.window.next = (self.bits.data.val().to_bits() << 7) | (self.window.val() >> 1);
            if self.skipping.val() != 0 {
                self.skipping.next = self.skipping.val() - 1;
            } else if self.ones.val() == self.stuffed_ones.val() {
                self.ones.next = 0;
                self.completed.next = self.deferred.val();
            } else if self.open.val() {
                self.ones.next = if leaving { self.ones.val() + 1 } else { 0 };
                frame.bytes.data.next = (leaving.to_bits() << 7) | (frame.bytes.data.val() >> 1);
                self.fcs.words.valid.next = true;
                self.count.next = self.count.val() + 1;
                // A byte that ends in five ones waits for its stuffed zero, which a flag may follow.
                let is_zero_due = leaving && self.ones.val() == self.stuffed_ones.val() - 1;
                self.deferred.next = place_in_byte == 7;
                self.completed.next = place_in_byte == 7 && !is_zero_due;
            }
        }

        // A clock later, the frame goes on or ends. Six ones after a zero are a flag or an abort.
        let is_flag = self.window.val() == self.flag.val();
        let is_flag_or_abort = (self.window.val() & 0x7f) == self.flag.val();
        let is_full = self.completed.val() && (self.count.val() >> 3) == self.longest_bytes.val();
        let ending = is_flag_or_abort || is_full;
        self.fcs.restart.next = self.shifted.val() && ending;
        frame.start.next = false;
        self.emitting.next = false;
        frame.bytes.valid.next = self.emitting.val();
        if self.shifted.val() {
            if self.completed.val() && !self.started.val() && !ending {
                frame.start.next = true;
                self.started.next = true;
                self.emitting.next = true;
            } else {
                self.emitting.next = self.started.val() && (self.completed.val() || ending);
            }
            frame.last.next = ending;
            frame.failed.next = !is_flag
                || !self.fcs.passed.val()
                || place_in_byte != 0
                || self.count.val() < self.shortest_bits.val();
            if ending {
                self.open.next = is_flag && self.armed.val();
                self.started.next = false;
                self.skipping.next = self.flag_bits.val();
                self.ones.next = 0;
                self.count.next = 0;
            }
        }
    }
}
