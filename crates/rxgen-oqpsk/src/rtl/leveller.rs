use rxgen_dsp::{EnvelopeMeter, LevelControl};
use rxgen_hdl::prelude::*;
use rxgen_receiver::MetaScales;

use super::chip_filter::ChipFilter;
use super::formats::{FILTERED, GAIN, LQI, OFFSET_STEP_HZ, RAW, RSSI};
use super::half_sample_filter::HalfSampleFilter;
use crate::method::Profile;

/// The scales of the carrier offset, and of a [`Leveller`]'s `rssi`.
pub fn meta_scales() -> MetaScales {
    MetaScales::new(OFFSET_STEP_HZ, EnvelopeMeter::HELD_POWER / ChipFilter::SIGNAL_GAIN)
}

/// Filters the chips, and holds their level whatever that of the input.
///
/// ```text
/// samples - level control - chip filter -+- filtered
///                 +---- envelope meter --+
/// ```
///
/// The level is measured after the filter, so a neighbouring channel hardly moves it. Samples come
/// at least 4 clocks apart. Latency: 6 clocks.
#[derive(Module)]
pub struct Leveller {
    /// Signed, 16 bits. For the coherent profile they hold for one more clock.
    pub samples: StreamIn<Iq>,
    /// Signed, 5 bits. The mean of |I| + |Q| is held at 8.
    pub filtered: StreamThrough<Iq>,
    /// For the coherent profile: each of those, and on the clock before it the midpoint before it.
    pub half_samples: Option<StreamThrough<Iq>>,
    /// In steps of 0.6 dB.
    pub gain: Output,
    /// The input's level in the channel, in steps of 0.3 dB.
    pub rssi: Output,
    /// The steadiness of the envelope, from 0 (noise) to 255.
    pub lqi: Output,
    control: LevelControl,
    filter: Option<ChipFilter>,
    half_sample_filter: Option<HalfSampleFilter>,
    envelope: EnvelopeMeter,
    /// The bits of the control's gain below one step of `gain`, and of `rssi`.
    gain_fraction_bits: Const,
    rssi_fraction_bits: Const,
}

impl Leveller {
    /// Clocks from a sample to the filtered one, with either filter.
    pub const LATENCY: usize = LevelControl::LATENCY + ChipFilter::LATENCY;

    pub fn new(profile: Profile) -> Self {
        const { assert!(HalfSampleFilter::LATENCY == ChipFilter::LATENCY) };
        let (is_coherent, control) = (profile == Profile::Coherent, LevelControl::new());
        Self {
            samples: StreamIn::new(RAW),
            filtered: StreamThrough::new(FILTERED),
            half_samples: is_coherent.then(|| StreamThrough::new(FILTERED)),
            gain: Output::new(GAIN),
            rssi: Output::new(RSSI),
            lqi: Output::new(LQI),
            control: if is_coherent { control.with_held_samples() } else { control },
            filter: (!is_coherent).then(ChipFilter::default),
            half_sample_filter: is_coherent.then(HalfSampleFilter::default),
            envelope: EnvelopeMeter::default(),
            gain_fraction_bits: Const::count(LevelControl::GAIN.bits() - GAIN.bits()),
            rssi_fraction_bits: Const::count(LevelControl::GAIN.bits() - RSSI.bits()),
        }
    }
}

impl Logic for Leveller {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.control.samples);
        if let Some(filter) = &mut self.filter {
            Stream::join(&mut self.control.scaled, &mut filter.samples);
            Stream::join(&mut filter.filtered, &mut self.filtered);
        }
        if let Some(filter) = &mut self.half_sample_filter
            && let Some(half_samples) = &mut self.half_samples
        {
            Stream::join(&mut self.control.scaled, &mut filter.samples);
            half_samples.valid.next = filter.filtered.valid.val();
            half_samples.data.next = filter.filtered.data.val();
            self.filtered.valid.next = filter.is_second.val();
            self.filtered.data.next = filter.filtered.data.val();
        }
        Stream::join(&mut self.filtered, &mut self.envelope.samples);
        Stream::join(&mut self.envelope.error, &mut self.control.error);

        self.gain.next = self.control.gain.val() >> self.gain_fraction_bits.val();
        // The less gain, the louder the input.
        self.rssi.next = !(self.control.gain.val() >> self.rssi_fraction_bits.val());
        self.lqi.next = self.envelope.quality.val();
    }
}
