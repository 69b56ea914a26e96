use rxgen_hdl::prelude::*;

use super::length::LengthReader;
use super::matcher::{ERRORS, INVERSION};
use crate::ccsds::SequenceGenerator;
use crate::coded::format::{
    BlockFormat, CERTAIN_ERRORS, DUE_ERRORS, LIKELY_ERRORS, Length, TAKEOVER_MARGIN,
};

/// Opens a frame at a marker, and gathers its block: upright, derandomised, and in bytes.
///
/// Noise often looks like a poor marker, so a clearly better one takes over from the open frame.
/// Latency: 1 clock.
#[derive(Module)]
pub struct Collector {
    /// The bits that the matcher has compared.
    pub bits: StreamIn<bool>,
    /// With a bit: it equals the one a byte earlier.
    pub repeats: Input<bool>,
    /// With a bit: in how many places the last 32 differ from the marker.
    pub errors: Input,
    /// With a bit: the matcher's verdict on which of the next bits are inverted.
    pub inversion: Input,
    /// With a bit: it ends a marker, whatever its errors.
    pub due: Input<bool>,
    /// There is a signal.
    pub found: Input<bool>,
    /// The signal is too weak to trust.
    pub faded: Input<bool>,
    /// The frame before has yet to come out, so this one cannot start.
    pub busy: Input<bool>,
    /// The block, for the decoder.
    pub bytes: StreamOut,
    /// High for one clock, well into the block: the frame is announced.
    pub start: OutputReg<bool>,
    /// High for one clock with the last byte of an announced frame.
    pub ended: OutputReg<bool>,
    /// High for one clock: a frame opens.
    pub opened: OutputReg<bool>,
    /// With that: it takes over from one that had been announced.
    pub withdrawn: OutputReg<bool>,
    /// A frame is open whose marker cannot be chance. A demodulator that held on to noise would miss the next.
    pub locked: Output<bool>,
    /// The wrong bits in the open frame's marker.
    pub frame_errors: OutputReg,
    /// The inversion that is taken out of that frame.
    pub frame_inversion: OutputReg,
    /// There may be no frame at all, so a failure is not worth reporting.
    pub is_quiet: OutputReg<bool>,
    /// The signal had faded when the frame was announced.
    pub was_faded: OutputReg<bool>,
    /// With `ended`: the block was mostly one byte over and over, as it was sent.
    pub is_constant: Output<bool>,
    /// The length is fixed, or came without an error.
    pub is_length_sure: Output<bool>,
    open: Reg<bool>,
    is_trusted: Reg<bool>,
    announced: Reg<bool>,
    /// Bits of this byte so far, and bytes of the block.
    phase: Reg,
    place: Reg,
    /// This byte's bits so far equal those of the one before.
    is_repeating: Reg<bool>,
    /// Parity bytes that did so throughout.
    repeated: Reg,
    length: Option<LengthReader>,
    fixed_last_place: Option<Const>,
    last_place: Wire,
    randomiser: Option<SequenceGenerator>,
    marker_errors: Const,
    takeover_margin: Const,
    certain_errors: Const,
    likely_errors: Const,
    due_errors: Const,
    start_place: Const,
    parity_bytes: Const,
    most_repeats: Const,
}

impl Collector {
    pub const LATENCY: usize = 1;

    pub fn new(format: BlockFormat, is_convolved: bool) -> Self {
        let (place, is_fixed) =
            (Format::up_to(format.longest()), matches!(format.length, Length::Fixed(_)));
        Self {
            bits: StreamIn::default(),
            repeats: Input::default(),
            errors: Input::new(ERRORS),
            inversion: Input::new(INVERSION),
            due: Input::default(),
            found: Input::default(),
            faded: Input::default(),
            busy: Input::default(),
            bytes: StreamOut::new(unsigned(8)),
            start: OutputReg::default(),
            ended: OutputReg::default(),
            opened: OutputReg::default(),
            withdrawn: OutputReg::default(),
            locked: Output::default(),
            frame_errors: OutputReg::new(ERRORS),
            frame_inversion: OutputReg::new(INVERSION),
            is_quiet: OutputReg::default(),
            was_faded: OutputReg::default(),
            is_constant: Output::default(),
            is_length_sure: Output::default(),
            open: Reg::default(),
            is_trusted: Reg::default(),
            announced: Reg::default(),
            phase: Reg::new(unsigned(3)),
            place: Reg::new(place),
            is_repeating: Reg::default(),
            repeated: Reg::new(Format::up_to(format.code.parity_bytes())),
            length: (!is_fixed).then(|| LengthReader::new(format.length)),
            fixed_last_place: is_fixed.then(|| Const::count(format.longest() - 1)),
            last_place: Wire::new(place),
            randomiser: format.randomiser.map(SequenceGenerator::new),
            marker_errors: Const::new(format.marker_errors.into()),
            takeover_margin: Const::new(TAKEOVER_MARGIN.into()),
            certain_errors: Const::new(CERTAIN_ERRORS.into()),
            likely_errors: Const::new(LIKELY_ERRORS.into()),
            due_errors: Const::new(DUE_ERRORS.into()),
            start_place: Const::count(format.start_bytes(is_convolved) - 1),
            parity_bytes: Const::count(format.code.parity_bytes()),
            most_repeats: Const::count(format.most_repeats()),
        }
    }
}

