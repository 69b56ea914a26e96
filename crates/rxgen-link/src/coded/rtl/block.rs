use rxgen_hdl::prelude::*;

use super::collector::Collector;
use super::flywheel::Flywheel;
use super::matcher::MarkerMatcher;
use crate::coded::format::{BlockFormat, Length};
use crate::frame::{CORRECTED, FrameThrough};
use crate::g3ruh::Descrambler;
use crate::reed_solomon::ReedSolomonDecoder;

/// Finds frames that hold a Reed-Solomon block, corrects them, and judges them.
///
/// A frame starts while it arrives, and its bytes come in a rush once it is decoded. Bits come at least
/// 19 clocks apart; if the average is under 60, a frame may start late or be lost behind the one
/// before. Latency: 19 clocks from a bit to the `start` that it raises. The bytes take as long as the
/// Reed-Solomon decoder does.
#[derive(Module)]
pub struct BlockDeframer {
    /// Hard decisions, after any convolutional code.
    pub bits: StreamIn<bool>,
    /// There is a signal, so a frame that fails is reported even if its marker was poor.
    pub found: Input<bool>,
    /// The signal is too weak to trust.
    pub faded: Input<bool>,
    #[flatten]
    pub frame: FrameThrough,
    /// High for one clock: a marker has come, and any next `start` is its frame's.
    pub opened: Output<bool>,
    /// High for one clock, in place of a frame's bytes: it was none.
    pub withdrawn: OutputReg<bool>,
    /// With the bytes: how many were corrected, parity included.
    pub corrected: Output,
    /// High from a marker to the end of its frame on the air.
    pub locked: Output<bool>,
    descrambler: Option<Descrambler>,
    matcher: MarkerMatcher,
    collector: Collector,
    flywheel: Option<Flywheel>,
    decoder: ReedSolomonDecoder,
    /// The decoder holds an ended block that awaits the flywheel, so an opening frame discards nothing.
    is_waiting: Reg<bool>,
    /// Of the block being decoded: a failure is not reported; it fails; it fails if its first byte is
    /// corrected; it fails if its last is corrected to zero.
    is_quiet: Reg<bool>,
    is_condemned: Reg<bool>,
    is_suspect: Reg<bool>,
    may_be_long: Reg<bool>,
    has_failed: Reg<bool>,
    is_muted: Reg<bool>,
    randomised: Const<bool>,
}

impl BlockDeframer {
    /// Clocks from a bit to the `start` that it raises.
    pub const START_LATENCY: usize = MarkerMatcher::LATENCY + Collector::LATENCY;

    pub fn new(format: BlockFormat, is_convolved: bool) -> Self {
        Self {
            bits: StreamIn::default(),
            found: Input::default(),
            faded: Input::default(),
            frame: FrameThrough::default(),
            opened: Output::default(),
            withdrawn: OutputReg::default(),
            corrected: Output::new(CORRECTED),
            locked: Output::default(),
            descrambler: format.scrambled.then(Descrambler::default),
            matcher: MarkerMatcher::new(format.marker, format.alternates),
            collector: Collector::new(format, is_convolved),
            flywheel: matches!(format.length, Length::Fixed(_)).then(Flywheel::default),
            decoder: ReedSolomonDecoder::new(format.code),
            is_waiting: Reg::default(),
            is_quiet: Reg::default(),
            is_condemned: Reg::default(),
            is_suspect: Reg::default(),
            may_be_long: Reg::default(),
            has_failed: Reg::default(),
            is_muted: Reg::default(),
            randomised: Const::new(format.randomiser.is_some()),
        }
    }
}

impl Logic for BlockDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        let matcher = &mut self.matcher;
        let collector = &mut self.collector;
        let decoder = &mut self.decoder;

        if let Some(descrambler) = &mut self.descrambler {
            Stream::join(&mut self.bits, &mut descrambler.scrambled);
            Stream::join(&mut descrambler.plain, &mut matcher.bits);
        } else {
            Stream::join(&mut self.bits, &mut matcher.bits);
        }
        Stream::join(&mut matcher.compared, &mut collector.bits);
        collector.repeats.next = matcher.repeats.val();
        collector.errors.next = matcher.errors.val();
        collector.inversion.next = matcher.inversion.val();
        collector.found.next = self.found.val();
        collector.faded.next = self.faded.val();
        collector.busy.next = decoder.busy.val();
        self.locked.next = collector.locked.val();

        // Constant bytes are a code word, with the short randomiser too. Only a sound signal without a
        // randomiser can mean them.
        let is_constant = collector.is_constant.val();
        if collector.ended.val() {
            let is_unsound = collector.was_faded.val() || collector.is_quiet.val();
            self.is_waiting.next = true;
            self.is_quiet.next = collector.is_quiet.val();
            self.is_condemned.next = is_constant && (self.randomised.val() || is_unsound);
            self.is_suspect.next = is_constant;
            self.may_be_long.next = !collector.is_length_sure.val();
        }

        Stream::join(&mut collector.bytes, &mut decoder.bytes);
        decoder.discard.next = collector.opened.val() && !self.is_waiting.val();
        if let Some(flywheel) = &mut self.flywheel {
            flywheel.compared.next = matcher.compared.valid.val();
            flywheel.errors.next = matcher.errors.val();
            flywheel.inversion.next = matcher.inversion.val();
            flywheel.ended.next = collector.ended.val();
            flywheel.frame_errors.next = collector.frame_errors.val();
            flywheel.frame_inversion.next = collector.frame_inversion.val();
            collector.due.next = flywheel.due.val();
            decoder.last.next = flywheel.settled.val();
            if flywheel.settled.val() {
                self.is_waiting.next = false;
                self.is_condemned.next = self.is_condemned.val() || flywheel.condemned.val();
                self.is_suspect.next = self.is_suspect.val() || flywheel.suspect.val();
            }
        } else {
            collector.due.next = false;
            decoder.last.next = collector.ended.val();
            self.is_waiting.next = false;
        }

        let fails = decoder.failed.val()
            || self.is_condemned.val()
            || self.is_suspect.val() && decoder.head_corrected.val()
            || self.may_be_long.val() && decoder.tail_cleared.val();
        let is_none = fails && self.is_quiet.val();
        if decoder.judged.val() {
            self.has_failed.next = fails;
            self.is_muted.next = is_none;
        }
        self.withdrawn.next = collector.withdrawn.val() || decoder.judged.val() && is_none;
        self.opened.next = collector.opened.val();
        self.frame.start.next = collector.start.val();
        self.frame.bytes.valid.next = decoder.data.valid.val() && !self.is_muted.val();
        self.frame.bytes.data.next = decoder.data.data.val();
        self.frame.last.next = decoder.data_last.val();
        self.frame.failed.next = self.has_failed.val();
        self.corrected.next = decoder.corrected.val();
    }
}
