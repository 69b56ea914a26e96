//! What is particular to the ports of `fsk_rx`.

use rxgen_link::Framing;
use rxgen_receiver::shell::{Following, Plan};
use rxgen_receiver::{FurtherPorts, MonitorView};

const HEADING: &str = "\
FSK receiver, for packets after a sync word and for G3RUH frames.

Takes complex baseband samples at any level. Phase differences over long lags, which FM clicks do
not disturb, find the carrier. Two matched filters then detect the tones.";

const COMMENTS: [(&str, &str); 5] = [
    ("status_busy", "High while a signal has been found, or a packet is being received."),
    ("monitor_point_re", "The energy of the upper tone."),
    ("monitor_point_im", "The energy of the lower tone."),
    ("monitor_phase", "The signal's own phase, in 1/4096 of a turn."),
    (
        "monitor_locked",
        "The tones are being followed, in a packet or after flags. Valid on every clock.",
    ),
];

const SYNC: [(&str, &str); 3] = [
    (
        "m_axis_tuser",
        "With tlast: the signal faded, and the packet is cut short. There is no check.",
    ),
    ("meta_timestamp", "Start of the sync word, in samples since reset. It wraps."),
    ("status_preamble", "High from a preamble until a packet's first byte."),
];

const G3RUH: [(&str, &str); 2] = [
    ("meta_timestamp", "Start of the opening flag, in samples since reset. It wraps."),
    ("status_preamble", "High after two flags in a row, except during a frame."),
];

pub fn plan(framing: Framing) -> Plan {
    let own = if framing == Framing::G3ruh { &G3RUH[..] } else { &SYNC };
    Plan {
        heading: HEADING,
        comments: [&COMMENTS, own].concat(),
        following: Following { cfo: true, ..Following::default() },
    }
}

pub fn further() -> FurtherPorts {
    let axes = ["Energy of the upper tone", "Energy of the lower tone"];
    let view = MonitorView { axes, ..MonitorView::default() };
    FurtherPorts { monitor: Some(view), ..FurtherPorts::default() }
}
