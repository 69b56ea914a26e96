use rxgen_hdl::prelude::*;

use super::stage::{StagePorts, stage};
use crate::shapes::{DcShape, OUTPUT_BITS};

/// What the canceller does with each sample.
#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Duty {
    Waiting,
    Summing,
    Measuring,
    Halving,
    Adding,
    Clearing,
}

/// Removes DC, and leaves alone a signal that dwells on 0 Hz.
///
/// It takes the mean of each block of samples. Where that differs little from its estimate, it moves
/// the estimate by 1/64 of the error, or by more soon after reset. A block is left out if its error
/// is over 4 to 8 times the smallest of late; so a strong frame or a long run of one tone changes nothing.
/// That limit doubles every 64 blocks, so a real step of the DC is followed in the end.
///
/// Samples come at least 4 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct DcCanceller {
    #[flatten]
    ports: StagePorts,
    duty: Reg<Duty>,
    /// Samples left for this duty, after this one.
    remaining: Reg,
    /// The smoothing filter's output, with fraction bits.
    smooth: Option<Reg<Iq>>,
    /// The estimate, with fraction bits.
    mean: Reg<Iq>,
    /// The block's mean less the estimate, on the same scale.
    error: Reg<Iq>,
    /// The last bit that halving has dropped from each part, which rounds it.
    dropped: Reg<Iq>,
    /// The bits of |re| and of |im| of the error, taken together.
    size: Reg,
    /// The bits that a quiet block's size may have: all ones, from the lowest up.
    limit: Reg,
    is_quiet: Reg<bool>,
    /// Counts the blocks from 1, and wraps.
    blocks: Reg,
    /// Bit n: at least 2^(n + 1) blocks have been counted, so the error is halved once more.
    halvings: Reg,
    centred: Narrow<Iq>,
    fraction_bits: Const,
    smoothing_bits: Const,
    margin_bits: Const,
    block_samples: Const,
    most_halvings: Const,
    filling_samples: Const,
    widest_limit: Const,
}

impl DcCanceller {
    /// Clocks from a sample to the centred one.
    pub const LATENCY: usize = 1;

    pub fn new(shape: DcShape) -> Self {
        let (fraction_bits, block) = (shape.block_bits, 1 << shape.block_bits);
        let mean = signed(OUTPUT_BITS + fraction_bits);
        let size = unsigned(OUTPUT_BITS + shape.block_bits);
        let first_duty = if shape.filling_samples == 0 {
            (Duty::Summing, block)
        } else {
            (Duty::Waiting, shape.filling_samples)
        };
        Self {
            ports: StagePorts::new(OUTPUT_BITS, OUTPUT_BITS),
            duty: Reg::default().reset_to(first_duty.0),
            remaining: Reg::new(Format::up_to(block.max(first_duty.1) - 1))
                .reset_to(first_duty.1 as i64 - 1),
            smooth: shape
                .is_smoothed
                .then(|| Reg::new(signed(OUTPUT_BITS + DcShape::SMOOTHING_BITS))),
            mean: Reg::new(mean),
            error: Reg::new(mean.widened(1)),
            dropped: Reg::new(unsigned(1)),
            size: Reg::data(size),
            limit: Reg::new(size).reset_to(size.max()),
            is_quiet: Reg::default(),
            blocks: Reg::new(unsigned(DcShape::SLOWEST_BITS)).reset_to(1),
            halvings: Reg::new(unsigned(DcShape::SLOWEST_BITS)),
            centred: Narrow::new(0, signed(OUTPUT_BITS)),
            fraction_bits: Const::count(fraction_bits),
            smoothing_bits: Const::count(DcShape::SMOOTHING_BITS),
            margin_bits: Const::count(DcShape::MARGIN_BITS),
            block_samples: Const::count(block),
            most_halvings: Const::count(DcShape::SLOWEST_BITS),
            filling_samples: Const::count(shape.filling_samples),
            widest_limit: Const::hex(size.max()),
        }
    }

    /// With the port `relearn`, which starts it as a reset does.
    pub fn tunable(shape: DcShape) -> Self {
        let mut canceller = Self::new(shape);
        canceller.ports.relearn = Some(Input::default());
        canceller
    }
}

