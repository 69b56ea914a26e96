//! The RTL. Each profile has a top level, `coherent::CoherentChain` and `partial::PartialChain`,
//! which is its block diagram. The blocks here serve both.

mod acquisition;
mod at_least;
mod beats;
mod chip_filter;
pub mod coherent;
mod correlators;
mod energy_detector;
pub mod formats;
mod framer;
mod half_sample_filter;
mod leveller;
pub mod notch;
mod offset_scale;
pub mod partial;
mod preamble_search;
mod transmitter;

pub use self::acquisition::Acquisition;
pub use self::at_least::AtLeast;
pub use self::beats::mac_shape;
pub(crate) use self::beats::{conjugate_mac, delay_line};
pub use self::chip_filter::ChipFilter;
pub use self::correlators::PartialCorrelators;
pub use self::energy_detector::EnergyDetector;
pub use self::framer::Framer;
pub use self::half_sample_filter::HalfSampleFilter;
pub use self::leveller::Leveller;
pub(crate) use self::leveller::meta_scales;
pub use self::offset_scale::OffsetScale;
pub use self::preamble_search::PreambleSearch;
pub use self::transmitter::OqpskTransmitter;
