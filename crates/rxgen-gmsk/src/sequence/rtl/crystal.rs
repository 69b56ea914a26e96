use rxgen_hdl::prelude::*;

use super::{CFO, TUNING};
use crate::sequence::plan::{CRYSTAL_MEAN_BITS, REACHES};

/// Learns the receiver's own error, as the mean offset of its last 8 good frames or so.
///
/// The first frame replaces the mean, as does one that the narrow search could not have found.
/// Offsets come at least 2 clocks apart. Latency: 2 clocks.
#[derive(Module)]
pub struct CrystalTracker {
    /// Of each good frame. Signed, in 1/65536 of the sample rate.
    pub offsets: StreamIn,
    /// On the same scale. Zero until the first frame.
    pub mean: OutputReg,
    /// The same, rounded to 1/256 of the sample rate.
    pub tuning: Output,
    known: Reg<bool>,
    difference: Reg,
    compared: Reg<bool>,
    reach: Const,
    mean_bits: Const,
    step_bits: Const,
}

impl CrystalTracker {
    /// Clocks from an offset to the mean.
    pub const LATENCY: usize = 2;
}

impl Default for CrystalTracker {
    fn default() -> Self {
        let step_bits = CFO.bits() - TUNING.bits();
        Self {
            offsets: StreamIn::new(CFO),
            mean: OutputReg::new(CFO),
            tuning: Output::new(TUNING),
            known: Reg::default(),
            difference: Reg::data(CFO),
            compared: Reg::default(),
            reach: Const::new(REACHES[1] << step_bits),
            mean_bits: Const::count(CRYSTAL_MEAN_BITS),
            step_bits: Const::count(step_bits),
        }
    }
}

impl Logic for CrystalTracker {
    #[hdl_gen]
    fn update(&mut self) {
        let (mean, difference, reach) = (self.mean.val(), self.difference.val(), self.reach.val());
        self.difference.next = self.offsets.data.val() - mean;
        self.compared.next = self.offsets.valid.val();
        if self.compared.val() {
            let is_near = self.known.val() && difference < reach && difference >= -reach;
            self.mean.next =
                mean + (if is_near { difference >> self.mean_bits.val() } else { difference });
            self.known.next = true;
        }
        self.tuning.next = ((mean >> (self.step_bits.val() - 1)) + 1) >> 1;
    }
}
