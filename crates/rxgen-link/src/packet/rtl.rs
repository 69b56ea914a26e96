use rxgen_hdl::prelude::*;

use super::check::Checker;
use super::format::PacketFormat;
use super::length::LengthCounter;
use super::line::LineDecoder;
use super::outlet::PacketOutlet;
use super::whitening::Dewhitener;
use crate::frame::FrameThrough;
use crate::sync::SyncSearch;

/// Finds a sync word, and gives the decoded bytes that follow it.
///
/// A packet ends at once, as failed, at a fade, a violation of its line code, or a length out of range.
///
/// Bits come at least 4 clocks apart. Latency: 1 clock from the first byte's last bit to the start,
/// and 2 from the packet's last bit to its last byte.
#[derive(Module)]
pub struct PacketDeframer {
    /// As they were on the air.
    pub bits: StreamIn<bool>,
    /// There is a signal, so a packet may open.
    pub found: Input<bool>,
    /// The signal has gone, which ends a packet at its next bit.
    pub faded: Input<bool>,
    #[flatten]
    pub frame: FrameThrough,
    /// A preamble has come, and its sync word is awaited.
    pub hunting: Output<bool>,
    /// High for one clock: a preamble has just begun, so any before it was false.
    pub renewed: Output<bool>,
    /// High from the sync word to the end of the packet.
    pub open: Output<bool>,
    search: SyncSearch,
    line: LineDecoder,
    dewhitener: Option<Dewhitener>,
    length: LengthCounter,
    check: Option<Checker>,
    outlet: PacketOutlet,
    /// A bit came on the last clock.
    stepped: Reg<bool>,
    inverted: Const<bool>,
}

impl PacketDeframer {
    /// Clocks from the first byte's last bit to `start`.
    pub const START_LATENCY: usize = LineDecoder::LATENCY;
    /// Clocks from a packet's last bit to its last byte.
    pub const LATENCY: usize = LineDecoder::LATENCY + LengthCounter::LATENCY;
    /// The fewest clocks from one bit to the next. One closes a packet, and one restarts the stages.
    pub const SPACING: usize = Self::LATENCY + 2;

    pub fn new(format: PacketFormat) -> Self {
        Self {
            bits: StreamIn::default(),
            found: Input::default(),
            faded: Input::default(),
            frame: FrameThrough::default(),
            hunting: Output::default(),
            renewed: Output::default(),
            open: Output::default(),
            search: SyncSearch::new(format.sync),
            line: LineDecoder::new(format.line_code, format.bit_order),
            dewhitener: format.whitening.map(Dewhitener::new),
            length: LengthCounter::new(format.length, format.shortest()),
            check: format.check.map(Checker::new),
            outlet: PacketOutlet::default(),
            stepped: Reg::default(),
            inverted: Const::new(format.sync.inverted),
        }
    }
}

impl Logic for PacketDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        let outlet = &mut self.outlet;
        let open = outlet.open.val();
        let chip = self.bits.data.val() ^ self.inverted.val();
        self.search.bits.valid.next = self.bits.valid.val();
        self.search.bits.data.next = chip;
        self.search.found.next = self.found.val();
        self.search.open.next = open;
        self.line.chips.valid.next = self.bits.valid.val();
        self.line.chips.data.next = chip;
        self.line.open.next = open;

        if let Some(dewhitener) = &mut self.dewhitener {
            Stream::join(&mut self.line.bytes, &mut dewhitener.whitened);
            dewhitener.open.next = open;
            Stream::join(&mut dewhitener.plain, &mut outlet.decoded);
            Stream::join(&mut dewhitener.plain, &mut self.length.bytes);
            if let Some(check) = &mut self.check {
                Stream::join(&mut dewhitener.plain, &mut check.bytes);
            }
        } else {
            Stream::join(&mut self.line.bytes, &mut outlet.decoded);
            Stream::join(&mut self.line.bytes, &mut self.length.bytes);
            if let Some(check) = &mut self.check {
                Stream::join(&mut self.line.bytes, &mut check.bytes);
            }
        }
        self.length.open.next = open;
        if let Some(check) = &mut self.check {
            check.open.next = open;
            outlet.passed.next = check.passed.val();
        } else {
            outlet.passed.next = true;
        }

        self.stepped.next = self.bits.valid.val();
        outlet.matched.next = self.search.matched.val();
        outlet.cut.next = self.stepped.val() && self.faded.val() || self.line.violated.val();
        outlet.complete.next = self.length.complete.val();
        outlet.refused.next = self.length.refused.val();
        FrameThrough::join(&mut outlet.frame, &mut self.frame);
        self.open.next = open;
        self.hunting.next = self.search.hunting.val();
        self.renewed.next = self.search.renewed.val();
    }
}
