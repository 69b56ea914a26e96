use rxgen_dsp::{Cordic, StridedFir};
use rxgen_hdl::prelude::*;

use super::correlator::AddressCorrelator;
use super::formats::{
    ANGLE, CLOCKS_PER_SAMPLE, CLOCKS_PER_STEP, COARSE_ANGLE, FREQUENCY, LEVEL, SAMPLE, TIMING,
    in_fixed_point,
};
use super::level_watch::LevelWatch;
use super::peak_picker::PeakPicker;
use crate::method::{SEARCH_STRIDE, SEARCH_TAPS, search_weights};
use crate::standard::ADDRESS_BITS;

/// Fraction bits of the filter's weights.
const WEIGHT_BITS: usize = 10;
/// Of the CORDICs. The samples' angles are coarse; the sums' have as many as fit between two.
const SAMPLE_STEPS: usize = COARSE_ANGLE.bits();
const SUM_STEPS: usize = CLOCKS_PER_STEP - 1;

/// Finds what may be an access address, with its carrier offset, its timing and its level.
///
/// Samples come 4 clocks apart. Latency: 47 clocks from the sample that ends the filter's window at the
/// peak. The address ends in the middle of that window, and `timing` later.
#[derive(Module)]
pub struct AddressSearch {
    /// The channel, at 4 samples a bit.
    pub samples: StreamIn<Iq>,
    /// The address to find, with its first bit on the air lowest.
    pub access_address: Input,
    /// A candidate is being confirmed, so only a better one counts.
    pub is_confirming: Input<bool>,
    /// A packet is being received, so only a louder one counts.
    pub is_in_packet: Input<bool>,
    /// At run time: the picker's threshold.
    pub least: Option<Input>,
    /// High for one clock with each candidate.
    pub found: Output<bool>,
    /// With `found`: in 1/2048 of a bit.
    pub timing: Output,
    /// From `found` on: in 1/32768 of the bit rate.
    pub frequency: Output,
    /// From a clock later on: in eighths of an octave.
    pub level: Output,
    /// The level has been far under `level` for 64 bits.
    pub has_faded: Output<bool>,
    filter: StridedFir,
    sample_polar: Cordic,
    correlator: AddressCorrelator,
    sum_polar: Cordic,
    picker: PeakPicker,
    watch: LevelWatch,
    to_frequency: Const,
}

impl AddressSearch {
    /// A peak shows only with the next value.
    pub const LATENCY: usize = StridedFir::latency_for(SEARCH_TAPS)
        + Cordic::latency_for(SAMPLE_STEPS)
        + Cordic::latency_for(SUM_STEPS)
        + AddressCorrelator::LATENCY
        + SEARCH_STRIDE * CLOCKS_PER_SAMPLE
        + PeakPicker::LATENCY;

    /// With `least`.
    pub fn adjustable() -> Self {
        let (mut search, input) = (Self::default(), || Some(Input::new(PeakPicker::SIZE)));
        (search.least, search.picker.least) = (input(), input());
        search
    }
}

impl Default for AddressSearch {
    fn default() -> Self {
        let weights = search_weights().map(|weight| in_fixed_point(weight, WEIGHT_BITS));
        let sample_polar = Cordic::new(SAMPLE, COARSE_ANGLE.bits(), SAMPLE_STEPS);
        Self {
            samples: StreamIn::new(SAMPLE),
            access_address: Input::new(unsigned(ADDRESS_BITS)),
            is_confirming: Input::default(),
            is_in_packet: Input::default(),
            least: None,
            found: Output::default(),
            timing: Output::new(TIMING),
            frequency: Output::new(FREQUENCY),
            level: Output::new(LEVEL),
            has_faded: Output::default(),
            filter: StridedFir::new(SAMPLE, &weights, SEARCH_STRIDE, WEIGHT_BITS, SAMPLE),
            watch: LevelWatch::new(sample_polar.magnitude.format().bits()),
            sample_polar,
            correlator: AddressCorrelator::default(),
            sum_polar: Cordic::new(AddressCorrelator::SUM, ANGLE.bits(), SUM_STEPS),
            picker: PeakPicker::default(),
            // Half a turn over two bits is a quarter of the bit rate, so the two have the same range.
            to_frequency: Const::count(FREQUENCY.bits() - ANGLE.bits()),
        }
    }
}

impl Logic for AddressSearch {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.sample_polar.values);
        self.correlator.angles.valid.next = self.sample_polar.done.val();
        self.correlator.angles.data.next = self.sample_polar.angle.val();
        self.correlator.access_address.next = self.access_address.val();
        Stream::join(&mut self.correlator.sums, &mut self.sum_polar.values);

        self.picker.sizes.valid.next = self.sum_polar.done.val();
        self.picker.sizes.data.next = self.sum_polar.magnitude.val();
        self.picker.angle.next = self.sum_polar.angle.val();
        self.picker.is_confirming.next = self.is_confirming.val();
        self.picker.is_in_packet.next = self.is_in_packet.val();
        self.picker.is_louder.next = self.watch.is_louder.val();
        if let Some(least) = &self.least
            && let Some(picker_least) = &mut self.picker.least
        {
            picker_least.next = least.val();
        }
        self.found.next = self.picker.picked.val();
        self.timing.next = self.picker.timing.val();
        self.frequency.next = self.picker.peak_angle.val() << self.to_frequency.val();

        self.watch.sizes.valid.next = self.sample_polar.done.val();
        self.watch.sizes.data.next = self.sample_polar.magnitude.val();
        self.watch.hold.next = self.picker.picked.val();
        self.level.next = self.watch.held.val();
        self.has_faded.next = self.watch.has_faded.val();
    }
}
