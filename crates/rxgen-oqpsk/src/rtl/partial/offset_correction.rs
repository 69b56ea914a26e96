use rxgen_dsp::{TableRotator, TangentSearch};
use rxgen_hdl::prelude::*;

use super::formats::CORRECTED;
use crate::method::{CORRECTION_STEP_HZ, Method};
use crate::rtl::formats::{AVERAGE, FILTERED, OFFSET, OFFSET_FRACTION_BITS};
use crate::rtl::offset_scale::OffsetScale;
use crate::standard::SAMPLE_RATE;

/// One unit is what one step of correction turns in a sample: 1/64 of a turn.
const PHASE: Format = Format::up_to((SAMPLE_RATE / CORRECTION_STEP_HZ) as usize - 1);
/// The table has 32 phasors of length 15, and the products are divided by 8.
const ANGLE_BITS: usize = 5;
const PHASOR_BITS: usize = 5;
const PRODUCT_DROPPED_BITS: usize = 3;

/// Estimates the carrier offset from the angle of the correlation S, and takes it out of the samples.
///
/// A table of tangents gives the angle. The offset is rounded to steps of 62.5 kHz, and a table of 32
/// phasors turns the samples back, with one 5 x 5 multiplier and no jump in phase when the step changes.
///
/// Samples come at least 4 clocks apart. Latency: 7 clocks for a sample, 35 for an estimate.
#[derive(Module)]
pub struct OffsetCorrection {
    /// S at a correlation peak. Signed, 13 bits.
    pub peaks: StreamIn<Iq>,
    /// From the chip filter. Signed, 5 bits.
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
    /// The bits of the offset below one step, and those of the phase below one phasor.
    offset_fraction_bits: Const,
    phase_fraction_bits: Const,
}

impl OffsetCorrection {
    /// Clocks from a sample to the corrected one.
    pub const LATENCY: usize = TableRotator::LATENCY;
    /// Clocks from a peak to its offset, which has a register of its own.
    pub const ESTIMATE_LATENCY: usize = TangentSearch::LATENCY + OffsetScale::LATENCY + 1;

    pub fn new(method: Method) -> Self {
        Self {
            peaks: StreamIn::new(AVERAGE),
            samples: StreamIn::new(FILTERED),
            corrected: StreamThrough::new(CORRECTED),
            offset: OutputReg::new(OFFSET),
            angle: TangentSearch::new(AVERAGE),
            scale: OffsetScale::new(method),
            phase: Reg::new(PHASE),
            rotator: TableRotator::new(
                FILTERED,
                ANGLE_BITS,
                PHASOR_BITS,
                PRODUCT_DROPPED_BITS,
                CORRECTED,
            ),
            offset_fraction_bits: Const::count(OFFSET_FRACTION_BITS),
            phase_fraction_bits: Const::count(PHASE.bits() - ANGLE_BITS),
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
        self.rotator.angle.next = self.phase.val() >> self.phase_fraction_bits.val();
        let whole_steps = self.offset.val() >> self.offset_fraction_bits.val();
        let rounds_up = self.offset.val().get_bit(self.offset_fraction_bits.val() - 1);
        if self.samples.valid.val() {
            self.phase.next = self.phase.val() + whole_steps + rounds_up.to_bits();
        }
    }
}
