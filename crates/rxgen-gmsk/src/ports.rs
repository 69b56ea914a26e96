//! What is particular to the ports of `gmsk_rx`.

use rxgen_link::Framing;
use rxgen_receiver::shell::{Following, Plan};
use rxgen_receiver::{Adjustments, FurtherPorts, Knob, MonitorView, Quantity, Scale, telemetry};

use crate::method::{Method, UNIT_GAIN};
use crate::rtl::Acquisition;

/// The places of the bandwidth inputs among the further ones.
pub const CARRIER_BANDWIDTH: usize = 0;
pub const TIMING_BANDWIDTH: usize = 1;
/// A gain of 0.8, which is the most that the settings allow too.
const LARGEST_GAIN: u32 = 3276;

const HEADING: &str = "\
Coherent GMSK receiver, for soft bits, satellite telemetry or AIS bursts.

Takes complex baseband samples at any level. A search on the squared signal finds the frequency
and the timing; a modified Costas loop then follows both from one set of measurements.";

const COMMENTS: [(&str, &str); 2] = [
    ("status_preamble", "High while the loops are closed on a signal that the search found."),
    ("status_busy", "High while the loops are locked."),
];

const SOFT_BITS: [(&str, &str); 2] = [
    ("m_axis_tdata", "A soft bit, signed. Positive means 0, and a clean signal gives +-32."),
    ("meta_timestamp", "The newest soft bit's time, in samples since reset. It wraps."),
];

const G3RUH: [(&str, &str); 1] =
    [("meta_timestamp", "Start of the opening flag, in samples since reset. It wraps.")];

const AIS: [(&str, &str); 1] =
    [("meta_timestamp", "Start of the training sequence, in samples since reset. It wraps.")];

pub fn plan(framing: Option<Framing>) -> Plan {
    let own = match framing {
        None => SOFT_BITS.to_vec(),
        Some(Framing::Ais) => AIS.to_vec(),
        Some(Framing::G3ruh) => G3RUH.to_vec(),
        Some(framing) => telemetry::comments(framing),
    };
    Plan {
        heading: HEADING,
        comments: [&COMMENTS[..], &own].concat(),
        following: Following { cfo: true, lqi: true, ..Following::default() },
    }
}

pub fn further(method: Method) -> FurtherPorts {
    let scale = Scale { unit: "Hz", scale: method.hz_per_gain() / UNIT_GAIN, offset: 0.0 };
    let port = |name, comment| Quantity { name, comment, largest: LARGEST_GAIN, scale };
    FurtherPorts {
        controls: vec![
            port(
                "carrier_bandwidth",
                "Overrides the PLL's bandwidth, unless zero. Up to 3276; the manifest gives the scale.",
            ),
            port("timing_bandwidth", "Likewise for the timing loop."),
        ],
        monitor: Some(MonitorView::default()),
        corrects: method.framing.is_some_and(Framing::corrects),
        ..FurtherPorts::default()
    }
}

pub fn adjustments(method: Method) -> Adjustments {
    let controls = further(method).controls;
    let own = Adjustments {
        behind_controls: vec![
            Knob::behind(
                &controls[CARRIER_BANDWIDTH],
                "The PLL's bandwidth.",
                method.carrier_bandwidth_hz,
            ),
            Knob::behind(
                &controls[TIMING_BANDWIDTH],
                "The timing loop's bandwidth.",
                method.timing_bandwidth_hz,
            ),
        ],
        knobs: vec![Acquisition::knob(method)],
        // A signal may start just after a window has.
        notice_samples: 2 * method.window() * method.samples_per_bit,
        ..Adjustments::default()
    };
    own.with_framing(method.framing)
}
