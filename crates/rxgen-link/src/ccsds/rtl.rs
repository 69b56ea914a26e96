use rxgen_hdl::prelude::*;

use super::format::{CcsdsFormat, MARKER, MARKER_BITS, MARKER_ERRORS};
use super::randomiser::SequenceGenerator;
use crate::frame::FrameOut;
use crate::parameter::Parameter;

/// The marker is compared in this many steps, each with one even and one odd bit.
const PAIRS: usize = MARKER_BITS / 2;
/// One step after those adds up the errors, and this one judges them.
const VERDICT_STEP: usize = PAIRS + 1;
const RESTING_STEP: usize = VERDICT_STEP + 1;

/// Finds the CCSDS marker 1acffc1d, and gives the fixed number of bytes that follow it.
///
/// The even and the odd bits may each be inverted; the marker settles which, with up to 3 of its bits
/// wrong. A frame has no check of its own. It fails if the signal fades during it, and ends early,
/// as failed, if `armed` falls.
///
/// Bits come at least 20 clocks apart. Latency: 19 clocks from the marker to the start, 1 for a byte.
#[derive(Module)]
pub struct CcsdsDeframer {
    /// Each byte's top bit first.
    pub bits: StreamIn<bool>,
    /// There is a signal, so a frame may open and go on.
    pub armed: Input<bool>,
    /// With a bit: the signal is too weak to trust.
    pub fading: Input<bool>,
    /// At run time: the bytes of a frame.
    pub length: Option<Input>,
    #[flatten]
    pub frame: FrameOut,
    /// High from a marker to the end of its frame.
    pub open: OutputReg<bool>,
    /// The last 32 bits, newest lowest. After each they go round once, a pair each clock.
    recent: Reg,
    /// 0 to 15 while they do, 16 for the sum, 17 for the verdict, and 18 at rest.
    step: Reg,
    /// For the even and the odd places: the bits that differ from the marker's.
    differences: Vec<Reg>,
    /// The same, after an inversion if that leaves fewer.
    folded: Vec<Wire>,
    errors: Reg,
    /// Bit 1 inverts the next bit, and bit 0 the one after.
    inversion: Reg,
    /// Bits of the frame so far.
    count: Reg,
    randomiser: Option<SequenceGenerator>,
    marker: Const,
    pairs: Const,
    verdict_step: Const,
    resting_step: Const,
    allowed_errors: Const,
    last_bit: Const,
}

impl CcsdsDeframer {
    /// Clocks from a marker's last bit to `start`: one to take the bit, and the steps.
    pub const START_LATENCY: usize = 1 + RESTING_STEP;
    /// Clocks from a byte's last bit to the byte.
    pub const LATENCY: usize = 1;
    /// The fewest clocks from one bit to the next.
    pub const SPACING: usize = Self::START_LATENCY + 1;

    pub(crate) fn adjustable(format: CcsdsFormat, length: &Parameter) -> Self {
        let longest = CcsdsFormat { length: length.most as usize, ..format };
        Self { length: Some(length.input()), ..Self::new(longest) }
    }

    pub fn new(format: CcsdsFormat) -> Self {
        let last_bit = 8 * format.length - 1;
        Self {
            bits: StreamIn::default(),
            armed: Input::default(),
            fading: Input::default(),
            length: None,
            frame: FrameOut::default(),
            open: OutputReg::default(),
            recent: Reg::new(unsigned(MARKER_BITS)),
            step: Reg::new(Format::up_to(RESTING_STEP)).reset_to(RESTING_STEP as i64),
            differences: several(2, || Reg::data(Format::up_to(PAIRS))),
            folded: several(2, || Wire::new(Format::up_to(PAIRS / 2))),
            errors: Reg::data(Format::up_to(PAIRS)),
            inversion: Reg::data(unsigned(2)),
            count: Reg::data(Format::up_to(last_bit)),
            randomiser: format.randomiser.map(SequenceGenerator::new),
            marker: Const::hex(MARKER.into()),
            pairs: Const::count(PAIRS),
            verdict_step: Const::count(VERDICT_STEP),
            resting_step: Const::count(RESTING_STEP),
            allowed_errors: Const::new(MARKER_ERRORS.into()),
            last_bit: Const::count(last_bit),
        }
    }
}

impl Logic for CcsdsDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        let frame = &mut self.frame;
        let (pairs, half_of_pairs) = (self.pairs.val(), self.pairs.val() >> 1);

        // The search for the marker. `pairs` is a power of two, so its bit ends the comparison.
        if self.step.val() != self.resting_step.val() {
            self.step.next = self.step.val() + 1;
        }
        if (self.step.val() & pairs) == 0 {
            let mismatch = self.recent.val() ^ (self.marker.val() >> (self.step.val() << 1));
            self.recent.next = (self.recent.val() << (2 * pairs - 2)) | (self.recent.val() >> 2);
            for n in 0..2 {
                self.differences[n].next =
                    self.differences[n].val() + mismatch.get_bit(n as i64).to_bits();
            }
        }
        for n in 0..2 {
            let differing = self.differences[n].val();
            self.folded[n].next =
                if differing >= half_of_pairs { pairs - differing } else { differing };
        }
        self.errors.next = self.folded[0].val() + self.folded[1].val();
        let is_marker = self.step.val() == self.verdict_step.val()
            && self.errors.val() <= self.allowed_errors.val();
        frame.start.next = false;
        if is_marker && self.armed.val() {
            frame.start.next = true;
            frame.failed.next = false;
            self.open.next = true;
            self.inversion.next = ((self.differences[1].val() >= half_of_pairs).to_bits() << 1)
                | (self.differences[0].val() >= half_of_pairs).to_bits();
            self.count.next = 0;
        }
        if let Some(randomiser) = &mut self.randomiser {
            randomiser.restart.next = !self.open.val();
            randomiser.advance.next = self.bits.valid.val();
        }
        let mask =
            if let Some(randomiser) = &self.randomiser { randomiser.mask.val() } else { false };

        // Each bit belongs to the open frame, or starts another search.
        frame.bytes.valid.next = false;
        if self.bits.valid.val() {
            self.recent.next = (self.recent.val() << 1) | self.bits.data.val().to_bits();
            if self.open.val() {
                let plain = self.bits.data.val() ^ self.inversion.val().get_bit(1) ^ mask;
                frame.bytes.data.next = (frame.bytes.data.val() << 1) | plain.to_bits();
                self.inversion.next = (self.inversion.val() << 1) | (self.inversion.val() >> 1);
                self.count.next = self.count.val() + 1;
                frame.failed.next = frame.failed.val() || self.fading.val() || !self.armed.val();
                if (self.count.val() & 7) == 7 {
                    let ending = (if let Some(length) = &self.length {
                        (self.count.val() >> 3) + 1 >= length.val()
                    } else {
                        self.count.val() == self.last_bit.val()
                    }) || !self.armed.val();
                    frame.bytes.valid.next = true;
                    frame.last.next = ending;
                    self.open.next = !ending;
                }
            } else {
                self.step.next = 0;
                self.differences[0].next = 0;
                self.differences[1].next = 0;
            }
        }
    }
}
