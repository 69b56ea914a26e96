//! The port comments of this core, where those of a receiver of frames are not true for it.

pub const PORTS: &[(&str, &str)] = &[
    (
        "s_axis_tdata",
        "An equalised symbol: I in bits 15:0, Q in bits 31:16, two's complement. Unit power is 8192 counts.",
    ),
    (
        "s_axis_tuser",
        "With a block's last symbol: how to search the block, as the header describes.",
    ),
    ("s_axis_tvalid", "A symbol is offered."),
    (
        "s_axis_tready",
        "Low while a whole block waits: 1 clock or more. High at each offer, if offers are max(2, clocks_per_sample) apart.",
    ),
    ("m_axis_tdata", "A byte of a result's packet, as the header describes."),
    ("m_axis_tlast", "The last byte of a packet. The meta ports are valid with it."),
    ("m_axis_tuser", "With tlast: the block is empty or overdriven, or no candidate stands out."),
    (
        "meta_cfo",
        "The estimate, signed, in 1/65536 of a turn from the reference to the data symbol.",
    ),
    ("meta_rssi", "The mean amplitude of the result's last block, in eighths of an octave."),
    ("meta_lqi", "The share by which the best score lies under the mean, in 1/256."),
    (
        "meta_timestamp",
        "The first symbol of the result's last block, in symbols since reset. It wraps.",
    ),
    ("overflow", "High for one clock when a stalled consumer costs a whole packet."),
    ("status_preamble", "Always low."),
    ("status_frame", "High while a packet is being made."),
    (
        "status_busy",
        "High from the start of a block's search until it is pooled, or its packet is made.",
    ),
];
