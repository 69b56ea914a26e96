use rxgen_hdl::prelude::*;

use super::block::BlockDeframer;
use super::scout::MarkerScout;
use crate::ccsds::CcsdsDeframer;
use crate::coded::format::{CodedFormat, PATIENCE};
use crate::frame::{CORRECTED, FrameOut, FrameThrough};
use crate::viterbi::stream::{Quantiser, SOFT, StreamDecoder};

/// From soft bits to the convolutional code's own bits.
#[derive(Bundle)]
struct Convolution {
    quantiser: Quantiser,
    scout: MarkerScout,
    decoder: StreamDecoder,
    /// Symbols that are left of the frame on the air, where the decoder's bits would tell too late.
    left: Reg,
    frame_symbols: Const,
}

/// Reads frames with a convolutional code, a Reed-Solomon code, or both.
///
/// Symbols come at least 19 clocks apart, and 60 on average. Latency to `start`, from the symbol that
/// raises it: 19 clocks, and 224 more with a convolutional code, whose bits are also 282 symbols late.
#[derive(Module)]
pub struct CodedDeframer {
    /// The symbols as they were on the air.
    pub bits: StreamIn<bool>,
    /// With each: its soft value. Positive means 0, and a clean signal gives about +-32.
    pub soft_bit: Input,
    /// There is a signal.
    pub found: Input<bool>,
    /// The signal is too weak to trust.
    pub faded: Input<bool>,
    #[flatten]
    pub frame: FrameThrough,
    /// With Reed-Solomon, high for one clock: a marker has come, and any next `start` is its frame's.
    pub opened: Output<bool>,
    /// High for one clock, in place of a frame's bytes: it was none.
    pub withdrawn: Output<bool>,
    /// With the bytes: how many Reed-Solomon corrected.
    pub corrected: Output,
    /// High from a marker to the end of its frame on the air.
    pub locked: Output<bool>,
    viterbi: Option<Convolution>,
    /// The bits that come out of that belong to a frame.
    is_open: Wire<bool>,
    block: Option<BlockDeframer>,
    /// Without Reed-Solomon only the signal vouches for a frame. The Viterbi decoder is behind the
    /// demodulator, so that lasts for this many symbols more.
    unchecked: Option<CcsdsDeframer>,
    patience: Option<Reg>,
    full_patience: Const,
}

impl CodedDeframer {
    /// The fewest clocks from one symbol to the next, on average.
    pub const SPACING: usize = 60;

    /// Clocks from a symbol to the `start` that it raises.
    pub fn start_latency(format: CodedFormat) -> usize {
        let viterbi = Quantiser::LATENCY + MarkerScout::LATENCY + StreamDecoder::LATENCY;
        format.convention().map_or(0, |_| viterbi)
            + format.block().map_or(CcsdsDeframer::START_LATENCY, |_| BlockDeframer::START_LATENCY)
    }

    pub fn new(format: CodedFormat) -> Self {
        let (convention, unchecked) = (format.convention(), format.block().err());
        Self {
            bits: StreamIn::default(),
            soft_bit: Input::new(SOFT),
            found: Input::default(),
            faded: Input::default(),
            frame: FrameThrough::default(),
            opened: Output::default(),
            withdrawn: Output::default(),
            corrected: Output::new(CORRECTED),
            locked: Output::default(),
            viterbi: convention.map(|convention| Convolution {
                quantiser: Quantiser::default(),
                scout: MarkerScout::new(convention),
                decoder: StreamDecoder::new(convention),
                left: Reg::new(Format::up_to(format.frame_symbols())),
                frame_symbols: Const::count(format.frame_symbols()),
            }),
            is_open: Wire::default(),
            block: format.block().ok().map(|block| BlockDeframer::new(block, convention.is_some())),
            unchecked: unchecked.map(CcsdsDeframer::new),
            patience: unchecked.map(|_| Reg::new(Format::up_to(PATIENCE))),
            full_patience: Const::count(PATIENCE),
        }
    }
}

impl Logic for CodedDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        if let Some(block) = &mut self.block {
            if let Some(viterbi) = &mut self.viterbi {
                Stream::join(&mut viterbi.decoder.bits, &mut block.bits);
            } else {
                Stream::join(&mut self.bits, &mut block.bits);
            }
            block.found.next = self.found.val();
            block.faded.next = self.faded.val();
            FrameThrough::join(&mut block.frame, &mut self.frame);
            self.opened.next = block.opened.val();
            self.withdrawn.next = block.withdrawn.val();
            self.corrected.next = block.corrected.val();
            self.is_open.next = block.locked.val();
        }
        if let Some(unchecked) = &mut self.unchecked
            && let Some(patience) = &mut self.patience
            && let Some(viterbi) = &mut self.viterbi
        {
            if self.found.val() && !self.faded.val() {
                patience.next = self.full_patience.val();
            } else if self.bits.valid.val() && patience.val() != 0 {
                patience.next = patience.val() - 1;
            }
            Stream::join(&mut viterbi.decoder.bits, &mut unchecked.bits);
            unchecked.armed.next = patience.val() != 0;
            unchecked.fading.next = false;
            FrameOut::join(&mut unchecked.frame, &mut self.frame);
            self.opened.next = false;
            self.withdrawn.next = false;
            self.corrected.next = 0;
            self.is_open.next = unchecked.open.val();
        }
        if let Some(viterbi) = &mut self.viterbi {
            viterbi.quantiser.soft_bits.valid.next = self.bits.valid.val();
            viterbi.quantiser.soft_bits.data.next = self.soft_bit.val();
            Stream::join(&mut viterbi.quantiser.symbols, &mut viterbi.scout.symbols);
            viterbi.scout.steady.next = self.is_open.val();
            Stream::join(&mut viterbi.scout.delayed, &mut viterbi.decoder.symbols);
            viterbi.decoder.align.next = viterbi.scout.align.val();
            viterbi.decoder.alternated.next = viterbi.scout.alternated.val();
            let left = viterbi.left.val();
            if viterbi.scout.delayed.valid.val() {
                viterbi.left.next = if viterbi.scout.sighted.val() {
                    viterbi.frame_symbols.val()
                } else {
                    left - (left != 0).to_bits()
                };
            }
            self.locked.next = left != 0;
        } else {
            self.locked.next = self.is_open.val();
        }
    }
}
