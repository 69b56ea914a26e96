use rxgen_dsp::{DcBlocker, Fft, TableRotator};
use rxgen_hdl::prelude::*;
use rxgen_lte::Numerology;
use rxgen_lte::downlink::{FFT_SIZE, SUBCARRIERS};

use super::formats::{ELEMENT, OFFSET, PLACE, SAMPLE, SLOT, SYMBOL, TIMESTAMP};
use super::frame_clock::FrameClock;
use crate::downlink::{ADVANCE, BLANKED_QUARTERS};

/// The derotator's table keeps its spurs 60 dB down.
const ANGLE_BITS: usize = 10;
const COSINE_BITS: usize = 12;
/// Clocks from a sample to the derotated one.
const TO_DEROTATED: usize = DcBlocker::LATENCY + TableRotator::LATENCY;
/// An offset in quarters of a subcarrier. It wraps at the sample rate.
const QUARTERS: Format = signed(PLACE.bits() + 2);

/// From samples to the central 72 resource elements of each symbol: it removes DC and the coarse
/// offset, drops the cyclic prefix, and transforms. The subcarriers around the receiver's own DC are
/// set to zero, as its flicker noise can outweigh all the others.
///
/// Samples come at least 8 clocks apart. Latency: 1,077 clocks from a window's last sample to `done`.
#[derive(Module)]
pub struct Demodulator {
    /// At 1.92 MS/s, signed.
    pub samples: StreamIn<Iq>,
    /// With a sample: it is the first of a radio frame.
    pub mark: Input<bool>,
    /// The offset to remove, in 1/2^24 of a turn for each sample.
    pub offset: Input,
    /// Saturated. A subcarrier whose amplitude is 1 count gives 2.
    pub elements: StreamOut<Iq>,
    /// With an element: its place, from 0 for the lowest subcarrier.
    pub place: OutputReg,
    /// High with a symbol's last element.
    pub done: OutputReg<bool>,
    /// With an element: its slot.
    pub slot: OutputReg,
    /// With an element: its symbol in that slot.
    pub symbol: OutputReg,
    /// The first sample of the frame that is arriving, in samples since reset.
    pub began: Output,
    blocker: DcBlocker,
    phase: Reg,
    rotator: TableRotator,
    /// Bit n: a marked sample came n + 1 clocks ago.
    marks: Reg,
    clock: FrameClock,
    fft: Fft,
    /// Those of the symbol in the FFT.
    transformed_slot: Reg,
    transformed_symbol: Reg,
    limited: Narrow<Iq>,
    /// How far the bin lies above the receiver's DC.
    from_dc: Wire,
    fine_bits: Const,
    quarter_bits: Const,
    blanked: Const,
    to_derotated: Const,
    half_band: Const,
    points: Const,
}

impl Demodulator {
    /// Clocks from a window's last sample to `done`.
    pub const LATENCY: usize = 1077;

    pub fn new(numerology: Numerology) -> Self {
        Self {
            samples: StreamIn::new(SAMPLE),
            mark: Input::default(),
            offset: Input::new(OFFSET),
            elements: StreamOut::new(ELEMENT),
            place: OutputReg::data(PLACE),
            done: OutputReg::default(),
            slot: OutputReg::new(SLOT),
            symbol: OutputReg::new(SYMBOL),
            began: Output::new(TIMESTAMP),
            blocker: DcBlocker::default(),
            phase: Reg::new(OFFSET),
            rotator: TableRotator::new(SAMPLE, ANGLE_BITS, COSINE_BITS, COSINE_BITS - 1, SAMPLE),
            marks: Reg::new(unsigned(TO_DEROTATED)),
            clock: FrameClock::new(numerology),
            fft: Fft::new(FFT_SIZE, SAMPLE.bits()).with_advance(ADVANCE),
            transformed_slot: Reg::new(SLOT),
            transformed_symbol: Reg::new(SYMBOL),
            limited: Narrow::new(0, ELEMENT),
            from_dc: Wire::new(QUARTERS),
            fine_bits: Const::count(OFFSET.bits() - ANGLE_BITS),
            quarter_bits: Const::count(OFFSET.bits() - QUARTERS.bits()),
            blanked: Const::count(BLANKED_QUARTERS),
            to_derotated: Const::count(TO_DEROTATED),
            half_band: Const::count(SUBCARRIERS / 2),
            points: Const::count(FFT_SIZE),
        }
    }
}

impl Logic for Demodulator {
    #[hdl_gen]
    fn update(&mut self) {
        let (rotator, clock, fft) = (&mut self.rotator, &mut self.clock, &mut self.fft);
        Stream::join(&mut self.samples, &mut self.blocker.samples);
        Stream::join(&mut self.blocker.centred, &mut rotator.samples);
        rotator.angle.next = self.phase.val() >> self.fine_bits.val();
        if self.blocker.centred.valid.val() {
            self.phase.next = self.phase.val() + self.offset.val();
        }

        let is_marked = self.samples.valid.val() && self.mark.val();
        self.marks.next = (self.marks.val() << 1) | is_marked.to_bits();
        clock.tick.next = rotator.rotated.valid.val();
        clock.mark.next = self.marks.val().get_bit(self.to_derotated.val() - 1);
        self.began.next = clock.began.val();
        fft.samples.valid.next = rotator.rotated.valid.val() && clock.in_window.val();
        fft.samples.data.next = rotator.rotated.data.val();
        fft.first.next = clock.opens.val();
        if fft.starting.val() {
            self.transformed_slot.next = clock.slot.val();
            self.transformed_symbol.next = clock.symbol.val();
        }

        // The centre subcarrier is unused. Those below it come last.
        let (bin, half_band) = (fft.index.val(), self.half_band.val());
        let is_above = bin >= 1 && bin <= half_band;
        let is_below = bin >= self.points.val() - half_band;
        self.from_dc.next = (bin << 2) + (self.offset.val() >> self.quarter_bits.val());
        let is_blanked =
            self.from_dc.val() >= -self.blanked.val() && self.from_dc.val() < self.blanked.val();
        self.limited.next = fft.bins.data.val();
        self.elements.valid.next = fft.bins.valid.val() && (is_above || is_below);
        self.elements.data.next = if is_blanked { ZERO } else { self.limited.val() };
        self.place.next = bin + half_band - is_above.to_bits();
        self.done.next = fft.bins.valid.val() && bin == self.points.val() - 1;
        if fft.bins.valid.val() && bin == 0 {
            self.slot.next = self.transformed_slot.val();
            self.symbol.next = self.transformed_symbol.val();
        }
    }
}
