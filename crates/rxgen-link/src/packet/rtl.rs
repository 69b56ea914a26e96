use rxgen_hdl::prelude::*;

use super::adjustable_length::AdjustableLength;
use super::check::Checker;
use super::format::PacketFormat;
use super::length::LengthCounter;
use super::line::LineDecoder;
use super::outlet::PacketOutlet;
use super::whitening::Dewhitener;
use crate::frame::FrameThrough;
use crate::parameter::{Mirror, Parameter, place};
use crate::sync::SyncSearch;

/// Where each stands among the parameters.
#[derive(Bundle)]
struct Places {
    sync: Const,
    sync_high: Const,
    sync_errors: Const,
    length: Const,
    length_at: Const,
    length_plus: Const,
    whitening_seed: Const,
    crc_init: Const,
}

impl Places {
    fn among(parameters: &[Parameter]) -> Self {
        let of = |name| place(parameters, name);
        Self {
            sync: of("sync"),
            sync_high: of("sync_high"),
            sync_errors: of("sync_errors"),
            length: of("length"),
            length_at: of("length_at"),
            length_plus: of("length_plus"),
            whitening_seed: of("whitening_seed"),
            crc_init: of("crc_init"),
        }
    }
}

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
    /// If it is adjustable. They hold from the sync word's last bit to the end of the packet.
    pub parameters: Vec<Input>,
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
    /// From a seed as it is written to the dewhitener's.
    seed: Option<Mirror>,
    length: Option<LengthCounter>,
    adjustable_length: Option<AdjustableLength>,
    check: Option<Checker>,
    outlet: PacketOutlet,
    /// A bit came on the last clock.
    stepped: Reg<bool>,
    inverted: Const<bool>,
    place: Places,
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
            parameters: Vec::new(),
            frame: FrameThrough::default(),
            hunting: Output::default(),
            renewed: Output::default(),
            open: Output::default(),
            search: SyncSearch::new(format.sync),
            line: LineDecoder::new(format.line_code, format.bit_order),
            dewhitener: format.whitening.map(Dewhitener::new),
            seed: None,
            length: Some(LengthCounter::new(format.length, format.shortest())),
            adjustable_length: None,
            check: format.check.map(Checker::new),
            outlet: PacketOutlet::default(),
            stepped: Reg::default(),
            inverted: Const::new(format.sync.inverted),
            place: Places::among(&[]),
        }
    }

    /// With an input for each of the format's parameters.
    pub fn adjustable(format: PacketFormat) -> Self {
        let parameters = format.parameters();
        Self {
            parameters: parameters.iter().map(Parameter::input).collect(),
            search: SyncSearch::new(format.sync).taking(&parameters),
            dewhitener: format.whitening.map(|each| Dewhitener::new(each).with_seed_input()),
            seed: format
                .whitening
                .map(|each| Mirror::new(unsigned(each.bits), each.is_written_reversed())),
            length: None,
            adjustable_length: Some(AdjustableLength::new(format, &parameters)),
            check: format.check.map(Checker::adjustable),
            place: Places::among(&parameters),
            ..Self::new(format)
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
            if let Some(length) = &mut self.length {
                Stream::join(&mut dewhitener.plain, &mut length.bytes);
            }
            if let Some(length) = &mut self.adjustable_length {
                Stream::join(&mut dewhitener.plain, &mut length.bytes);
            }
            if let Some(check) = &mut self.check {
                Stream::join(&mut dewhitener.plain, &mut check.bytes);
            }
        } else {
            Stream::join(&mut self.line.bytes, &mut outlet.decoded);
            if let Some(length) = &mut self.length {
                Stream::join(&mut self.line.bytes, &mut length.bytes);
            }
            if let Some(length) = &mut self.adjustable_length {
                Stream::join(&mut self.line.bytes, &mut length.bytes);
            }
            if let Some(check) = &mut self.check {
                Stream::join(&mut self.line.bytes, &mut check.bytes);
            }
        }
        if let Some(length) = &mut self.length {
            length.open.next = open;
        }
        if let Some(check) = &mut self.check {
            check.open.next = open;
            outlet.passed.next = check.passed.val();
        } else {
            outlet.passed.next = true;
        }

        self.stepped.next = self.bits.valid.val();
        outlet.matched.next = self.search.matched.val();
        outlet.cut.next = self.stepped.val() && self.faded.val() || self.line.violated.val();
        if let Some(length) = &self.length {
            outlet.complete.next = length.complete.val();
            outlet.refused.next = length.refused.val();
        }
        FrameThrough::join(&mut outlet.frame, &mut self.frame);
        self.open.next = open;
        self.hunting.next = self.search.hunting.val();
        self.renewed.next = self.search.renewed.val();

        // What is chosen at run time.
        let (parameters, place) = (&self.parameters, &self.place);
        if let Some(word) = &mut self.search.word {
            word.next = parameters[place.sync.index()].val();
        }
        if let Some(word) = &mut self.search.word_high {
            word.next = parameters[place.sync_high.index()].val();
        }
        if let Some(errors) = &mut self.search.errors {
            errors.next = parameters[place.sync_errors.index()].val();
        }
        if let Some(length) = &mut self.adjustable_length {
            length.open.next = open;
            length.most.next = parameters[place.length.index()].val();
            if let Some(rule) = &mut length.rule {
                rule.at.next = parameters[place.length_at.index()].val();
                rule.plus.next = parameters[place.length_plus.index()].val();
            }
            outlet.complete.next = length.complete.val();
            outlet.refused.next = length.refused.val();
        }
        if let Some(dewhitener) = &mut self.dewhitener
            && let Some(seed) = &mut dewhitener.seed
            && let Some(mirror) = &mut self.seed
        {
            mirror.word.next = parameters[place.whitening_seed.index()].val();
            seed.next = mirror.image.val();
        }
        if let Some(check) = &mut self.check
            && let Some(start) = &mut check.start
        {
            start.next = parameters[place.crc_init.index()].val();
        }
    }
}
