//! The port comments of this core, where those of a receiver of frames are not true for it.

pub const PORTS: &[(&str, &str)] = &[
    (
        "s_axis_tuser",
        "With a sample: it is the first of a radio frame. Nothing is measured before the first such mark.",
    ),
    ("m_axis_tdata", "A byte of an estimate's packet, as the header describes."),
    ("m_axis_tlast", "The last byte of a packet. The meta ports are valid with it."),
    (
        "m_axis_tuser",
        "With tlast: the cell's references do not stand out from noise and other cells.",
    ),
    (
        "meta_cfo",
        "The offset beyond coarse_offset, signed, in 1/65536 of a turn from one symbol to the next.",
    ),
    (
        "meta_rssi",
        "The power of a resource element of the broadcast channel, in the estimate's last frame.",
    ),
    (
        "meta_lqi",
        "The share by which the broadcast channel's best score lies under the mean, in 1/256.",
    ),
    (
        "meta_timestamp",
        "The first sample of the estimate's last frame, in samples since reset. It wraps.",
    ),
    ("overflow", "High for one clock when a stalled consumer costs a whole packet."),
    ("status_preamble", "Always low."),
    ("status_frame", "High while a packet is being made."),
    ("status_busy", "High while a frame's broadcast channel is being searched."),
    (
        "monitor_valid",
        "High for one clock with each of the 240 terms that a frame gives the search.",
    ),
    ("monitor_point_re", "That term's I, signed. Unit power is 32."),
    ("monitor_point_im", "That term's Q."),
    ("monitor_phase", "The references' turn over a slot in the last estimate, in 1/4096."),
    ("monitor_cfo", "The references' own offset in that estimate, on the scale of meta_cfo."),
    ("monitor_timing", "Always zero."),
    ("monitor_locked", "The references stood out from noise in that estimate."),
];