stage!(DcCanceller);

impl Logic for DcCanceller {
    #[hdl_gen]
    fn update(&mut self) {
        let (sample, mean, error) =
            (self.ports.samples.data.val(), self.mean.val(), self.error.val());
        // One fraction bit of the mean rounds it.
        self.centred.next = ((sample << 1) - (mean >> (self.fraction_bits.val() - 1))) >> 1;
        self.ports.results.valid.next = self.ports.samples.valid.val();
        self.ports.results.data.next = self.centred.val();

        let (size, limit, remaining) = (self.size.val(), self.limit.val(), self.remaining.val());
        // The limit falls by an octave a clock, for which the halving leaves time enough.
        if self.duty.val() == Duty::Halving && (size & !(limit >> self.margin_bits.val())) == 0 {
            self.limit.next = limit >> 1;
        }
        if self.duty.val() == Duty::Summing || self.duty.val() == Duty::Measuring {
            // Inverting stands in for negating.
            let size_re = if error.re < 0 { !error.re } else { error.re };
            let size_im = if error.im < 0 { !error.im } else { error.im };
            self.size.next = size_re | size_im;
        }

        if let Some(smooth) = &mut self.smooth {
            let bits = self.smoothing_bits.val();
            if self.duty.val() == Duty::Waiting && self.ports.samples.valid.val() {
                smooth.next = sample << bits;
            } else if self.ports.samples.valid.val() {
                smooth.next = smooth.val() + sample - (smooth.val() >> bits);
            }
        }

        if self.ports.samples.valid.val() {
            self.remaining.next = remaining - 1;
            match self.duty.val() {
                Duty::Waiting => {
                    if remaining == 0 {
                        self.remaining.next = self.block_samples.val() - 1;
                        self.duty.next = Duty::Summing;
                    }
                }
                Duty::Summing => {
                    if let Some(smooth) = &self.smooth {
                        self.error.next = error + (smooth.val() >> self.smoothing_bits.val());
                    } else {
                        self.error.next = error + sample;
                    }
                    if remaining == 0 {
                        self.duty.next = Duty::Measuring;
                    }
                }
                Duty::Measuring => {
                    self.is_quiet.next = (size & !limit) == 0;
                    self.remaining.next = self.most_halvings.val() - 1;
                    self.duty.next = Duty::Halving;
                }
                Duty::Halving => {
                    if ((self.halvings.val() >> (remaining & 7)) & 1) == 1 {
                        self.error.next = error >> 1;
                        self.dropped.next = error;
                    }
                    if remaining == 0 {
                        self.duty.next = Duty::Adding;
                    }
                }
                Duty::Adding => {
                    if self.is_quiet.val() {
                        // The dropped bit enters below the lowest, so that one adder does it all.
                        let dropped = self.dropped.val();
                        self.mean.next = ((((mean.re << 1) | 1) + ((error.re << 1) | dropped.re))
                            >> 1)
                            + J * ((((mean.im << 1) | 1) + ((error.im << 1) | dropped.im)) >> 1);
                    }
                    if self.blocks.val() == 0 {
                        self.limit.next = (limit << 1) | 1;
                    }
                    self.blocks.next = self.blocks.val() + 1;
                    // The count is about to reach the next power of two.
                    if self.blocks.val() == ((self.halvings.val() << 1) | 1) {
                        self.halvings.next = self.blocks.val();
                    }
                    self.duty.next = Duty::Clearing;
                }
                Duty::Clearing => {
                    self.error.next = (!mean.re) + J * (!mean.im);
                    self.remaining.next = self.block_samples.val() - 1;
                    self.duty.next = Duty::Summing;
                }
            }
        }

        if let Some(relearn) = &self.ports.relearn
            && relearn.val()
        {
            self.duty.next = Duty::Waiting;
            self.remaining.next = self.filling_samples.val() - 1;
            self.mean.next = ZERO;
            self.error.next = ZERO;
            self.limit.next = self.widest_limit.val();
            self.blocks.next = 1;
            self.halvings.next = 0;
        }
    }
}
