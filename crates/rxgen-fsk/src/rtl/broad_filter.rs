use rxgen_dsp::MovingSum;
use rxgen_hdl::prelude::*;

use super::block_sum::BlockSum;
use super::tone_meter::ToneMeter;
use crate::method::Method;

/// Half of a block's sum, and each term of the sums over a bit.
const TERM: Format = signed(8);
/// The low bits that a pair's energy loses; its skew loses one less.
const DROPPED_BITS: usize = 8;

/// A filter over two blocks of 8 samples, whose energy and skew are summed over a bit.
///
/// It still holds a tone that is a tenth of the deviation off, at any index, and says how far.
///
/// Samples come at least 2 clocks apart. Latency from a block's last one: 1 clock to its mean, and 9
/// to the sums.
#[derive(Module)]
pub struct BroadFilter {
    /// With the tone mixed down to 0 Hz. Their size is at most 30.
    pub samples: StreamIn<Iq>,
    /// Half of each block's sum.
    pub blocks: StreamThrough<Iq>,
    /// Over the pairs of the last bit: |newer + older|^2 / 256 + j Im(newer conj(older)) / 128. Each
    /// term saturates at 127. It holds until the next.
    pub sums: StreamThrough<Iq>,
    summer: BlockSum,
    newer: Reg<Iq>,
    older: Reg<Iq>,
    meter: ToneMeter,
    term: Narrow<Iq>,
    window: MovingSum<Iq>,
}

impl BroadFilter {
    /// Clocks from a block's last sample to the sums.
    pub const LATENCY: usize = BlockSum::LATENCY + ToneMeter::LATENCY + MovingSum::<Iq>::LATENCY;
    /// From a term to the energy of a pair, as a shift.
    pub const TERM_BITS: usize = DROPPED_BITS;

    pub fn new(method: Method, format: Format) -> Self {
        let window = MovingSum::new(TERM, method.values_per_bit());
        Self {
            samples: StreamIn::new(format),
            blocks: StreamThrough::new(TERM),
            sums: StreamThrough::new(window.sum.data.format()),
            summer: BlockSum::new(format, method.block()),
            newer: Reg::new(TERM),
            older: Reg::data(TERM),
            meter: ToneMeter::new(TERM),
            term: Narrow::new(DROPPED_BITS, TERM),
            window,
        }
    }
}

impl Logic for BroadFilter {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.summer.values);
        self.blocks.valid.next = self.summer.sums.valid.val();
        self.blocks.data.next = self.summer.sums.data.val() >> 1;
        if self.blocks.valid.val() {
            self.newer.next = self.blocks.data.val();
            self.older.next = self.newer.val();
        }
        self.meter.start.next = self.blocks.valid.val();
        self.meter.newer.next = self.newer.val();
        self.meter.older.next = self.older.val();
        self.term.next = self.meter.energy.data.val() + J * (self.meter.skew.val() << 1);
        self.window.values.valid.next = self.meter.energy.valid.val();
        self.window.values.data.next = self.term.val();
        Stream::join(&mut self.window.sum, &mut self.sums);
    }
}
