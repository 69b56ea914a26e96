use rxgen_hdl::prelude::*;

use super::format::{LONGEST, TWO_FLAGS};
use super::scrambler::Descrambler;
use crate::frame::{FrameOut, FrameThrough};
use crate::hdlc::{ABORT_ONES, FLAG_BITS, HdlcDeframer};
use crate::nrzi::NrziDecoder;

/// Turns tones into G3RUH frames: the descrambler, NRZI, and HDLC.
///
/// Bits come at least 3 clocks apart. Latency: 8 bits, and 3 clocks.
#[derive(Module)]
pub struct G3ruhDeframer {
    /// The tones, in either polarity.
    pub bits: StreamIn<bool>,
    /// There is a signal, so a frame may open. While `flagged` is high, one may open anyway.
    pub found: Input<bool>,
    /// The signal has gone.
    pub faded: Input<bool>,
    #[flatten]
    pub frame: FrameThrough,
    /// High from two flags in a row until an abort or a fade.
    pub flagged: OutputReg<bool>,
    descrambler: Descrambler,
    nrzi: NrziDecoder,
    /// The last decoded bits, newest lowest.
    recent: Reg,
    hdlc: HdlcDeframer,
    two_flags: Const,
    abort: Const,
}

impl G3ruhDeframer {
    const DECODING_LATENCY: usize = Descrambler::LATENCY + NrziDecoder::LATENCY;
    /// In clocks, as for [`HdlcDeframer`].
    pub const START_LATENCY: usize = Self::DECODING_LATENCY + HdlcDeframer::START_LATENCY;
    /// In clocks, as for [`HdlcDeframer`].
    pub const LATENCY: usize = Self::DECODING_LATENCY + HdlcDeframer::LATENCY;
}

impl Default for G3ruhDeframer {
    fn default() -> Self {
        Self {
            bits: StreamIn::default(),
            found: Input::default(),
            faded: Input::default(),
            frame: FrameThrough::default(),
            flagged: OutputReg::default(),
            descrambler: Descrambler::default(),
            nrzi: NrziDecoder::default(),
            recent: Reg::new(unsigned(2 * FLAG_BITS)),
            hdlc: HdlcDeframer::new(LONGEST),
            two_flags: Const::hex(TWO_FLAGS.into()),
            abort: Const::hex(unsigned(ABORT_ONES).max()),
        }
    }
}

impl Logic for G3ruhDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.bits, &mut self.descrambler.scrambled);
        Stream::join(&mut self.descrambler.plain, &mut self.nrzi.levels);
        Stream::join(&mut self.nrzi.bits, &mut self.hdlc.bits);
        FrameOut::join(&mut self.hdlc.frame, &mut self.frame);

        if self.nrzi.bits.valid.val() {
            self.recent.next = (self.recent.val() << 1) | self.nrzi.bits.data.val().to_bits();
        }
        let is_begun = self.found.val() && self.recent.val() == self.two_flags.val();
        let is_aborted = (self.recent.val() & self.abort.val()) == self.abort.val();
        self.flagged.next = !self.faded.val() && !is_aborted && (self.flagged.val() || is_begun);
        self.hdlc.armed.next = self.found.val() || self.flagged.val();
    }
}
