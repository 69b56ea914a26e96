//! What is particular to the ports of `fsk_rx`.

use rxgen_link::Framing;
use rxgen_link::packet::LineCode;
use rxgen_receiver::shell::{Following, Plan};
use rxgen_receiver::{FurtherPorts, MonitorView, telemetry};

const HEADING: &str = "\
FSK receiver, for packets after a sync word, Wireless M-Bus, G3RUH, satellite telemetry and AIS.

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

const G3RUH: [(&str, &str); 2] = [
    ("meta_timestamp", "Start of the opening flag, in samples since reset. It wraps."),
    ("status_preamble", "High after two flags in a row, except during a frame."),
];

const AIS: [(&str, &str); 1] =
    [("meta_timestamp", "Start of the training sequence, in samples since reset. It wraps.")];

/// What ends a packet with m_axis_tuser set.
fn failures(framing: Framing) -> &'static str {
    let Framing::Sync(format) = framing else {
        return "With tlast: a block failed its CRC, or the telegram is cut short by a fade, a wrong code word or an L field out of range.";
    };
    let can_break = format.line_code != LineCode::Nrz;
    match (format.check.is_some(), can_break, format.length.byte.is_some()) {
        (true, ..) => "With tlast: the packet failed its check, or is cut short.",
        (false, false, false) => {
            "With tlast: the signal faded, and the packet is cut short. There is no check."
        }
        (false, false, true) => {
            "With tlast: a fade or a length out of range has cut the packet short. There is no check."
        }
        (false, true, false) => {
            "With tlast: a fade or a violation of the line code has cut the packet short. There is no check."
        }
        (false, true, true) => {
            "With tlast: a fade, a violation of the line code or a length out of range has cut the packet short. There is no check."
        }
    }
}

fn packet_comments(framing: Framing) -> Vec<(&'static str, &'static str)> {
    let opening = if framing.has_preamble() {
        "High from a preamble until a packet's first byte."
    } else {
        "High from a sync word until a packet's first byte."
    };
    let mut comments = vec![
        ("m_axis_tuser", failures(framing)),
        ("meta_timestamp", "Start of the sync word, in samples since reset. It wraps."),
        ("status_preamble", opening),
    ];
    if let Framing::Wmbus(_) = framing {
        comments
            .push(("m_axis_tdata", "A byte of the telegram, from its L field, without the CRCs."));
    }
    comments
}

pub fn plan(framing: Framing) -> Plan {
    let own = match framing {
        Framing::Sync(_) | Framing::Wmbus(_) => packet_comments(framing),
        Framing::G3ruh => G3RUH.to_vec(),
        Framing::Ais => AIS.to_vec(),
        Framing::Ccsds(_) | Framing::Ax100(_) => telemetry::comments(framing),
    };
    Plan {
        heading: HEADING,
        comments: [&COMMENTS[..], &own].concat(),
        following: Following { cfo: true, ..Following::default() },
    }
}

pub fn further(framing: Framing) -> FurtherPorts {
    let axes = ["Energy of the upper tone", "Energy of the lower tone"];
    let view = MonitorView { axes, ..MonitorView::default() };
    FurtherPorts { monitor: Some(view), corrects: framing.corrects(), ..FurtherPorts::default() }
}
