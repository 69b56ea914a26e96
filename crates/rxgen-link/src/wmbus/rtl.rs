use rxgen_hdl::prelude::*;

use super::blocks::BlockChecker;
use super::format::WmbusFormat;
use super::mode::ModeDecoder;
use crate::frame::FrameThrough;
use crate::packet::PacketOutlet;
use crate::sync::SyncSearch;

/// Finds Wireless M-Bus telegrams of modes T and C, and gives each from its L field, without its CRCs.
///
/// A telegram ends at once, as failed, at a fade, a wrong code word, an L field out of range, or a
/// block that fails its CRC.
///
/// Bits come at least 4 clocks apart. Latency: 1 clock from the L field's last bit to the start, and 2
/// from the last CRC's last bit to the last byte.
#[derive(Module)]
pub struct WmbusDeframer {
    /// As they were on the air.
    pub bits: StreamIn<bool>,
    /// There is a signal, so a telegram may open.
    pub found: Input<bool>,
    /// The signal has gone, which ends a telegram at its next bit.
    pub faded: Input<bool>,
    #[flatten]
    pub frame: FrameThrough,
    /// A preamble has come, and its sync word is awaited.
    pub hunting: Output<bool>,
    /// High for one clock: a preamble has just begun, so any before it was false.
    pub renewed: Output<bool>,
    /// High from the sync word to the end of the telegram.
    pub open: Output<bool>,
    search: SyncSearch,
    mode: ModeDecoder,
    blocks: BlockChecker,
    outlet: PacketOutlet,
    /// A bit came on the last clock.
    stepped: Reg<bool>,
    inverted: Const<bool>,
}

impl WmbusDeframer {
    pub fn new(format: WmbusFormat) -> Self {
        Self {
            bits: StreamIn::default(),
            found: Input::default(),
            faded: Input::default(),
            frame: FrameThrough::default(),
            hunting: Output::default(),
            renewed: Output::default(),
            open: Output::default(),
            search: SyncSearch::new(format.sync),
            mode: ModeDecoder::default(),
            blocks: BlockChecker::new(format),
            outlet: PacketOutlet::default(),
            stepped: Reg::default(),
            inverted: Const::new(format.sync.inverted),
        }
    }
}

impl Logic for WmbusDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        let outlet = &mut self.outlet;
        let open = outlet.open.val();
        let chip = self.bits.data.val() ^ self.inverted.val();
        self.search.bits.valid.next = self.bits.valid.val();
        self.search.bits.data.next = chip;
        self.search.found.next = self.found.val();
        self.search.open.next = open;
        self.mode.chips.valid.next = self.bits.valid.val();
        self.mode.chips.data.next = chip;
        self.mode.open.next = open;

        Stream::join(&mut self.mode.bytes, &mut self.blocks.bytes);
        self.blocks.is_format_b.next = self.mode.is_format_b.val();
        self.blocks.open.next = open;
        Stream::join(&mut self.blocks.payload, &mut outlet.decoded);

        self.stepped.next = self.bits.valid.val();
        outlet.matched.next = self.search.matched.val();
        outlet.cut.next = self.stepped.val() && self.faded.val() || self.mode.violated.val();
        outlet.complete.next = self.blocks.complete.val();
        outlet.passed.next = true;
        outlet.refused.next = self.blocks.refused.val();
        FrameThrough::join(&mut outlet.frame, &mut self.frame);
        self.open.next = open;
        self.hunting.next = self.search.hunting.val();
        self.renewed.next = self.search.renewed.val();
    }
}
