use rxgen_dsp::{TableRotator, TangentSearch};
use rxgen_hdl::prelude::*;

use super::offset_scale::OffsetScale;
use super::{AVERAGE, CORRECTED, FILTERED, OFFSET};
use crate::method::Method;

/// Estimates the carrier offset from the angle of S, and takes it out of the samples, by tables.
///
/// A table of tangents gives the angle. The
/// offset is rounded to steps of 62.5 kHz, and a table of 32 phasors turns the samples back, with
/// one 5 x 5 multiplier and no jump in phase when the step changes.
///
/// Samples come at least 4 clocks apart. Latency: 7 clocks for a sample, 35 for an estimate.
#[derive(Module)]
pub struct OffsetCorrection {
    /// S at a correlation peak. Signed, 13 bits.
    pub peaks: StreamIn<Iq>,
    /// Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// The samples times 15/8. Signed, 6 bits, rounded and saturated.
    pub corrected: StreamThrough<Iq>,
    /// The last estimate before rounding. Signed, in units of 488.28125 Hz.
    pub offset: OutputReg,
    angle: TangentSearch,
    scale: OffsetScale,
    /// In 1/64 of a turn, which is 62.5 kHz for one sample.
    phase: Reg,
    rotator: TableRotator,
}

impl OffsetCorrection {
    pub const LATENCY: usize = TableRotator::LATENCY;
    pub const ESTIMATE_LATENCY: usize = TangentSearch::LATENCY + 1;

    pub fn new(method: Method) -> Self {
        Self {
            peaks: StreamIn::new(AVERAGE),
            samples: StreamIn::new(FILTERED),
            corrected: StreamThrough::new(CORRECTED),
            offset: OutputReg::new(OFFSET),
            angle: TangentSearch::new(AVERAGE),
            scale: OffsetScale::new(method),
            phase: Reg::new(unsigned(6)),
            rotator: TableRotator::new(FILTERED, 5, 5, 3, CORRECTED),
        }
    }
}

impl Logic for OffsetCorrection {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.peaks, &mut self.angle.vectors);
        self.scale.angle.next = self.angle.angles.data.val();
        if self.angle.angles.valid.val() {
            self.offset.next = self.scale.offset.val();
        }

        Stream::join(&mut self.samples, &mut self.rotator.samples);
        Stream::join(&mut self.rotator.rotated, &mut self.corrected);
        self.rotator.angle.next = self.phase.val() >> 1;
        if self.samples.valid.val() {
            self.phase.next = self.phase.val()
                + (self.offset.val() >> 7)
                + self.offset.val().get_bit(6).to_bits();
        }
    }
}
