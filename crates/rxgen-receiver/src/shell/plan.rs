//! What differs between the shells of two receivers, beyond their ports.

/// When each meta port takes its value from the chain.
///
/// All take it at a frame's start. One that follows takes it again with each byte but the last, by
/// when the signal may already have ended. Without frames, all are live.
#[derive(Clone, Copy, Debug, Default)]
pub struct Following {
    pub cfo: bool,
    pub rssi: bool,
    pub lqi: bool,
    /// Also while the chain shows a byte and waits for a sample, and so a few clocks earlier.
    pub while_waiting: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// What the core is, for its users. The first paragraph is its line in `rxgen list`.
    pub heading: &'static str,
    /// The ports for which the usual comment does not hold, each with its own.
    pub comments: Vec<(&'static str, &'static str)>,
    pub following: Following,
}
