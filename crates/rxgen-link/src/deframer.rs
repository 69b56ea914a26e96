//! Any framing's RTL behind one set of ports.

use rxgen_hdl::prelude::*;

use crate::ais::AisDeframer;
use crate::ccsds::CcsdsDeframer;
use crate::coded::{CodedDeframer, CodedFormat};
use crate::frame::{CORRECTED, FrameOut, FrameThrough};
use crate::framing::Framing;
use crate::g3ruh::G3ruhDeframer;
use crate::hdlc::HdlcDeframer;
use crate::packet::PacketDeframer;
use crate::parameter::Parameter;
use crate::sync::SyncSearch;
use crate::viterbi::stream::SOFT;
use crate::wmbus::WmbusDeframer;

/// The link layer: turns a demodulator's bits into frames, and tells it how far they have come.
///
/// It adds no logic and no latency to the deframer inside, which sets the spacing of the bits.
#[derive(Module)]
pub struct Deframer {
    /// As they were on the air.
    pub bits: StreamIn<bool>,
    /// With each, for a convolutional code: positive means 0, and a clean signal gives about +-32.
    pub soft_bit: Input,
    /// There is a signal, so a frame may open.
    pub found: Input<bool>,
    /// The signal is too weak to trust.
    pub faded: Input<bool>,
    /// If it is adjustable: those of its framing. They hold while a frame is open.
    pub parameters: Vec<Input>,
    #[flatten]
    pub frame: FrameThrough,
    /// With Reed-Solomon, high for one clock: a marker has come, and any next `start` is its frame's.
    pub opened: Output<bool>,
    /// With Reed-Solomon, high for one clock in place of a frame's bytes: it was none.
    pub withdrawn: Output<bool>,
    /// With the bytes: how many Reed-Solomon corrected.
    pub corrected: Output,
    /// The bits are known to belong to a transmission: a frame is open, or G3RUH flags have come.
    pub locked: Output<bool>,
    /// A preamble has come, and its sync word is awaited.
    pub hunting: Output<bool>,
    /// High for one clock: a preamble has just begun, so any before it was false.
    pub renewed: Output<bool>,
    packets: Option<PacketDeframer>,
    wmbus: Option<WmbusDeframer>,
    g3ruh: Option<G3ruhDeframer>,
    ais: Option<AisDeframer>,
    ccsds: Option<CcsdsDeframer>,
    coded: Option<CodedDeframer>,
}

impl Deframer {
    pub fn new(framing: Framing) -> Self {
        let mut deframer = Self {
            bits: StreamIn::default(),
            soft_bit: Input::new(SOFT).optional(),
            found: Input::default(),
            faded: Input::default(),
            parameters: Vec::new(),
            frame: FrameThrough::default(),
            opened: Output::default(),
            withdrawn: Output::default(),
            corrected: Output::new(CORRECTED),
            locked: Output::default(),
            hunting: Output::default(),
            renewed: Output::default(),
            packets: None,
            wmbus: None,
            g3ruh: None,
            ais: None,
            ccsds: None,
            coded: framing.coded().map(CodedDeframer::new),
        };
        match framing {
            Framing::Sync(format) => deframer.packets = Some(PacketDeframer::new(format)),
            Framing::Wmbus(format) => deframer.wmbus = Some(WmbusDeframer::new(format)),
            Framing::G3ruh => deframer.g3ruh = Some(G3ruhDeframer::default()),
            Framing::Ais => deframer.ais = Some(AisDeframer::default()),
            Framing::Ccsds(format) if !format.is_coded() => {
                deframer.ccsds = Some(CcsdsDeframer::new(format))
            }
            Framing::Ccsds(_) | Framing::Ax100(_) => {}
        }
        deframer
    }

    /// With an input for each of [`Framing::parameters`].
    pub fn adjustable(framing: Framing) -> Self {
        let (mut deframer, parameters) = (Self::new(framing), framing.parameters());
        deframer.parameters = parameters.iter().map(Parameter::input).collect();
        match (framing, &parameters[..]) {
            (Framing::Sync(format), _) => {
                deframer.packets = Some(PacketDeframer::adjustable(format))
            }
            (Framing::Ccsds(format), [length]) => {
                deframer.ccsds = Some(CcsdsDeframer::adjustable(format, length))
            }
            _ => {}
        }
        deframer
    }

    /// The fewest clocks from one bit to the next. With a code, that is on average.
    pub fn spacing(framing: Framing) -> usize {
        match framing {
            Framing::Sync(_) | Framing::Wmbus(_) => PacketDeframer::SPACING,
            Framing::G3ruh | Framing::Ais => HdlcDeframer::SPACING,
            Framing::Ccsds(_) | Framing::Ax100(_) => {
                framing.coded().map_or(CcsdsDeframer::SPACING, |_| CodedDeframer::SPACING)
            }
        }
    }

