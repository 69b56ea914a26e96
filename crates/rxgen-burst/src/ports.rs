//! What is particular to the ports of `burst_rx`.

use rxgen_receiver::shell::Plan;
use rxgen_receiver::{FurtherPorts, MonitorView};

use crate::method::Method;

const HEADING: &str = "\
Receiver for short QPSK bursts with scattered pilots, on one to three antennas.

Takes complex baseband samples at any level, four a symbol, and gives each burst's payload.";

const STROBE: (&str, &str) = (
    "s_axis_tuser",
    "Slot strobe: 1 with the sample at which a burst's first symbol is due. Until the first, bursts are found anywhere.",
);

const COMMENTS: [(&str, &str); 14] = [
    ("meta_rssi", "The burst's mean power on its strongest antenna, on a logarithmic scale."),
    ("m_axis_tuser", "With tlast: the burst failed its CRC, which is not among the bytes."),
    ("meta_timestamp", "The burst's first symbol, in samples since reset. It wraps."),
    (
        "meta_lqi",
        "0 to 255: the decoder's evidence for the message, from one bit for each data symbol to two.",
    ),
    ("status_preamble", "High while a peak of the pilot search is being worked on."),
    ("status_frame", "High while a payload enters the output buffer."),
    ("status_busy", "The same as status_preamble."),
    ("monitor_valid", "High for one clock with each symbol of a reported burst, after its bytes."),
    ("monitor_point_re", "The symbol, with the channel taken out; signed."),
    ("monitor_point_im", "The symbol, with the channel taken out; signed."),
    ("monitor_phase", "Always zero: there is no carrier loop."),
    ("monitor_cfo", "The offset that is being tried, on the scale of meta_cfo."),
    ("monitor_timing", "Always zero: there is no timing loop."),
    ("monitor_locked", "With monitor_valid: the burst passed its CRC."),
];

pub fn plan(method: Method) -> Plan {
    let comments = COMMENTS.into_iter().chain(method.window.map(|_| STROBE)).collect();
    Plan { heading: HEADING, comments, ..Plan::default() }
}

pub fn further() -> FurtherPorts {
    let view = MonitorView { tracks_every_bit: false, ..MonitorView::default() };
    FurtherPorts { monitor: Some(view), ..FurtherPorts::default() }
}
