//! What a test channel needs to know of a standard.

#[derive(Clone, Copy, Debug)]
pub struct Air {
    /// With an error-correcting code in the link layer, the rate of its symbols.
    pub bit_rate: f64,
    /// The carrier at which an offset in ppm is turned into Hz.
    pub carrier_hz: f64,
    /// The largest offset between transmitter and receiver that the standard allows.
    pub tolerance_ppm: f64,
    /// The shortest time between frames.
    pub gap_seconds: f64,
    /// For a receiver with a slot strobe: how far a frame may start from it.
    pub slot_tolerance_seconds: Option<f64>,
}