    /// Whether `start` comes at a known time after a frame's opening bits. If not, `start_lag_bits`
    /// and `start_latency` lead to the clock before `locked` rises, and a receiver holds its timestamp
    /// from then on.
    pub fn has_steady_start(framing: Framing) -> bool {
        match framing {
            Framing::Sync(format) => format.line_code.is_steady(),
            Framing::Wmbus(_) => false,
            _ => true,
        }
    }

    /// Bits after a frame's opening bits, up to the one that raises `start`. Stuffed bits add to it.
    pub fn start_lag_bits(framing: Framing) -> usize {
        match framing {
            Framing::Sync(format) if format.line_code.is_steady() => {
                format.line_code.chips_in_byte()
            }
            Framing::Sync(_) | Framing::Wmbus(_) => 0,
            Framing::G3ruh | Framing::Ais => HdlcDeframer::START_LAG_BITS,
            Framing::Ccsds(_) | Framing::Ax100(_) => {
                framing.coded().map_or(0, CodedFormat::start_lag_symbols)
            }
        }
    }

    /// The same for `opened`. Where the bit rate may be off, only that gives a true timestamp, since
    /// `start` can come thousands of bits later.
    pub fn opened_lag_bits(framing: Framing) -> usize {
        framing.coded().map_or(0, CodedFormat::convolution_lag)
    }

    /// Clocks from that bit to `start` or `opened`.
    pub fn start_latency(framing: Framing) -> usize {
        match framing {
            Framing::Sync(format) if format.line_code.is_steady() => PacketDeframer::START_LATENCY,
            Framing::Sync(format) => SyncSearch::latency(format.sync),
            Framing::Wmbus(format) => SyncSearch::latency(format.sync),
            Framing::G3ruh => G3ruhDeframer::START_LATENCY,
            Framing::Ais => AisDeframer::START_LATENCY,
            Framing::Ccsds(_) | Framing::Ax100(_) => {
                framing.coded().map_or(CcsdsDeframer::START_LATENCY, CodedDeframer::start_latency)
            }
        }
    }

    /// Clocks from a bit to a frame's last byte, if it brings that out. With a code, see
    /// [`Framing::decoding_bits`] instead.
    pub fn latency(framing: Framing) -> usize {
        match framing {
            Framing::Sync(_) | Framing::Wmbus(_) => PacketDeframer::LATENCY,
            Framing::G3ruh => G3ruhDeframer::LATENCY,
            Framing::Ais => AisDeframer::LATENCY,
            Framing::Ccsds(_) | Framing::Ax100(_) => CcsdsDeframer::LATENCY,
        }
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        self.hunting.next = false;
        self.renewed.next = false;
        self.opened.next = false;
        self.withdrawn.next = false;
        self.corrected.next = 0;
        if let Some(packets) = &mut self.packets {
            Stream::join(&mut self.bits, &mut packets.bits);
            packets.found.next = self.found.val();
            packets.faded.next = self.faded.val();
            FrameThrough::join(&mut packets.frame, &mut self.frame);
            self.locked.next = packets.open.val();
            self.hunting.next = packets.hunting.val();
            self.renewed.next = packets.renewed.val();
            for n in 0..self.parameters.len() {
                packets.parameters[n].next = self.parameters[n].val();
            }
        }
        if let Some(wmbus) = &mut self.wmbus {
            Stream::join(&mut self.bits, &mut wmbus.bits);
            wmbus.found.next = self.found.val();
            wmbus.faded.next = self.faded.val();
            FrameThrough::join(&mut wmbus.frame, &mut self.frame);
            self.locked.next = wmbus.open.val();
            self.hunting.next = wmbus.hunting.val();
            self.renewed.next = wmbus.renewed.val();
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
            if let Some(length) = &mut ccsds.length {
                length.next = self.parameters[0].val();
            }
        }
        if let Some(coded) = &mut self.coded {
            Stream::join(&mut self.bits, &mut coded.bits);
            coded.soft_bit.next = self.soft_bit.val();
            coded.found.next = self.found.val();
            coded.faded.next = self.faded.val();
            FrameThrough::join(&mut coded.frame, &mut self.frame);
            self.opened.next = coded.opened.val();
            self.withdrawn.next = coded.withdrawn.val();
            self.corrected.next = coded.corrected.val();
            self.locked.next = coded.locked.val();
        }
    }
}
