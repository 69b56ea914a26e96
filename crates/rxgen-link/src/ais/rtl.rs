use rxgen_hdl::prelude::*;

use super::format::{CHECKED_BITS, CHECKED_MASK, CHECKED_TRAINING, LONGEST};
use crate::frame::{FrameOut, FrameThrough};
use crate::hdlc::{FLAG_BITS, HdlcDeframer};
use crate::nrzi::NrziDecoder;

/// Turns tones into AIS frames: NRZI, the training sequence, and HDLC.
///
/// Only a flag that follows 10 training bits opens a frame. Bits come at least 3 clocks apart.
/// Latency: 8 bits, and 3 clocks.
#[derive(Module)]
pub struct AisDeframer {
    /// The tones, in either polarity.
    pub bits: StreamIn<bool>,
    /// There is a signal, so a frame may open.
    pub found: Input<bool>,
    #[flatten]
    pub frame: FrameThrough,
    /// High from an opening flag to the end of the frame.
    pub open: Output<bool>,
    nrzi: NrziDecoder,
    /// The last decoded bits, newest lowest: room for a flag, and the training before it.
    recent: Reg,
    hdlc: HdlcDeframer,
    flag_bits: Const,
    training: Const,
    inverted_training: Const,
}

impl AisDeframer {
    /// In clocks, as for [`HdlcDeframer`].
    pub const START_LATENCY: usize = NrziDecoder::LATENCY + HdlcDeframer::START_LATENCY;
    /// In clocks, as for [`HdlcDeframer`].
    pub const LATENCY: usize = NrziDecoder::LATENCY + HdlcDeframer::LATENCY;
}

impl Default for AisDeframer {
    fn default() -> Self {
        Self {
            bits: StreamIn::default(),
            found: Input::default(),
            frame: FrameThrough::default(),
            open: Output::default(),
            nrzi: NrziDecoder::default(),
            recent: Reg::new(unsigned(CHECKED_BITS + FLAG_BITS)),
            hdlc: HdlcDeframer::new(LONGEST),
            flag_bits: Const::count(FLAG_BITS),
            training: Const::hex(CHECKED_TRAINING.into()),
            inverted_training: Const::hex((CHECKED_TRAINING ^ CHECKED_MASK).into()),
        }
    }
}

impl Logic for AisDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.bits, &mut self.nrzi.levels);
        Stream::join(&mut self.nrzi.bits, &mut self.hdlc.bits);
        FrameOut::join(&mut self.hdlc.frame, &mut self.frame);
        self.open.next = self.hdlc.open.val();

        if self.nrzi.bits.valid.val() {
            self.recent.next = (self.recent.val() << 1) | self.nrzi.bits.data.val().to_bits();
        }
        let before_flag = self.recent.val() >> self.flag_bits.val();
        self.hdlc.armed.next = self.found.val()
            && (before_flag == self.training.val() || before_flag == self.inverted_training.val());
    }
}
