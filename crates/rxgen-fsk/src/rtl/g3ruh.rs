use rxgen_dsp::HdlcDeframer;
use rxgen_hdl::prelude::*;

use crate::method::LONGEST_G3RUH;

/// Turns tones into G3RUH frames: the descrambler x^17 + x^12 + 1, NRZI, and HDLC.
///
/// Tones come at least 3 clocks apart.
#[derive(Module)]
pub struct G3ruhDeframer {
    pub tones: StreamIn<bool>,
    /// The acquisition has seen a signal.
    pub found: Input<bool>,
    /// The signal has gone.
    pub faded: Input<bool>,
    /// High from two flags in a row until an abort or a fade.
    pub flagged: OutputReg<bool>,
    /// High for one clock, just before a frame's first byte.
    pub start: Output<bool>,
    pub bytes: StreamThrough,
    /// With a byte: it ends the frame.
    pub last: Output<bool>,
    /// With the last byte: the frame failed.
    pub failed: Output<bool>,
    /// Newest lowest, as is `recent`.
    history: Reg,
    descrambled: Wire<bool>,
    previous: Reg<bool>,
    recent: Reg,
    hdlc: HdlcDeframer,
}

impl Default for G3ruhDeframer {
    fn default() -> Self {
        Self {
            tones: StreamIn::default(),
            found: Input::default(),
            faded: Input::default(),
            flagged: OutputReg::default(),
            start: Output::default(),
            bytes: StreamThrough::new(unsigned(8)),
            last: Output::default(),
            failed: Output::default(),
            history: Reg::new(unsigned(17)),
            descrambled: Wire::default(),
            previous: Reg::default(),
            recent: Reg::new(unsigned(16)),
            hdlc: HdlcDeframer::new(LONGEST_G3RUH),
        }
    }
}

impl Logic for G3ruhDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        self.descrambled.next =
            self.tones.data.val() ^ self.history.val().get_bit(11) ^ self.history.val().get_bit(16);
        self.hdlc.bits.valid.next = self.tones.valid.val();
        self.hdlc.bits.data.next = self.descrambled.val() == self.previous.val();
        if self.tones.valid.val() {
            self.history.next = (self.history.val() << 1) | self.tones.data.val().to_bits();
            self.previous.next = self.descrambled.val();
            self.recent.next = (self.recent.val() << 1)
                | (self.descrambled.val() == self.previous.val()).to_bits();
        }
        self.flagged.next = !self.faded.val()
            && (self.recent.val() & 127) != 127
            && (self.flagged.val() || self.found.val() && self.recent.val() == 0x7e7e);
        self.hdlc.armed.next = self.found.val() || self.flagged.val();
        Stream::join(&mut self.hdlc.bytes, &mut self.bytes);
        self.start.next = self.hdlc.start.val();
        self.last.next = self.hdlc.last.val();
        self.failed.next = self.hdlc.failed.val();
    }
}
