use rxgen_hdl::prelude::*;
use rxgen_lte::Numerology;
use rxgen_lte::downlink::{FFT_SIZE, SLOTS};

use super::formats::{SLOT, SYMBOL, TIMESTAMP};
use crate::downlink::ADVANCE;

/// Counts samples into symbols and slots, and tells which of them lie in a symbol's window.
///
/// A window has 128 samples, and starts 4 before the end of the cyclic prefix. The count starts with
/// the first mark, and each later one sets it again. Latency: none.
#[derive(Module)]
pub struct FrameClock {
    /// High for one clock with each sample.
    pub tick: Input<bool>,
    /// With a tick: the sample is the first of a radio frame.
    pub mark: Input<bool>,
    /// With a tick: the sample lies in a window.
    pub in_window: Output<bool>,
    /// With a tick: it is that window's first.
    pub opens: Output<bool>,
    /// The slot that the samples are in, from 0 to 19.
    pub slot: OutputReg,
    /// The symbol of that slot, from 0.
    pub symbol: OutputReg,
    /// This frame's first sample, in samples since reset.
    pub began: OutputReg,
    is_marked: Reg<bool>,
    /// The samples that this symbol has left after the next one.
    left: Reg,
    samples: Reg,
    /// What `left` starts from, in a slot's first symbol and in the others.
    first_left: Const,
    other_left: Const,
    advance: Const,
    window: Const,
    last_symbol: Const,
    last_slot: Const,
}

impl FrameClock {
    pub fn new(numerology: Numerology) -> Self {
        let first_left = numerology.body(0) + FFT_SIZE - 1;
        Self {
            tick: Input::default(),
            mark: Input::default(),
            in_window: Output::default(),
            opens: Output::default(),
            slot: OutputReg::new(SLOT),
            symbol: OutputReg::new(SYMBOL),
            began: OutputReg::new(TIMESTAMP),
            is_marked: Reg::default(),
            left: Reg::new(Format::up_to(first_left)),
            samples: Reg::new(TIMESTAMP),
            first_left: Const::count(first_left),
            other_left: Const::count(numerology.body(2) - numerology.body(1) - 1),
            advance: Const::count(ADVANCE),
            window: Const::count(FFT_SIZE),
            last_symbol: Const::count(numerology.symbols_per_slot() - 1),
            last_slot: Const::count(SLOTS - 1),
        }
    }
}

impl Logic for FrameClock {
    #[hdl_gen]
    fn update(&mut self) {
        let (left, counting) = (self.left.val(), self.is_marked.val() && !self.mark.val());
        let opening = self.advance.val() + self.window.val() - 1;
        self.in_window.next = counting && left >= self.advance.val() && left <= opening;
        self.opens.next = left == opening;
        if self.tick.val() {
            self.samples.next = self.samples.val() + 1;
            if self.mark.val() {
                self.is_marked.next = true;
                self.left.next = self.first_left.val() - 1;
                self.slot.next = 0;
                self.symbol.next = 0;
                self.began.next = self.samples.val();
            } else if left != 0 {
                self.left.next = left - 1;
            } else if self.symbol.val() != self.last_symbol.val() {
                self.left.next = self.other_left.val();
                self.symbol.next = self.symbol.val() + 1;
            } else {
                self.left.next = self.first_left.val();
                self.symbol.next = 0;
                self.slot.next = self.slot.val() + 1;
                if self.slot.val() == self.last_slot.val() {
                    self.slot.next = 0;
                    self.began.next = self.samples.val() + 1;
                }
            }
        }
    }
}
