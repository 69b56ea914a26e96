use rxgen_dsp::HdlcDeframer;
use rxgen_hdl::prelude::*;

use crate::standard::LONGEST_AIS;

/// Turns tones into AIS frames: NRZI, the training sequence, and HDLC.
///
/// Only a flag that follows 10 training bits opens a frame. Tones come at least 3 clocks apart.
/// Latency: 8 bits, and 3 clocks.
#[derive(Module)]
pub struct AisDeframer {
    pub tones: StreamIn<bool>,
    /// A signal has been found.
    pub armed: Input<bool>,
    /// High for one clock, just before a frame's first byte.
    pub start: Output<bool>,
    /// The message and its FCS.
    pub bytes: StreamThrough,
    /// With a byte: it ends the frame.
    pub last: Output<bool>,
    /// With the last byte: the frame failed.
    pub failed: Output<bool>,
    /// High from an opening flag to the end of the frame.
    pub open: Output<bool>,
    last_tone: Reg<bool>,
    decoded: Wire<bool>,
    /// The last 18 bits, newest lowest.
    recent: Reg,
    hdlc: HdlcDeframer,
}

impl Default for AisDeframer {
    fn default() -> Self {
        Self {
            tones: StreamIn::default(),
            armed: Input::default(),
            start: Output::default(),
            bytes: StreamThrough::new(unsigned(8)),
            last: Output::default(),
            failed: Output::default(),
            open: Output::default(),
            last_tone: Reg::default(),
            decoded: Wire::default(),
            recent: Reg::new(unsigned(18)),
            hdlc: HdlcDeframer::new(LONGEST_AIS),
        }
    }
}

impl Logic for AisDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        self.decoded.next = self.tones.data.val() == self.last_tone.val();
        if self.tones.valid.val() {
            self.last_tone.next = self.tones.data.val();
            self.recent.next = (self.recent.val() << 1) | self.decoded.val().to_bits();
        }
        self.hdlc.bits.valid.next = self.tones.valid.val();
        self.hdlc.bits.data.next = self.decoded.val();
        self.hdlc.armed.next = self.armed.val()
            && ((self.recent.val() >> 8) == 0x155 || (self.recent.val() >> 8) == 0x2aa);
        Stream::join(&mut self.hdlc.bytes, &mut self.bytes);
        self.start.next = self.hdlc.start.val();
        self.last.next = self.hdlc.last.val();
        self.failed.next = self.hdlc.failed.val();
        self.open.next = self.hdlc.open.val();
    }
}
