//! What is particular to the ports of `oqpsk_rx`.

use rxgen_receiver::shell::{Following, Plan};
use rxgen_receiver::{Adjustments, FurtherPorts, Knob, Quantity, Scale};

use crate::method::Method;
use crate::rtl::coherent::PeakFinder;
use crate::rtl::{PreambleSearch, meta_scales};
use crate::standard::{HEADER_SYMBOLS, SAMPLES_PER_SYMBOL};

const HEADING: &str = "\
IEEE 802.15.4 receiver for the 2.4 GHz O-QPSK physical layer.

Takes complex baseband samples at any level, and gives each frame's PSDU with its offset, level,
quality and time. It finds the preamble and the carrier offset by partial correlation. The
pipeline advances only with samples: a frame's last byte needs up to 55 samples after its end.";

const HEADING_WITH_NOTCH: &str = "\
IEEE 802.15.4 receiver for the 2.4 GHz O-QPSK physical layer, with a notch.

Takes complex baseband samples at any level, and gives each frame's PSDU with its offset, level,
quality and time. It removes DC and one tone, which no level that it reports includes. The
pipeline advances only with samples: a frame's last byte needs up to 89 samples after its end.";

pub fn plan(has_notch: bool) -> Plan {
    Plan {
        heading: if has_notch { HEADING_WITH_NOTCH } else { HEADING },
        comments: vec![("status_preamble", "High while a preamble is being received.")],
        following: Following { rssi: true, lqi: true, while_waiting: true, ..Following::default() },
    }
}

/// `level` is the scale of `meta_rssi`.
pub fn further(level: Scale) -> FurtherPorts {
    let port = |name, comment| Quantity { name, comment, largest: u8::MAX.into(), scale: level };
    FurtherPorts {
        corrects: false,
        readings: vec![port(
            "energy",
            "The mean level of the last 8 symbols, on the scale of meta_rssi.",
        )],
        controls: vec![port(
            "cca_threshold",
            "The energy above which the channel is busy. Zero chooses the generator's value.",
        )],
        assessments: vec![
            ("cca_energy", "Clear-channel assessment: the energy is above the threshold."),
            ("cca_carrier", "Clear-channel assessment: a preamble or a frame is being received."),
        ],
        monitor: None,
    }
}

pub fn adjustments(method: Method) -> Adjustments {
    let (cca, comment) =
        (further(meta_scales().rssi).controls[0], "The energy above which the channel is busy.");
    Adjustments {
        behind_controls: vec![Knob::behind(&cca, comment, method.cca_threshold_dbfs)],
        knobs: vec![if method.is_cyclic() {
            PeakFinder::knob(method)
        } else {
            PreambleSearch::knob(method)
        }],
        notice_samples: HEADER_SYMBOLS * SAMPLES_PER_SYMBOL,
        ..Adjustments::default()
    }
}
