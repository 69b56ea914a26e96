use rxgen_hdl::prelude::*;

use crate::frame::FrameThrough;

/// Opens and closes a packet, and gives its bytes as a frame.
///
/// Each byte waits for the next, so that a packet that breaks off can still end on a byte of its own.
/// One that breaks off before its first byte gives nothing.
///
/// It has no latency, but for 1 clock from `cut`.
#[derive(Module)]
pub struct PacketOutlet {
    /// High for one clock: a sync word has ended.
    pub matched: Input<bool>,
    /// None comes on the clock at which a packet ends.
    pub decoded: StreamIn,
    /// The packet ends after any byte of this clock, and fails unless that completes it.
    pub cut: Input<bool>,
    /// The packet is whole, and ends now.
    pub complete: Input<bool>,
    /// With `complete`: it has passed any check.
    pub passed: Input<bool>,
    /// The packet ends now, and fails.
    pub refused: Input<bool>,
    #[flatten]
    pub frame: FrameThrough,
    /// High from the sync word to the end of the packet.
    pub open: OutputReg<bool>,
    /// The byte that waits for the next, while `holding` is high.
    held: Reg,
    holding: Reg<bool>,
    was_cut: Reg<bool>,
}

impl Default for PacketOutlet {
    fn default() -> Self {
        Self {
            matched: Input::default(),
            decoded: StreamIn::new(unsigned(8)),
            cut: Input::default(),
            complete: Input::default(),
            passed: Input::default(),
            refused: Input::default(),
            frame: FrameThrough::default(),
            open: OutputReg::default(),
            held: Reg::data(unsigned(8)),
            holding: Reg::default(),
            was_cut: Reg::default(),
        }
    }
}

impl Logic for PacketOutlet {
    #[hdl_gen]
    fn update(&mut self) {
        let frame = &mut self.frame;
        let is_ending =
            self.open.val() && (self.complete.val() || self.refused.val() || self.was_cut.val());
        frame.start.next = self.decoded.valid.val() && !self.holding.val();
        frame.bytes.valid.next = self.holding.val() && (self.decoded.valid.val() || is_ending);
        frame.bytes.data.next = self.held.val();
        frame.last.next = is_ending;
        frame.failed.next = self.refused.val() || !self.complete.val() || !self.passed.val();

        self.was_cut.next = self.cut.val() && self.open.val();
        self.open.next = self.matched.val() || self.open.val() && !is_ending;
        self.holding.next = self.decoded.valid.val() || self.holding.val() && !is_ending;
        if self.decoded.valid.val() {
            self.held.next = self.decoded.data.val();
        }
    }
}
