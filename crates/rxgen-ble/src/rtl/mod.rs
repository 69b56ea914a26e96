//! The receiver as RTL.
//!
//! ```text
//! samples -+- search: filter - angle - correlator - peak picker --+ offset, timing
//!          |                    +- level watch                    |
//!          +- delay - rotator - matched filter - angle - loops - deframer - frames
//!                                                          +- address check
//! ```

mod address_check;
mod chain;
mod correlator;
mod deframer;
mod detector;
pub mod formats;
mod level_watch;
mod loops;
mod matched_filter;
mod overrides;
mod peak_picker;
mod search;

use rxgen_receiver::MetaScales;

pub use self::address_check::AddressCheck;
pub use self::chain::BleChain;
pub use self::correlator::AddressCorrelator;
pub use self::deframer::PduDeframer;
pub use self::detector::Detector;
pub use self::level_watch::LevelWatch;
pub use self::loops::Loops;
pub use self::matched_filter::MatchedFilter;
pub use self::overrides::Overrides;
pub use self::peak_picker::PeakPicker;
pub use self::search::AddressSearch;
use crate::method::SEARCH_GAIN;
use crate::standard::Phy;

pub fn meta_scales(phy: Phy) -> MetaScales {
    let cfo_step_hz = phy.bit_rate() / f64::from(2 << formats::FREQUENCY.bits());
    MetaScales::logarithmic(cfo_step_hz, SEARCH_GAIN)
}
