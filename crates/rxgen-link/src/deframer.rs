//! Any framing's RTL behind one set of ports.

use rxgen_hdl::prelude::*;

use crate::ais::AisDeframer;
use crate::ccsds::CcsdsDeframer;
use crate::frame::{FrameOut, FrameThrough};
use crate::framing::Framing;
use crate::g3ruh::G3ruhDeframer;
use crate::hdlc::HdlcDeframer;
use crate::sync::SyncDeframer;

/// The link layer: turns a demodulator's bits into frames, and tells it how far they have come.
///
/// It adds no logic and no latency to the deframer inside, which sets the spacing of the bits.
#[derive(Module)]
pub struct Deframer {
    /// As they were on the air.
    pub bits: StreamIn<bool>,
    /// There is a signal, so a frame may open.
    pub found: Input<bool>,
    /// The signal is too weak to trust.
    pub faded: Input<bool>,
    #[flatten]
    pub frame: FrameThrough,
    /// The bits are known to belong to a transmission: a frame is open, or G3RUH flags have come.
    pub locked: Output<bool>,
    /// A preamble has come, and its sync word is awaited.
    pub hunting: Output<bool>,
    /// High for one clock: a preamble has just begun, so any before it was false.
    pub renewed: Output<bool>,
    sync: Option<SyncDeframer>,
    g3ruh: Option<G3ruhDeframer>,
    ais: Option<AisDeframer>,
    ccsds: Option<CcsdsDeframer>,
}

impl Deframer {
    pub fn new(framing: Framing) -> Self {
        let mut deframer = Self {
            bits: StreamIn::default(),
            found: Input::default(),
            faded: Input::default(),
            frame: FrameThrough::default(),
            locked: Output::default(),
            hunting: Output::default(),
            renewed: Output::default(),
            sync: None,
            g3ruh: None,
            ais: None,
            ccsds: None,
        };
        match framing {
            Framing::Sync(format) => deframer.sync = Some(SyncDeframer::new(format)),
            Framing::G3ruh => deframer.g3ruh = Some(G3ruhDeframer::default()),
            Framing::Ais => deframer.ais = Some(AisDeframer::default()),
            Framing::Ccsds(format) => deframer.ccsds = Some(CcsdsDeframer::new(format)),
        }
        deframer
    }

    /// The fewest clocks from one bit to the next.
    pub fn spacing(framing: Framing) -> usize {
        match framing {
            Framing::Sync(_) => SyncDeframer::SPACING,
            Framing::G3ruh | Framing::Ais => HdlcDeframer::SPACING,
            Framing::Ccsds(_) => CcsdsDeframer::SPACING,
        }
    }

    /// Bits after a frame's opening bits, up to the one that raises `start`. Stuffed bits add to it.
    pub fn start_lag_bits(framing: Framing) -> usize {
        match framing {
            Framing::Sync(_) => SyncDeframer::START_LAG_BITS,
            Framing::G3ruh | Framing::Ais => HdlcDeframer::START_LAG_BITS,
            Framing::Ccsds(_) => 0,
        }
    }

    /// Clocks from that bit to `start`.
    pub fn start_latency(framing: Framing) -> usize {
        match framing {
            Framing::Sync(_) => SyncDeframer::START_LATENCY,
            Framing::G3ruh => G3ruhDeframer::START_LATENCY,
            Framing::Ais => AisDeframer::START_LATENCY,
            Framing::Ccsds(_) => CcsdsDeframer::START_LATENCY,
        }
    }

    /// Clocks from a bit to a frame's last byte, if it brings that out.
    pub fn latency(framing: Framing) -> usize {
        match framing {
            Framing::Sync(_) => SyncDeframer::LATENCY,
            Framing::G3ruh => G3ruhDeframer::LATENCY,
            Framing::Ais => AisDeframer::LATENCY,
            Framing::Ccsds(_) => CcsdsDeframer::LATENCY,
        }
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        if let Some(sync) = &mut self.sync {
            Stream::join(&mut self.bits, &mut sync.bits);
            sync.found.next = self.found.val();
            sync.faded.next = self.faded.val();
            FrameOut::join(&mut sync.frame, &mut self.frame);
            self.locked.next = sync.open.val();
            self.hunting.next = sync.hunting.val();
            self.renewed.next = sync.renewed.val();
        } else {
            self.hunting.next = false;
            self.renewed.next = false;
        }
        if let Some(g3ruh) = &mut self.g3ruh {
            Stream::join(&mut self.bits, &mut g3ruh.bits);
            g3ruh.found.next = self.found.val();
            g3ruh.faded.next = self.faded.val();
            FrameThrough::join(&mut g3ruh.frame, &mut self.frame);
            self.locked.next = g3ruh.flagged.val();
        }
        if let Some(ais) = &mut self.ais {
            Stream::join(&mut self.bits, &mut ais.bits);
            ais.found.next = self.found.val();
            FrameThrough::join(&mut ais.frame, &mut self.frame);
            self.locked.next = ais.open.val();
        }
        if let Some(ccsds) = &mut self.ccsds {
            Stream::join(&mut self.bits, &mut ccsds.bits);
            ccsds.armed.next = self.found.val();
            ccsds.fading.next = self.faded.val();
            FrameOut::join(&mut ccsds.frame, &mut self.frame);
            self.locked.next = ccsds.open.val();
        }
    }
}
