//! Both profiles as RTL. `chain` is the block diagram.

mod acquisition;
mod attempts;
mod chain;
mod chip_clock;
mod chip_filter;
pub mod coherent;
mod correlators;
mod despreader;
mod framer;
mod offset_correction;
mod offset_scale;
mod partial_energy;
mod preamble_search;
mod transmitter;

use rxgen_dsp::{ConjugateMac, DelayLine, MacShape};
use rxgen_hdl::prelude::{Format, signed, unsigned};
use rxgen_receiver::MetaScales;

pub use self::attempts::Attempts;
pub use self::chain::Chain;
pub use self::chip_clock::ChipClock;
pub use self::chip_filter::ChipFilter;
pub use self::correlators::PartialCorrelators;
pub use self::despreader::Despreader;
pub use self::framer::Framer;
pub use self::offset_correction::OffsetCorrection;
pub use self::preamble_search::PreambleSearch;
pub use self::transmitter::OqpskTransmitter;
use super::method::Method;
use super::standard::CHIPS;
pub use rxgen_dsp::EnvelopeMeter;

pub const CLOCKS_PER_SAMPLE: usize = 6;

/// After the chip filter. With the level held, 5 bits cost under 0.05 dB.
pub const FILTERED: Format = signed(5);
/// In the delay line: the top bits of the filtered samples, which are enough to find a preamble.
pub const TAP: Format = signed(4);
/// After the offset correction.
pub const CORRECTED: Format = signed(6);
/// S, averaged over symbols.
pub const AVERAGE: Format = signed(13);
/// The carrier offset, in units of [`OFFSET_STEP_HZ`].
pub const OFFSET: Format = signed(12);
pub const OFFSET_STEP_HZ: f64 = 62.5e3 / 128.0;
/// The energy of a symbol's four partial correlations, or its coherent correlation.
pub const ENERGY: Format = unsigned(13);

pub fn meta_scales() -> MetaScales {
    MetaScales::new(OFFSET_STEP_HZ, EnvelopeMeter::HELD_POWER / ChipFilter::SIGNAL_GAIN)
}

/// How the correlations of one sample are spread over its clocks.
pub fn mac_shape(method: Method) -> MacShape {
    let size = method.chips_per_correlator();
    let lanes = method.correlators.div_ceil(CLOCKS_PER_SAMPLE);
    MacShape {
        input: Format::symmetric(-TAP.min() * size as i64),
        dropped_bits: size / 4,
        operand_bits: TAP.bits() + usize::from(size > 1),
        lanes,
        beats: method.correlators.div_ceil(lanes),
    }
}

pub fn delay_line(method: Method) -> DelayLine {
    DelayLine::new(TAP, CHIPS, 2, mac_shape(method).lanes * method.chips_per_correlator())
}

pub fn conjugate_mac(method: Method) -> ConjugateMac {
    ConjugateMac::new(mac_shape(method))
}