impl Logic for Collector {
    #[hdl_gen]
    fn update(&mut self) {
        let (errors, place, phase) = (self.errors.val(), self.place.val(), self.phase.val());
        let is_collecting = self.bits.valid.val() && self.open.val();
        let upright = self.bits.data.val() ^ self.frame_inversion.val().get_bit(!phase & 1);
        self.locked.next = self.open.val() && self.is_trusted.val();
        self.is_constant.next = self.repeated.val() > self.most_repeats.val();

        // The length. A header has whole bytes.
        if let Some(length) = &mut self.length {
            length.restart.next = self.opened.val();
            length.bits.valid.next = is_collecting;
            length.bits.data.next = upright;
            self.last_place.next = length.last_place.val();
            self.is_length_sure.next = length.is_sure.val();
        } else if let Some(fixed) = &self.fixed_last_place {
            self.last_place.next = fixed.val();
            self.is_length_sure.next = true;
        }
        let in_header = if let Some(length) = &self.length { length.reading.val() } else { false };
        let is_refused = if let Some(length) = &self.length { length.refused.val() } else { false };

        if let Some(randomiser) = &mut self.randomiser {
            randomiser.restart.next = self.opened.val();
            randomiser.advance.next = is_collecting && !in_header;
        }
        let mask =
            if let Some(randomiser) = &self.randomiser { randomiser.mask.val() } else { false };

        // The block.
        let ends_byte = is_collecting && !in_header && phase == 7;
        let ends_block = ends_byte && place == self.last_place.val();
        let is_starting = ends_byte
            && place >= self.start_place.val()
            && !self.announced.val()
            && !self.busy.val();
        let is_repeating = self.repeats.val() && (phase == 0 || self.is_repeating.val());
        if is_collecting {
            self.bytes.data.next = (self.bytes.data.val() << 1) | (upright ^ mask).to_bits();
            self.phase.next = phase + 1;
            self.is_repeating.next = is_repeating;
        }
        if ends_byte {
            let ends_data = place == self.last_place.val() - self.parity_bytes.val();
            self.place.next = place + 1;
            self.repeated.next =
                if ends_data { 0 } else { self.repeated.val() + is_repeating.to_bits() };
        }
        if is_starting {
            self.announced.next = true;
            self.was_faded.next = self.faded.val();
        }
        if ends_block || is_refused {
            self.open.next = false;
            self.announced.next = false;
        }

        // The marker.
        let is_better = errors + self.takeover_margin.val() <= self.frame_errors.val();
        let is_new = errors <= self.marker_errors.val() && (is_better || !self.open.val());
        let is_opening = self.bits.valid.val() && !ends_block && (is_new || self.due.val());
        self.bytes.valid.next = ends_byte && !is_opening;
        self.start.next = is_starting && !is_opening;
        self.ended.next = ends_block && (self.announced.val() || is_starting);
        self.opened.next = is_opening;
        self.withdrawn.next = is_opening && self.announced.val();
        if is_opening {
            let reported =
                if self.found.val() { self.likely_errors.val() } else { self.certain_errors.val() };
            self.open.next = true;
            self.announced.next = false;
            self.phase.next = 0;
            self.place.next = 0;
            self.frame_errors.next = errors;
            self.is_quiet.next = errors > reported;
            self.is_trusted.next = errors <= self.certain_errors.val()
                || self.due.val() && errors <= self.due_errors.val();
            if errors <= self.due_errors.val() {
                self.frame_inversion.next = self.inversion.val();
            }
        }
    }
}
