//! The samples that each front end works on.

use rxgen_lte::uplink::Uplink;
use rxgen_lte::{SEARCH_HZ, downlink};
use rxgen_receiver::offsets::Band;

use crate::method::{FrontEnd, Method};

/// The six resource blocks at the centre of every cell, and a margin.
const DOWNLINK_HALF_WIDTH_HZ: f64 = 550e3;
/// It just holds them, if they lie at its centre.
const LOWEST_DOWNLINK_RATE: f64 = 1.105e6;
/// The least share of an uplink's band that a recording must hold.
const LOWEST_UPLINK_SHARE: f64 = 0.85;

/// None for symbols.
pub fn band(method: Method) -> Option<Band> {
    match method.host.front_end {
        FrontEnd::None => None,
        FrontEnd::LteDownlink => Some(Band {
            rate: downlink::RATE,
            half_width_hz: DOWNLINK_HALF_WIDTH_HZ + SEARCH_HZ,
            lowest_rate: LOWEST_DOWNLINK_RATE,
        }),
        FrontEnd::LteUplink { hopping } => {
            let uplink = uplink(method, hopping);
            Some(Band {
                rate: uplink.numerology.rate(),
                half_width_hz: uplink.half_band_hz(),
                lowest_rate: LOWEST_UPLINK_SHARE * 2.0 * uplink.half_band_hz(),
            })
        }
    }
}

pub fn uplink(method: Method, hopping: bool) -> Uplink {
    Uplink::new(method.block, method.host.cell_id, method.host.extended_prefix, hopping)
}
