use rxgen_dsp::{EnvelopeMeter, LevelControl};
use rxgen_hdl::prelude::*;
use rxgen_receiver::MetaScales;

use super::chip_filter::ChipFilter;
use super::formats::{FILTERED, GAIN, LQI, OFFSET_STEP_HZ, RAW, RSSI, SCALED};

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
/// at least 4 clocks apart. Latency: 4 clocks to `scaled`, and 6 to `filtered`.
#[derive(Module)]
pub struct Leveller {
    /// Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// Before the filter. Signed, 8 bits.
    pub scaled: StreamThrough<Iq>,
    /// Signed, 5 bits. The mean of |I| + |Q| is held at 8.
    pub filtered: StreamThrough<Iq>,
    /// In steps of 0.6 dB.
    pub gain: Output,
    /// The input's level in the channel, in steps of 0.3 dB.
    pub rssi: Output,
    /// The steadiness of the envelope, from 0 (noise) to 255.
    pub lqi: Output,
    control: LevelControl,
    filter: ChipFilter,
    envelope: EnvelopeMeter,
    /// The bits of the control's gain below one step of `gain`, and of `rssi`.
    gain_fraction_bits: Const,
    rssi_fraction_bits: Const,
}

impl Leveller {
    /// Clocks from a sample to the scaled one.
    pub const SCALED_LATENCY: usize = LevelControl::LATENCY;
    /// Clocks from a sample to the filtered one.
    pub const LATENCY: usize = Self::SCALED_LATENCY + ChipFilter::LATENCY;
}

impl Default for Leveller {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(RAW),
            scaled: StreamThrough::new(SCALED),
            filtered: StreamThrough::new(FILTERED),
            gain: Output::new(GAIN),
            rssi: Output::new(RSSI),
            lqi: Output::new(LQI),
            control: LevelControl::new(),
            filter: ChipFilter::default(),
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
        Stream::join(&mut self.control.scaled, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.envelope.samples);
        Stream::join(&mut self.envelope.error, &mut self.control.error);

        Stream::join(&mut self.control.scaled, &mut self.scaled);
        Stream::join(&mut self.filter.filtered, &mut self.filtered);
        self.gain.next = self.control.gain.val() >> self.gain_fraction_bits.val();
        // The less gain, the louder the input.
        self.rssi.next = !(self.control.gain.val() >> self.rssi_fraction_bits.val());
        self.lqi.next = self.envelope.quality.val();
    }
}
